"""The table and the plot of a search for worst cases."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pnforest.study.analysis import Plot, Series
from pnforest.study.folder import PLOT_FORMATS
from pnforest.study.plots import draw
from pnforest.study.records import Estimate
from pnforest.support.output import refuse_overwriting, whole_file
from pnforest.support.tables import TABLE_FORMATS, table_bytes

_COLUMNS = ("size", "worst", "typical", "proved")


def write_worst_report(
    folder: Path, count: str, rows: Sequence[Mapping[str, Any]], inputs: Iterable[Path]
) -> None:
    """Write `worst.csv`, `worst.tex`, `worst.svg` and `worst.pdf`."""
    labels = {"worst": "the worst found", "typical": "typical: the median of random runs"}
    series = [
        Series(label, [(row["size"], Estimate(row[key])) for row in rows if row[key] is not None])
        for key, label in labels.items()
    ]
    sizes = [row["size"] for row in rows]
    is_unbounded = any(row.get("unbounded") for row in rows)
    note = "There is no maximum: a loop can repeat, as a tie of coins does." if is_unbounded else ""
    plot = Plot(
        "worst",
        "",
        "nodes",
        count,
        series,
        log="",
        x_ticks=sizes[:: 1 + len(sizes) // 12],
        note=note,
    )
    columns = (*_COLUMNS, "unbounded") if is_unbounded else _COLUMNS
    cells = [[row.get(column, False) for column in columns] for row in rows]
    files = {kind: table_bytes(columns, cells, kind) for kind in TABLE_FORMATS}
    for kind, content in (files | draw(plot, PLOT_FORMATS)).items():
        refuse_overwriting(path := folder / f"worst.{kind}", *inputs)
        with whole_file(path) as stream:
            stream.write(content)
