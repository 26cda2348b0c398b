"""The rows are the same bytes wherever they ran, and whatever was killed on the way."""

import json
import os
import re
import signal
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from functools import partial
from importlib import import_module
from operator import itemgetter
from pathlib import Path

import cloudpickle
import pytest
from distributed import Client, versions

import pnforest
from pnforest import InputError, __version__
from pnforest.study.cluster import dask_cluster
from pnforest.study.runner import on_this_machine
from pnforest.support.reporting import ignore_warning
from pnforest.support.workers import WORKER_DIED
from tests.study.helpers import SMALL
from tests.support.jobs import die, die_once
from tests.support.processes import started, wait_until

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")

JOB_OF = itemgetter("job")
ROOT = Path(__file__).parents[2]
# Long enough at its larger size to be caught in the middle.
LONG = ("static", "--family", "path", "--sizes", "5,1000", "--seeds", "2,30")
INTERRUPTED = (
    "interrupted: {} of 32 rows kept in stopped/runs.csv; run the same command again to resume\n"
)


def numbered_runs(count):
    return [(index, {"job": partial(dict, messages=index)}) for index in range(count)]


def test_a_run_that_keeps_killing_its_worker_fails_alone():
    outcomes = dict(on_this_machine(2, JOB_OF, [(9, {"job": die}), *numbered_runs(2)]))
    assert outcomes == {9: {"error": WORKER_DIED}, 0: {"messages": 0}, 1: {"messages": 1}}


@pytest.mark.parametrize(
    ("stop", "status", "said"),
    [
        (lambda pid: os.killpg(pid, signal.SIGINT), 130, INTERRUPTED),
        (lambda pid: os.kill(pid, signal.SIGKILL), -signal.SIGKILL, ""),
    ],
    ids=["ctrl-c", "killed"],
)
def test_a_stopped_command_resumes_to_the_same_bytes(measure, stop, status, said):
    runs = Path("stopped/runs.csv")
    with started(
        *("-m", "pnforest", "measure", *LONG, "--jobs", 2, "--out", "stopped"),
        stderr=subprocess.PIPE,
    ) as process:
        wait_until(lambda: runs.exists() and runs.read_bytes().count(b"\n") > 3)
        stop(process.pid)
        # The workers hold this pipe too, so it ends only once they have all gone.
        complaints = process.communicate(timeout=120)[1].decode()
    saved = runs.read_bytes().count(b"\n") - 1
    assert (process.returncode, complaints) == (status, said.format(saved))
    assert f"{saved} of 32 runs are already in" in measure(*LONG, "--out", "stopped").stderr
    measure(*LONG, "--out", "serial")
    assert runs.read_bytes() == Path("serial/runs.csv").read_bytes()


@contextmanager
def scheduler_in(folder):
    """A scheduler's address and process, and a function that starts a worker for it.

    Without a host, Dask would probe the network to find one.
    """
    file = folder / "scheduler.json"
    shared = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    shared += ("--scheduler-file", file)
    worker = ("--no-nanny", "--nthreads", 1, "--local-directory", folder)
    with ExitStack() as stack:

        def start(*arguments, **options):
            options = {"cwd": ROOT, "stderr": subprocess.DEVNULL} | options
            return stack.enter_context(started(*arguments, **options))

        def start_worker(*flags, **options):
            return start(*flags, "-m", "distributed.cli.dask_worker", *shared, *worker, **options)

        process = start("-m", "distributed.cli.dask_scheduler", *shared, "--port", 0)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("\n}"))
        yield json.loads(file.read_text())["address"], process, start_worker


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The address of a scheduler with two workers."""
    with scheduler_in(tmp_path_factory.mktemp("cluster")) as (address, _, start_worker):
        start_worker()
        start_worker()
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address


def test_processes_and_a_cluster_give_the_serial_bytes(measure, runs, cluster, monkeypatch):
    monkeypatch.setattr("pnforest.study.cluster._RUNS_IN_FLIGHT", 4)
    for flag, value in (("--jobs", 2), ("--cluster", cluster)):
        assert measure(*SMALL, flag, value, "--out", flag[2:]).exit_code == 0
        assert Path(flag[2:], "runs.csv").read_bytes() == runs.read_bytes()


def test_a_clusters_workers_need_not_have_the_file(measure, cluster):
    Path("tree.txt").write_text("a b\nb c\nc d\n")
    measure("tree.txt", "--seeds", 3, "--out", "here")
    assert measure("tree.txt", "--seeds", 3, "--out", "there", "--cluster", cluster).exit_code == 0
    assert Path("there/runs.csv").read_bytes() == Path("here/runs.csv").read_bytes()


def test_a_clusters_workers_need_none_of_the_callers_code(measure, cluster, monkeypatch):
    Path("helper.py").write_text("def same(bits):\n    return bits\n")
    Path("module.py").write_text(
        "import helper, pnforest\n"
        "class Mine(pnforest.HDActor):\n"
        "    def send(self, peer, bits):\n"
        "        super().send(peer, helper.same(bits))\n"
    )
    monkeypatch.syspath_prepend(Path.cwd())
    local = type("Local", (pnforest.HDActor,), {"updates": "early-stop"})
    study = partial(
        pnforest.measure,
        generator=lambda size, seed: [(node // 2, node) for node in range(1, size + seed)],
        vary={"size": [6], "actor": ["hd", local, "module.py:Mine", import_module("module").Mine]},
        churn={"operations": 3},
        seeds=2,
    )
    here = study()
    assert (here.runs, here.failed) == (8, [])
    assert study(cluster=cluster).rows == study(jobs=2).rows == here.rows
    assert not cloudpickle.list_registry_pickle_by_value()
    del sys.modules["module"], sys.modules["helper"]


def test_another_release_of_pnforest_is_refused(measure, cluster, monkeypatch):
    with dask_cluster(cluster, ignore_warning) as executor:
        monkeypatch.setattr("pnforest.study.cluster.__version__", "9.0")
        # As for a worker that joins between two checks.
        with pytest.raises(InputError, match="a worker has pnforest"):
            list(executor(JOB_OF, numbered_runs(1)))
    result = measure(*SMALL, "--cluster", cluster)
    assert (result.exit_code, Path("study").exists()) == (2, False)
    assert f"has pnforest '{__version__}', and this machine has 9.0" in result.stderr


def test_another_version_of_python_is_named_as_the_cause(measure, cluster, monkeypatch):
    with dask_cluster(cluster, ignore_warning) as executor:
        monkeypatch.setattr("pnforest.study.cluster._PYTHON", "3.99")
        # As for a worker that joins between two checks.
        with pytest.raises(InputError, match="has Python"):
            list(executor(JOB_OF, numbered_runs(1)))
    result = measure(*SMALL, "--cluster", cluster)
    assert result.exit_code == 2
    assert re.search("has Python '3.*', and this machine has 3.99", result.stderr)


def test_a_cluster_judges_by_a_problem_that_has_no_file(cluster):
    class Small(pnforest.Problem):
        def when_quiet(self, tree, nodes):
            if len(tree) > 6:  # pytest would add an address to the message of an `assert`.
                raise AssertionError("too large")

    study = partial(
        pnforest.measure, generator="path", vary={"size": [4, 8]}, seeds=2, problem=Small
    )
    here = study()
    assert ["too large" in row["error"] for row in here.failed] == [True, True]
    assert study(cluster=cluster).rows == study(jobs=2).rows == here.rows


def test_another_release_of_dask_is_refused(measure, cluster, monkeypatch):
    ours = versions.get_versions()
    ours["packages"]["distributed"] = "9999.1"
    monkeypatch.setattr(versions, "get_versions", lambda packages=None: ours)
    (line,) = measure(*SMALL, "--cluster", cluster).stderr.splitlines()
    assert re.search("has Dask '20.*', and this machine has 9999.1", line)


def test_a_cluster_that_cannot_work_says_so_and_is_left_alive(measure, tmp_path, monkeypatch):
    monkeypatch.setattr("pnforest.study.cluster._SECONDS_BETWEEN_CHECKS", 0.05)
    (packages := tmp_path / "packages").mkdir()
    for package in Path(versions.__file__).parents[1].iterdir():
        if "pnforest" not in package.name:
            (packages / package.name).symlink_to(package)
    bare = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(packages)}}
    warned = []
    with scheduler_in(tmp_path) as (address, scheduler, start_worker):

        def warn(warning):
            warned.append(warning)
            if "left" in warning:
                scheduler.kill()

        # This worker joins after the runs were submitted, and is handed some.
        with dask_cluster(address, warn) as executor:
            stranger = start_worker("-S", **bare)
            with pytest.raises(InputError, match=r"No module named 'pnforest'|has no pnforest"):
                list(executor(JOB_OF, numbered_runs(3)))
        result = measure(*SMALL, "--cluster", address)
        assert (result.exit_code, Path("study").exists()) == (2, False)
        assert re.search(r"the worker at 'tcp://127.0.0.1:\d+' has no pnforest", result.stderr)
        assert stranger.poll() is None

        (packages / "pnforest").symlink_to(ROOT / "pnforest")
        with (
            dask_cluster(address, warn) as executor,
            pytest.raises(InputError, match="its connection was lost"),
        ):
            list(executor(JOB_OF, [(0, {"job": lambda: os._exit(1)})]))
    assert [warning.split(";")[0] for warning in warned] == [
        "the cluster has no workers yet",
        "the cluster has no workers left",
    ]


def test_a_killed_dask_worker_costs_no_run(cluster, tmp_path):
    runs = numbered_runs(6)
    runs[3] = (3, {"job": partial(die_once, tmp_path / "died", runs[3][1]["job"])})
    with dask_cluster(cluster, ignore_warning) as executor:
        assert sorted(executor(JOB_OF, runs)) == [
            (index, {"messages": index}) for index in range(6)
        ]
    assert (tmp_path / "died").exists()
