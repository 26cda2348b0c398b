"""GraphML and GEXF, the two XML formats. The root element tells them apart.

NetworkX's readers silently drop every graph but the first, and invent the nodes that an edge
names by mistake. So this one follows expat's events itself.
"""

import re
from xml.parsers import expat

from attrs import Factory, define

from pnforest.formats.declared import MAX_DEPTH, Declarations
from pnforest.formats.lines import is_count, line_at
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

# For each root element: the elements that make up a graph, and where each may stand.
_PARENTS: dict[str, dict[str, tuple[str, ...]]] = {
    "graphml": {"graph": ("graphml", "node", "edge"), "node": ("graph",), "edge": ("graph",)},
    "gexf": {"graph": ("gexf",), "node": ("nodes",), "edge": ("edges",)}
    | dict.fromkeys(("nodes", "edges"), ("graph", "node")),
}
_DIRECTION_KEYS = {"graphml": ("directed", "edgedefault"), "gexf": ("type", "defaultedgetype")}
_ANNOTATIONS = ("data", "key", "desc")
_REFUSED = {
    "hyperedge": "a hyperedge cannot be part of a forest",
    "locator": "a locator points to a graph outside this file, which is not followed",
    "include": "xi:include points to another file, which is not followed; paste its text here",
}
_CUSTOM_ENTITY = re.compile(r"<!ENTITY|&(?!(?:amp|lt|gt|quot|apos);)[^\W\d][\w.:-]*;")


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    # The text is already decoded, and expat would refuse a blank line above the declaration.
    text = re.sub(r"\A\s*<\?xml\s[^>]*>", lambda found: "\n" * found[0].count("\n"), text, count=1)
    parser = expat.ParserCreate()
    document = _Document(Declarations(options))
    parser.StartElementHandler = lambda tag, attributes: document.open(
        tag.rpartition(":")[2], attributes, parser.CurrentLineNumber
    )
    parser.EndElementHandler = lambda tag: document.close()
    parser.StartDoctypeDeclHandler = lambda *doctype: _refuse_entities(text)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        cause = f"the XML is cut or malformed: {expat.ErrorString(error.code)}"
        raise InputError(cause, line=error.lineno) from None
    if document.has_hierarchy and not document.declarations.edge_count:
        raise InputError("the graph has a hierarchy but no edges; make each parent link an edge")
    if document.is_dynamic:
        warn("the graph changes over time; every node and edge that it ever has was read")
    if document.is_nested or document.has_hierarchy:
        warn("nested graphs were flattened: a group is a node, with no edge to its members")
    return document.declarations.listing()


def _refuse_entities(text: str) -> None:
    """Refuse custom entities, which can grow without bound or silently vanish from an id."""
    if found := _CUSTOM_ENTITY.search(text):
        raise InputError(
            "custom XML entities are not expanded; write their text in place",
            line=line_at(text, found.start()),
        )


@define
class _OpenGraph:
    """A graph element that is not closed yet, with its counts so far."""

    attributes: dict[str, str]
    line: int
    counts: dict[str, int] = Factory(lambda: {"node": 0, "edge": 0})

    def check_counts(self) -> None:
        for tag, count in self.counts.items():
            stated = self.attributes.get(f"parse.{tag}s", "")
            if is_count(stated) and int(stated) != count:
                raise InputError(
                    f"parse.{tag}s is {stated}, but the graph has {count:,}", line=self.line
                )


@define
class _Document:
    """The handler of expat's events, which declares each node and edge that it meets."""

    declarations: Declarations
    is_nested: bool = False
    has_hierarchy: bool = False
    """Whether a GEXF node lies inside another, or names one as its parent."""
    is_dynamic: bool = False
    _open_tags: list[str] = Factory(list)
    _open_graphs: list[_OpenGraph] = Factory(list)

    def open(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if len(self._open_tags) == MAX_DEPTH:
            raise InputError(f"elements are nested more than {MAX_DEPTH} deep", line=line)
        if not self._open_tags:
            if tag not in _PARENTS:
                cause = f"this XML is not GraphML or GEXF: its root is {quoted(tag)}"
                raise InputError(cause, line=line)
        elif (parent := self._open_tags[-1]) in _ANNOTATIONS:
            # An annotation can hold any XML, even elements called node or edge.
            tag = parent
        elif tag in _REFUSED:
            raise InputError(_REFUSED[tag], line=line)
        elif tag in (parents := _PARENTS[self._open_tags[0]]):
            if parent not in parents[tag]:
                raise InputError(f"{quoted(tag)} cannot be inside {quoted(parent)}", line=line)
            self._declare(tag, attributes, line)
        elif tag.lower() in parents:
            raise InputError(f"{quoted(tag)} must be in lower case", line=line)
        self._open_tags.append(tag)
        if self._open_tags[0] == "gexf":
            is_inner = tag == "node" and (attributes.get("pid") or self._open_tags[-3] == "node")
            self.has_hierarchy |= bool(is_inner) or tag == "parent"
            self.is_dynamic |= tag == "graph" and attributes.get("mode") == "dynamic"

    def close(self) -> None:
        if self._open_tags.pop() == "graph":
            self._open_graphs.pop().check_counts()

    def _declare(self, tag: str, attributes: dict[str, str], line: int) -> None:
        if tag == "graph":
            if self._open_graphs:
                self.is_nested = True
            else:
                self.declarations.begin_graph(line)
            self._open_graphs.append(_OpenGraph(attributes, line))
        elif tag == "node":
            self._open_graphs[-1].counts[tag] += 1
            self.declarations.add_node(attributes.get("id"), line)
        elif tag == "edge":
            self._open_graphs[-1].counts[tag] += 1
            self.declarations.add_edge(attributes.get("source"), attributes.get("target"), line)
            self.declarations.is_directed |= self._is_directed(attributes)

    def _is_directed(self, edge: dict[str, str]) -> bool:
        """Whether an edge says that it is directed, or else its graph does."""
        own, default = _DIRECTION_KEYS[self._open_tags[0]]
        direction = edge.get(own, self._open_graphs[-1].attributes.get(default))
        return direction in ("directed", "true", "1")
