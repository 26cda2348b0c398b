"""Every command, with each of its outputs, and every library function, on every kind of source.

The cases come from click's commands, `pnforest.__all__` and `FORMAT_NAMES`. A new format, flag or
choice is tried without any change here. A new command, output file or public name fails one of
the first tests until it has its line below. A new kind of source is a line in `tests/sources.py`.

Slow cases, and formats, take turns. With PNFOREST_EVERY_PAIR=1, as in `make soak`, every case
meets every source.
"""

import csv
import io
import json
import os
import re
import sys
from functools import cache
from pathlib import Path
from urllib.request import ProxyHandler, build_opener
from xml.etree import ElementTree
from zlib import crc32

import click
import pytest
import trio

import pnforest
from pnforest.api.arguments import READ_OPTION_KEYS
from pnforest.cli import play as play_command
from pnforest.cli.main import pnforest as main
from tests.oracles import KEYS
from tests.sources import FILES, FORMATS, OBJECTS, treat_as_large

pytestmark = pytest.mark.filterwarnings(
    "ignore:the scenario ends with", "ignore:the graph is directed", "ignore:the search takes only"
)

EVERY_PAIR = bool(os.environ.get("PNFOREST_EVERY_PAIR"))
SUMMARY = "The process number is {pn}[.] "

# Each command line, and a pattern that its text must match. SOURCE is the source with its options,
# and TRACE, PROOF and BAGS are files made from it. Each line also runs with --json, and each file
# that it writes is checked by its suffix.
COMMAND_LINES = {
    "run SOURCE --trace out.jsonl --view out.html -vv": SUMMARY,
    "run SOURCE --trace out.jsonl.gz": SUMMARY,
    "run SOURCE": SUMMARY,
    "live SOURCE --processes 1 --time-unit 0 --trace out.jsonl --view out.html": SUMMARY,
    "compute SOURCE": "(?s)pn +{pn}\n.*pw +{pw}\n.*ns +{ns}\n.*es +{es}\n.*ms +{ms}\n",
    "certify SOURCE -o out.json": "The process number is {pn}",
    "certify SOURCE -o -": '"value": {pn}',
    "certify SOURCE --parameter pw -o out.td": "The pathwidth is {pw}",
    "certify SOURCE --parameter ns --steps --view out.html": "never more than {ns} agents",
    "verify SOURCE PROOF": "Proved: the process number is {pn}",
    "verify SOURCE BAGS": "the pathwidth is at most {pw}",
    "replay TRACE": SUMMARY,
    "replay TRACE --steps": "ends with value {pn}",
    "replay TRACE --until 1": "After event 1,",
    "explore SOURCE --seeds 2 --fewest few.jsonl --most many.jsonl --trace failure.jsonl": "ok: 2",
    "explore SOURCE --exhaustive --fewest few.jsonl": "ok: ",
    "measure SOURCE --seeds 2 --out study": "value +{pn} +{pn}.0 +{pn} ",
    "run TRACE --actor saturation --trace out.jsonl --view out.html": SUMMARY,
    "explore TRACE --seeds 2 --set actor=ranked": "ok: 2",
    "worst SOURCE --runs 5 --jobs 1 --out found --trace failure.jsonl": "\n +{nodes} +[0-9]",
    "costs SOURCE -o costs.csv": "The cost by node",
    "costs TRACE --by node -o costs.tex": "The cost by node",
    "view TRACE -o out.html": "at {all_nodes} nodes",
    "play SOURCE --no-open": "http://127.0.0.1",
    "draw SOURCE -o out.svg": "Drew {nodes} nodes",
    "draw SOURCE --witness -o out.pdf": "Drew {nodes} nodes",
    "draw SOURCE --witness -o out.png": "Drew {nodes} nodes",
    "draw TRACE -o out.svg --axis event": "at {all_nodes} nodes",
    "draw TRACE -o out.svg --load": "at {all_nodes} nodes",
    "export TRACE -o out.json": "at {all_nodes} nodes",
}
# A slow command or function meets one source in this many.
TURNS = {"measure SOURCE": 17, "measure": 9, "worst": 9, "live": 11, "draw": 7, "play": 3}
TURNS_OF_AN_OPTION = 11
# Formats differ only until they are read, so most quick cases meet one format in this many.
TURNS_OF_A_FORMAT = 3
CASES_FOR_EVERY_FORMAT = {
    "run SOURCE",
    "compute SOURCE",
    "read_forest",
    "view_strategy",
    "Scenario",
}
COMMANDS_WITHOUT_A_SOURCE = {"examples", "check"}
# By design, a live run refuses packet faults, and exploring bare links adds faults that break them.
# The workloads of `worst` end with other forests than the source's.
OPTIONS_NOT_TRIED = {"live --reorder", "live --links", "explore --links", "worst --workload"}

# Each public name, and a use of it on a source `s` that checks the answer.
LIBRARY = {
    "process_number": lambda s: pnforest.process_number(s.as_graph()) == s.facts["pn"],
    "pathwidth": lambda s: pnforest.pathwidth(s.as_graph()) == s.facts["pw"],
    "node_search_number": lambda s: pnforest.node_search_number(s.as_graph()) == s.facts["ns"],
    "edge_search_number": lambda s: pnforest.edge_search_number(s.as_graph()) == s.facts["es"],
    "mixed_search_number": lambda s: pnforest.mixed_search_number(s.as_graph()) == s.facts["ms"],
    "DynamicForest": lambda s: pnforest.DynamicForest(s.as_graph(), "ns").value() == s.facts["ns"],
    "read_forest": lambda s: s.has_graph(s.call(pnforest.read_forest)),
    "compute": lambda s: s.agrees(s.call(pnforest.compute)),
    "certificate": lambda s: s.agrees(s.call(pnforest.certificate, "es")),
    "verify_certificate": lambda s: s.verified(s.call(pnforest.certificate, "ms")) == s.facts["ms"],
    "vertex_ordering": lambda s: s.separation(s.call(pnforest.vertex_ordering)) == s.facts["pw"],
    "path_decomposition": lambda s: s.has_bags(s.call(pnforest.path_decomposition)),
    "write_td": lambda s: s.wrote("out.td", s.call(pnforest.write_td, "out.td")),
    "view_strategy": lambda s: s.wrote("out.html", s.call(pnforest.view_strategy).save("out.html")),
    "Scenario": lambda s: s.wrote("out.toml", s.call(pnforest.Scenario).save("out.toml")),
    "run": lambda s: s.agrees(s.call(pnforest.run, check=True)),
    "run_async": lambda s: s.agrees(trio.run(s.call, pnforest.run_async)),
    "Simulation": lambda s: s.agrees(finished(s.call(pnforest.Simulation))),
    "live": lambda s: s.agrees(s.call(pnforest.live, processes=1, time_unit=0)),
    "explore": lambda s: s.agrees(s.call(pnforest.explore, seeds=2)),
    "measure": lambda s: s.agrees(s.call(pnforest.measure, seeds=2)),
    "worst": lambda s: s.agrees(s.call(pnforest.worst, runs=5)),
    "replay": lambda s: s.agrees(pnforest.replay(s.trace())),
    "costs": lambda s: s.agrees(s.call(pnforest.costs)),
    "read_trace": lambda s: s.agrees(list(pnforest.read_trace(s.trace()))[-1]["result"]),
    "view": lambda s: s.wrote("out.html", pnforest.view(s.trace()).save("out.html")),
    "export": lambda s: s.wrote("out.json", pnforest.export(s.trace(), "out.json")),
    "play": lambda s: s.serves_its_page(s.call(pnforest.play, browser=False)),
    "draw": lambda s: s.call(pnforest.draw, witness=True).get_suptitle()[-1] == str(s.facts["pn"]),
}
NAMES_WITHOUT_A_SOURCE = {
    *("CertificateError", "CycleError", "InputError", "MismatchError", "RunError"),
    *("Result", "examples", "check", "Actor", "HDActor", "Problem", "pack", "unpack"),
}


def finished(simulation):
    while choices := simulation.choices():
        simulation.take(choices[0])
    simulation.save_trace("steered.jsonl")
    return pnforest.replay("steered.jsonl")


class Subject:
    """A source, with ways to use it and to check what comes back. A check asserts, or is True."""

    def __init__(self, source, patch):
        self.source, self._patch = source, patch
        self.names = set(source.graph)
        self.all_names = self.names | set(source.crashed)
        self.facts = {**source.facts, "all_nodes": len(self.all_names)}

    def call(self, function, *arguments, **keywords):
        if self.source.stdin:
            self._patch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(self.source.stdin)))
        return function(self.source.given, *arguments, **keywords, **self.source.options)

    def as_graph(self):
        is_graph = not isinstance(self.source.given, str | Path | pnforest.Scenario)
        return self.source.given if is_graph else self.call(pnforest.read_forest)

    def trace(self):
        self.call(pnforest.run, trace="given.jsonl", engine="direct")
        return "given.jsonl"

    def arguments(self, word):
        """What a word of a command line stands for."""
        match word:
            case "SOURCE":
                return [self.source.given, *(f"--{k}={v}" for k, v in self.source.options.items())]
            case "TRACE":
                return [self.trace()]
            case "PROOF":
                Path("given.json").write_text(json.dumps(self.call(pnforest.certificate)))
                return ["given.json"]
            case "BAGS":
                self.call(pnforest.write_td, "given.td")
                return ["given.td"]
        return [word]

    def agrees(self, answer):
        """Check each key of a result whose right value is known. There must be one."""
        if hasattr(answer, "to_dict"):
            assert answer._repr_html_()
            answer = answer.to_dict()
        answer, facts = json.loads(json.dumps(answer)), self.facts
        tests = {
            "value": lambda value: value == facts[answer.get("parameter", "pn")],
            "values": lambda values: values == {key: facts[key] for key in KEYS},
            "at_most": lambda width: width == facts["pw"],
            "nodes": lambda count: count in (facts["nodes"], facts["all_nodes"]),
            "edges": lambda count: count == facts["edges"],
            "components": lambda trees: sum(tree["size"] for tree in trees) == facts["nodes"],
            "roots": lambda roots: roots and set(roots) <= self.names,
            "states": lambda states: isinstance(states, int) or self._has_states(states),
            "spread": lambda spread: set(spread["value"].values()) == {facts["pn"]},
            "rows": lambda rows: (
                rows and {r.get("node", r.get("from")) for r in rows} <= self.all_names | {None}
            ),
            "ok": lambda ok: ok is True,
            "failures": lambda failures: not failures,
        }
        if "maximise" in answer:
            tests["rows"] = lambda rows: [row["size"] for row in rows] == [facts["nodes"]]
        checked = {key: test(answer[key]) for key, test in tests.items() if key in answer}
        assert checked, f"teach `agrees` to check one of the keys {list(answer)}"
        assert all(checked.values()), (checked, answer)
        return True

    def _has_states(self, states):
        return states and {state["node"] for state in states} <= self.all_names

    def has_graph(self, graph):
        return {str(node): set(map(str, graph[node])) for node in graph} == self.source.graph

    def verified(self, certificate):
        return self.call(pnforest.verify_certificate, json.loads(json.dumps(certificate)))

    def separation(self, ordering):
        names, graph = list(map(str, ordering)), self.source.graph
        assert sorted(names) == sorted(graph)
        cuts = (set(names[:cut]) for cut in range(len(names)))
        return max(sum(not graph[name] <= before for name in before) for before in cuts)

    def has_bags(self, bags):
        bags = [set(map(str, bag)) for bag in bags]
        for name, neighbours in self.source.graph.items():
            holding = [index for index, bag in enumerate(bags) if name in bag]
            assert holding == list(range(holding[0], holding[-1] + 1))
            assert neighbours <= set().union(*(bags[index] for index in holding))
        return max(map(len, bags)) == self.facts["pw"] + 1

    def has_page(self, html):
        data = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', html, re.DOTALL)[1])
        if "verdict" in data:
            assert data["title"].endswith(f" is {data['mostAgents']}")
            assert data["mostAgents"] in (self.facts["pn"], self.facts["ns"])
        names = data["names"] if "names" in data else data["recording"]["names"]
        return names and set(names) <= self.all_names

    def serves_its_page(self, playing):
        with playing:
            return self.has_page(fetched(playing.address))

    def wrote(self, name, _result=None):
        """Check a file by its suffix."""
        path = Path(name)
        content = path.read_bytes()
        match path.name.partition(".")[2]:
            case "jsonl" | "jsonl.gz":
                return self.agrees(pnforest.replay(path))
            case "toml":
                return self.agrees(pnforest.run(path))
            case "html" if path.stem == "report":
                return re.search(rf"<td>value</td><td[^>]*>{self.facts['pn']}<", content.decode())
            case "html":
                return self.has_page(content.decode())
            case "json":
                return self._has_json(json.loads(content))
            case "td":
                sizes = f"{self.facts['pw'] + 1} {self.facts['nodes']}"
                return re.search(rf"(?m)^s td \d+ {sizes}$", content.decode())
            case "tex" if path.parent.name == "study":
                return re.search(rf"(?m)^value & {self.facts['pn']} & ", content.decode())
            case "csv" if path.stem == "runs":
                rows = csv.DictReader(content.decode().splitlines())
                return {row["value"] for row in rows} == {str(self.facts["pn"])}
            case "csv" | "tex" if path.stem in ("costs", "worst"):
                return self._has_rows(path.stem, content.decode())
            case "svg":
                texts = set(ElementTree.fromstring(content).itertext())
                return path.stem != "out" or self.names <= texts
            case "pdf" | "png" as kind:
                return content[1:4] == kind.upper().encode()
        pytest.fail(f"teach `wrote` to check a file such as {path}")

    def _has_rows(self, command, table):
        if command == "worst":
            return re.search(rf"(?m)^{self.facts['nodes']}(,| & )\d", table)
        return len(re.findall(r"(?m)[,&] ?\d+( \\\\)?$", table)) == self.facts["all_nodes"]

    def _has_json(self, document):
        if "traceEvents" in document:
            tracks = [each for each in document["traceEvents"] if each["name"] == "thread_name"]
            return self.all_names <= {track["args"]["name"] for track in tracks}
        return "strategy" not in document or self.verified(document) == self.facts["pn"]


def fetched(address):
    with build_opener(ProxyHandler({})).open(address) as reply:
        return reply.read().decode()


@cache
def options_of(command):
    return [one for one in main.get_command(None, command).params if isinstance(one, click.Option)]


def is_in_a_line(command, option):
    lines = [line.split() for line in COMMAND_LINES if line.split()[0] == command]
    return any(word in option.opts for words in lines for word in words)


def lines_for_other_options():
    """Each command's first line, with each flag and choice that none of its lines has."""
    firsts = {}
    for line in COMMAND_LINES:
        firsts.setdefault(line.split()[0], line)
    tried = {"as_json", *READ_OPTION_KEYS}
    for command, line in firsts.items():
        for option in options_of(command):
            flag = option.opts[0]
            if option.name in tried or is_in_a_line(command, option):
                continue
            if f"{command} {flag}" in OPTIONS_NOT_TRIED:
                continue
            for value in [""] if option.is_flag else getattr(option.type, "choices", ()):
                yield f"{line} {flag} {value}".strip(), COMMAND_LINES[line]
            if not EVERY_PAIR:
                tried.add(option.name)  # The first command that has an option stands for all.


def cases(case, kinds, turns):
    """The case with every `turns`-th kind of source, from a start that depends on the case."""
    if EVERY_PAIR:
        turns = 1
    elif turns == 1 and case not in CASES_FOR_EVERY_FORMAT:
        others = [kind for kind in kinds if kind not in FORMATS]
        return [(case, kind) for kind in others] + cases(case, FORMATS, TURNS_OF_A_FORMAT)
    start = crc32(case.encode()) % min(turns, len(kinds))
    return [(case, kind) for kind in list(kinds)[start::turns]]


def turns_of(case):
    return next((turns for start, turns in TURNS.items() if case.startswith(start)), 1)


KINDS = FILES | FORMATS | OBJECTS
OTHER_LINES = dict(lines_for_other_options())
COMMAND_CASES = [
    pair
    for line in COMMAND_LINES | OTHER_LINES
    for pair in cases(
        line, FILES | FORMATS, turns_of(line) * (TURNS_OF_AN_OPTION if line in OTHER_LINES else 1)
    )
]
LIBRARY_CASES = [pair for name in LIBRARY for pair in cases(name, KINDS, turns_of(name))]


@pytest.fixture
def subject(kind, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if kind.startswith("large"):
        treat_as_large(monkeypatch)
    return Subject(KINDS[kind](), monkeypatch)


def test_every_command_has_a_line():
    covered = {line.split()[0] for line in COMMAND_LINES} | COMMANDS_WITHOUT_A_SOURCE
    missing = set(main.list_commands(None)) - covered
    assert not missing, f"add {missing} to COMMAND_LINES, or to COMMANDS_WITHOUT_A_SOURCE"


def test_every_option_that_names_a_file_is_in_a_line():
    missing = [
        f"{command} {option.opts[0]}"
        for command in set(main.list_commands(None)) - COMMANDS_WITHOUT_A_SOURCE
        for option in options_of(command)
        if isinstance(option.type, click.Path | click.File) and not is_in_a_line(command, option)
    ]
    assert not missing, f"use {missing} in one of COMMAND_LINES"


def test_every_public_name_is_used():
    missing = set(pnforest.__all__) - LIBRARY.keys() - NAMES_WITHOUT_A_SOURCE
    assert not missing, f"add {missing} to LIBRARY, or to NAMES_WITHOUT_A_SOURCE"


@pytest.mark.parametrize("kind", ["large integers"])
def test_a_large_source_takes_the_numpy_path(subject):
    forest = subject.call(pnforest.Scenario)._resolved.forest
    assert forest.edges.rounds.batches


@pytest.mark.parametrize(("line", "kind"), COMMAND_CASES)
def test_command(line, subject, cli, monkeypatch):
    command, source = line.split()[0], subject.source
    arguments = [argument for word in line.split() for argument in subject.arguments(word)]
    if source.has_packet_faults and (command == "live" or "--links bare" in line):
        arguments += ["--loss", "0"]  # A live run refuses lost packets, and bare links fail.
    if command == "play":
        stop_after_checking_the_page(subject, monkeypatch)
    given = set(Path().rglob("*.*"))

    printed = cli(*arguments, stdin=source.stdin)
    assert printed.exit_code == 0, printed.output
    assert re.search((COMMAND_LINES | OTHER_LINES)[line].format(**subject.facts), printed.stdout)
    written = set(Path().rglob("*.*")) - given
    assert set(map(Path, re.findall(r"(?:out|few|many)\.\S+", line))) <= written
    for path in written:
        assert subject.wrote(path), path

    if any(option.name == "as_json" for option in options_of(command)):
        printed = cli(*arguments, "--json", stdin=source.stdin)
        assert printed.exit_code == 0, printed.output
        assert subject.agrees(json.loads(printed.stdout))


def stop_after_checking_the_page(subject, patch):
    """`play` serves until Ctrl-C, which comes here as soon as it has printed its address."""

    def say(address):
        click.echo(address)
        assert subject.has_page(fetched(address))
        raise KeyboardInterrupt

    patch.setattr(play_command, "say", say)


@pytest.mark.parametrize(("name", "kind"), LIBRARY_CASES)
def test_library(name, subject):
    if name == "live" and subject.source.has_packet_faults:
        subject.source.options = {"loss": 0}
    assert LIBRARY[name](subject)
