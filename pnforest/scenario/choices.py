"""The values that a scenario's settings can take. `--help` loads this, so it stays light."""

from typing import Literal, TypeAlias, get_args

from pnforest.hd.parameters import PARAMETERS

Election: TypeAlias = Literal["id", "coin"]
Encoding: TypeAlias = Literal["fixed", "length-prefixed", "size-free", "labels"]
Updates: TypeAlias = Literal["reroot", "early-stop"]
BundledActor: TypeAlias = Literal["hd", "saturation", "ranked"]
Links: TypeAlias = Literal["resend", "bare"]
PacketFault: TypeAlias = Literal["loss", "duplicate", "reorder"]

BUILT_IN: BundledActor = "hd"

CHOICES: dict[str, tuple[str, ...]] = {
    "parameter": tuple(PARAMETERS),
    "election": get_args(Election),
    "encoding": get_args(Encoding),
    "updates": get_args(Updates),
}
OVERRIDES = (*CHOICES, "seed", *get_args(PacketFault), "links", "actor")
"""The settings that a command takes as flags."""
CALLERS_KEYS = ("problem", "max_events", "max_hook_seconds")
"""The settings that only a caller can give, and no file."""
DEFAULT_HOOK_SECONDS = 10.0
