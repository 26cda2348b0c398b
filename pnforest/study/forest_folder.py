"""A folder of forests: which of its files a study measures."""

from pathlib import Path

from pnforest.forest.build import in_name_order
from pnforest.formats.catalogue import format_named
from pnforest.study.folder import MANIFEST, RUNS
from pnforest.study.grid import MAX_SETTINGS
from pnforest.support.errors import InputError, in_file
from pnforest.support.reporting import Warn
from pnforest.support.text import counted, quoted

# Forests have these extensions too, though none of them tells the format.
_GENERAL_EXTENSIONS = ("txt", "dat", "tree", "trees", "graph", "net", "xml")
_PROSE = ("readme", "license", "licence")
_NAMES_SHOWN = 5


def forest_files(folder: Path, has_format: bool, warn: Warn) -> list[str]:
    """The names of a folder's forest files. With `has_format`, any extension will do.

    The choice goes by name, since almost any text can be read as a list of edges.
    """
    with in_file(folder):
        names = in_name_order(each.name for each in folder.iterdir() if not each.is_dir())
        names = [name for name in names if not name.startswith(".")]
        forests = [name for name in names if _is_forest(name, has_format)]
        if not forests:
            raise InputError("no file in it is named as a forest; give --format if they are")
        if len(forests) > MAX_SETTINGS:
            raise InputError(f"its {len(forests):,} forests are past the limit of {MAX_SETTINGS:,}")
    if others := [name for name in names if not _is_forest(name, has_format)]:
        shown = ", ".join(map(quoted, others[:_NAMES_SHOWN]))
        more = ", ..." if len(others) > _NAMES_SHOWN else ""
        warn(f"left out {counted(len(others), 'file')} not named as a forest: {shown}{more}")
    return forests


def _is_forest(name: str, has_format: bool) -> bool:
    path = Path(name.lower().removesuffix(".gz"))
    if name in (MANIFEST, RUNS) or path.stem in _PROSE:
        return False
    try:
        return (
            has_format or path.suffix[1:] in _GENERAL_EXTENSIONS or bool(format_named(path.suffix))
        )
    except InputError:
        return False
