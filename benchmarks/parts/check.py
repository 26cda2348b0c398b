"""`check` against the release, and the explorer's speed with `always`."""

import json

from benchmarks.tables import (
    print_comparison,
    print_comparison_headings,
    print_headings,
    print_row,
    ratio,
)
from benchmarks.workbench import HERE, PNFOREST, Workbench


def measure(bench: Workbench) -> None:
    print_comparison_headings("Command")
    check = "check", "saturation", "--up-to", "crashes" if bench.scale >= 1 else "static"
    # With one job no CPU goes to starting workers. The cases differ, so the outputs do too.
    costs = bench.against_release(*PNFOREST, *check, "--jobs", 1, same=False)
    print_comparison("`check saturation`", costs)

    size = max(round(14 * bench.scale ** (1 / 3)), 4)
    lines = [
        f'forest = {{generator = "path", size = {size}}}',
        "[[ops]]\ndelete = [1, 2]\nafter = 0",
        f"[[ops]]\nadd = [0, {size - 1}]\nafter = 0",
    ]
    explore = *PNFOREST, "explore", bench.scenario("relink", lines), "--exhaustive", "--json"
    print_headings(f"A path of {size} nodes", "States a second", "With `always`", "Ratio")
    for actor, problem in (("hd", "Fathers"), ("saturation", "Values"), ("saturation", "Heard")):
        problems = (), ("--problem", f"{HERE / 'judged.py'}:{problem}")
        runs = bench.race([bench.today(*explore, "--actor", actor, *each) for each in problems])
        plain, watched = (json.loads(cost.output)["states"] / cost.seconds for cost in runs)
        print_row(
            f"`{actor}`, `{problem}`",
            f"{plain:.0f}",
            f"{watched:.0f}",
            ratio(watched, plain),
        )
