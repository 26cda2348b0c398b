"""The steps from a file to a forest: text, then a format, then a listing, then the checks."""

from pathlib import Path

from attrs import evolve

from pnforest.forest.build import Repairs, named_forest
from pnforest.forest.model import Forest
from pnforest.formats.catalogue import WORKBOOK, detect_format, format_named, refuse_by_extension
from pnforest.formats.listing import Listing
from pnforest.formats.options import ReadOptions
from pnforest.formats.source import (
    STANDARD_INPUT,
    ZIP_MAGIC,
    TooLargeError,
    decoded_text,
    read_content,
)
from pnforest.formats.spellings import warn_of_near_names
from pnforest.support.errors import InputError, in_file
from pnforest.support.gc_pause import gc_paused
from pnforest.support.reporting import Warn, ignore_warning

__all__ = ["ReadOptions", "read_forest"]


def read_forest(path: Path, options: ReadOptions, warn: Warn = ignore_warning) -> Forest:
    """The forest in `path`, or in standard input for `-`. Bad input raises an `InputError`."""
    with in_file("standard input" if path == STANDARD_INPUT else path), gc_paused():
        try:
            listing = _listing_of(path, options, warn)
        except TooLargeError as error:
            raise InputError(f"{error}; raise it with --max-nodes") from None
        repairs = Repairs(
            spanning_tree=options.spanning_tree,
            warn=warn,
            line_of_edge=lambda position: (
                listing.edge_lines[position] if listing.edge_lines else None
            ),
            advice=listing.cycle_advice or "; --spanning-tree takes a spanning forest instead",
        )
        forest = named_forest(
            listing.ends, listing.nodes, max_nodes=options.max_nodes, repairs=repairs
        )
        if listing.has_free_names:
            warn_of_near_names(forest, warn)
        return evolve(forest, from_digraph=True) if listing.is_directed else forest


def _listing_of(path: Path, options: ReadOptions, warn: Warn) -> Listing:
    chosen = None if options.format is None else format_named(options.format)
    if chosen is None:
        refuse_by_extension(path)
    content = read_content(path, options.max_bytes)
    if content.startswith(ZIP_MAGIC) and (chosen is None or chosen.reads_sheets):
        from pnforest.formats.xlsx import sheet_text

        text = sheet_text(content, options, is_matrix=chosen is format_named("matrix"))
        return (chosen or WORKBOOK).read(text, evolve(options, separator="tab"), warn)
    text = decoded_text(content, warn)
    del content  # A large file need not be in memory twice.
    # A failed download or pipe is likelier than a forest of no nodes.
    if not text or text.isspace():
        raise InputError("the file is empty")
    if chosen is WORKBOOK or options.sheet is not None:
        option = "--format xlsx" if chosen is WORKBOOK else "--sheet"
        raise InputError(f"{option} is for an xlsx workbook, but this file is text")
    return (chosen or detect_format(path, text, warn)).read(text, options, warn)
