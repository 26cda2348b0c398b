"""An actor's file may import the modules beside it, and they count as part of the actor."""

import sys
import threading

import pytest

import pnforest
from pnforest import InputError
from pnforest.actors.saturation import Saturation

EDGE = [(0, 1)]
ACTOR = """
from pnforest.actors.saturation import Saturation
{imports}

class Mine(Saturation):
    def send(self, peer, bits):
        for _ in range({copies}):
            super().send(peer, bits)
"""
SETTINGS = """
import random

UNUSED = random.random() > 1
COPIES = {0}

def copies():
    return {0}

class Options:
    pass

options = Options()
options.copies = {0}
TABLE = {{"copies": lambda: {0}}}
"""
WAYS = [
    ("import settings", "settings.COPIES"),
    ("from settings import copies", "copies()"),
    ("from settings import options", "options.copies"),
    ("from settings import TABLE", "TABLE['copies']()"),
    ("import parts.settings", "parts.settings.COPIES"),
]


def sending(copies, folder, way=WAYS[0]):
    """Write an actor that sends each message so many times, and give the argument that names it."""
    (folder / "parts").mkdir(parents=True, exist_ok=True)
    (folder / "mine.py").write_text(ACTOR.format(imports=way[0], copies=way[1]))
    for place in (folder, folder / "parts"):
        (place / "settings.py").write_text(SETTINGS.format(copies))
    return f"{folder / 'mine.py'}:Mine"


def messages(**keywords):
    return [row["messages"] for row in pnforest.measure(EDGE, seeds=1, **keywords).rows]


@pytest.mark.parametrize(("way", "jobs"), [(WAYS[0], 1), (WAYS[1], 2), (WAYS[-1], 2)])
def test_two_folders_each_keep_their_own_module_of_one_name(tmp_path, way, jobs):
    actors = [sending(copies, tmp_path / f"v{copies}", way) for copies in (1, 3)]
    assert messages(vary={"actor": actors}, jobs=jobs) == [2, 6]


def test_the_callers_module_of_that_name_is_neither_used_nor_replaced(tmp_path, monkeypatch):
    sending(5, tmp_path / "callers")
    monkeypatch.syspath_prepend(tmp_path / "callers")
    callers = __import__("settings")
    try:
        assert messages(actor=sending(2, tmp_path / "v2"), jobs=2) == [4]
        assert sys.modules["settings"] is callers
    finally:
        del sys.modules["settings"]


@pytest.mark.parametrize("way", WAYS)
def test_a_study_does_not_resume_once_such_a_module_has_changed(tmp_path, way):
    out = tmp_path / "study"
    for _ in range(2):
        assert messages(actor=sending(1, tmp_path, way), out=out) == [2]
    with pytest.raises(InputError, match="a different study"):
        messages(actor=sending(10, tmp_path, way), out=out)


def test_an_error_in_such_a_module_gives_its_file_and_line(tmp_path):
    actor = sending(1, tmp_path, WAYS[1])
    (tmp_path / "settings.py").write_text("def copies():\n    return 1 // 0\n")
    with pytest.raises(pnforest.RunError, match=r"settings\.py, line 2, in copies"):
        pnforest.run(EDGE, actor=actor)


def test_a_file_that_defines_one_class_needs_no_name_for_it(tmp_path):
    assert messages(actor=sending(3, tmp_path).removesuffix(":Mine")) == [6]


def test_a_file_goes_to_another_process_as_text_whatever_it_holds(tmp_path):
    actor = sending(1, tmp_path)
    (tmp_path / "settings.py").write_text("import threading\nCOPIES, LOCK = 1, threading.Lock()\n")
    assert messages(actor=actor, jobs=2) == [2]
    assert pnforest.live(EDGE, actor=actor).messages.total == 2


def test_what_cannot_go_to_another_process_is_refused():
    class Locked(Saturation):
        lock = threading.Lock()

    for function, keywords in ((pnforest.measure, {"jobs": 2}), (pnforest.live, {})):
        with pytest.raises(InputError, match=r"cannot be sent to another process.*lock"):
            function(EDGE, actor=Locked, **keywords)
