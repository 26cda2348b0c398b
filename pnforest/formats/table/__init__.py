"""The reader of edge lists, CSV and TSV.

`split` finds the cells, `header` the rows, `choice` the two columns, and `edges` the edges.
"""

from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.formats.table.choice import choose
from pnforest.formats.table.column_pair import ColumnPair
from pnforest.formats.table.edges import list_edges
from pnforest.formats.table.evidence import Reason
from pnforest.formats.table.header import find_header, without_row_labels
from pnforest.formats.table.headings import known_pair
from pnforest.formats.table.shapes import refuse_other_layouts, refuse_stray_punctuation
from pnforest.formats.table.split import split_table
from pnforest.support.reporting import Warn


def read(text: str, options: ReadOptions, warn: Warn) -> Listing:
    return list_edges(*find_pair(text, options, warn), warn)


def find_pair(text: str, options: ReadOptions, warn: Warn) -> tuple[ColumnPair, Reason]:
    """The two columns that hold the edges, and the reason for which they were chosen."""
    table = split_table(text, options.separator, warn)
    if not options.columns:
        refuse_other_layouts(table)
    table = find_header(table, options, warn)
    if not (options.columns and options.separator) and not known_pair(table.header):
        refuse_stray_punctuation(table)
    return choose(table if options.columns else without_row_labels(table), options.asked_columns)
