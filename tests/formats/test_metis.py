import pytest

from tests.formats.samples import edges


@pytest.mark.parametrize(
    "text",
    [
        "4 2\n2\n1 4\n\n2\n",
        "% roads\n4 2 000\n% of node 1\n2\n1 4\n\n%\n2\n\n\n",
        "4 2 1\n2 3\n1 3 4 1\n\n2 1\n",
        "4 2 10\n3 2\n3 1 4\n1\n1 2\n",
        "4 2 111 2\n1 3 3 2 1\n1 3 3 1 1 4 3\n1 1 1\n1 3 3 2 3\n",
    ],
)
def test_weights_are_passed_over_and_a_blank_line_is_a_node(read, text):
    found = read(text, "a.metis")
    assert (found.nodes, found.edges, found.warnings) == (list("1234"), edges("12", "24"), "")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a b\nb c\n", "line 1: expected the header 'NODES EDGES [FMT [NCON]]'"),
        ("3 2\n2\n1 3\n", "line 3: node 2 lists 3, but node 3 does not list 2"),
        ("4 2\n2\n1\n", "line 1: the header declares 2 edges, but there are 1"),
        ("2 1\n2\n\n1\n", "line 4: the header declares 2 nodes, but there are more lines"),
        ("2 1\n1\n0\n", "line 3: expected a node from 1 to 2"),
        ("2 1 1\n2\n1\n", "line 2: the line lacks a weight"),
    ],
)
def test_a_malformed_file_is_refused(refusal, text, cause):
    assert cause in refusal(text, "a.metis")


@pytest.mark.parametrize("text", ["4 3\n2\n1 3\n2 4\n3\n", "3 2 1\n2 7\n1 7 3 7\n2 7\n"])
def test_without_its_extension_the_refusal_names_the_format(refusal, text):
    assert "this looks like METIS, which --format metis reads" in refusal(text, "a.graph")
