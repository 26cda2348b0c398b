"""The facts about a pair of columns, when they are taken for the ends of the edges."""

import re
from enum import IntEnum
from functools import cached_property

from pnforest.forest.build import GraphCounts
from pnforest.formats.lines import is_count
from pnforest.formats.spellings import BLANKS, MINUS_SIGNS
from pnforest.formats.table import headings
from pnforest.formats.table.model import Column, Table, is_number

Fit = IntEnum("Fit", "NONE PARTIAL STAR TREE ROOTED", start=0)


class ColumnPair:
    """Two columns of a table, and what they would give as an edge list or a parent table.

    The columns *overlap* if they share a third of the names of the smaller. A plain *list* has at
    most a weight after them. An *unlisted* parent has no row, and marks no root.
    """

    def __init__(self, table: Table, first: int, second: int) -> None:
        self.table, self.indexes, columns = table, (first, second), table.columns
        one, other = (columns[i] if columns[i:] else Column(table, i) for i in self.indexes)
        self.columns = pair = one.with_integers(other, table), other.with_integers(one, table)
        self.first, self.second = pair
        self._kinds = one.kinds, other.kinds
        self.title = f"columns {one.title} and {other.title}"
        self.has_loops = any(map(str.__eq__, self.first.cells, self.second.cells))
        self.shared = self.first.names & self.second.names
        self.overlaps = 3 * len(self.shared) >= min(len(one.names), len(other.names)) > 0
        is_weight = second > 1 and headings.is_weight(other.heading)
        self.has_measure = bool(is_weight) or any(headings.is_measure(end.heading) for end in pair)

        self.others = others = [c for c in columns if not (c.is_spacer or c in (one, other))]
        self.is_weighted = not any(column.has_words for column in others)
        is_narrow = len(others) < 2 and all(c.index > max(self.indexes) for c in others)
        self.is_list = self.is_weighted and is_narrow

        # The parents' column is headed so, or else is nearly all among the other's distinct keys.
        headed = [end for end in pair if headings.may_be_parent(end.heading)]
        self.has_parent_heading = len(headed) == 1
        is_pair = {*self.indexes} == {*table.ends}
        keyed = [(up, key) for up, key in (pair, pair[::-1]) if key.is_distinct and self.shared]
        misses = {up: len(self._without_marks(up.names - key.names, key)) for up, key in keyed}
        fitting = [up for up in misses if misses[up] <= max(1, len(up.names) // 10)]
        best = min(fitting, key=misses.__getitem__, default=None)
        self.parents = parents = headed[0] if self.has_parent_heading else best
        self.keys = keys = self.second if parents is self.first else self.first
        self.is_parent_table = parents in fitting
        longer = parents.heading if parents and keys.heading else ""
        self.has_paired_headings = longer == f"parent{keys.heading}"

        # A row stands for an edge, as under `parent,child`, or describes a node.
        self.names_edges = is_pair and (not headed or "child" in keys.heading)
        self.has_labels = any(c.is_label and c.index > keys.index for c in others)
        has_gap = any(min(self.indexes) < c.index < max(self.indexes) for c in others)
        has_details = headed or headings.is_key(keys.heading) or self.has_labels or has_gap
        self.describes_nodes = keys.heading == "employeeid" if is_pair else bool(has_details)

        absent = parents.names - keys.names if parents else set()
        # Where rows number and describe their nodes, a lone 0 or word that has no row is no node.
        is_word = parents and len(absent) == 1 == parents.cells.count(min(absent))
        is_mark = absent == {"0"} or (is_word and not re.search(r"\d", min(absent)))
        is_numbered = self.describes_nodes and not (self.is_weighted or keys.has_words)
        blanks = absent - self._without_marks(absent, keys)
        self.root_marks = absent if is_mark and is_numbered else blanks
        self.unlisted = absent - self.root_marks
        self.is_rooted = parents in fitting and bool(blanks or "" in parents.cells)

    def _without_marks(self, parents: set[str], keys: Column) -> set[str]:
        """The parents with no row that are names, and not a root's mark such as `NULL` or -9999."""
        names = parents - BLANKS
        negatives = {name for name in names if name[0] in MINUS_SIGNS and is_number(name[1:])}
        # Unless a heading says parent, nodes may be negative under `from,to` or among the keys.
        if negatives and not self.has_parent_heading:
            is_edge_list = {*self.indexes} == {*self.table.ends}
            if is_edge_list or any(key[0] in MINUS_SIGNS for key in keys.names):
                return names
        return names - negatives

    @cached_property
    def parent_cells(self) -> list[str]:
        """Each row's parent, empty for a root. A root may be its own parent, if that is no loop."""
        is_list = self.is_weighted and not self.table.header and not self._lists_nodes_first
        is_bare = self.names_edges or self.unlisted or is_list
        may_be_own, marks = self.describes_nodes or not is_bare, self.root_marks
        rows = zip(self.parents.cells if self.parents else (), self.keys.cells, strict=False)
        return ["" if up in marks or (up == key and may_be_own) else up for up, key in rows]

    @property
    def _lists_nodes_first(self) -> bool:
        """Whether column 1 lists each node once, and is no row number before a list of edges."""
        if self.unlisted or not (up := self.parents) or (self.keys.index, up.index) != (0, 1):
            return False
        graphs = (GraphCounts(up.cells, c.cells) for c in self.others if not c.has_fractions)
        return not any(graph.is_forest and not graph.repeats for graph in graphs)

    @property
    def ends(self) -> list[list[str]]:
        return [self.parent_cells if end is self.parents else end.cells for end in self.columns]

    @cached_property
    def graph(self) -> GraphCounts:
        """The counts of the pair's graph. A plain list never asks for them, and so is quicker."""
        return GraphCounts(*self.ends)

    @property
    def fit(self) -> Fit:
        """How whole the pair's forest is. Any column makes a star with a constant one."""
        if self.is_rooted and not (self.unlisted or self.has_loops):
            return Fit.ROOTED
        if self.graph.is_one_tree and self.has_same_kind:
            return Fit.TREE if len(self.shared) > 1 else Fit.STAR
        return Fit.PARTIAL if self.overlaps or all(c.has_words for c in self.columns) else Fit.NONE

    @property
    def has_same_kind(self) -> bool:
        one, other = self._kinds
        return 2 * (one & other).total() >= min(one.total(), other.total()) > 0

    @property
    def is_sparse(self) -> bool:
        """Whether the pair's numbers leave too many out to be a numbering of nodes."""
        numbers = {int(n) for c in self.columns if not c.has_words for n in c.names if is_count(n)}
        return bool(numbers) and max(numbers) - min(numbers) >= 2 * len(numbers)
