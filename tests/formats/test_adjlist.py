import io

import networkx as nx
import pytest

from tests.formats.samples import edges


@pytest.mark.parametrize(
    "text",
    [
        "# roads\n1 2 3 #hub\n3 4\n5\n",
        "1: 2 3\n2: 1\n3: 1 4\n4: 3\n5:\n",
        "1:2,3\n3:4\n5:\n",
        "1 : [2, 3]\n3 : [4]\n5 : []\n",
        "1 -> 2 3\n3 -> 4\n5 ->\n",
        "1;2;3\n2;;\n3;4;\n5;;\n",
        "1\t2 3\n3\t4\n5\n",
    ],
)
def test_an_edge_may_be_listed_from_one_end_or_both(read, text):
    found = read(text, "a.adjlist")
    assert (found.nodes, found.edges) == (list("12345"), edges("12", "13", "34"))
    assert found.warnings == ""


@pytest.mark.parametrize(
    ("text", "options", "middle"),
    [
        ('a "New York"\n"New York": b\n', {}, "New York"),
        ("New York: a, b\n", {"separator": ","}, "New York"),
        ("a GO:1\nGO:1 b\n", {}, "GO:1"),
        ("node,neighbours\nc,a,b\n", {"header": True}, "c"),
    ],
)
def test_an_odd_name_stays_one_name(read, text, options, middle):
    assert read(text, "a.adjlist", **options).edges == edges(("a", middle), (middle, "b"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a,New York\nNew York,b\n", "line 1: a space may separate two names or be inside one"),
        ("New York: a b\n", "give --separator"),
        ('a "b\n', "line 1: a quote is not closed"),
        ("node neighbours\na b c\n", "line 1: 'node neighbours' may be a title, a header"),
        ("3\n0 1 2\n", "give --header to skip it, or --no-header"),
        ("3 2\n0 1\n1 2\n", "a line of counts"),
        ("a b 0.5\nb c 1.5\n", "'0.5' does not look like a node"),
        ("1: 2:7\n2: 1:7 3:4\n3: 2:4\n", "'2:7' does not look like a node"),
        ("1: (2, 7)\n2: (1, 7)\n", "does not look like a node"),
        ("a -> b -> c\n", "'->' does not look like a node"),
        ("a b NULL\nb NULL NULL\n", "'NULL' does not look like a node"),
        ("\n".join(nx.generate_multiline_adjlist(nx.path_graph(3))), "'{}' does not look like"),
        ("# nothing\n", "no nodes"),
    ],
)
def test_what_would_be_misread_is_refused(refusal, text, cause):
    assert cause in refusal(text, "a.adjlist")


@pytest.mark.parametrize("mark", [":", "->", "=", "-", "--", ">"])
@pytest.mark.parametrize("text", ["a~b\nb~c\nc~d\n", "a~b,c\nc~d,e\n"])
def test_a_mark_with_no_space_after_it_is_refused(refusal, text, mark):
    message = refusal(text.replace("~", mark), "a.adjlist")
    assert f"line 1: 'a{mark}b' may be a node and its neighbour" in message


@pytest.mark.parametrize(
    ("text", "centre"), [("c :a b\n", "c"), ("x-ray a b\n", "x-ray"), ('"c:d" a b\n', "c:d")]
)
def test_a_mark_is_clear_after_a_space_in_a_word_or_in_quotes(read, text, centre):
    assert read(text, "a.adjlist").edges == edges((centre, "a"), (centre, "b"))


def test_networkx_writes_no_header(read):
    nx.write_adjlist(nx.path_graph([3, 2, 1, 0]), stream := io.BytesIO())
    assert read(stream.getvalue()).edges == edges("32", "21", "10")
