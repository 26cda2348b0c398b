"""What a study is made of: the runs that it plans, and how their rows are read."""

from collections.abc import Callable, Generator, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import Factory, frozen

from pnforest.study.analysis import Analysis

Cell: TypeAlias = str | int | float | bool

Row: TypeAlias = dict[str, Any]
"""Cells by column. A planned run has only its settings; a finished one has its counts too."""

Job: TypeAlias = Callable[[], Row]
"""A function that makes one run and returns its counts. A worker gets it as a pickle."""

Outcomes: TypeAlias = Generator[tuple[int, Row], None, None]
"""Each run's index in the plan, with its counts, in the order in which the runs finish."""

Executor: TypeAlias = Callable[[Callable[[Row], Job], Iterable[tuple[int, Row]]], Outcomes]
"""A way to make runs. It takes a study's `job`, and the runs with their indexes."""

TIME = "time"
ERROR = "error"
COMMON_SETTINGS = ("family", "nodes", "seed")
COMMON_COUNTS = ("messages", "steps", "bits", "depth", "value", TIME)
PACKET_COUNTS = ("packets", "resent", "acks", "dropped", "duplicated", "packet_bits")

_LONGEST_ERROR = 500


@frozen
class Columns:
    """The columns of a study's rows."""

    settings: tuple[str, ...] = COMMON_SETTINGS
    """The columns that tell one run from another."""
    counts: tuple[str, ...] = COMMON_COUNTS
    """The columns that a run measures. All but `time` are whole numbers."""

    @property
    def names(self) -> tuple[str, ...]:
        return (*self.settings, *self.counts, ERROR)


@frozen
class Sweep:
    """The trees that an experiment runs on: each family at each size, on some seeds."""

    families: tuple[str, ...]
    sizes: tuple[int, ...]
    seeds: tuple[int, ...]
    """How many seeds at each size."""
    revision: int = 1
    """The revision of the experiment's plan to follow."""

    def trees(self) -> Iterator[Row]:
        """The settings of a run on each tree."""
        for family in self.families:
            yield from self.trees_of(family)

    def trees_of(self, family: str) -> Iterator[Row]:
        """The settings of a run on each tree of one family."""
        for nodes, seeds in zip(self.sizes, self.seeds, strict=True):
            for seed in range(seeds):
                yield {"family": family, "nodes": nodes, "seed": seed}


@frozen
class Experiment:
    """A built-in study: its defaults, and how it plans, measures and analyses its runs."""

    name: str
    title: str
    method: str
    """A description of a run, for the reader of the report."""
    columns: Columns
    families: tuple[str, ...]
    sizes: tuple[int, ...]
    seeds: int
    plan: Callable[[Sweep], Iterable[Row]]
    measure: Callable[[Row], Row]
    analyse: Callable[[Sequence[Row]], Analysis]
    revision: int = 1
    """Raise it when the plan gains runs. A stored study keeps the revision that it began with."""


@frozen
class Study:
    """A planned set of runs, with all that is needed to make them and to report on them."""

    name: str
    title: str
    method: str
    command: str
    identity: Mapping[str, Any]
    """All that decides the rows. The folder stores it, and a later command must cover it."""
    columns: Columns
    plan: Sequence[Row]
    """Every run's settings, in the order of the rows."""
    job: Callable[[Row], Job]
    """The function from a run's settings to its job. Its pickle holds all that the runs share."""
    analyse: Callable[[Sequence[Row]], Analysis]
    varied: Mapping[str, Sequence[Cell]] = Factory(dict)
    """The values of each varied key, by column."""
    spanning_tree: bool = False
    caveat: str = ""
    """A sentence for the summary and the report, on what the runs did not check."""
    repeats: bool = True
    """Whether a run gives the same row each time, as far as is known."""

    def label(self, row: Row) -> str:
        """A run's settings in words, as in `family random, nodes 100, seed 3`."""
        return setting_text(row, self.columns.settings)

    def failure(self, row: Row) -> str:
        """A failed run's settings and error. A long error is cut; `runs.csv` has all of it."""
        error = row[ERROR]
        shown = error if len(error) <= _LONGEST_ERROR else f"{error[:_LONGEST_ERROR]}..."
        return f"{self.label(row)}: {shown}"


def setting_text(row: Row, columns: Iterable[str]) -> str:
    """Some of a row's cells, each after its column's name."""
    return ", ".join(f"{column} {cell_text(row[column])}" for column in columns)


def cell_text(cell: Cell) -> str:
    """A cell's text, as a scenario file spells it."""
    return str(cell).lower() if isinstance(cell, bool) else str(cell)
