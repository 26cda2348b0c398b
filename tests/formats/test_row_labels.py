"""Tables with the row labels that pandas and R add."""

import io
import random

import pandas as pd
import pytest

from tests.formats.samples import edges

NAMINGS = {
    "from 0": lambda draw, size: list(range(size)),
    "from 1": lambda draw, size: list(range(1, size + 1)),
    "shuffled": lambda draw, size: draw.sample(range(size), size),
    "words": lambda draw, size: [f"n{number}" for number in range(size)],
}


def trees():
    """The names of a random tree's nodes, the parent of each, and its edges."""
    for size in (4, 7, 25):
        for kind, naming in NAMINGS.items():
            draw = random.Random(f"{size} {kind}")
            names = naming(draw, size)
            parents = [None, *(draw.choice(names[:at]) for at in range(1, size))]
            yield names, parents, edges(*zip(names[1:], parents[1:], strict=True))


def read_back(frame):
    return pd.read_csv(io.StringIO(frame.to_csv()))


def as_r_writes(frame, separator=",", corner='"",'):
    rows = enumerate(frame.convert_dtypes().astype("string").fillna("NA").to_numpy(), 1)
    header = corner + separator.join(f'"{heading}"' for heading in frame.columns)
    return "\n".join([header, *(separator.join([f'"{at}"', *row]) for at, row in rows), ""])


def as_workbook(frame):
    frame.to_excel(stream := io.BytesIO(), engine="openpyxl")
    return stream.getvalue()


SAVES = {
    "to_csv": lambda frame: frame.to_csv(),
    "sorted": lambda frame: frame.sample(frac=1, random_state=1).to_csv(),
    "twice": lambda frame: read_back(frame).to_csv(),
    "three times": lambda frame: read_back(read_back(frame)).to_csv(),
    "read back": lambda frame: read_back(frame).to_csv(index=False),
    "reset_index": lambda frame: frame.reset_index().to_csv(),
    "spaces": lambda frame: frame.to_csv(sep=" ", na_rep="NA"),
    "to_excel": as_workbook,
    "to_excel twice": lambda frame: as_workbook(read_back(frame)),
    "write.csv": as_r_writes,
    "write.csv twice": lambda frame: as_r_writes(
        frame.set_axis(range(1, len(frame) + 1)).reset_index(names="X")
    ),
    "write.table": lambda frame: as_r_writes(frame, " ", ""),
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("headings", ["id parent", "unit parent", "source target", "u v"])
def test_row_numbers_are_never_the_nodes(read, headings, save):
    key, parent = headings.split()
    for names, parents, tree in trees():
        start = parent != "parent"  # An edge list has no row for the root.
        frame = pd.DataFrame({key: names[start:], parent: parents[start:]})
        found = read(SAVES[save](frame))
        assert (len(found.nodes), found.edges) == (len(names), tree)


@pytest.mark.parametrize("save", ["to_csv", "twice", "reset_index"])
@pytest.mark.parametrize("heading", ["parent", "above"])
def test_the_labels_are_the_nodes_if_parents_refer_only_to_them(read, heading, save):
    for names, parents, tree in trees():
        columns = {"name": [f"Unit {name}" for name in names], "type": "x", heading: parents}
        assert read(SAVES[save](pd.DataFrame(columns, index=names))).edges == tree


@pytest.mark.parametrize(
    "text",
    [
        ",id,parent\n0,a,\n0,b,a\n1,c,b\n1,d,b\n",
        "index,hue,rank,taxon,parent\n0,red,x,a,\n1,red,y,b,a\n2,tan,y,c,b\n3,red,x,d,b\n",
        ",0,1\n0,a,b\n1,b,c\n2,b,d\n",
        ",,km,hue\na,b,4,red\nb,c,2,red\nb,d,2,red\n",
        "child\tparent\n3\tb\ta\n1\tc\tb\n2\td\tb\n",
    ],
)
def test_labels_may_repeat_be_the_ends_or_have_no_cell_in_the_header(read, text):
    assert read(text).edges == edges("ab", "bc", "bd")


@pytest.mark.parametrize("header", ["X,Y,load", "X,Z,load", "child,parent"])
def test_a_first_column_of_distinct_numbers_may_be_nodes(read, header):
    found = read(f"{header}\n4,1,1\n5,4,1\n2,5,1\n3,2,1\n")
    assert found.edges == edges("14", "45", "52", "23")
    assert read(f"{header}\n2,1,1\n3,2,1\n").edges == edges("12", "23")


def test_a_short_header_that_fits_either_way_is_refused(read, refusal):
    text = "child,parent\n0,1,0\n1,2,1\n2,3,2\n"
    assert "line 2: one column has no heading" in refusal(text)
    assert "one column has no heading" in refusal("child,parent\n1,2,1\n2,3,1\n3,4,1\n")
    assert read(text, columns="2,3").edges == edges("01", "12", "23")


def test_unknown_headings_win_over_labels_unless_people_write_those_too(read, refusal):
    rows = "0,0,1,0\n1,1,2,0\n2,2,3,0\n"
    assert read(f",Unnamed: 0,town,next\n{rows}").edges == edges("01", "02", "03")
    assert "choose two with --columns" in refusal(f",index,town,next\n{rows}")


def test_a_column_that_needs_a_second_kind_of_root_does_not_displace_the_labels(read):
    found = read(",score,parent\n1,3,\n2,1,1.0\n3,0,1.0\n4,2,2.0\n")
    assert found.edges == edges("12", "13", "24")


def test_a_cycle_is_not_avoided_by_taking_the_row_numbers(refusal):
    assert "cycle" in refusal(",node,parent\n0,3,\n1,1,0\n2,0,2\n3,2,1\n")
