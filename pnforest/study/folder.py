"""The study folder: which study it holds, and the rows finished so far."""

import json
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TypeAlias

from attrs import evolve

from pnforest.study.extension import ELSEWHERE, Identity, extended, is_identity, rows_in_doubt
from pnforest.study.model import TIME, Outcomes, Row, Study
from pnforest.study.runs_csv import header_line, read_rows, row_line
from pnforest.support.errors import InputError, in_file
from pnforest.support.output import whole_file
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted
from pnforest.support.version import __version__

FORMAT = 3
MANIFEST, RUNS, REPORT = "study.json", "runs.csv", "report.html"
PLOT_FORMATS = ("svg", "pdf")

MakeRuns: TypeAlias = Callable[[Study, Sequence[int]], Outcomes]
"""A function that makes the runs at some indexes of a study's plan."""


class Folder:
    """A study's folder and the rows in it. Open one with `study_folder`."""

    def __init__(self, path: Path, study: Study, release: str) -> None:
        self.path = path
        self.release = release
        """The pnforest that began the study."""
        self.study = study
        self._runs = path / RUNS
        self._rows = self.saved_rows()

    def saved_rows(self) -> dict[int, Row]:
        """The rows of the runs that succeeded, by their index in the plan."""
        with in_file(self._runs):
            content = self._runs.read_bytes() if self._runs.exists() else b""
            return read_rows(content, self.study.columns, self.study.plan)

    def missing(self) -> list[int]:
        """The indexes of the planned runs that have no row yet."""
        return [index for index in range(len(self.study.plan)) if index not in self._rows]

    def rows(self) -> list[Row]:
        """The rows so far, in the plan's order."""
        return [self._rows[index] for index in sorted(self._rows)]

    def refuse_other_rows(self, stored: Sequence[Identity], make_runs: MakeRuns) -> None:
        """Refuse the study if the user's classes would not give the stored rows now."""
        study = self.study
        with closing(make_runs(study, rows_in_doubt(study, stored, sorted(self._rows)))) as runs:
            for index, counts in runs:
                old = self._rows[index]
                if row_line(study.columns, old | counts) != row_line(study.columns, old):
                    raise InputError(
                        f"{self.path}: it holds a different study (the row for {study.label(old)} "
                        f"now differs, by the scenario, the problem or an actor's code); "
                        f"{ELSEWHERE}"
                    )

    def append(self, index: int, counts: Row) -> None:
        """Save the row of a run that has just ended."""
        columns = self.study.columns
        kept = {column: cell for column, cell in counts.items() if column in columns.names}
        self._rows[index] = self.study.plan[index] | kept
        with in_file(self._runs), self._runs.open("ab") as stream:
            stream.write(row_line(columns, self._rows[index]))

    def rewrite(self) -> None:
        """Put the rows in the plan's order, and leave nothing else in the file."""
        columns = self.study.columns
        with whole_file(self._runs) as stream:
            stream.write(header_line(columns))
            stream.writelines(row_line(columns, row) for row in self.rows())

    def write(self, name: str, content: bytes) -> None:
        """Write a file in the folder, whole or not at all."""
        with whole_file(self.path / name) as stream:
            stream.write(content)


@contextmanager
def study_folder(path: Path, study: Study, warn: Warn, make_runs: MakeRuns) -> Iterator[Folder]:
    """Begin the study in `path`, resume it or extend it. A refusal leaves every file as it was."""
    with in_file(path):
        if path.exists() and not path.is_dir():
            raise InputError(f"this is a file, not a folder; {ELSEWHERE}")
        path.mkdir(parents=True, exist_ok=True)
    with _locked(path):
        with in_file(path):
            if (path / MANIFEST).exists():
                number, release, stored = _read_manifest(path / MANIFEST)
            else:
                _refuse_others_files(path, study)
                number, release, stored = FORMAT, __version__, []
            study, stages = extended(study, stored)
        # Before format 3, a study without `time` had format 1, or 2 if it had several stages.
        if number == 1 or (number == 2 and len(stored) > 1):
            counts = tuple(count for count in study.columns.counts if count != TIME)
            study = evolve(study, columns=evolve(study.columns, counts=counts))
            number = 2 if len(stages) > 1 else 1
        folder = Folder(path, study, release)
        folder.refuse_other_rows(stored, make_runs)
        if folder.rows() and folder.missing() and release != __version__:
            warn(f"pnforest {release} began this study, and {__version__} is finishing it")
        if stages != stored:
            folder.write(MANIFEST, _manifest(number, release, stages))
        folder.rewrite()
        yield folder


def _refuse_others_files(path: Path, study: Study) -> None:
    rest = (each for kind in (*PLOT_FORMATS, "tex") for each in path.glob(f"{study.name}-*.{kind}"))
    for ours in (path / RUNS, path / REPORT, *rest):
        if os.path.lexists(ours):
            raise InputError(f"it holds {quoted(ours.name)} but no {MANIFEST}; {ELSEWHERE}")


def _manifest(number: int, release: str, stages: Sequence[Identity]) -> bytes:
    """The bytes of `study.json`, in the format of this number."""
    *earlier, identity = stages
    manifest = {"format": number, "pnforest": release, "study": identity}
    if earlier:
        manifest["earlier"] = earlier
    return json.dumps(manifest, indent=2).encode() + b"\n"


def _read_manifest(path: Path) -> tuple[int, str, list[Identity]]:
    """The format, the release that began the study, and the stages by which it grew."""
    try:
        manifest = json.loads(path.read_bytes())
    except (ValueError, RecursionError):
        manifest = None
    match manifest:
        case {"format": int(number)} if number > FORMAT:
            raise InputError(
                f"its {MANIFEST} has format {number}, and pnforest {__version__} reads up to "
                f"format {FORMAT}; upgrade pnforest"
            )
        case {"format": 1 | 2 | 3 as number, "pnforest": str(release), "study": dict(identity)}:
            earlier = manifest.get("earlier", [])
            if isinstance(earlier, list) and all(map(is_identity, [*earlier, identity])):
                return number, release, [*earlier, identity]
    raise InputError(f"its {MANIFEST} is not one of pnforest's; {ELSEWHERE}")


@contextmanager
def _locked(path: Path) -> Iterator[None]:
    """Keep a second command from doubling rows. The system frees the lock of a killed process."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    with in_file(path):
        descriptor = os.open(path, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{path}: another pnforest measure is writing to it") from None
        except OSError:
            pass  # Some network file systems have no locks, and that is no reason to refuse them.
        yield
    finally:
        os.close(descriptor)
