import pytest

from tests.formats.samples import edges


def test_nodes_go_by_id_and_labels_are_ignored(read):
    found = read("1 Old oak\n2 Ash\n3\tAsh\nn4\n#\n1 2 far off\n2 3\n", "a.tgf")
    assert (found.nodes, found.edges) == (["1", "2", "3", "n4"], edges("12", "23"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 Oak\n2 Ash\n", "needs a line with only '#'"),
        ("#\n1 2\n2 3\n", "no node is listed above the line with '#'; if the file has only edges"),
        ("#1 root\na\n#\n#1 a\n", "line 1: '#1' may be an id or a comment"),
        ("a\n#tea\n#\na #tea\n", "line 2: '#tea' may be an id or a comment"),
        ("1 Oak\n1 Ash\n#\n", "line 2: two nodes have the id '1'"),
        ("1 Oak\n2 Ash\n#\n1\n", "line 4: an edge has no target"),
        ("1 Oak\n2 Ash\n#\n1 Ash\n", "line 4: an edge names the node 'Ash'"),
    ],
)
def test_a_malformed_file_is_refused(refusal, text, cause):
    assert cause in refusal(text, "a.tgf")


def test_a_comment_that_may_be_an_id_is_skipped_with_a_warning(read):
    found = read("#nodes\na\n# the leaf\nb\n#\na b\n", "a.tgf")
    assert (found.nodes, found.edges) == (["a", "b"], edges("ab"))
    assert found.warnings == "line 1: '#nodes' may be an id or a comment, and was skipped"
