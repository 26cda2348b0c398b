"""Extending a stored study: checking that a new one covers it, and keeping its runs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from attrs import evolve

from pnforest.study.experiments import EXPERIMENTS
from pnforest.study.model import Row, Study, Sweep, cell_text
from pnforest.study.planning import experiment_study
from pnforest.support.errors import InputError
from pnforest.support.text import quoted

Identity: TypeAlias = Mapping[str, Any]

ELSEWHERE = "choose another --out"
_REORDERED = (
    "is the same, but its edges come in another order, which is part of a scenario; "
    "to fix their order, give sorted(map(sorted, G.edges))"
)


def is_identity(stored: object) -> bool:
    """Whether a value from `study.json` has the shape of a `Study.identity`."""
    match stored:
        case {"graphs": graphs} if not _are_hashes(graphs):
            return False
        case {"problems": problems} if not isinstance(problems, list):
            return False
        case {"code": code} if not isinstance(code, dict):
            return False
        case {"experiment": "file", "seeds": [int()], "vary": dict(vary), "scenario": dict()}:
            return all(isinstance(values, list) for values in vary.values())
        case {"experiment": "file", "seeds": seeds, **rest}:
            return "vary" not in rest and _are_counts(seeds) and len(seeds) == 1
        case {"experiment": str(), "families": list(), "sizes": sizes, "seeds": seeds, **rest}:
            are_counts = all(map(_are_counts, (sizes, seeds, [rest.pop("revision", 1)])))
            return not rest and are_counts and len(set(sizes)) == len(sizes) == len(seeds)
    return False


def _are_hashes(graphs: object) -> bool:
    return isinstance(graphs, dict) and all(
        isinstance(each, list) and len(each) == 2 for each in graphs.values()
    )


def _are_counts(values: object) -> bool:
    return isinstance(values, list) and all(type(each) is int and each > 0 for each in values)


def extended(study: Study, stored: Sequence[Identity]) -> tuple[Study, list[Identity]]:
    """The study with the stored runs in its plan, and the stages that its folder must record.

    A *stage* is the identity of one command that added runs. Usually a larger study plans every
    run of a smaller one, and is its own only stage. If it would choose other seeds, the stored
    runs keep theirs, and then the rows depend on all the stages.
    """
    for stage in stored:
        _check_covers(study.identity, stage)
    if not stored or study.name not in EXPERIMENTS:
        return study, [study.identity]
    if (revision := stored[-1].get("revision", 1)) > study.identity.get("revision", 1):
        raise InputError(f"a later release planned its runs; upgrade pnforest, or {ELSEWHERE}")
    study = _study_of({**study.identity, "revision": revision})
    earlier = [stage for stage in stored if stage != study.identity]
    studies = [*map(_study_of, earlier), study]
    plan = studies[0].plan
    for later in studies[1:]:
        plan = _keeping_seeds(plan, later.plan)
    if plan == study.plan:
        return study, [study.identity]
    commands = "\n".join(f"{each.command} --out study" for each in studies)
    return evolve(study, plan=plan, command=commands), [each.identity for each in studies]


def rows_in_doubt(study: Study, stored: Sequence[Identity], indexes: list[int]) -> list[int]:
    """The stored rows to make again, to show that the user's classes still give them."""
    if not stored or "code" not in study.identity:
        return []
    code, old_code = study.identity["code"], stored[-1].get("code")
    if not old_code or not all(digest and digest == code.get(k) for k, digest in old_code.items()):
        return indexes
    # Even with the same text, a hook may read a file or call a library that has changed.
    return sorted({*indexes[:1], *indexes[-1:]}) if study.repeats else []


def _check_covers(asked: Identity, stored: Identity) -> None:
    for difference in _differences(asked, stored):
        raise InputError(f"it holds a different study ({difference}); {ELSEWHERE}")
    for omission in _omissions(asked, stored):
        raise InputError(
            f"it holds runs that this study leaves out ({omission}); "
            f"ask for those too, or {ELSEWHERE}"
        )


def _differences(asked: Identity, stored: Identity) -> Iterator[str]:
    """The ways in which the stored study measures something else."""
    for key in ("experiment", "file"):
        if stored.get(key) != asked.get(key):
            yield _contrast(key, [stored.get(key, "")], [asked.get(key, "")])
    if lacking := [
        name for name in stored.get("problems", ()) if name not in asked.get("problems", ())
    ]:
        yield f"its problem is {quoted(lacking[0])}; give that with --problem FILE.py:Class"
    elif "problems" in asked and "problems" not in stored and "actor" not in asked.get("vary", ()):
        yield "no problem of your own judged it"
    if set(theirs := stored.get("vary", ())) != set(ours := asked.get("vary", ())):
        yield _contrast("it varies", theirs, ours)
    for name, (any_order, in_order) in stored.get("graphs", {}).items():
        ours, graph = asked.get("graphs", {}).get(name), f"the graph at {quoted(name)}"
        if ours and ours[0] != any_order:
            yield f"{graph} differs" if name else "the file differs, or the graph"
        elif ours and ours[1] != in_order:
            yield f"{graph if name else 'the graph'} {_REORDERED}"
    theirs, ours = stored.get("scenario", ""), asked.get("scenario", "")
    if isinstance(theirs, dict) and isinstance(ours, dict):
        ours = {setting: ours.get(setting, digest) for setting, digest in theirs.items()}
    # Such a study hashed its actor's bytecode into these. Its rows are made again instead.
    is_unreadable = "actors" in stored and "code" not in stored
    if theirs != ours and not (is_unreadable and "actors" in asked):
        causes = ["the file differs", "an option that changes its scenario"]
        causes += ["the actor"] * ("actors" in stored)
        # Without stored hashes of the graphs, this cause cannot be told from the others.
        causes += ["the order of its edges"] * ("graphs" in asked and "graphs" not in stored)
        yield ", or ".join(causes)


def _omissions(asked: Identity, stored: Identity) -> Iterator[str]:
    """The stored sizes, families, values or seeds that the new study does not ask for."""
    lists = [(key, stored[key], asked[key]) for key in ("families", "sizes") if key in asked]
    lists += [(key, stored["vary"][key], values) for key, values in asked.get("vary", {}).items()]
    for key, theirs, ours in lists:
        if any(value not in ours for value in theirs):
            yield _contrast(key, theirs, ours)
    seeds_at = _seeds_by_size(asked)
    if any(seeds > seeds_at.get(size, 0) for size, seeds in _seeds_by_size(stored).items()):
        yield _contrast("seeds", stored["seeds"], asked["seeds"])


def _seeds_by_size(identity: Identity) -> dict[int | None, int]:
    sizes = [None] if identity["experiment"] == "file" else identity["sizes"]
    return dict(zip(sizes, identity["seeds"], strict=True))


def _contrast(what: str, theirs: Iterable[Any], ours: Iterable[Any]) -> str:
    def shown(values: Iterable[Any]) -> str:
        return quoted(text) if (text := ",".join(map(cell_text, values))) else "nothing"

    return f"{what} {shown(theirs)}, not {shown(ours)}"


def _study_of(stage: Identity) -> Study:
    families, sizes, seeds = (tuple(stage[key]) for key in ("families", "sizes", "seeds"))
    sweep = Sweep(families, sizes, seeds, stage.get("revision", 1))
    return experiment_study(EXPERIMENTS[stage["experiment"]], sweep)


def _keeping_seeds(old: Sequence[Row], new: Sequence[Row]) -> Sequence[Row]:
    """The plan `new`, changed to hold every run of `old`.

    If it lacked one, its other runs move to seeds that `old` does not use.
    """
    if {tuple(run.items()) for run in old} <= {tuple(run.items()) for run in new}:
        return new
    kept = defaultdict(list)
    for run in reversed(old):
        kept[_all_but_seed(run)].append(run["seed"])
    unused = 1 + max(run["seed"] for run in old)
    return [
        run | {"seed": seeds.pop() if (seeds := kept[_all_but_seed(run)]) else unused + run["seed"]}
        for run in new
    ]


def _all_but_seed(run: Row) -> tuple[object, ...]:
    return tuple(cell for column, cell in run.items() if column != "seed")
