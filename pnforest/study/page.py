"""report.html: one page that shows whole with no other file, no network and no script."""

import re
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from html import escape
from importlib.resources import files
from operator import attrgetter
from urllib.parse import quote

from pnforest.study.analysis import Analysis, Plot, ReportTable
from pnforest.study.folder import PLOT_FORMATS, RUNS
from pnforest.study.model import Row, Study
from pnforest.study.records import Claim
from pnforest.support.text import counted, printable

_SOURCES = {
    "paper": "the paper",
    "corrected": "corrected",
    "protocol": "pnforest's rules",
    "open": "open question",
}
_MARKS = {"holds": "✓", "fails": "✗", "undecided": "?"}
_VERDICTS = (
    "A verdict is computed from this study's rows. “Holds” is evidence, not proof: these runs "
    "agree with the claim. One run that breaks a bound refutes it."
)


def report_page(
    study: Study,
    analysis: Analysis,
    failed: Sequence[Row],
    images: Mapping[str, bytes],
    release: str,
) -> str:
    """The whole of `report.html`. `images` has each plot's SVG, by name."""
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    runs = counted(len(study.plan), "simulated run")
    other_tables = analysis.tables[analysis.main_tables :]
    parts = [
        '<!doctype html>\n<html lang="en">\n<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        _tag("title", f"{study.title} · pnforest"),
        f"<style>\n{style}</style>\n<main>",
        _tag("h1", study.title),
        *(_tag("p", each, "conclusion") for each in analysis.conclusions),
        _tag("p", f"{study.method} {study.caveat}".strip()),
        _tag(
            "p", f"{runs}, by pnforest {release}. Brackets and bars are 95% confidence intervals."
        ),
        "<pre>" + "\n".join(map(_text, study.command.split("\n"))) + "</pre>",
        f"<p>Each run is a line of {_link(RUNS)}.</p>",
        *_findings(study, analysis, failed, images, is_saved=True),
        *(part for table in other_tables for part in _table(study, table, is_saved=True)),
        "</main>\n</html>\n",
    ]
    return "\n".join(parts)


def summary_html(
    headline: str,
    study: Study,
    analysis: Analysis,
    failed: Sequence[Row],
    images: Mapping[str, bytes],
) -> str:
    """The findings as HTML for a notebook, which must not take `$` for mathematics."""
    findings = "\n".join(_findings(study, analysis, failed, images, is_saved=False))
    notes = [*analysis.conclusions, "Brackets and bars are 95% confidence intervals."]
    note = "".join(_tag("p", each) for each in (*notes, study.caveat) if each)
    return f'<div class="tex2jax_ignore mathjax_ignore">{_tag("b", headline)}{note}{findings}</div>'


def _findings(
    study: Study,
    analysis: Analysis,
    failed: Sequence[Row],
    images: Mapping[str, bytes],
    *,
    is_saved: bool,
) -> Iterator[str]:
    """The main part of a report. If it `is_saved`, it links to the files beside it."""
    yield from _failures(study, failed)
    yield from _claims(analysis.claims)
    yield from (_tag("small", footnote_text(claim), "footnote") for claim in analysis.footnotes)
    for table in analysis.tables[: analysis.main_tables]:
        yield from _table(study, table, is_saved=is_saved)
    yield from _plots(study, analysis, images, is_saved=is_saved)


def plot_file(study: Study, plot: Plot, kind: str) -> str:
    """The name under which a plot is saved in one format."""
    return f"{study.name}-{plot.name}.{kind}"


def table_file(study: Study, table: ReportTable) -> str:
    """The name under which a table is saved for LaTeX."""
    return "-".join([study.name, *re.findall("[a-z0-9]+", table.title.lower())]) + ".tex"


def footnote_text(claim: Claim) -> str:
    """A minor claim and its verdict, as one paragraph."""
    return (
        f"Footnote ({_SOURCES[claim.basis]}; {claim.verdict}): {claim.statement} {claim.evidence}"
    )


def _text(text: str) -> str:
    return escape(printable(text))


def _tag(name: str, text: str, css_class: str = "") -> str:
    attribute = f' class="{css_class}"' if css_class else ""
    return f"<{name}{attribute}>{_text(text)}</{name}>"


def _link(file: str) -> str:
    return f'<a href="{quote(file)}">{_text(file)}</a>'


def _plot_links(study: Study, plot: Plot) -> str:
    names = (plot_file(study, plot, kind) for kind in PLOT_FORMATS)
    return f"<small>{' · '.join(map(_link, names))}</small>"


def _failures(study: Study, failed: Sequence[Row]) -> Iterator[str]:
    if failed:
        yield _tag("h2", f"{counted(len(failed), 'run')} failed", "fails")
        yield _tag("p", "Those that did not finish have no counts, and are in no figure below.")
        yield "<ul>"
        yield from (_tag("li", study.failure(row)) for row in failed)
        yield "</ul>"


def _claims(claims: Sequence[Claim]) -> Iterator[str]:
    if not claims:
        return
    yield _tag("h2", "Claims") + _tag("p", _VERDICTS)
    yield '<table class="claims">\n<tr><th>verdict</th><th>claim</th><th>source</th></tr>'
    for claim in claims:
        verdict = _tag("td", f"{_MARKS[claim.verdict]} {claim.verdict}", claim.verdict)
        words = _tag("div", claim.statement) + _tag("small", claim.evidence)
        yield f"<tr>{verdict}<td>{words}</td>{_tag('td', _SOURCES[claim.basis])}</tr>"
    yield "</table>"


def _plots(
    study: Study, analysis: Analysis, images: Mapping[str, bytes], *, is_saved: bool
) -> Iterator[str]:
    if not analysis.plots:
        return
    yield _tag("h2", "Plots") + '\n<div class="plots">'
    for plot in filter(attrgetter("in_report"), analysis.plots):
        source = f"data:image/svg+xml;base64,{b64encode(images[plot.name]).decode()}"
        alt = _text(f"Plot of {plot.y_label} against {plot.x_label or 'the counts'}")
        names = _plot_links(study, plot) if is_saved else ""
        yield f'<figure><img alt="{alt}" src="{source}">'
        yield f"<figcaption>{_text(plot.caption)} {names}</figcaption></figure>"
    yield "</div>"
    if is_saved and (others := [plot for plot in analysis.plots if not plot.in_report]):
        yield _tag("p", "These plots are only saved as files:")
        yield from (_plot_links(study, plot) for plot in others)


def _table(study: Study, table: ReportTable, *, is_saved: bool) -> Iterator[str]:
    def line(name: str, cells: Sequence[str | int]) -> str:
        texts = (f"{cell:,}" if isinstance(cell, int) else cell for cell in cells)
        tags = (
            _tag(name, text, "number" if column >= table.labels else "")
            for column, text in enumerate(texts)
        )
        return f"<tr>{''.join(tags)}</tr>"

    yield _tag("h2", table.title) + '\n<div class="wide"><table>'
    yield line("th", table.headings)
    yield from (line("td", row) for row in table.rows)
    yield "</table></div>"
    if is_saved:
        yield f"<small>For LaTeX: {_link(table_file(study, table))}</small>"
