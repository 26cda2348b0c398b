"""The analysis of one scenario's settings, compared on the same seeds."""

from collections.abc import Iterator, Mapping, Sequence
from math import floor, log10
from operator import itemgetter
from statistics import fmean, stdev
from typing import Any, Self, TypeAlias

from attrs import evolve, frozen

from pnforest.study.analysis import Analysis, Curve, Plot, ReportTable, Series
from pnforest.study.estimates import exponent_of, mean_of, with_student_interval
from pnforest.study.experiments.spread import spread_of
from pnforest.study.grid import settings_of
from pnforest.study.grouping import grouped, mean
from pnforest.study.model import Cell, Row, cell_text, setting_text
from pnforest.study.records import Estimate, Group
from pnforest.support.text import printable

_Cells: TypeAlias = tuple[Cell, ...]

FOREST_KEYS = ("file", "forest.file", "forest", "edges", "forest.edges")
"""The keys whose values are whole forests."""

_MOST_LINES = 12
_MOST_TICKS = 8
_LONGEST_LABEL = 28
# Values that span this factor are drawn on log scales.
_WIDE_RANGE = 20
# A large change would flatten the others, so it brings a scale that is linear only near 0.
_LINEAR_PERCENT, _LARGE_PERCENT = 10, 200
_SIZE_KEYS = ("size", "forest.size")
_LEAST_SIZES = 3
# The sums over the nodes that are also given per node.
_TOTALS = ("messages", "steps", "bits", "packets")


@frozen
class Comparison:
    """The varied keys with their values, and the counts to compare.

    A setting's *baseline* has the last key's first value, and the same values of the other keys.
    """

    varied: Mapping[str, Sequence[Cell]]
    counts: Sequence[str]
    size_key: str | None
    """The key that sets the number of nodes: `size`, or one with forests of three sizes or more."""

    @classmethod
    def of(
        cls, varied: Mapping[str, Sequence[Cell]], counts: Sequence[str], plan: Sequence[Row]
    ) -> Self:
        """The comparison of a study's planned runs."""
        keys = [key for key in _SIZE_KEYS if len(varied.get(key, ())) > 1]
        for key in varied.keys() & FOREST_KEYS:
            if len({_mean(runs, "nodes") for runs in grouped(plan, key).values()}) >= _LEAST_SIZES:
                keys.append(key)
        return cls(varied, counts, keys[0] if keys else None)

    @property
    def _last_key(self) -> str:
        return list(self.varied)[-1]

    def groups(self, rows: Sequence[Row]) -> list[Group]:
        """The summary of each setting."""
        runs_of = _grouped_by(rows, list(self.varied))
        groups = []
        for settings in settings_of(self.varied):
            cells, base = tuple(settings.values()), self._baseline(settings)
            baseline = runs_of.get(base, []) if base != cells else []
            groups.append(self._group(settings, runs_of.get(cells, []), baseline))
        return groups

    def _baseline(self, settings: Row) -> _Cells:
        return (*list(settings.values())[:-1], self.varied[self._last_key][0])

    def _group(self, settings: Row, runs: Sequence[Row], baseline: Sequence[Row]) -> Group:
        samples = {count: [row[count] for row in runs] for count in self.counts if runs}
        with_seed = {row["seed"]: row for row in baseline}
        pairs = [(row, with_seed[row["seed"]]) for row in runs if row["seed"] in with_seed]
        return Group(
            settings,
            len(runs),
            {count: mean_of(each) for count, each in samples.items()},
            {count: spread_of(each) for count, each in samples.items()},
            {count: _mean_difference(pairs, count) for count in self.counts if pairs},
        )

    def exponents(self, rows: Sequence[Row]) -> list[dict[str, Any]] | None:
        """For each setting of the other keys, how each count grows with the number of nodes.

        None with fewer than three sizes. A count whose mean is 0 at some size has no exponent.
        """
        if (size := self.size_key) is None or len(self.varied[size]) < _LEAST_SIZES:
            return None
        others = {key: cells for key, cells in self.varied.items() if key != size}
        runs_of, found = _grouped_by(rows, list(others)), []
        for settings in settings_of(others):
            by_size = grouped(runs_of.get(tuple(settings.values()), []), size).values()
            nodes = [_mean(runs, "nodes") for runs in by_size]
            fits: dict[str, Any] = {"settings": settings}
            for count in self.counts if len(set(nodes)) >= _LEAST_SIZES else ():
                if min(*nodes, *(means := [_mean(runs, count) for runs in by_size])) > 0:
                    fits[count] = exponent_of(nodes, means)
            found.append(fits)
        return found

    def analyse(self, rows: Sequence[Row]) -> Analysis:
        """The report's contents. Sizes are fitted, and the last of the other keys is compared."""
        unchanged = _unchanged(rows, self.counts)
        # Sorting is stable, so this moves only the size.
        varied = dict(sorted(self.varied.items(), key=lambda item: item[0] != self.size_key))
        whole = evolve(self, varied=varied)
        shown = evolve(whole, counts=[count for count in self.counts if count not in unchanged])
        analysis = shown._analysis(rows) if shown.counts else whole._analysis(rows)
        if not unchanged or not shown.counts:
            return analysis
        note = f"On every seed, all the settings give the same {listed(unchanged)} (not shown)."
        hidden = [evolve(whole._plot(rows, count), in_report=False) for count in unchanged]
        return evolve(
            analysis, conclusions=[*analysis.conclusions, note], plots=[*analysis.plots, *hidden]
        )

    def _analysis(self, rows: Sequence[Row]) -> Analysis:
        groups = self.groups(rows)
        changes = (
            [] if self._last_key in _SIZE_KEYS and self.size_key else list(self._changes(groups))
        )
        fits = [each for each in self.exponents(rows) or () if len(each) > 1]
        per_node = [count for count in self.counts if count in _TOTALS and _sizes_differ(rows)]
        conclusions = [*map(self._growth, fits)]
        size = self.size_key  # Only the largest size's changes are put into words.
        largest = (
            {size: max(rows, key=itemgetter(size if size in _SIZE_KEYS else "nodes"))[size]}
            if size
            else {}
        )
        conclusions += [
            self._change(*each)
            for each in changes
            if size != self._last_key and largest.items() <= each[0].settings.items()
        ]
        if len(conclusions) > _MOST_LINES:
            more = f"The tables have the other {len(conclusions) - _MOST_LINES:,} comparisons."
            conclusions[_MOST_LINES:] = [more]
        tables = [self._overview(groups, rows), *([self._exponent_table(fits)] if fits else [])]
        plots = [self._changes_plot(changes)] if changes else []
        for count in self.counts:
            tables.append(self._table(groups, rows, count, count in per_node))
            plots.append(self._plot(rows, count))
            plots += [self._plot(rows, count, per_node=True)] if count in per_node else []
        return Analysis(
            conclusions=list(filter(None, conclusions)),
            main_tables=3 if fits else 2,
            tables=tables,
            plots=[plot for plot in plots if plot.series[0].points],
        )

    def _changes(self, groups: Sequence[Group]) -> Iterator[tuple[Group, Group]]:
        """Each group that has paired differences, with its baseline."""
        by_cells = {tuple(group.settings.values()): group for group in groups}
        for group in groups:
            if group.differences:
                yield group, by_cells[self._baseline(group.settings)]

    def _change(self, group: Group, baseline: Group) -> str:
        *others, last = self.varied
        held = f"At {_label(group.settings, others)}, compared" if others else "Compared"
        subject = f"{held} with {_label(baseline.settings, [last])}, "
        subject += _label(group.settings, [last])
        return " ".join(change_sentences(subject, group.differences, baseline.estimates))

    def _growth(self, fits: Mapping[str, Any]) -> str:
        settings = fits["settings"]
        subject = f"With {_label(settings, list(settings))}, the" if settings else "The"
        each = [f"{fits[count].text()} for {count}" for count in _TOTALS if count in fits]
        subject += " fitted exponent of the number of nodes"
        return f"{subject} is {listed(each)}." if each else ""

    def _overview(self, groups: Sequence[Group], rows: Sequence[Row]) -> ReportTable:
        runs_of = _grouped_by(rows, list(self.varied))
        sizes = ["nodes"] if self.size_key in FOREST_KEYS else []

        def cells(group: Group) -> list[str | int]:
            means = (group.estimates.get(count) for count in self.counts)
            texts = (_text(each and Estimate(each.value)) for each in means)
            runs = runs_of.get(tuple(group.settings.values()))
            nodes = (f"{_mean(runs, column):,.0f}" if runs else "" for column in sizes)
            return [*map(cell_text, group.settings.values()), *nodes, *texts]

        headings = (*self.varied, *sizes, *self.counts)
        return ReportTable(
            "Means over the seeds", headings, [*map(cells, groups)], len(self.varied)
        )

    def _exponent_table(self, fits: Sequence[Mapping[str, Any]]) -> ReportTable:
        keys = list(fits[0]["settings"])
        rows = [
            [count, *map(cell_text, each["settings"].values()), each[count].text()]
            for count in self.counts
            for each in fits
            if count in each and count != "value"
        ]
        return ReportTable("Fitted exponents", ("count", *keys, "exponent"), rows, len(keys) + 1)

    def _table(
        self, groups: Sequence[Group], rows: Sequence[Row], count: str, per_node: bool
    ) -> ReportTable:
        columns = {"mean": [group.estimates.get(count) for group in groups]}
        if per_node:
            runs_of = _grouped_by(rows, list(self.varied))
            found = (runs_of.get(tuple(group.settings.values())) for group in groups)
            columns["per node"] = [
                mean(runs, lambda row: row[count] / row["nodes"]) if runs else None
                for runs in found
            ]
        if self._last_key != self.size_key:
            heading = f"change from {_cut(cell_text(self.varied[self._last_key][0]))}"
            columns[heading] = [group.differences.get(count) for group in groups]
        return ReportTable(
            f"{count.replace('_', ' ').capitalize()}, over the seeds",
            (*self.varied, "runs", *columns),
            [
                [*map(cell_text, group.settings.values()), group.runs, *map(_text, estimates)]
                for group, *estimates in zip(groups, *columns.values(), strict=True)
            ],
            labels=len(self.varied),
        )

    def _changes_plot(self, changes: Sequence[tuple[Group, Group]]) -> Plot:
        """Every count's paired difference, as a percentage of its mean in the baseline."""
        drawn = changes[:_MOST_LINES]
        counts = [
            count
            for count in self.counts
            if all(base.estimates[count].value for _, base in drawn)
            and any(any(group.differences[count].values()) for group, _ in drawn)
        ]
        series = []
        for number, (group, base) in enumerate(drawn):
            shift = 0.6 * ((number + 0.5) / len(drawn) - 0.5)
            points = [
                (x + shift, _scaled(group.differences[count], 100 / base.estimates[count].value))
                for x, count in enumerate(counts)
            ]
            series.append(Series(_label(group.settings, list(self.varied)), points, "marks"))
        heights = [each.high or each.value for line in series for _, each in line.points]
        baseline = _label(drawn[0][1].settings, [self._last_key])
        caption = (
            f"The mean change from {baseline}, taken seed by seed, as a percentage of the mean "
            f"there. A bar that crosses 0 could be chance."
        )
        return Plot(
            *("changes", caption, "", f"change from {baseline} (%)", series),
            curves=[Curve("no change", lambda x: 0)],
            linear_within=_LINEAR_PERCENT if max(heights, default=0) > _LARGE_PERCENT else None,
            log="",
            x_ticks=range(len(counts)),
            x_words=counts,
            note=_only_first(len(changes), "changes"),
            in_report=self._last_key != self.size_key,
        )

    def _plot(self, rows: Sequence[Row], count: str, per_node: bool = False) -> Plot:
        """A count's means against the size, or else the key that has the most numbers.

        Each setting of the other keys is a line. Without a key of numbers, each is a mark.
        Forests of several sizes are marks against their numbers of nodes.
        """
        numeric = [key for key, cells in self.varied.items() if all(map(_is_number, cells))]
        across = self.size_key or max(numeric, key=lambda key: len(self.varied[key]), default=None)
        others = [key for key in self.varied if key != across]
        lines = list(_grouped_by(rows, others).values())
        name, words = (f"{count}-per-node", f"{count} per node") if per_node else (count, count)
        caption = f"The mean {words.replace('_', ' ')} of each setting, on the same seeds."
        note = _only_first(len(lines), "settings" if across is None else "lines")
        labelled = [(_label(runs[0], others) or "mean", runs) for runs in lines[:_MOST_LINES]]

        def quantity(row: Row) -> Any:
            return row[count] / row["nodes"] if per_node else row[count]

        if across is None:
            series = [
                Series("", [(number, mean(runs, quantity))], "marks")
                for number, (_, runs) in enumerate(labelled)
            ]
            return Plot(
                *(name, caption, ", ".join(others), words, series),
                log="",
                x_ticks=range(len(series)),
                x_words=[label for label, _ in labelled],
                note=note,
            )
        x_label, series = "nodes" if across in FOREST_KEYS else across, []
        for label, runs in labelled:
            groups = grouped(sorted(runs, key=itemgetter(x_label)), across).values()
            points = [(_mean(each, x_label), mean(each, quantity)) for each in groups]
            series.append(Series(label, points, "joined" if x_label == across else "marks"))
        xs = sorted({x for line in series for x, _ in line.points})
        ys = sorted(each.value for line in series for _, each in line.points)
        factor = 1 if across == self.size_key else _WIDE_RANGE
        log_x, log_y = (0 < factor * each[0] <= each[-1] for each in (xs, ys))
        return Plot(
            *(name, caption, x_label, words, series),
            log="" if not log_x else "xy" if log_y and not per_node else "x",
            x_ticks=xs if len(xs) <= _MOST_TICKS and x_label == across else (),
            note=note,
        )


def _grouped_by(rows: Sequence[Row], columns: Sequence[str]) -> dict[_Cells, list[Row]]:
    groups: dict[_Cells, list[Row]] = {}
    for row in rows:
        groups.setdefault(tuple(row[column] for column in columns), []).append(row)
    return groups


def _unchanged(rows: Sequence[Row], counts: Sequence[str]) -> list[str]:
    """The counts on which all the settings agree, seed by seed."""
    seeds = len({row["seed"] for row in rows})
    return [count for count in counts if len(_grouped_by(rows, ["seed", count])) == seeds]


def _sizes_differ(rows: Sequence[Row]) -> bool:
    sizes = {row["nodes"] for row in rows}
    return len(sizes) > 1 and 0 not in sizes


def _mean(rows: Sequence[Row], column: str) -> float:
    return fmean(row[column] for row in rows)


def _mean_difference(pairs: Sequence[tuple[Row, Row]], count: str) -> Estimate:
    """The mean of the paired differences. Pairing takes out the luck that both runs share."""
    changes = [row[count] - baseline[count] for row, baseline in pairs]
    if len(changes) < 2:
        return Estimate(fmean(changes))
    error = stdev(changes) / len(changes) ** 0.5
    return with_student_interval(fmean(changes), error, len(changes) - 1)


def _scaled(estimate: Estimate, factor: float) -> Estimate:
    return Estimate(*(each and each * factor for each in estimate.values()))


def _text(estimate: Estimate | None) -> str:
    """A table's cell, with enough decimals that a short time does not read as 0."""
    if estimate is None:
        return ""
    size = abs(estimate.value)
    return estimate.text(2 if size == 0 or size >= 0.1 else min(2 - floor(log10(size)), 12))


def _is_number(cell: Cell) -> bool:
    return type(cell) in (int, float)


def _only_first(total: int, things: str) -> str:
    note = f"Only the first {_MOST_LINES} of {total:,} {things} are drawn."
    return note if total > _MOST_LINES else ""


def _label(row: Row, columns: Sequence[str]) -> str:
    """A setting's short name. A word speaks for itself, and a number needs its key."""
    words = (row[key] if isinstance(row[key], str) else setting_text(row, [key]) for key in columns)
    return ", ".join(map(_cut, words))


def _cut(text: str) -> str:
    """Text shortened in the middle, since paths often differ only at their ends."""
    text, half = printable(text), _LONGEST_LABEL // 2
    return text if len(text) <= _LONGEST_LABEL else f"{text[: half - 1]}…{text[-half:]}"


def change_sentences(
    subject: str, changes: Mapping[str, Estimate], baseline: Mapping[str, Estimate]
) -> Iterator[str]:
    """What a setting lowers and raises, and which of its changes could be chance.

    `changes` has the paired differences, and `baseline` the means that they start from.
    """
    lowered, raised, unclear = [], [], []
    for count, change in changes.items():
        if change.low is None or change.high is None:
            yield f"{subject} has only one seed, so any change could be chance."
            return
        size, base = abs(change.value), baseline[count].value
        amount = f"{_figure(100 * size / base, 1)}%" if base else f"{_figure(size)} (from 0)"
        if change.high < 0:
            lowered.append(f"{count} by {amount}")
        elif change.low > 0:
            raised.append(f"{count} by {amount}")
        elif change.low < change.high:
            unclear.append(count)
    verbs = (("lowers", lowered), ("raises", raised))
    first, *rest = [f"{verb} {listed(each)}" for verb, each in verbs if each] or [
        "makes no clear change" if unclear else "changes no count"
    ]
    yield f"{subject} {first}."
    yield from (f"It {each}." for each in rest)
    if unclear and (lowered or raised):
        yield f"The change in {listed(unclear)} could be chance."


def listed(words: Sequence[str]) -> str:
    """`a`, `a and b`, `a, b and c`."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _figure(number: float, decimals: int = 2) -> str:
    """A number that is never rounded to 0."""
    return f"{number:,.{decimals}f}" if number >= 0.1 else f"{number:.2g}"
