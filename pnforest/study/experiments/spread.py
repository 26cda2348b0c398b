"""The spread of a scenario's counts over seeds."""

from collections import Counter
from collections.abc import Sequence
from statistics import median
from typing import Any

from pnforest.study.analysis import Analysis, Plot, ReportTable, Series
from pnforest.study.estimates import mean_of
from pnforest.study.model import Row
from pnforest.study.records import Estimate, Spread


def spread_of(samples: Sequence[Any]) -> Spread:
    """The least, median and greatest of the samples."""
    return Spread(min(samples), float(median(samples)), max(samples))


def analyse(counts: Sequence[str], rows: Sequence[Row]) -> Analysis:
    """A table of each count's spread and mean, and a histogram of each cost."""
    samples = {column: [row[column] for row in rows] for column in counts if column in rows[0]}
    means = {column: mean_of(each) for column, each in samples.items()}
    spread = {column: spread_of(each) for column, each in samples.items()}
    table = ReportTable(
        "Over the seeds",
        ("count", "min", "median", "max", "mean"),
        [
            (column, _text(each.min), f"{each.median:,.1f}", _text(each.max), means[column].text())
            for column, each in spread.items()
        ],
    )
    plots = [_plot(column, each) for column, each in samples.items() if column != "value"]
    return Analysis(tables=[table], plots=plots, estimates=means, spread=spread)


def _text(count: float) -> str:
    return f"{count:,}" if isinstance(count, int) else f"{count:,.2f}"


def _plot(column: str, samples: Sequence[int]) -> Plot:
    points = [(count, Estimate(runs)) for count, runs in sorted(Counter(samples).items())]
    caption = f"The runs, by their {column}."
    return Plot(column, caption, column, "runs", [Series("runs", points, "histogram")], log="")
