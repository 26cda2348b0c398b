"""Tables of many kinds, made from a known forest: each is read rightly or refused."""

import random
from itertools import product

import pytest

from pnforest.support.errors import InputError
from tests.formats.samples import edges

SPELLINGS = [lambda n: n + 1, lambda n: 1000 + 37 * n, lambda n: f"N{n}"]
EXTRAS = {
    "none": lambda draw: [],
    "weight": lambda draw: [draw.randint(1, 9)],
    "label": lambda draw: [draw.choice(["red", "blue"])],
    "several": lambda draw: [round(draw.random(), 2), draw.randint(0, 1), draw.randint(1990, 2020)],
}


def forests():
    """A source of chance, and the parent of each node: None for a root."""
    for seed, (size, spell, roots) in enumerate(product([12, 40], SPELLINGS, [{0}, {0, 5}])):
        draw = random.Random(seed)
        ups = {n: None if n in roots else spell(draw.randrange(n // 2, n)) for n in range(size)}
        yield draw, {spell(node): parent for node, parent in ups.items()}


def text_of(header, rows):
    lines = [header.split(",")[: len(rows[0])]] if header else []
    return "".join(",".join(map(str, row)) + "\n" for row in lines + rows)


def pairs_of(parents):
    return [(parent, node) for node, parent in parents.items() if parent]


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("header", ["", "from,to,p,q,r", "bus1,bus2,p,q,r", "town,next,p,q,r"])
def test_an_edge_list_is_read_in_either_direction(read, header, extra):
    for (draw, parents), step in product(forests(), [1, -1]):
        rows = [[*pair[::step], *EXTRAS[extra](draw)] for pair in pairs_of(parents)]
        assert read(text_of(header, rows)).edges == edges(*pairs_of(parents))


@pytest.mark.parametrize("mark", ["", "NULL", "-1", "0", "own"])
@pytest.mark.parametrize("header", ["", "id,name,parent_id", "Nr,Titel,Oben", "EMPNO,ENAME,MGR"])
def test_a_parent_table_is_read_however_it_marks_its_roots(read, header, mark):
    for _, parents in forests():
        # Among names that are no numbers, 0 is a name too.
        if mark != "0" or "N0" not in parents:
            ups = {key: up or (key if mark == "own" else mark) for key, up in parents.items()}
            found = read(text_of(header, [[key, f"Unit {key}", up] for key, up in ups.items()]))
            assert (len(found.nodes), found.edges) == (len(parents), edges(*pairs_of(parents)))


@pytest.mark.parametrize("extra", EXTRAS)
@pytest.mark.parametrize("tag", ["{}", "L{}"])
def test_the_tags_of_the_rows_are_never_taken_for_nodes(read, tag, extra):
    outcomes, refusals = [], []
    for draw, parents in forests():
        pairs = draw.sample(pairs_of(parents), len(pairs_of(parents)))
        rows = [[tag.format(n), *pair, *EXTRAS[extra](draw)] for n, pair in enumerate(pairs, 1)]
        try:
            outcomes.append(read(text_of("line,aus,nach,p,q,r", rows)).edges == edges(*pairs))
        except InputError as error:
            refusals.append(str(error))
    assert all("'aus' and 'nach' give" in message for message in refusals)
    assert len(outcomes) >= 6
    assert all(outcomes)


@pytest.mark.parametrize("values", [range(4), range(1, 6), range(20, 60), ["", 1, 2, 3, 4, 5]])
def test_small_numbers_beside_row_numbers_are_no_parents(refusal, values):
    for seed in range(20):
        draw = random.Random(seed)
        rows = [[n, f"Unit {n}", draw.choice(values), draw.choice(values)] for n in range(1, 80)]
        assert "--columns" in refusal(text_of("id,name,p,q", rows))
