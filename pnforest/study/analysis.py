"""What a study concludes from its rows: claims, tables and plots, as plain data."""

from collections.abc import Callable, Mapping, Sequence
from typing import Literal, TypeAlias

from attrs import Factory, frozen

from pnforest.study.records import Claim, Estimate, Spread

Style: TypeAlias = Literal["joined", "marks", "histogram"]

# A program may find a claim by its index in the JSON, so add each new claim's key here.
_APPENDED_CLAIMS = ("main", "labels")


@frozen
class ReportTable:
    """A table of a report. Its title also names its LaTeX file."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str | int]]
    labels: int = 1
    """How many of the first columns are words, not numbers."""


@frozen
class Series:
    """The points of one line or histogram in a plot."""

    label: str
    points: Sequence[tuple[float, Estimate]]
    style: Style = "joined"


@frozen
class Curve:
    """A function drawn in a plot: a bound, or a line to compare with."""

    label: str
    height: Callable[[float], float]


@frozen
class Band:
    """A shaded range in a plot, in which the series with the same index should lie."""

    label: str
    edges: Callable[[float], tuple[float, float]]


@frozen
class Plot:
    """The description of a plot. `log` names the axes that have log scales."""

    name: str
    caption: str
    x_label: str
    y_label: str
    series: Sequence[Series]
    curves: Sequence[Curve] = ()
    log: Literal["", "x", "xy"] = "x"
    x_ticks: Sequence[float] = ()
    x_words: Sequence[str] = ()
    """Words to show instead of the ticks' numbers."""
    bands: Sequence[Band] = ()
    linear_within: float | None = None
    """If given, the y axis is linear this near to 0, and logarithmic on both sides beyond."""
    note: str = ""
    """What the plot leaves out. It is drawn above the axes, so that every file of it says so."""
    in_report: bool = True
    """If false, the plot is only saved as files."""


@frozen
class Analysis:
    """All that a report shows of the rows."""

    claims: Sequence[Claim] = ()
    tables: Sequence[ReportTable] = ()
    plots: Sequence[Plot] = ()
    estimates: Mapping[str, Estimate] = Factory(dict)
    spread: Mapping[str, Spread] = Factory(dict)
    footnotes: Sequence[Claim] = ()
    """Minor claims. They are shown in small print after the others."""
    conclusions: Sequence[str] = ()
    """The paragraphs that open the report."""
    main_tables: int = 1
    """How many of the first tables a summary shows. The report has them all."""

    def json_claims(self) -> list[Claim]:
        """The claims and footnotes in the JSON's fixed order: `X-printed` comes just before `X`."""
        keys = [claim.key for claim in self.claims if claim.key not in _APPENDED_CLAIMS]
        ranks = {key: rank for rank, key in enumerate([*keys, *_APPENDED_CLAIMS])}
        return sorted(
            [*self.footnotes, *self.claims],
            key=lambda claim: ranks.get(claim.key.removesuffix("-printed"), len(ranks)),
        )
