"""The nodes' names as pages and figures show them, so that no two look alike."""

import re
from collections.abc import Sequence
from itertools import pairwise
from os.path import commonprefix
from unicodedata import normalize

from pnforest.formats.listing import distinct_names
from pnforest.support.text import printable

_LONGEST_ON_FIGURES = 24
_LONGEST_ON_PAGES = 14
_LONGEST_IN_A_CROWD = 7
_WORD_SO_FAR = re.compile(r"[^\W_]{0,3}\Z")


def whole_names(names: Sequence[str]) -> list[str]:
    """Each name in full. Names that differ only in spacing or encoding get their positions."""
    return distinct_names([printable(" ".join(normalize("NFC", name).split())) for name in names])


def short_names(names: Sequence[str], longest: int = _LONGEST_ON_FIGURES) -> list[str]:
    """Each name cut short, but with the part that tells it from the others."""
    whole = whole_names(names)
    shared = dict.fromkeys(whole, 0)
    for one, other in pairwise(sorted(whole)):
        shared[other] = len(commonprefix([one, other]))  # noqa: RUF071 (these are no paths)
        shared[one] = max(shared[one], shared[other])
    return distinct_names([shortened(name, longest, shared[name]) for name in whole])


def shortened(text: str, longest: int = _LONGEST_ON_FIGURES, shared: int = 0) -> str:
    """A text cut to `longest` letters. The letter after its first `shared` ones is kept."""
    if len(text) > longest and shared >= longest - 1:
        head = text[: longest // 3] if longest > _LONGEST_IN_A_CROWD else ""
        text = f"{head}…{_WORD_SO_FAR.findall(text[:shared])[0]}{text[shared:]}"
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def names_data(names: Sequence[str]) -> dict[str, object]:
    """The names on a page, as its script reads them (`assets/recording.js`)."""
    whole = whole_names(names)
    return {
        "names": list(names),
        "wholeNames": whole,
        "shortNames": short_names(names, _LONGEST_ON_PAGES),
        "shortestNames": short_names(names, _LONGEST_IN_A_CROWD),
        # With a mark, the node `5` would look like an unnamed one of a Newick file, `#5`.
        "numberMark": "" if any(name.startswith("#") for name in whole) else "#",
    }
