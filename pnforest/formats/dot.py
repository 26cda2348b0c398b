"""Graphviz DOT, read for its nodes and edges alone.

pydot recurses and is slow, and PyGraphviz builds the whole graph before a limit can be checked.
"""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from attrs import Factory, define

from pnforest.formats.declared import MAX_DEPTH, Declarations
from pnforest.formats.lines import LineCounter
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

# To Graphviz all past ASCII is a letter, so a word processor's spaces, dashes, quotes and arrows
# would make nodes that nobody meant.
_TYPESET = r"\xa0\u2000-\u200b\u2010-\u2015\u201c-\u201f\u202f\u2190-\u21ff\u3000\ufeff"
_LETTER = rf"[^\x00-@\[-^`{{-\x7f{_TYPESET}]"
# Graphviz splits `2nd`, `a-1` and `C#` in two, and opens an HTML id at `<-`. We refuse them.
_TOKEN = re.compile(
    rf"""(?: \s | //.* | \#.* | /\*(?s:.*?)\*/ )*+
    (?: (?P<word> (?> {_LETTER}(?:{_LETTER}|[0-9])* | -?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+) )
                  (?! {_LETTER} | [.\#] | -[\w.] ) )
      | (?P<string> "(?:[^"\\]++|\\(?s:.))*+" )
      | (?P<mark> -[->] | /\* | (?<!=)(?<!=\s)<-
               | (?:{_LETTER}|[0-9.]|-(?![->]))++ | . | \Z ) )""",
    re.VERBOSE | re.ASCII,
)
_ESCAPE = re.compile(r'\\([\\"\n])')
_UNESCAPED = {"\\": "\\\\", '"': '"', "\n": ""}
_ANGLE = re.compile(r"[<>]")
_KEYWORDS = frozenset({"strict", "graph", "digraph", "subgraph", "node", "edge"})
_UNCLOSED = {'"': "a string", "/*": "a comment", "<": "an HTML string"}
_ID, _END = "an id", ""
_EDGE_MARKS = ("->", "--")


class _Token(NamedTuple):
    """A word or mark of DOT, and its line."""

    kind: str
    """`_ID`, `_END`, or else the keyword or the mark itself."""
    text: str
    line: int


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    parser = _Parser(_tokens(text), Declarations(options))
    while parser.token.kind != _END:
        parser.graph()
    if parser.has_invisible:
        warn("nodes and edges whose style is invisible count like any other")
    return parser.declarations.listing()


def _tokens(text: str) -> Iterator[_Token]:
    lines, offset = LineCounter(text), 0
    while found := _TOKEN.match(text, offset):
        group = found.lastgroup or "mark"
        word, line, offset = found[group], lines.at(found.start(group)), found.end()
        if group == "word":
            yield _Token(word.lower() if word.lower() in _KEYWORDS else _ID, word, line)
        elif group == "string":
            yield _Token(_ID, _ESCAPE.sub(lambda escape: _UNESCAPED[escape[1]], word[1:-1]), line)
        elif word == "<" and (end := _html_end(text, offset)):
            yield _Token(_ID, text[offset : end - 1], line)
            offset = end
        elif word in _UNCLOSED:
            raise InputError(f"{_UNCLOSED[word]} is not closed", line=line)
        else:
            yield _Token(word, word, line)


def _html_end(text: str, offset: int) -> int | None:
    depth = 1
    for angle in _ANGLE.finditer(text, offset):
        depth += 1 if angle[0] == "<" else -1
        if depth == 0:
            return angle.end()
    return None


@define
class _Subgraph:
    """A graph or subgraph: its nodes, and the named subgraphs inside it."""

    nodes: dict[str, None] = Factory(dict)
    """The nodes in order of first mention, with those of the subgraphs inside."""
    named: dict[str, "_Subgraph"] = Factory(dict)
    """The subgraphs inside, by name. A name that is used again opens the same subgraph."""


class _Parser:
    """A recursive-descent parser. Each method reads one part of the grammar, from `token` on."""

    def __init__(self, tokens: Iterator[_Token], declarations: Declarations) -> None:
        self._tokens = tokens
        self._open: list[_Subgraph] = []
        self.token = next(tokens)
        self.declarations = declarations
        self.has_invisible = False

    def graph(self) -> None:
        self.declarations.begin_graph(self.token.line)
        self._skip("strict")
        if self._skip("digraph"):
            self.declarations.is_directed = True
        else:
            self._take("graph", "'graph' or 'digraph'")
        if self.token.kind == _ID:
            self._id()
        self._body(_Subgraph())
        self._skip(";")

    def _body(self, subgraph: _Subgraph) -> None:
        if len(self._open) == MAX_DEPTH:
            raise InputError(
                f"subgraphs are nested more than {MAX_DEPTH} deep", line=self.token.line
            )
        self._take("{", "'{'")
        self._open.append(subgraph)
        while not self._skip("}"):
            if self.token.kind in ("graph", "node", "edge"):
                self._skip(self.token.kind)
                if self.token.kind != "[":
                    raise self._lack("'['")
            elif not self._skip(";"):
                self._chain()
            self._attributes()
        self._open.pop()

    def _chain(self) -> None:
        """Read `a -> {b c} -> d`, a lone node or subgraph, or a setting such as `rankdir = LR`."""
        tails = self._operand()
        while self.token.kind in _EDGE_MARKS:
            line = self.token.line
            self._skip(self.token.kind)
            heads = self._operand()
            for tail in tails if heads else ():
                for head in heads:
                    self.declarations.add_edge(tail, head, line)
            tails = heads

    def _operand(self) -> Collection[str]:
        if self.token.kind in ("subgraph", "{"):
            subgraph = _Subgraph()
            if self._skip("subgraph") and self.token.kind == _ID:
                subgraph = self._open[-1].named.setdefault(self._id(), subgraph)
            self._body(subgraph)
            return subgraph.nodes
        names: list[str] = []
        while not names or self._skip(","):
            line, name = self.token.line, self._id()
            if not names and self._skip("="):
                self._id()
                break
            while self._skip(":"):
                self._id()  # A port is a place on the node.
            self._mention(name, line)
            names.append(name)
        return names

    def _mention(self, name: str, line: int) -> None:
        for subgraph in reversed(self._open):
            if name in subgraph.nodes:
                return
            subgraph.nodes[name] = None
        self.declarations.add_node(name, line)

    def _attributes(self) -> None:
        while self._skip("["):
            while not self._skip("]"):
                if self.token.kind in (_END, "[", "{", "}", *_EDGE_MARKS):
                    raise self._lack("']'")
                self.has_invisible |= self.token.text in ("invis", "invisible")
                self._skip(self.token.kind)

    def _id(self) -> str:
        parts = [self._take(_ID, "an id")]
        while self._skip("+"):
            parts.append(self._take(_ID, "a string"))
        return "".join(parts)

    def _skip(self, kind: str) -> bool:
        if self.token.kind != kind:
            return False
        self.token = next(self._tokens)
        return True

    def _take(self, kind: str, wanted: str) -> str:
        text = self.token.text
        if not self._skip(kind):
            raise self._lack(wanted)
        return text

    def _lack(self, wanted: str) -> InputError:
        kind, text, line = self.token
        if kind == _END:
            return InputError("the file is cut short: its graph is not closed", line=line)
        advice = "; a name like that needs double quotes" if wanted == _ID else ""
        return InputError(f"DOT needs {wanted} before {quoted(text)}{advice}", line=line)
