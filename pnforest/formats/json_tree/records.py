"""A list of records or of pairs, read as a table."""

import re
from typing import Any

from attrs import evolve

from pnforest.formats.json_tree.node_link import flattened, name_of
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.formats.table.choice import choose
from pnforest.formats.table.edges import list_edges
from pnforest.formats.table.headings import MOST_COLUMNS
from pnforest.formats.table.model import Table
from pnforest.support.errors import InputError
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted


def read_records(records: list[Any], options: ReadOptions, warn: Warn) -> Listing:
    """The edges in records, read as rows headed by their keys. Lists are rows with no header."""
    options.check_edge_count(len(records), "records")
    header: list[str] = []
    if isinstance(records[0], dict):
        records = list(map(flattened, records))
        header = list(dict.fromkeys(key for record in records for key in record))
        if len(header) > MOST_COLUMNS:
            raise InputError(f"the records have more than {MOST_COLUMNS} different keys")
    values = ([record.get(key) for key in header] if header else record for record in records)
    rows = [[_cell(value) for value in row] or [""] for row in values]
    table = Table("\n", ",", rows, range(1, len(rows) + 1), header=header)
    # The table's lines stand for records.
    try:
        pair, reason = choose(table, options.asked_columns, ordered=not header)
        listing = list_edges(pair, reason, lambda text: warn(re.sub("^line", "record", text)))
    except InputError as error:
        where = "" if error._line is None else f"record {error._line}: "
        raise InputError(where + error._cause) from None
    if header[1:]:
        _refuse_nested_records(records, {header[at] for at in pair.indexes})
    return evolve(listing, edge_lines=None)


def _refuse_nested_records(records: list[Any], keys: set[str]) -> None:
    """Refuse records that hold more of their own kind, which a table would lose."""
    for key, value in (member for record in records for member in record.items()):
        inner = value if isinstance(value, list) else ()
        if any(isinstance(item, dict) and item.keys() >= keys for item in inner):
            raise InputError(f"the records nest under {quoted(key)}; rename it 'children'")


def _cell(value: Any) -> str:
    """A value as a cell. A list of one id is that id; other lists and objects are no nodes."""
    if isinstance(value, list) and len(value) < 2:
        value = value[0] if value else None
    if isinstance(value, dict):
        value = value.get("id", value)
    return "{}" if isinstance(value, list | dict) else name_of(value)
