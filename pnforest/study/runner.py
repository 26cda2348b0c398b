"""Running a study: make the runs that it lacks, then analyse and report them all."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from attrs import Factory, evolve, frozen

from pnforest.study.analysis import Analysis
from pnforest.study.folder import PLOT_FORMATS, REPORT, RUNS, Folder, study_folder
from pnforest.study.model import ERROR, Executor, Job, Outcomes, Row, Study
from pnforest.study.page import plot_file, report_page, summary_html, table_file
from pnforest.study.plots import characters_not_in_font, draw
from pnforest.study.records import Claim
from pnforest.study.rows import attempt
from pnforest.support.reporting import Progress, Warn
from pnforest.support.tables import table_bytes
from pnforest.support.text import counted, quoted
from pnforest.support.workers import WORKER_DIED, in_processes


@frozen
class Outcome:
    """A finished study, with its rows and their analysis."""

    study: Study
    out: Path | None
    rows: Sequence[Row]
    analysis: Analysis = Factory(Analysis)

    @property
    def failed(self) -> list[Row]:
        """The rows that have an error."""
        return [row for row in self.rows if row[ERROR]]

    @property
    def counted(self) -> list[Row]:
        """The rows that have counts.

        A run that missed an expectation is among them, since leaving it out would bias the rest.
        """
        return [row for row in self.rows if "messages" in row]

    def summary_html(self, headline: str) -> str:
        """The findings and their plots, for a notebook."""
        images = {plot.name: draw(plot, ["svg"])["svg"] for plot in self.analysis.plots}
        return summary_html(headline, self.study, self.analysis, self.failed, images)


def run_study(
    study: Study,
    out: Path | None,
    executor: Executor,
    progress: Progress,
    warn: Warn,
    on_resuming: Warn,
) -> Outcome:
    """Make a study's runs and analyse them. Rows and report are stored only if `out` is given."""
    make_runs = partial(_make_runs, executor=executor, progress=progress)
    if out is None:
        found = dict(make_runs(study, range(len(study.plan))))
        rows = [run | found[index] for index, run in enumerate(study.plan)]
        return _analysed(Outcome(study, None, rows))
    with study_folder(out, study, warn, make_runs) as folder, _telling_what_is_kept(folder):
        if done := len(folder.rows()):
            on_resuming(f"{done:,} of {len(folder.study.plan):,} runs are already in {out / RUNS}")
        with closing(make_runs(folder.study, folder.missing())) as outcomes:
            for index, counts in outcomes:
                folder.append(index, counts)
        folder.rewrite()
        outcome = _analysed(Outcome(folder.study, out, folder.rows()))
        _write_report(outcome, folder, warn)
    return outcome


def on_this_machine(
    processes: int, job_of: Callable[[Row], Job], runs: Iterable[tuple[int, Row]]
) -> Outcomes:
    """Make runs in this process or in several. With `processes` bound, an `Executor`."""
    if processes == 1:
        yield from ((index, attempt(job_of(run))) for index, run in runs)
        return
    with closing(in_processes(processes, partial(_attempt, job_of), runs)) as answers:
        for (index, _), counts in answers:
            yield index, counts or {ERROR: WORKER_DIED}


def _attempt(job_of: Callable[[Row], Job], numbered: tuple[int, Row]) -> Row:
    return attempt(job_of(numbered[1]))


def _make_runs(
    study: Study, indexes: Sequence[int], executor: Executor, progress: Progress
) -> Outcomes:
    planned = len(study.plan)
    with closing(
        executor(study.job, ((index, study.plan[index]) for index in indexes))
    ) as outcomes:
        for done, outcome in enumerate(outcomes, start=planned - len(indexes) + 1):
            yield outcome
            progress(done, planned)


@contextmanager
def _telling_what_is_kept(folder: Folder) -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt as interrupt:
        kept, planned = len(folder.saved_rows()), len(folder.study.plan)
        interrupt.add_note(
            f"{kept:,} of {counted(planned, 'row')} kept in {folder.path / RUNS}; "
            "run the same command again to resume"
        )
        raise


def _analysed(outcome: Outcome) -> Outcome:
    rows, failures = outcome.counted, len(outcome.failed)
    analysis = outcome.study.analyse(rows) if rows else Analysis()
    claims = [_in_doubt(claim, failures) for claim in analysis.claims]
    footnotes = [_in_doubt(claim, failures) for claim in analysis.footnotes]
    if failures and analysis.conclusions:
        doubt = f"But {counted(failures, 'run')} failed, so these figures may mislead."
        analysis = evolve(analysis, conclusions=[*analysis.conclusions, doubt])
    return evolve(outcome, analysis=evolve(analysis, claims=claims, footnotes=footnotes))


def _write_report(outcome: Outcome, folder: Folder, warn: Warn) -> None:
    study, analysis = outcome.study, outcome.analysis
    images = {}
    for plot in analysis.plots:
        files = draw(plot, PLOT_FORMATS)
        for kind, content in files.items():
            folder.write(plot_file(study, plot, kind), content)
        images[plot.name] = files["svg"]
    if lacking := characters_not_in_font(analysis.plots):
        warn(f"the .pdf plots cannot show {quoted(lacking)}; the .svg plots and the report can")
    for table in analysis.tables:
        content = table_bytes(table.headings, table.rows, "tex", table.labels)
        folder.write(table_file(study, table), content)
    page = report_page(study, analysis, outcome.failed, images, folder.release)
    folder.write(REPORT, page.encode())


def _in_doubt(claim: Claim, failures: int) -> Claim:
    """The claim, undecided if it held but some runs failed, since one of those might break it."""
    if not failures or claim.verdict != "holds":
        return claim
    evidence = f"{claim.evidence} But {counted(failures, 'run')} of the study failed."
    return evolve(claim, verdict="undecided", evidence=evidence)
