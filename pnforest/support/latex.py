"""A table as LaTeX that fits a page, and that pdflatex sets with no package."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import zip_longest

# LaTeX's default font lacks these, but it can borrow them from T1 with no package.
_T1_SYMBOLS = {
    **{"Þ": "TH", "þ": "th", "Ð": "DH", "ð": "dh", "Đ": "DJ", "đ": "dj", "Ŋ": "NG", "ŋ": "ng"},
    **{"«": "guillemotleft", "»": "guillemotright", "„": "quotedblbase"},
}
# Neither font has these. Each is a letter with a bar, raised by some height.
_BARRED = (
    *(("Ħ", "H", r"\,--", 0.6), ("ħ", "h", "-", 0.8)),
    *(("Ŧ", "T", r"\,-", 0.3), ("ŧ", "t", "-", 0.1)),
)
_TEX_ESCAPES = str.maketrans(
    {
        **{char: f"\\{char}" for char in "#$%&_{}"},
        **{char: f"{{{char}}}" for char in "[*"},  # After a row's \\ these would be its options.
        **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
        **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "`": r"\`{}"},
        **{'"': r"\texttt{\char34}", "−": "$-$", "≤": r"$\le$", "≥": r"$\ge$", "√": r"$\surd$"},
        **{"⌊": r"$\lfloor$", "⌋": r"$\rfloor$", "⌈": r"$\lceil$", "⌉": r"$\rceil$", "ₙ": "$_n$"},
        **{char: f"$_{digit}$" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
        **{char: rf"\UseTextSymbol{{T1}}{{\{name}}}" for char, name in _T1_SYMBOLS.items()},
        **{
            char: rf"\rlap{{\raise{bar}ex\hbox{{{sign}}}}}{base}"
            for char, base, sign, bar in _BARRED
        },
        **{"Ŀ": r"L\llap{$\cdot$}", "ŀ": r"l$\cdot$", "\u02bb": "`", "\u02bc": "'"},
    }
)
# The commands for the combining marks that go below a letter, and for those that go above.
_BELOW = {
    **dict(zip("\u0323\u0326\u0327\u0331", (r"\d", r"\textcommabelow", r"\c", r"\b"), strict=True)),
    "\u0328": r"\UseTextAccent{T1}{\k}",
}
_ABOVE = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c",
        "`'^~=u.\"rHv",
        strict=True,
    )
)
_HOOK, _HORN = "\u0309", "\u031b"
_MARKED = re.compile(f"([A-Za-z])([{''.join([*_BELOW, *_ABOVE, _HOOK, _HORN])}]+)")
_LIGATURE = re.compile(r"([-,'])(?=\1)")
_MINUS = re.compile(r"(?<![^ \[])-(?=[0-9])")
# In points: a line of `article` less its indent, and the space around a column.
_PAGE_WIDTH, _COLUMN_GAP = 330, 12

# In points, a bound on the width of each character. All the others count as 7.8.
_WIDTHS = {
    **dict.fromkeys("abcdeghknopqsuvxyz_", 5.6),
    **dict.fromkeys("0123456789/", 5),
    **dict.fromkeys(" .,:[]()-'fijlrt", 3.9),
    **dict.fromkeys("mMWÆŒæœ%…—", 10.3),
}


def latex_table(rows: Sequence[Sequence[str]], align: str) -> str:
    """A `tabular` of rows, the headings first. `align` has an `l` or an `r` for each column.

    Text that is too long goes on several lines. A table that is still too wide becomes several,
    each of which repeats the labels: the columns up to the last that is set left.
    """
    labels = range(align.rfind("l") + 1)
    numbers = range(len(labels), len(align))
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]

    def width_of(*columns: int) -> float:
        return sum(widths[column] + _COLUMN_GAP for column in columns)

    if width_of(*labels, *numbers) > _PAGE_WIDTH:
        for column in numbers:  # A long heading can be broken, but a number cannot.
            cells = [*rows[0][column].split(), *(row[column] for row in rows[1:])]
            widths[column] = max(map(_width, cells), default=0)
    room = _PAGE_WIDTH - max(map(width_of, numbers), default=0)
    while width_of(*labels) > room and max((widths[each] for each in labels), default=0) > 20:
        widths[max(labels, key=widths.__getitem__)] *= 0.95
    parts = [list(labels)]
    for column in numbers:
        if width_of(*parts[-1], column) > _PAGE_WIDTH and len(parts[-1]) > len(labels):
            parts.append(list(labels))
        parts[-1].append(column)
    tabulars = ("\n".join(_tabular(rows, part, align, widths)) for part in parts)
    return "\n\\par\\medskip\n".join(tabulars) + "\n"


def _tabular(
    rows: Sequence[Sequence[str]], columns: Sequence[int], align: str, widths: Sequence[float]
) -> Iterator[str]:
    sides = "".join(align[column] for column in columns)
    yield from (rf"\begin{{tabular}}{{{sides}}}", r"\hline")
    for number, row in enumerate(rows):
        cells = (_wrapped(row[column], widths[column]) for column in columns)
        for line in zip_longest(*cells, fillvalue=""):
            yield " & ".join(map(_escaped, line, sides)) + r" \\"
        if number == 0:
            yield r"\hline"
    yield from (r"\hline", r"\end{tabular}")


def _width(text: str) -> float:
    return sum(_WIDTHS.get(char, 7.8) for char in text)


def _wrapped(text: str, width: float) -> list[str]:
    lines, length = [text], len(text)
    while length > 1 and max(map(_width, lines)) > width:
        length = min(length - 1, int(width / 3.9))
        lines = textwrap.wrap(unicodedata.normalize("NFC", text), max(length, 1)) or [""]
    return lines


def _escaped(text: str, side: str) -> str:
    text = _MINUS.sub("−", text) if side == "r" else text
    text = _LIGATURE.sub(r"\1{}", text.translate(_TEX_ESCAPES))
    marked = _MARKED.sub(_accented, unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", marked)


def _accented(match: re.Match[str]) -> str:
    """A letter with its marks. LaTeX has no hook or horn, and cannot put one accent on another."""
    letter, marks = match.groups()
    above = [mark for mark in marks if mark in _ABOVE or mark == _HOOK]
    tex = rf"\{letter}" if above and letter in "ij" else letter
    height = 0.55 * (letter.isupper() or letter in "bdfhklt")
    for mark in above:
        if mark == above[0] != _HOOK:
            tex = rf"\{_ABOVE[mark]}{{{tex}}}"
        else:
            sign = (
                r"\raise.75ex\hbox{\tiny\bfseries'}" if mark == _HOOK else rf"\{_ABOVE[mark]}{{}}"
            )
            tex = (
                rf"{{\ooalign{{{tex}\cr\hidewidth\raise{height:.2f}ex\hbox{{{sign}}}\hidewidth}}}}"
            )
        height += 0.5
    for mark in marks:
        if mark in _BELOW:
            tex = rf"{_BELOW[mark]}{{{tex}}}"
    if _HORN in marks:
        tex += rf"\kern-.17em\raise{0.25 if letter.isupper() else -0.3}ex\hbox{{'}}\kern-.05em{{}}"
    return tex
