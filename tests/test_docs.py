"""The examples in the README and the docs are run, and must print what they show."""

import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import pnforest
from tests.builders import ROOT, load_scenario

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    text = page.read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)


def pages_with(language):
    pages = [
        pytest.param(page, marks=[pytest.mark.soak] * (page.name == "worst.md"))
        for page in PAGES
        if blocks(page, language)
    ]
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")
@pages_with("console")
def test_commands_print_what_the_page_shows(page, tmp_path):
    text = page.read_text(encoding="utf-8")
    for name, content in re.findall(r"Save this as `(.+?)`.*?```\w+\n(.*?)```", text, re.DOTALL):
        (tmp_path / name).write_text(content, encoding="utf-8")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        command, shown = example.split("\n", 1)
        printed = subprocess.check_output(
            command,
            shell=True,
            cwd=tmp_path,
            env=os.environ | {"PATH": path, "PYTHONUTF8": "1"},
            encoding="utf-8",
        )
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


@pages_with("pycon")
def test_python_examples_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = "\n".join(blocks(page, "pycon"))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, None, 0)
    outcome = doctest.DocTestRunner().run(test)
    assert outcome.attempted
    assert not outcome.failed


def test_the_library_page_lists_every_public_name():
    page = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    assert [name for name in pnforest.__all__ if not re.search(rf"[` .]{name}[`(]", page)] == []


def test_the_reference_scenario_runs(cli):
    Path("s.toml").write_text(blocks(ROOT / "docs" / "scenarios.md", "toml")[0])
    assert load_scenario(Path("s.toml")).expect.value == 1
    assert cli("run", "s.toml", "--check").exit_code == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`[^`\n]*`", "code", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            slugs = [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
            assert anchor in slugs, (file, anchor)
