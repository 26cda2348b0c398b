"""`worst`, against random sampling with as many runs."""

import json
import sys

from benchmarks.tables import print_headings, print_row, ratio
from benchmarks.workbench import HERE, PNFOREST, Workbench

_SAMPLE = """
import json, sys, pnforest
runs, keys = map(json.loads, sys.argv[1:])
scenarios = (pnforest.Scenario(generator="random", seed=seed, **keys) for seed in range(runs))
print(max(pnforest.run(each, engine="direct").messages.total for each in scenarios))
"""


def measure(bench: Workbench) -> None:
    size, runs = min(bench.scaled(30), 30), bench.scaled(4_000)
    flood = f"{HERE / 'judged.py'}:Flood"
    cases = {
        "`early-stop`, building a tree": (
            ("--workload", "build", "--updates", "early-stop"),
            {"insert": "random", "updates": "early-stop"},
            (size - 1) ** 2,
        ),
        "Flooding the largest name": (("--actor", flood), {"actor": flood}, size * (size - 1)),
    }
    check = "check", "saturation", "--up-to", "crashes" if bench.scale >= 1 else "static"
    yardstick = bench.run(bench.release(*PNFOREST, *check, "--jobs", 1)).seconds
    print_headings(
        f"Messages on {size} nodes, in {runs:,} runs",
        *("The maximum", "Sampled", "Searched"),
        *("CPU s", "× sampling", "× the release's `check saturation`"),
    )
    search = *PNFOREST, "worst", "--sizes", size, "--runs", runs, "--jobs", 1, "--json"
    for title, (options, keys, maximum) in cases.items():
        sample = sys.executable, "-c", _SAMPLE, runs, json.dumps({"size": size, **keys})
        sampled, searched = bench.race([bench.today(*sample), bench.today(*search, *options)])
        found = int(sampled.output), json.loads(searched.output)["rows"][0]["worst"]
        seconds = searched.seconds
        ratios = ratio(seconds, sampled.seconds), ratio(seconds, yardstick)
        print_row(title, maximum, *found, f"{seconds:.1f}", *ratios)
