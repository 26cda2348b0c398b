"""The table of formats, and the choice of one by a file's name and content."""

import re
from importlib import import_module
from pathlib import Path

from attrs import evolve, frozen

from pnforest.formats.lines import line_at
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.support.errors import InputError, unknown
from pnforest.support.reporting import Warn

_HEAD_CHARACTERS = 1 << 16


@frozen
class Format:
    """A file format: its names, the signs that identify it, and the module that reads it."""

    title: str
    module: str
    names: tuple[str, ...]
    """The names that `--format` takes."""
    extensions: tuple[str, ...]
    signature: str | None = None
    """A pattern found near the start of such a file, and in no table."""
    is_guess: bool = False
    """Whether the format was detected, so that its errors should say how to override it."""

    @property
    def reads_sheets(self) -> bool:
        return self.module in ("plain", "matrix", "adjlist")

    def read(self, text: str, options: ReadOptions, warn: Warn) -> Listing:
        reader = import_module(f"pnforest.formats.{self.module}")
        try:
            listing: Listing = reader.read(text, options, warn)
        except InputError as error:
            if self.is_guess:
                error._cause += f" (it was taken for {self.title}; --format overrides that)"
            raise
        return listing


_TABLE = Format(
    "a table", "plain", ("edgelist", "csv", "tsv"), ("csv", "tsv", "tab", "edges", "edgelist", "el")
)
WORKBOOK = Format("a workbook", "plain", ("xlsx",), ())
"""A table in a sheet. The first bytes of a file show that it is a workbook, whatever its name."""
_NEWICK = Format(
    "Newick",
    "newick",
    ("newick",),
    ("newick", "nwk", "nw", "nh", "nhx", "tre", "treefile", "dnd"),
    # Remarks and PAML's counts may come first. They may above a table too, so then a ';' must.
    r"\A\s*+(?:(?:\[[^\]]*\]\s*+)*+\(|\[&"
    r"|(?:(?:#|//|%).*\s*+)*+(?:[\d \t]++\n\s*+)?(?:\[[^\]]*\]\s*+)*+"
    r"\([^;]*+(?:;|(?<=[\s\S]{60000})))",
)
_GRAPH6 = Format(
    "graph6 or sparse6",
    "graph6",
    ("graph6", "sparse6"),
    ("g6", "s6", "graph6", "sparse6"),
    r"\A\s*(?:>>(?:graph6|sparse6|digraph6)<<|[:&][?-~]+\s*\Z|[:&][?-~]+\n[:;&])",
)
_DIMACS = Format(
    "DIMACS or PACE",
    "dimacs",
    ("dimacs", "pace"),
    ("gr", "col", "clq", "dimacs"),
    r"(?m)^[ \t]*p[ \t]+(?:[a-z]{2,}[ \t]+\d+[ \t]+\d+|\d+ \d+\ne \d+ \d+\ne )",
)
NETWORKX_ADJLIST = r"\A#.*\n# GMT .*\n#"
"""The comments with which NetworkX opens an adjacency list."""
_SWC_MIDDLE = r"(?:[ \t,]++[-+.\deE]++){5}[ \t,]++"
# A format whose strings can hold any text comes before those whose signatures can be anywhere.
_FORMATS = (
    _TABLE,
    WORKBOOK,
    Format("an adjacency list", "adjlist", ("adjlist",), ("adjlist",), NETWORKX_ADJLIST),
    Format("an adjacency matrix", "matrix", ("matrix",), ()),
    Format("METIS", "metis", ("metis",), ("metis",)),
    Format("Trivial Graph Format", "tgf", ("tgf",), ("tgf",)),
    Format(
        "NEXUS",
        "nexus",
        ("nexus",),
        ("nex", "nexus", "nxs"),
        r"(?i)\A\s*+(?:\[[^\]]*\]\s*+)*+(?:#NEXUS|begin\s+(?:trees|taxa);)",
    ),
    Format(
        "JSON",
        "json_tree",
        ("json",),
        ("json", "jsonl", "ndjson", "cyjs"),
        r"""\A\s*(?:\{\s*["}]|\[\s*[\[{])""",
    ),
    Format("GEXF", "graph_xml", ("gexf",), ("gexf",), r"\A\s*<(?:[?!][^>]*>\s*<)*+gexf\b"),
    Format(
        "GraphML",
        "graph_xml",
        ("graphml",),
        ("graphml", "graphmlz"),
        r"\A\s*<(?:\?xml|!--|!(?i:doctype)|graphml|\w[^<>]*>\s*<[\s\S]*</)",
    ),
    Format("Pajek", "pajek", ("pajek",), ("paj",), r"(?mi)^[ \t]*+\*(?:vertices|network)\s"),
    Format(
        "Graphviz DOT",
        "dot",
        ("dot",),
        ("dot", "gv"),
        r"""(?mi)(?:^|\*/)[ \t]*+(?:strict\s++)?(?:di)?graph(?:\s++[\w.]++|\s*+"[^"\n]*")?"""
        r"""\s*+\{(?!['}])""",
    ),
    Format("GML", "gml", ("gml",), ("gml",), r"(?m)(?:^|\" )[ \t]*graph\s*\[\s*(?:\w+\s|[#\]])"),
    _GRAPH6,
    Format(
        "Matrix Market",
        "matrix_market",
        ("mtx",),
        ("mtx", "mm"),
        r"(?i)\A\s*+(?:%%? ?MatrixMarket|(?:%.*\s*+)*+(\d++) +\1 +\d++ *\n *\d++ +\d++ *\n)",
    ),
    _DIMACS,
    Format(
        "SWC",
        "swc",
        ("swc",),
        ("swc", "eswc"),
        rf"\A\s*+(?:#.*\s*+)*+(\d[\d.e+]*+){_SWC_MIDDLE}-1[.0e+]*+\s++[\d.e+]++{_SWC_MIDDLE}\1\s",
    ),
    _NEWICK,
)
# A weight needs its point, or the first line might be a matrix's sizes.
_TWO_NAMES_ON_EACH_LINE = (
    r"(?:[#%].*\n)*+(?:[\w.-]++[ \t,]++[\w.-]++(?:[ \t,]++-?\d++\.\d++)?[ \t]*+\n){2,}+"
    r"[\w \t,.-]*+\s*"
)
FORMAT_NAMES = tuple(name for known in _FORMATS for name in known.names)


@frozen
class _Foreign:
    """A format that is not read. Several would pass for an edge list, and give a wrong number."""

    title: str
    extensions: tuple[str, ...]
    signature: str | None = None
    advice: str = "save the graph as an edge list or as GraphML"

    def refusal(self, line: int | None = None) -> InputError:
        return InputError(
            f"this is {self.title}, which is not read as a forest; {self.advice}", line=line
        )


_FOREIGN = (
    _Foreign(
        "a TOML scenario",
        ("toml",),
        r"(?m)^\[forest\]",
        "a command takes one in place of a forest, from a file whose name ends in .toml",
    ),
    _Foreign(
        "a trace",
        (),
        r'\A\{"format": ?\d+, ?"check"',
        "it is for `pnforest replay`; to simulate its scenario, add --format trace",
    ),
    _Foreign("a spreadsheet", ("xls", "xlsb", "ods"), None, "save it as xlsx or CSV"),
    # Bare arrows, one to a line, are an edge list under a title.
    _Foreign(
        "a Mermaid chart",
        (),
        r"\A\s*+(?:(?:%%|```).*\s*+)*+(?:flowchart|graph) (?:T[BD]|BT|LR|RL)\b"
        r"(?!(?:\s++\w++ --> \w++)++\s*+\Z)",
    ),
    _Foreign(
        "a Markdown table",
        (),
        r'(?m)^\|? *:?-{3,}:? *\| *:?-{3,}(?![\s\S]*"[,;\t])',
        "save it as CSV",
    ),
    _Foreign(
        "a matrix printed with brackets",
        (),
        r"\A\s*+(?:array\(\[\[|\[\[ *+(?:\d[\d.e+-]*+|False) ++\w|\[,1\] )",
        "save it with numpy.savetxt or R's write.csv, and give --format matrix",
    ),
    _Foreign("YAML", ("yaml", "yml")),
    _Foreign("an .adj file", ("adj",), None, "give --format adjlist, matrix or metis, as fits"),
    _Foreign("LGL", ("lgl",)),
    _Foreign("Cytoscape SIF", ("sif",)),
    _Foreign("a tree decomposition", ("td",), r"(?m)^s td \d+ \d+ \d+", "name the graph's file"),
    _Foreign("a Git LFS pointer", (), r"\Aversion https://git-lfs", "run `git lfs pull`"),
)


def format_named(name: str) -> Format:
    """A format by one of its names or extensions."""
    word = name.lower().removeprefix(".")
    for known in _FORMATS:
        if word in known.names or word in known.extensions:
            return known
    raise InputError(unknown("format", name, FORMAT_NAMES))


def refuse_by_extension(path: Path) -> None:
    for foreign in _FOREIGN:
        if _extension(path) in foreign.extensions and path.is_file():
            raise foreign.refusal()


def detect_format(path: Path, text: str, warn: Warn) -> Format:
    """The format that the extension names, unless the content is plainly another."""
    head = text[:_HEAD_CHARACTERS]
    for foreign in _FOREIGN:
        if foreign.signature and (found := re.search(foreign.signature, head)):
            raise foreign.refusal(line_at(head, found.start()))
    by_name = next((known for known in _FORMATS if _extension(path) in known.extensions), None)
    if by_name and by_name.signature and re.search(by_name.signature, head):
        return by_name
    by_content = _by_content(head)
    if by_name is None:
        return evolve(by_content, is_guess=by_content is not _TABLE)
    if by_content is by_name:
        return by_name
    if not _is_plainly(by_content, by_name, text):
        return evolve(by_name, is_guess=by_name is not _TABLE)
    warn(f"read as {by_content.title}, by its content; --format overrides this")
    return by_content


def _is_plainly(by_content: Format, by_name: Format, text: str) -> bool:
    """Whether the content is clear enough to overrule the extension."""
    if by_content is _TABLE:
        # These formats have lines of two names too, and may have only those if they are damaged.
        is_pairs = re.fullmatch(_TWO_NAMES_ON_EACH_LINE, text[:_HEAD_CHARACTERS])
        return bool(is_pairs) and by_name.module not in ("dimacs", "metis", "tgf", "adjlist")
    if by_content is _NEWICK:
        return by_name is not _TABLE or text.rstrip().endswith(";")
    return by_content is not _GRAPH6 or by_name is _TABLE


def _extension(path: Path) -> str:
    return Path(path.name.lower().removesuffix(".gz")).suffix.removeprefix(".")


def _by_content(head: str) -> Format:
    # Its alphabet has brackets and braces, so it can open as JSON does.
    if _is_graph6(head):
        return _GRAPH6
    signed = (known for known in _FORMATS if known.signature and re.search(known.signature, head))
    return next(signed, _TABLE)


def _is_graph6(head: str) -> bool:
    """Whether the text has graph6's alphabet and line lengths. The format has no signature."""
    lines = head.split()
    if not (lines and re.fullmatch(r"[?-~\n]+", head.strip())):
        return False
    from pnforest.formats.graph6 import has_graph6_length

    # The head may end inside a line.
    return all(line[0] == "~" or has_graph6_length(line) for line in lines[:-1] or lines)
