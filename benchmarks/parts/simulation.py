"""`run`, `replay` and `explore` against the release."""

from benchmarks.tables import print_comparison, print_comparison_headings
from benchmarks.workbench import PNFOREST, Workbench


def measure(bench: Workbench) -> None:
    def compare(title: str, *words: object) -> None:
        print_comparison(title, bench.against_release(*PNFOREST, *words, "--json"))

    print_comparison_headings("Command")
    size = bench.scaled(100_000)
    tree, trace = bench.edge_list("random", size), bench.folder / "run.jsonl"
    direct = "run", tree, "--engine", "direct"
    compare(f"`run`, a random tree of {size:,} nodes", "run", tree)
    compare("`run --engine direct`", *direct)
    traced = bench.against_release(*PNFOREST, *direct, "--trace", trace, "--json", writes=trace)
    print_comparison("`run --engine direct --trace`", traced)
    compare("`replay`", "replay", trace)

    size = bench.scaled(10_000)
    inchd = f'forest = {{generator = "random", size = {size}, insert = "random"}}'
    compare(f"IncHD, a random tree of {size:,} nodes", "run", bench.scenario("inchd", [inchd]))

    seeds = bench.scaled(1_000)
    lines = ['forest = {generator = "random", size = 25}', "churn = {operations = 30, rate = 0.1}"]
    storm = bench.scenario("storm", lines)
    compare(f"`explore`, {seeds:,} seeds", "explore", storm, "--seeds", seeds, "--jobs", 1)

    # The states grow about as the cube of the nodes.
    size = max(round(25 * bench.scale ** (1 / 3)), 5)
    lines = [
        f'forest = {{generator = "path", size = {size}}}',
        "[[ops]]\nreroot = 0",
        "[[ops]]\ndelete = [2, 3]\nafter = 0",
        f"[[ops]]\nadd = [0, {size - 1}]\nafter = 0",
    ]
    relink = bench.scenario("relink", lines)
    compare(f"`explore --exhaustive`, a path of {size} nodes", "explore", relink, "--exhaustive")
