"""The benchmark's own checks. Nothing here depends on how long anything takes."""

import gc
import re
import subprocess
import sys

import pytest

from benchmarks.bench import PARTS
from benchmarks.processes import BenchError
from benchmarks.workbench import REPOSITORY, Workbench
from tests.viewer.chromium import chromium


@pytest.fixture(scope="module")
def bench(tmp_path_factory):
    """Its release is an empty package, so that it needs no git history."""
    folder = tmp_path_factory.mktemp("bench")
    (folder / "old" / "pnforest").mkdir(parents=True)
    (folder / "old" / "pnforest" / "__init__.py").touch()
    bench = Workbench(folder, scale=1, rounds=1, release="unused")
    bench._unpacked_release = folder / "old"
    return bench


def python(program):
    return sys.executable, "-c", f"import pathlib, pnforest; {program}"


def test_every_part_is_listed_with_its_summary():
    command = [sys.executable, "-m", "benchmarks.bench", "--help"]
    listing = subprocess.check_output(command, cwd=REPOSITORY, text=True).split("parts:")[-1]
    files = {file.stem for file in (REPOSITORY / "benchmarks/parts").glob("[!_]*.py")}
    assert set(re.findall(r"^  (\w+) +\S", listing, re.MULTILINE)) == files


@pytest.fixture(scope="module")
def small_bench(tmp_path_factory):
    """The smallest sizes, with the working tree as its own release."""
    bench = Workbench(tmp_path_factory.mktemp("small"), scale=1e-6, rounds=1, release="unused")
    bench._unpacked_release = bench._working_tree
    return bench


@pytest.mark.parametrize("name", PARTS)
def test_every_part_runs_and_prints_its_figures(small_bench, name, capsys, monkeypatch):
    monkeypatch.setattr(PARTS[name], "_ROUNDS", 1, raising=False)
    monkeypatch.setattr(gc, "freeze", lambda: None)  # The part `play` runs in this process.
    if name == "play":
        with chromium():  # It skips the test where there is no browser.
            pass
    PARTS[name].measure(small_bench)
    printed = capsys.readouterr().out
    has_figures = re.search(r"^\|---.*\n\| .* \| -?\d[\d.]* \|", printed, re.MULTILINE)
    assert has_figures or (name == "peers" and "Not installed" in printed), printed


def test_equal_outputs_are_compared(bench):
    then, now = bench.against_release(*python("print(1)"))
    assert then.output == now.output == "1\n"


def test_a_difference_at_the_end_of_a_long_output_is_an_error(bench):
    with pytest.raises(BenchError, match="not the release's"):
        bench.against_release(*python("print('x' * 10_000, pnforest.__file__)"))


def test_a_difference_in_a_written_file_is_an_error(bench):
    program = python("pathlib.Path('out').write_text(pnforest.__file__)")
    with pytest.raises(BenchError, match="not the release's"):
        bench.against_release(*program, writes=bench.folder / "out")


def test_a_command_that_fails_gives_no_figure(bench):
    with pytest.raises(BenchError, match="status 3"):
        bench.run(bench.today(*python("raise SystemExit(3)")))
