"""The signs of TGF, outlines and matrices, which have no signature and would pass for a table."""

import re

from pnforest.formats.lines import filled_lines

_is_zero = re.compile(r"(?i)[0.,-]*+(?:e[+-]?\d+)?|n/?a|nan|inf|false").fullmatch
_is_bit = re.compile(r"(?i)|[01](?:\.0)?|false|true").fullmatch
# Bullets as they are typed, as word processors write them, and as `tree` draws its branches.
_MARK = r"[-*+>\xb7\u2013\u2014\u2022\u2023\u2043\u2500-\u25ff\uf0a7\uf0b7]"
_BULLET = re.compile(rf"(?m)^([^\S\n]*+(?:{_MARK}++|\d++[.)](?=\s++[^\W\d])))[^\S\n]++(?=\S)")


def is_tgf(text: str) -> bool:
    """Whether a bare `#` separates lines that list nodes from lines that join only those nodes."""
    above, *below = re.split(r"(?m)^[ \t]*+#[ \t]*+$", text, maxsplit=1)
    ids = [line.split()[0] for _, line in filled_lines(above)] if below else []
    edges = [line.split()[:2] for _, line in filled_lines("".join(below))]
    return bool(edges) and len(nodes := set(ids)) == len(ids) and all(map(nodes.issuperset, edges))


def is_outline(text: str, rows: list[list[str]]) -> bool:
    """Whether the lines below any top one have bullets. Level bullets before pairs list edges."""
    if not _BULLET.match(f"{rows[-1][0]} a"):
        return False
    bullets = _BULLET.findall(text)
    # In a tree of arithmetic, `+` and `*` are nodes, and come up in both columns.
    shared = {row[0] for row in rows} & {row[1] for row in rows if row[1:]}
    has_operators = any(re.fullmatch(_MARK, name) for name in shared)
    is_edge_list = len({*map(len, bullets)}) == 1 and min(map(len, rows[1:]), default=0) > 2
    return len(bullets) >= max(2, len(rows) - 1) and not (has_operators or is_edge_list)


def is_matrix(rows: list[list[str]]) -> bool:
    """Whether all is 0, 1 or empty, or the square beside any labels has no diagonal."""
    if len(rows) < 3 or min(map(len, rows)) < 3:
        return False
    for size in {len(rows), len(rows) - 1} - {2}:
        if set(map(len, rows[-size:])) in ({size}, {size + 1}):
            for part in (slice(-size, None), slice(size)):
                square = [row[part] for row in rows[-size:]]
                is_symmetric = [*map(list, zip(*square, strict=True))] == square
                if all(_is_zero(row[at]) for at, row in enumerate(square)):
                    return True
                if is_symmetric and any(map(_is_zero, square[-1])):
                    return True
    start = int(len(rows[0]) > len(rows) + 1)  # Labels, under an empty row taken for a title.
    return all(_is_bit(cell) for row in rows for cell in row[start:])
