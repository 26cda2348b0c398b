"""pnforest in the surroundings that others set up: Windows's streams, notebooks, host programs."""

import ast
import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
import structlog
from nbclient import NotebookClient

import pnforest
from pnforest.cli import console
from pnforest.support import output, reporting
from tests.builders import ROOT

# Without UTF-8 mode, the C locale gives a pipe an encoding as narrow as a Windows code page.
NARROW_LOCALE = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}


def command(*arguments, **environment):
    inherited = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    return subprocess.run(
        [sys.executable, "-m", "pnforest", *arguments],
        env=inherited | {"PYTHONPATH": str(ROOT)} | environment,
        capture_output=True,
        check=True,
    )


@pytest.fixture
def names_file(tmp_path):
    (tmp_path / "names.txt").write_text("東京 Zürich\nZürich 東京\n", encoding="utf-8")
    return tmp_path / "names.txt"


def test_redirected_output_is_utf_8_whatever_the_locale(names_file):
    printed = command("run", names_file, "-vv", **NARROW_LOCALE)
    assert "log₃ n" in printed.stdout.decode()
    assert "'東京'" in printed.stderr.decode()


def test_an_encoding_that_the_user_chose_gets_our_symbols_in_ascii(names_file):
    printed = command("run", names_file, "-vv", PYTHONIOENCODING="cp1252")
    assert "ceil(log3 n)" in printed.stdout.decode("cp1252")
    assert "'Zürich'" in printed.stderr.decode("cp1252")
    assert r"'\u6771\u4eac'" in printed.stderr.decode("cp1252")


def test_every_symbol_that_a_command_may_print_has_an_ascii_spelling():
    package = ROOT / "pnforest"
    # The readers' symbols are ones to look for in files, and the files that we write are UTF-8.
    never_printed = (
        "formats",
        "study/plots.py",
        "study/page.py",
        "viewer/figures",
        "support/latex.py",
    )
    texts = [path.read_text(encoding="utf-8") for path in ROOT.glob("scenarios/*.toml")]
    for path in package.rglob("*.py"):
        if not path.relative_to(package).as_posix().startswith(never_printed):
            nodes = list(ast.walk(ast.parse(path.read_bytes())))
            docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
            texts += [
                str(n.value) for n in nodes if type(n) is ast.Constant and n not in docstrings
            ]
    symbols = {char for char in "".join(texts) if not char.isascii()}
    assert "₃" in symbols
    assert not symbols - console._ASCII_SPELLINGS.keys(), "add these to _ASCII_SPELLINGS"


def invalid_write(*_arguments, **_keywords):
    raise OSError(errno.EINVAL, "Invalid argument")


@pytest.mark.parametrize(("platform", "status"), [("win32", 0), ("linux", 2)])
def test_windows_reports_a_closed_pipe_as_an_invalid_argument(cli, monkeypatch, platform, status):
    pnforest.run("join", trace="t.jsonl")
    assert cli("replay", "t.jsonl", "--steps").exit_code == 0
    with monkeypatch.context() as patch, Path("printed").open("w") as printed:
        echo = console.click.echo
        patch.setattr(sys, "platform", platform)
        patch.setattr(console, "sys", type("Sys", (), {"stdout": printed, "stderr": sys.stderr}))
        patch.setattr(
            console.click,
            "echo",
            lambda *a, **k: (echo if k.get("err") else invalid_write)(*a, **k),
        )
        assert cli("replay", "t.jsonl", "--steps").exit_code == status


def test_on_windows_a_closed_pipe_stops_no_trace_and_is_not_blamed_on_one(tmp_path, monkeypatch):
    class ClosedPipe(io.FileIO):
        write = invalid_write

    class Pipe(output._Pipe, ClosedPipe):
        pass

    pnforest.run("join", trace=tmp_path / "t.jsonl")
    pnforest.replay(tmp_path / "t.jsonl", steps=lambda line: None)
    monkeypatch.setattr(sys, "platform", "win32")
    with Pipe(os.devnull, "wb") as pipe:
        assert pipe.write(b"line\n") == 5
    with pytest.raises(OSError, match="Invalid argument"):
        pnforest.replay(tmp_path / "t.jsonl", steps=invalid_write)
    with pytest.raises(pnforest.InputError, match="invalid argument"), console.in_file("a?b"):
        raise OSError(errno.EINVAL, "Invalid argument", "a?b")


def test_a_figure_is_drawn_although_the_inherited_backend_is_missing(tmp_path):
    command("draw", "first", "-o", tmp_path / "first.svg", MPLBACKEND="not_installed_here")
    assert "hub" in (tmp_path / "first.svg").read_text(encoding="utf-8")


def test_logs_ignore_a_host_programs_filter(capsys):
    structlog.configure(wrapper_class=structlog.make_filtering_bound_logger("critical"))
    try:
        pnforest.run([(1, 2)], verbose=2)
    finally:
        structlog.reset_defaults()
    logged = capsys.readouterr().err
    assert ("deliver" in logged, "finish" in logged) == (True, True)


def test_a_plain_script_shows_no_progress(capfd, monkeypatch):
    import IPython  # noqa: F401 (a script may have imported it)

    monkeypatch.setattr(reporting, "_SECONDS_BEFORE_PROGRESS", 0)
    assert pnforest.explore("join", seeds=3).ok
    assert capfd.readouterr() == ("", "")


def test_a_notebook_shows_the_progress_of_long_work_and_then_clears_it(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    sources = [
        "import pnforest\nfrom pnforest.support import reporting\n"
        "reporting._SECONDS_BEFORE_PROGRESS = 600\npnforest.explore('join', seeds=3);",
        "reporting._SECONDS_BEFORE_PROGRESS = reporting._SECONDS_BETWEEN_REDRAWS = 0\n"
        "pnforest.explore('join', seeds=3);",
    ]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    shown = []

    class Watched(NotebookClient):
        def process_message(self, message, *arguments):
            shown.append(message["content"].get("data", {}).get("text/html", ""))
            return super().process_message(message, *arguments)

    Watched(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    short, long = (cell.outputs for cell in notebook.cells)
    assert short == []
    assert 'seeds <progress value="3" max="3"></progress> 3/3' in shown
    assert {str(each.data) for each in long} == {"{'text/plain': ''}"}
