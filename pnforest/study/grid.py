"""The settings that a study varies: checked, and turned into columns and cells."""

import json
from collections.abc import Iterable, Iterator, Mapping, Set
from contextlib import AbstractContextManager
from itertools import islice, product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from attrs import evolve, fields_dict

from pnforest.algorithm.loading import actor_named, actor_of, refuse_ignored
from pnforest.forest.graphs import GraphLike
from pnforest.forest.model import Forest
from pnforest.scenario.model import ProtocolSettings, ResolvedScenario
from pnforest.scenario.settings import KEY_PATHS, Naming, key_path
from pnforest.scenario.spec import ScenarioSpec
from pnforest.study.graphs import forest_of, with_forest
from pnforest.study.model import COMMON_COUNTS, COMMON_SETTINGS, Cell, Row, cell_text, setting_text
from pnforest.support.errors import InputError, at_key, in_named_file
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted

MAX_SETTINGS = 1_000
"""The most combinations in a study, since each one's scenario is held in memory."""

_FOREST_SOURCES = ({"forest"}, {"file"}, {"edges", "nodes"}, {"generator", "size"})
"""The keys of each way to give a forest."""


class _Named(NamedTuple):
    """One of the graphs in `vary={"forest": {name: graph}}`."""

    graph: GraphLike


class Grid:
    """Every combination of the varied settings. With none varied, the scenario as it stands."""

    def __init__(
        self,
        spec: ScenarioSpec,
        vary: Mapping[str, Any],
        fixed: Mapping[str, Any],
        folder: Path | None,
    ) -> None:
        """Check the keys and values in `vary`. `fixed` has the settings with one value.

        With a `folder`, the varied files are in it, and their cells are only their names.
        """
        self._spec, self._fixed, self.folder = spec, fixed, folder
        self._graphs: dict[Cell, Forest] = {}
        self._values: dict[str, dict[Cell, object]] = {}
        if not isinstance(vary, Mapping):
            raise InputError("expected each key with a list of its values", key="--vary")
        taken = [key_path(key) for key in fixed]
        for key, values in vary.items():
            with at_key("--vary"):
                path = key_path(str(key))
            with at_key(f"--vary {key}"):
                _check_free(path, taken)
                self._values[_column(key, path)] = self._by_cell(path, values)
            taken.append(path)
        keys = {path[-1] for path in taken} - (set() if self._has_graphs else {"forest"})
        if len(given := [min(each) for source in _FOREST_SOURCES if (each := keys & source)]) > 1:
            raise InputError(f"{given[0]} and {given[1]} both give the forest", key="--vary")
        if len(self) > MAX_SETTINGS:
            raise InputError(f"the settings are past the limit of {MAX_SETTINGS:,}", key="--vary")

    def __len__(self) -> int:
        return min(prod(map(len, self._values.values())), MAX_SETTINGS + 1)

    @property
    def cells(self) -> dict[str, list[Cell]]:
        """Each varied key's values, as they stand in its column."""
        return {column: list(values) for column, values in self._values.items()}

    @property
    def has_python_values(self) -> bool:
        """Whether it compares graphs or classes, which no command can spell."""
        return self._has_graphs or any(
            isinstance(value, type) and cell == value.__name__
            for values in self._values.values()
            for cell, value in values.items()
        )

    @property
    def _has_graphs(self) -> bool:
        return any(isinstance(each, _Named) for each in self._values.get("forest", {}).values())

    def specs(self, warn: Warn) -> Iterator[tuple[Row, ScenarioSpec]]:
        """Each combination's cells, and the scenario with those settings."""
        for setting in settings_of(self.cells):
            values = {column: self._values[column][cell] for column, cell in setting.items()}
            if self.folder:
                values["file"] = self.folder / setting["file"]
            with naming_setting(setting):
                graph = values.pop("forest") if self._has_graphs else None
                spec = self._spec.with_settings(values, _naming_file(setting, warn))
                if isinstance(graph, _Named):
                    name = setting["forest"]
                    if name not in self._graphs:  # An iterator of edges can be read only once.
                        self._graphs[name] = forest_of(graph.graph, spec, warn)
                    spec = with_forest(spec, self._graphs[name]).with_settings({}, warn)
            # No count names a node, and a worker may be unable to load the caller's objects.
            yield setting, evolve(spec, labels={}) if spec.labels else spec

    def check_actor(self, setting: Row, scenario: ResolvedScenario, warn: Warn) -> None:
        """Refuse a setting that the scenario's actor would ignore.

        Among several actors, a fixed setting may be meant for another, so it only gets a warning.
        """
        if name := scenario.actor_name:
            refuse_ignored(actor_of(scenario), name, protocol_settings(setting))
            try:
                refuse_ignored(actor_of(scenario), name, protocol_settings(self._fixed))
            except InputError as error:
                if len(protocol_settings(self.cells).get("actor", ())) < 2:
                    raise
                warn(str(error).removesuffix("; leave it out"))

    def _by_cell(self, path: tuple[str, ...], values: Any) -> dict[Cell, object]:
        """One key's values, by the cell that stands for each in a row."""
        if path == ("forest",) and isinstance(values, Mapping) and values:
            names = self._by_cell(("title",), list(values))
            return {cell: _Named(values[name]) for cell, name in names.items()}
        if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping | Set):
            raise InputError(f"expected a list of values, not {quoted(values)}")
        by_cell: dict[Cell, object] = {}
        for value in islice(values, MAX_SETTINGS + 1):
            if value is None:
                raise InputError("None is not a value that a setting can have")
            if isinstance(value, Iterator):
                value = list(value)
            if path == ("forest",) and not isinstance(value, Mapping):
                raise InputError('give each graph a name, as in {"forest": {"mine": graph}}')
            plain = Naming(self._spec.labels).plain(path[-1], value)
            if path == KEY_PATHS["actor"]:
                value = actor_named(
                    value, self._spec.max_hook_seconds, self._spec.callers.get("problem")
                )
                plain = getattr(plain, "__name__", plain)
            if (cell := cell_of(plain)) in by_cell:
                raise InputError(f"{quoted(cell_text(cell))} is given twice")
            by_cell[cell] = value
        if not by_cell:
            raise InputError("give at least one value")
        return by_cell


def protocol_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The settings that are keys of `[protocol]`, without the table's name."""
    bare = {key.removeprefix("protocol."): value for key, value in settings.items()}
    return {key: value for key, value in bare.items() if key in fields_dict(ProtocolSettings)}


def settings_of(cells: Mapping[str, Iterable[Cell]]) -> list[Row]:
    """Every combination of the columns' cells. The last column changes fastest."""
    return [dict(zip(cells, each, strict=True)) for each in product(*cells.values())]


def _naming_file(setting: Row, warn: Warn) -> Warn:
    """`warn`, with the varied file in front, since a reader's warnings give only the line."""
    file = setting.get("file", setting.get("forest.file"))
    return warn if file is None else lambda warning: warn(f"{file}: {warning}")


def _check_free(path: tuple[str, ...], taken: Iterable[tuple[str, ...]]) -> None:
    if path == ("seed",):
        raise InputError("every setting runs on the same seeds; use --seed and --seeds")
    if any(other[: len(path)] == path for other in taken):
        raise InputError("this setting is given twice")


def _column(key: str, path: tuple[str, ...]) -> str:
    """A key's column: the key as typed, or its full path if a count has that name."""
    return ".".join(path) if key in (*COMMON_SETTINGS, *COMMON_COUNTS) else key


def cell_of(value: object) -> Cell:
    """The cell for a value. Equal values, such as 1 and 1.0, get the same cell."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return int(value)
    if isinstance(value, str | float) or (isinstance(value, int) and abs(value) <= 2**256):
        return value
    try:
        return json.dumps(value, ensure_ascii=False, sort_keys=True)
    except (TypeError, ValueError, RecursionError):
        raise InputError(f"{quoted(value)} is not a value that a setting can have") from None


def naming_setting(setting: Row) -> AbstractContextManager[None]:
    """Begin the input errors raised inside with the setting, as in `with size '0': `."""
    shown = setting_text({key: quoted(cell_text(cell)) for key, cell in setting.items()}, setting)
    return in_named_file(f"with {shown}" if setting else "")
