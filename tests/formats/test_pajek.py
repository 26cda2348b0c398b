import networkx as nx
import pytest

from tests.formats.samples import edges


@pytest.mark.parametrize(
    "links",
    [
        "*Arcs\n1 2 1\n*Edges\n% a remark\n\n2 3 0.5 c Blue\n",
        '*ARCS :1 "likes"\n1 2\n*arcs\n2: 2 3\n',
        "*Edgeslist\n2 1 -3\n3 2\n4\n",
        "*Matrix\n0 1 0 0\n1 0 2.5 0\n0 2.5 0 0\n0 0\n0 0\n",
        "*Edges\n1 2\n2 3\n*Partition kinds\n*Vertices 4\n1\n1\n2\n2\n",
    ],
)
def test_nodes_go_by_number_in_every_kind_of_section(read, links):
    found = read(f'*Network roads\n*Vertices 4\n1 "Hub"\n2 "Hub" 0.1 0.2\n{links}', "a.net")
    assert (found.nodes, found.edges, found.warnings) == (list("1234"), edges("12", "23"), "")


def test_a_two_mode_matrix_links_the_first_class_to_the_second(read):
    assert read("*Vertices 5 2\n*Matrix\n1 1 0\n0 1 1\n").edges == edges("13", "14", "24", "25")


def test_the_networks_of_a_project_stand_side_by_side(read):
    found = read("*Network a\n*Vertices 2\n*Arcs\n1 2\n" * 2, "a.paj")
    assert found.edges == edges(("1:1", "1:2"), ("2:1", "2:2"))


def test_what_networkx_writes_is_read(read):
    assert read("\n".join(nx.generate_pajek(nx.path_graph("abc")))).edges == edges("12", "23")


def test_the_description_that_orange_writes_is_skipped(read):
    found = read('*Network "a"\n*Description "a tree"\n*Vertices 2\n*Edges\n1 2\n')
    assert found.edges == edges("12")


def test_another_net_file_is_a_table(read):
    assert read("a b\nb c\n", "a.net").edges == edges("ab", "bc")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("*Vertices 2\n*Edges\n1 3\n", "line 3: expected a node from 1 to 2"),
        ("*Vertices 2\n*Edges\n1\n", "line 3: an edge has no target"),
        ("*Vertices 2\n1 a\n2 b\n1 2\n", "line 4: node 1 is listed twice"),
        ("*Vertices many\n", "line 1: expected the number of nodes"),
        ("*Vertices 999999999999\n", "past the limit"),
        ("*Network a\n*Edges\n1 2\n", "line 2: '*edges' needs '*Vertices N'"),
        ("*Vertices 2\n*Events\nAE 1 2\n", "line 2: Pajek's section '*events' is not read"),
        ("*Vertices 2\n*Matrix\n0 1\n", "too few entries"),
        ("*Vertices 2\n*Matrix\n0 1\n1 0 0\n", "line 4: the matrix has too many entries"),
    ],
)
def test_a_malformed_file_is_refused(refusal, text, cause):
    assert cause in refusal(text)
