import os

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from pnforest.cli.main import pnforest

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _as_in_a_pipe(monkeypatch):
    """Output wraps to COLUMNS, which a shell or Python's readline may have exported."""
    monkeypatch.delenv("COLUMNS", raising=False)
    os.unsetenv("COLUMNS")


@pytest.fixture(autouse=True)
def _no_runs_repeated_elsewhere(request, monkeypatch):
    """Each repeat in new processes takes half a second, so only the tests of that make them."""
    if "repeats_elsewhere" not in request.keywords:
        monkeypatch.setattr("pnforest.explorer.repeats._FRESH_PROCESSES", 0)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder. An uncaught exception fails the test."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, stdin=None):
        return CliRunner().invoke(
            pnforest, [str(argument) for argument in arguments], input=stdin, catch_exceptions=False
        )

    return invoke
