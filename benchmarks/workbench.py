"""What a part works with: sizes, inputs, and races between programs."""

import subprocess
import sys
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import cycle, islice
from pathlib import Path

from benchmarks.processes import BenchError, Command, Cost, measure

RELEASE = "096a9ef"
HERE = Path(__file__).resolve().parent
REPOSITORY = HERE.parent
PNFOREST = (sys.executable, "-m", "pnforest")

_LEAST_SIZE = 10
_WRITE_TREE = """
import sys
from pnforest.forest.generators import generate
path, family, size, prefix = sys.argv[1:]
with open(path, "w") as file:
    file.writelines(f"{prefix}{u} {prefix}{v}\\n" for u, v in generate(family, int(size)).edges)
"""


class Workbench:
    def __init__(self, folder: Path, scale: float, rounds: int | None, release: str) -> None:
        self.folder = folder
        self.scale = scale
        self._rounds = rounds
        self._release = release

    def scaled(self, size: int) -> int:
        return max(round(size * self.scale), _LEAST_SIZE)

    def edge_list(self, family: str, size: int, prefix: str = "") -> Path:
        """A file of one tree. Its names are numbers, each after `prefix`."""
        path = self.folder / f"{family}-{prefix}{size}.edges"
        if not path.exists():
            self.run(self.today(sys.executable, "-c", _WRITE_TREE, path, family, size, prefix))
        return path

    def scenario(self, name: str, lines: Iterable[str]) -> Path:
        path = self.folder / f"{name}.toml"
        with path.open("w") as file:
            file.writelines(f"{line}\n" for line in lines)
        return path

    def today(self, *words: object, writes: Path | None = None) -> Command:
        """A command that imports the working tree's package."""
        return Command(words, self._working_tree, writes)

    def release(self, *words: object, writes: Path | None = None) -> Command:
        """A command that imports the release's package."""
        return Command(words, self._unpacked_release, writes)

    def run(self, command: Command, cpu_limit: int | None = None) -> Cost:
        return measure(command, self.folder, cpu_limit)

    def race(self, commands: Sequence[Command], rounds: int = 3) -> list[Cost]:
        """Each command's fastest run."""
        by_command = zip(*self._rounds_of(commands, rounds), strict=True)
        return [min(runs, key=lambda cost: cost.seconds) for runs in by_command]

    def against_release(
        self, *words: object, writes: Path | None = None, rounds: int = 3, same: bool = True
    ) -> tuple[Cost, Cost]:
        """What a command costs in the release and today, in the round of the median ratio.

        Of two middle rounds it takes the less flattering. With `same`, the outputs must be equal.
        """
        commands = [self.release(*words, writes=writes), self.today(*words, writes=writes)]
        pairs = self._rounds_of(commands, rounds)
        if same and len({cost.digest for pair in pairs for cost in pair}) > 1:
            raise BenchError(f"the output of {commands[0]} is not the release's")
        pairs.sort(key=lambda pair: pair[1].seconds / pair[0].seconds)
        then, now = pairs[len(pairs) // 2]
        return then, now

    def _rounds_of(self, commands: Sequence[Command], rounds: int) -> list[list[Cost]]:
        """The commands take turns, each way round, so that a slow spell falls on all alike."""
        steps = islice(cycle((1, -1)), self._rounds or rounds)
        return [list(map(self.run, commands[::step]))[::step] for step in steps]

    @cached_property
    def _working_tree(self) -> Path:
        return self._prepared(REPOSITORY)

    @cached_property
    def _unpacked_release(self) -> Path:
        archive, source = self.folder / "release.tar", self.folder / "release"
        source.mkdir(exist_ok=True)
        try:
            git = ["git", "archive", "--output", archive, self._release, "pnforest"]
            subprocess.run(git, cwd=REPOSITORY, check=True)
            subprocess.run(["tar", "-xf", archive], cwd=source, check=True)
        except (OSError, subprocess.CalledProcessError):
            raise BenchError(
                f"cannot unpack commit {self._release}; it takes git, and a clone that has it"
            ) from None
        return self._prepared(source)

    def _prepared(self, source: Path) -> Path:
        """Compile the package, as an installed one is, and see that no other copy hides it."""
        package = source / "pnforest"
        self.run(Command((sys.executable, "-m", "compileall", "-q", package), source))
        where = "import pnforest; print(pnforest.__path__[0])"
        found = self.run(Command((sys.executable, "-c", where), source)).output.strip()
        if not package.samefile(found):
            raise BenchError(f"Python imports pnforest from {found}, not from {package}")
        return source
