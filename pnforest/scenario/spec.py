"""A scenario as it was written, with its forest read once. Settings can still be changed."""

from collections.abc import Hashable, Mapping, Set
from contextlib import nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import Any

from attrs import Factory, evolve, frozen

from pnforest.forest.model import Forest
from pnforest.formats.read import ReadOptions, read_forest
from pnforest.formats.source import read_text
from pnforest.scenario.choices import BUILT_IN, DEFAULT_HOOK_SECONDS
from pnforest.scenario.document import Document, ForestTable
from pnforest.scenario.examples import is_scenario_file
from pnforest.scenario.model import ResolvedScenario
from pnforest.scenario.resolve import FILE_KEYS, listed_forest, resolve
from pnforest.scenario.settings import KEY_PATHS, Naming, has_value, key_path, with_value
from pnforest.scenario.toml_text import MAX_BYTES, parse_toml
from pnforest.support.errors import InputError, in_file
from pnforest.support.gc_pause import gc_paused
from pnforest.support.reporting import Warn, ignore_warning
from pnforest.support.text import quoted

_LISTING_KEYS = ("edges", "nodes", "file", *FILE_KEYS)
# The keys of each way to give a forest. Giving the first of one takes the place of the others.
_SOURCES = (("edges", "nodes"), ("file", *FILE_KEYS), ("generator", "size", "value"))
_DELAY_PATHS = (("network", "delay"), ("network", "notice"))
_SEEDED_GENERATORS = ("random", "caterpillar")
# With one of these tables changed, an error in an operation may no longer be the file's.
_SCRIPT_TABLES = {"forest", "ops", "churn", "expect"}


@frozen
class ScenarioSpec:
    """The tables of a scenario, with its forest. `scenario` gives it resolved."""

    data: Mapping[str, Any] = Factory(lambda: {"forest": {}})
    """The tables of a scenario file. `with_forest_read` moves a listed forest out of them."""
    forest: Forest | None = None
    read_options: ReadOptions = Factory(ReadOptions)
    labels: Mapping[str, Hashable] = Factory(dict)
    """The caller's own object for each name that has one."""
    inputs: tuple[Path, ...] = ()
    """The files that it was read from, the one that the user named first."""
    error_file: Path | None = None
    """The file to name in an error, unless a setting may be the cause."""
    listing: Mapping[str, Any] = Factory(dict)
    """The keys that `forest` was read by, so that a setting can change one."""
    actor_class: type | None = None
    recorded_problem: str | None = None
    """The problem of the trace that it was read from."""
    link_warning: str = ""
    """What was last said of `link_delays`, so that a copy does not say it again."""
    callers: Mapping[str, Any] = Factory(dict)
    """The fields of `ResolvedScenario` that only a caller can give."""

    @property
    def max_hook_seconds(self) -> float:
        seconds: float = self.callers.get("max_hook_seconds", DEFAULT_HOOK_SECONDS)
        return seconds

    @cached_property
    def document(self) -> Document:
        """The tables, with their keys and types checked."""
        if self.data == {"forest": {}}:
            return Document(ForestTable())
        # cattrs is slow to import, and a bare forest has no need of it.
        from pnforest.scenario.structure import structure_document

        return structure_document(self.data)

    @cached_property
    def scenario(self) -> ResolvedScenario:
        """The resolved scenario, ready to run."""
        return self._resolved(self.document)

    def reseeded(self, seed: int) -> ResolvedScenario:
        """The scenario with another seed. It is resolved again only if the seed can change it."""
        table = self.document.forest
        if self.document.churn or table.insert == "random" or table.generator in _SEEDED_GENERATORS:
            return self._resolved(evolve(self.document, seed=seed))
        return evolve(self.scenario, seed=seed)

    def _resolved(self, document: Document) -> ResolvedScenario:
        blame = in_file(self.error_file) if self.error_file else nullcontext()
        with blame, gc_paused():
            scenario = resolve(document, self.forest, self.read_options)
        return evolve(scenario, actor_class=self.actor_class, **self.callers)

    def with_settings(
        self, settings: Mapping[str, object], warn: Warn = ignore_warning
    ) -> "ScenarioSpec":
        """A copy with other settings, keyed as in `updates` or `delay.mean`.

        None changes nothing. `actor` may be a class. A forest that the settings name is read.
        """
        spec = self._changed(settings, warn)
        if (warning := spec._link_left_to_chance()) == spec.link_warning:
            return spec
        if warning:
            warn(warning)
        return evolve(spec, link_warning=warning)

    def _link_left_to_chance(self) -> str:
        """A warning of the first entry of `link_delays` whose link some seeds may not give."""
        churn, entries = self.document.churn, self.document.network.link_delays
        if churn and any(entry.link for entry in entries):
            # Later settings may complete the scenario. If not, the error comes when it is used.
            with suppress(InputError):
                operations = self.scenario.operations
                fixed = evolve(self.scenario, operations=operations[: -churn.operations or None])
                is_drawn = self.document.forest.generator in _SEEDED_GENERATORS
                for index, exists in enumerate(fixed.possible_link_delays()):
                    if (link := entries[index].link) and (is_drawn or not exists):
                        return (
                            f"network.link_delays[{index}]: no fixed edge joins "
                            f"{' and '.join(map(quoted, link))}, so this delay has no effect "
                            "unless the run draws that edge at random"
                        )
        return ""

    def _changed(self, settings: Mapping[str, object], warn: Warn) -> "ScenarioSpec":
        given = {key: value for key, value in settings.items() if value is not None}
        if not given:
            return self
        base = self._ready_for(keys := forest_keys(settings))
        if replaces_forest(keys) and "file" not in keys and "file" not in self.listing:
            check_unused_file_options(self.read_options, warn)
        naming = Naming({} if "edges" in keys else base.labels)
        for key, value in given.items():
            if (path := key_path(key)) == KEY_PATHS["actor"]:
                base = evolve(base, actor_class=value if isinstance(value, type) else None)
            is_class = path == KEY_PATHS["actor"] and base.actor_class
            given[key] = BUILT_IN if is_class else naming.plain(path[-1], value)
        script_kept = _SCRIPT_TABLES.isdisjoint(key_path(key)[0] for key in given)
        changed = evolve(
            base,
            data=_with_values(base.data, given, warn),
            labels={**base.labels, **naming.new_labels} if naming.new_labels else base.labels,
            error_file=self.error_file if script_kept else None,
        )
        before, after = self.document, changed.document
        if before.parameter != after.parameter and _expects_a_value(before):
            warn(f"the scenario's expected values were written for {before.parameter}")
        return changed if changed.forest is not None else changed.with_forest_read(Path(), warn)

    def _ready_for(self, keys: Set[str]) -> "ScenarioSpec":
        """A copy with its forest unread, if these new keys of `[forest]` will change it."""
        table = {**self.data["forest"], **self.listing}
        if replaces_forest(keys):
            others = (source for source in _SOURCES if source[0] not in keys)
            dropped = {key for source in others for key in source}
            if "generator" in keys and not keys.isdisjoint(("size", "value")):
                dropped |= {"size", "value"}
            if self.inputs and not is_scenario_file(self.inputs[0]):
                dropped.add("nodes")  # A trace lists the ends of its edges there too.
            table = {key: value for key, value in table.items() if key not in dropped}
        elif "nodes" in keys and not self.listing.keys().isdisjoint(("edges", "nodes")):
            table = self.standalone()["forest"]
        elif keys.isdisjoint(FILE_KEYS) or "file" not in table:
            return self
        unflagged: dict[str, Any] = dict.fromkeys(keys & set(FILE_KEYS))
        return evolve(
            self,
            data={**self.data, "forest": table},
            forest=None,
            listing={},
            labels={} if keys & {"file", "generator"} else self.labels,
            read_options=evolve(self.read_options, **unflagged),
        )

    def with_forest_read(self, folder: Path, warn: Warn) -> "ScenarioSpec":
        """A copy with the forest that it lists or names. A file's path starts at `folder`."""
        table = self.document.forest
        with gc_paused():
            forest = listed_forest(table, folder, self.read_options, warn)
        rest = {
            key: value for key, value in self.data["forest"].items() if key not in _LISTING_KEYS
        }
        listing = {
            key: self.data["forest"][key] for key in self.data["forest"].keys() - rest.keys()
        }
        if "edges" in listing:
            listing["edges"] = []  # They may be millions, and `forest` has them.
        inputs = self.inputs
        if table.file is not None:
            listing["file"], inputs = str(folder / table.file), (*inputs, folder / table.file)
        data = {**self.data, "forest": rest}
        read = evolve(self, data=data, forest=forest, inputs=inputs, listing=listing)
        # Reuse the document, since checking thousands of operations again would be slow.
        unset: dict[str, Any] = dict.fromkeys(_LISTING_KEYS)
        object.__setattr__(read, "document", evolve(self.document, forest=evolve(table, **unset)))
        return read

    def standalone(self) -> dict[str, Any]:
        """The tables of a scenario file that needs no other file."""
        table = dict(self.data["forest"])
        if self.forest is not None:
            names, edges = self.forest.names, self.forest.edges
            table["edges"] = [[names[u], names[v]] for u, v in edges]
            linked = {end for edge in edges for end in edge}
            if lone := [name for node, name in enumerate(names) if node not in linked]:
                table["nodes"] = lone
        if self.read_options.spanning_tree:
            table["spanning_tree"] = True
        return {**self.data, "forest": table}


def check_unused_file_options(options: ReadOptions, warn: Warn) -> None:
    """Refuse or warn of the options for a forest file, given for a scenario that names none."""
    cause = "the scenario names no forest file"
    if options.sheet is not None:
        raise InputError(f"--sheet cannot apply, since {cause}")
    # The others only warn, since a command that gives them must keep working.
    if given := [f"--{key}" for key in FILE_KEYS if getattr(options, key) is not None]:
        warn(f"{cause}, so its own forest is read without {' and '.join(given)}")


def _with_values(
    data: Mapping[str, Any], given: Mapping[str, Any], warn: Warn
) -> Mapping[str, Any]:
    """The tables with some settings put in. None of them undoes another in silence."""
    paths = {key: key_path(key) for key in given}
    done: list[str] = []
    for key, path in sorted(paths.items(), key=lambda item: (len(item[1]), item[1][-1] != "kind")):
        if path[:2] in _DELAY_PATHS and len(path) > 2:
            data = _with_delay_spelt_out(data, path)
        data = with_value(data, path, given[key])
        for lost in [each for each in done if not has_value(data, paths[each], given[each])]:
            conflict = f"the settings {quoted(lost)} and {quoted(key)} conflict"
            if path[0] == "forest":
                raise InputError(f"{conflict}; give the forest in one way")
            # The others only warn, since a command that gives them must keep working.
            warn(f"{conflict}, and {quoted(key)} wins")
            done.remove(lost)
        done.append(key)
    return data


def _with_delay_spelt_out(data: Mapping[str, Any], path: tuple[str, ...]) -> Mapping[str, Any]:
    """The tables, ready for one key of a delay. Other keys are kept, unless the key is `kind`."""
    delay = data.get("network", {}).get(path[1], {"kind": "uniform"})
    return with_value(data, path[:2], {} if path[2] == "kind" else delay)


def _expects_a_value(document: Document) -> bool:
    expectations = [document.expect, *(table.expect for table in document.ops)]
    return any(expect and expect.value is not None for expect in expectations)


def forest_keys(settings: Mapping[str, object]) -> set[str]:
    """The keys of `[forest]` that some settings give, one by one or as a whole table."""
    keys: set[str] = set()
    for key, value in settings.items():
        table, *rest = key_path(key)
        if table == "forest" and value is not None:
            keys.update(rest[:1] or (value if isinstance(value, Mapping) else ()))
    return keys


def replaces_forest(keys: Set[str]) -> bool:
    """Whether these keys of `[forest]` give a forest of their own."""
    return any(source[0] in keys for source in _SOURCES)


def load_spec(
    path: Path,
    read_options: ReadOptions = ReadOptions(),
    warn: Warn = ignore_warning,
    *,
    with_forest: bool = True,
) -> ScenarioSpec:
    """A scenario file, or a forest file as a scenario with every default.

    A caller that will replace the forest can leave it unread.
    """
    spec = ScenarioSpec(read_options=read_options, inputs=(path,))
    if not is_scenario_file(path):
        if not with_forest:
            return spec
        return evolve(
            spec, forest=read_forest(path, read_options, warn), listing={"file": str(path)}
        )
    with in_file(path):
        data = parse_toml(read_text(path, max_bytes=MAX_BYTES, warn=warn))
        spec = evolve(spec, data=data, error_file=path)
        _ = spec.document  # Its errors are this file's, whatever settings follow.
        if with_forest and spec.document.forest.file is None:
            check_unused_file_options(read_options, warn)
        return spec.with_forest_read(path.parent, warn) if with_forest else spec
