"""What the figures share: their look, and how they are saved."""

import io
import re
import warnings
from contextlib import AbstractContextManager
from typing import Any

import matplotlib
import matplotlib.style
from matplotlib.figure import Figure

from pnforest.support.reporting import Warn
from pnforest.support.text import counted, printable
from pnforest.viewer.names import shortened

INK, MUTED, RULE = "#1b2430", "#566273", "#d5dae1"
# Okabe and Ito's colours, which stay apart under colour blindness.
BLUE, VERMILION, GREEN, PURPLE = "#0072b2", "#d55e00", "#009e73", "#cc79a7"
ORANGE = "#e69f00"

WIDTH_INCHES = 6.4
_PNG_DPI = 200

_LOOK: dict[str, Any] = {"font.size": 8, "legend.frameon": False, "text.parse_math": False}
_SAVING: dict[Any, Any] = {
    "pdf.fonttype": 42,  # Publishers refuse the default, Type 3.
    "svg.fonttype": "none",
    "svg.hashsalt": "pnforest",
}
# Without dates, the same input gives the same file.
_METADATA = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}


class PaperFigure(Figure):
    """A figure that needs no pyplot, saves its text as text, and shows itself in a notebook."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with matplotlib.rc_context(_SAVING):
            super().savefig(*arguments, **options)

    def _repr_png_(self) -> bytes:
        stream = io.BytesIO()
        self.savefig(stream, format="png")
        return stream.getvalue()


def paper_look() -> AbstractContextManager[None]:
    """A context in which Matplotlib uses the figures' style, whatever the user's is."""
    return matplotlib.style.context(["default", _LOOK])


def label(text: str) -> str:
    """A user's text, short enough to draw, and without what XML cannot hold."""
    return shortened(printable(text))


def rendered(figure: Figure, kind: str, warn: Warn) -> bytes:
    """The figure as an `svg`, `pdf` or `png` file."""
    stream = io.BytesIO()
    with paper_look(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(stream, format=kind, dpi=_PNG_DPI, metadata=_METADATA[kind])
    missing = {
        found[1] for each in caught if (found := re.match(r"Glyph (\d+)", str(each.message)))
    }
    if missing and kind != "svg":
        warn(
            f"the figure's font lacks {counted(len(missing), 'character')} of the names; "
            "an .svg file keeps them all"
        )
    return stream.getvalue()
