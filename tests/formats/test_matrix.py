import pytest

from tests.formats.samples import edges


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("0 1 0\n1 0 1\n0 1 0\n", "123"),
        ("3\n0 1 0\n0 0 1\n0 0 0\n", "123"),
        ("3 3\n0.0e+00 2.5 inf\n2.5 0 7\ninf 7 0\n", "123"),
        ("3;;\n0;0,5;0\n0,5;0;1,5\n0;1,5;0\n", "123"),
        (",a,b,c,\na,0,1,0,\nb,1,0,1,\nc,0,1,0,\n", "abc"),
        (",1,\n1,,1\n,1,\n", "123"),
        ("FALSE TRUE FALSE\nTRUE FALSE TRUE\nFALSE TRUE FALSE\n", "123"),
        (",a,b,c\na,,x,\nb,x,,x\nc,,x,\n", "abc"),
        ("from,c,a,b\na,0,0,1\nb,1,1,0\nc,0,0,1\n", "abc"),
        ("  a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n", "abc"),
        ("a,b,c\n0,3,0\n3,0,4\n0,4,0\n", "abc"),
        ("a 0 1 0\nb 1 0 1\nc 0 1 0\n", "abc"),
        (",0,1,2\n0,0,1,0\n1,1,0,1\n2,0,1,0\n", "012"),
        ('"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n', "123"),
        (",a,b,a\na,0,1,0\nb,1,0,1\na,0,1,0\n", ["a#1", "b", "a#3"]),
    ],
)
def test_a_path_is_read_with_or_without_a_size_line_or_labels(read, text, names):
    found = read(text, format="matrix")
    assert (len(found.nodes), found.edges, found.warnings) == (3, edges(names[:2], names[1:]), "")


def test_a_title_is_skipped_with_a_warning(read):
    found = read("Roads,,\n,a,b\na,0,1\nb,1,0\n", format="matrix")
    assert found.edges == edges("ab")
    assert "skipped as a title" in found.warnings


def test_the_user_settles_a_first_row_that_may_be_labels(read, refusal):
    text = ",0,1\n0,,1\n1,1,\n"
    assert "give --header or --no-header" in refusal(text, format="matrix")
    assert read(text, format="matrix", header=True).edges == edges("01")
    assert read(text, format="matrix", header=False).edges == edges("13", "23")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0 1 0 0\n1 0 1 0\n0 1 0 1\n", "not square, with or without labels: it has 3 rows"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "not square"),
        (",a,b,note\na,0,1,\nb,1,0,new\n", "not square"),
        ("0 1 0\n1 0\n0 1 0\n", "line 2: the row has 2 cells, not 3"),
        ("4\n0 1 0\n1 0 1\n0 1 0\n", "the size line says 4"),
        (",p,q\na,0,1\nb,0,0\n", "the column 'p' has no row"),
        ("0 1\n? 0\n", "line 2: expected a number, not '?'"),
        ("0 1\n1 1\n", "line 2: a forest cannot have the self-loop at '2'"),
    ],
)
def test_what_is_no_adjacency_matrix_is_refused(refusal, text, cause):
    assert cause in refusal(text, format="matrix")


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c,d\n,1,1,1\n,,,\n,,,\n,,,\n",
        "a;b;c;d\n;;;\n1;;;\n1;;;\n1;;;\n",
        ",a,b,c,d\na,,1,1,1\nb,,,,\nc,,,,\nd,,,,\n",
        "a,,,,\nb,1,,,\nc,1,,,\nd,1,,,\n",
    ],
)
def test_any_row_may_be_empty(read, text):
    found = read(text, format="matrix")
    assert (found.nodes, found.edges) == (list("abcd"), edges("ab", "ac", "ad"))


LABELS_LAST = "a,b,c,d,label\n0,1,1,0,a\n0,0,0,1,b\n0,0,0,0,c\n0,0,0,0,d\n"


@pytest.mark.parametrize(
    "text",
    [
        "FALSE,TRUE,FALSE\nTRUE,FALSE,TRUE\nFALSE,TRUE,FALSE\n",
        ",a,b,c,d\na,False,False,False,False\nb,True,False,False,False\n"
        "c,True,False,False,False\nd,False,False,True,False\n",
        '"","V1","V2","V3"\n"1",0,1,0\n"2",1,0,1\n"3",0,1,0\n',
        "1,,,,\n2,1.0,,,\n3,,1.0,,\n4,,1.0,,\n",
        LABELS_LAST,
    ],
)
def test_a_matrix_is_never_read_as_a_table(refusal, text):
    assert "an adjacency matrix, which --format matrix reads" in refusal(text, "a.csv")


def test_labels_in_the_last_column_are_named_as_the_cause(refusal):
    assert "the labels of the rows are in the last column" in refusal(LABELS_LAST, format="matrix")


@pytest.mark.parametrize("options", [{}, {"format": "matrix"}])
@pytest.mark.parametrize(
    "text",
    [
        "[[0 1]\n [1 0]]\n",
        "[[0. 1.]\n [1. 0.]]\n",
        "[[False  True]\n [ True False]]\n",
        "array([[0, 1],\n       [1, 0]])\n",
        "     [,1] [,2]\n[1,]    0    1\n[2,]    1    0\n",
    ],
)
def test_the_brackets_of_a_printed_matrix_are_named_as_the_cause(refusal, text, options):
    message = refusal(text, **options)
    assert "brackets" in message
    assert "numpy.savetxt" in message
