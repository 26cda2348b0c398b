"""Tests for the formats that have no signature, and whose text would pass for a table."""

import re

from pnforest.formats.lines import filled_lines

_is_zero = re.compile(r"(?i)[0.,-]*+(?:e[+-]?\d+)?|n/?a|nan|inf|false").fullmatch


def is_tgf(text: str) -> bool:
    """Whether a bare `#` separates lines that list nodes from lines that join only those nodes."""
    above, *below = re.split(r"(?m)^[ \t]*+#[ \t]*+$", text, maxsplit=1)
    ids = [line.split()[0] for _, line in filled_lines(above)] if below else []
    edges = [line.split()[:2] for _, line in filled_lines("".join(below))]
    return bool(edges) and len(nodes := set(ids)) == len(ids) and all(map(nodes.issuperset, edges))


def is_matrix(rows: list[list[str]]) -> bool:
    """Whether all is 0 or 1, or the square past any labels is zero along its diagonal."""
    if len(rows) < 3 or min(map(len, rows)) < 3:
        return False
    for size in {len(rows), len(rows) - 1} - {2}:
        if set(map(len, rows[-size:])) in ({size}, {size + 1}):
            square = [row[-size:] for row in rows[-size:]]
            if all(_is_zero(row[at]) for at, row in enumerate(square)):
                return True
            if any(map(_is_zero, square[-1])) and [*map(list, zip(*square, strict=True))] == square:
                return True
    return all(cell.lower() in ("0", "1", "false", "true") for row in rows for cell in row)
