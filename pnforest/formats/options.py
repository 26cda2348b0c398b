"""The user's options for reading a file, and the limits that follow from them."""

from attrs import frozen

from pnforest.forest.build import MAX_NODES, check_size
from pnforest.support.errors import InputError
from pnforest.support.text import quoted

_BYTES_PER_NODE = 100
_SPARE_BYTES = 20_000_000
_SPARE_EDGES = 100_000
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def named_separator(name: str) -> str:
    """The character that `--separator` stands for."""
    separator = _SEPARATOR_NAMES.get(name.lower(), name)
    if len(separator) != 1 or separator in "\"'\n":
        raise InputError(f"a separator is one character, tab or space, not {quoted(separator)}")
    return separator


@frozen
class ReadOptions:
    """The options for reading a file, each also a flag. `None` leaves the choice to the reader."""

    format: str | None = None
    header: bool | None = None
    spanning_tree: bool = False
    max_nodes: int = MAX_NODES
    columns: str | None = None
    """A table's two columns of nodes, by heading or by number from 1: `from,to` or `2,3`."""
    separator: str | None = None
    """The separator of a table's cells: one character, `tab` or `space`."""
    sheet: str | None = None
    """The sheet to read from a workbook."""

    @property
    def max_bytes(self) -> int:
        return _SPARE_BYTES + _BYTES_PER_NODE * self.max_nodes

    @property
    def asked_columns(self) -> list[str]:
        words = [] if self.columns is None else [word.strip() for word in self.columns.split(",")]
        if words and (len(words) != 2 or not all(words)):
            raise InputError(
                "--columns takes two headings or numbers, as in from,to or 2,3, "
                f"not {quoted(self.columns)}"
            )
        return words

    def check_edge_count(self, count: int, what: str = "edges", line: int | None = None) -> None:
        """Refuse too many edges. The limit leaves room for repeats, cycles and comments."""
        if count > (limit := self.max_nodes + _SPARE_EDGES):
            raise InputError(
                f"{count:,} {what} are past the limit of {limit:,} for {self.max_nodes:,} nodes; "
                "raise it with --max-nodes",
                line=line,
            )

    def check_node_count(self, count: int, line: int | None = None) -> None:
        check_size(count, self.max_nodes, line=line)
