"""The executor that makes runs on a Dask cluster."""

import logging
import pickle
import sys
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from itertools import islice
from queue import Empty, SimpleQueue
from threading import Lock
from typing import Any

from attrs import frozen

from pnforest.study.model import ERROR, Executor, Job, Outcomes, Row
from pnforest.study.rows import attempt
from pnforest.support.errors import InputError, LimitError, ProblemError
from pnforest.support.pickling import pickled
from pnforest.support.reporting import Warn
from pnforest.support.text import quoted
from pnforest.support.version import __version__
from pnforest.support.workers import WORKER_DIED

SECONDS_TO_CONNECT = 3.0

_SECONDS_BETWEEN_CHECKS = 1.0
# Enough to keep a large cluster busy, without holding a copy of a scenario for every seed.
_RUNS_IN_FLIGHT = 512
_PYTHON = "{}.{}".format(*sys.version_info)
# A worker's threads share the user's classes, and one run must not see another's changes to them.
_ONE_RUN_AT_A_TIME = Lock()
_WORKERS_RELEASE = "__import__('pnforest').__version__"


@contextmanager
def dask_cluster(address: str, warn: Warn) -> Iterator[Executor]:
    """An executor for the scheduler at `address`, whose workers have been checked."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'Dask is not installed; in a clone of pnforest, run pip install ".[cluster]"',
            key="--cluster",
        ) from None
    try:
        with warnings.catch_warnings():
            # Dask lists every package that differs. `_Cluster.check` names those that matter.
            warnings.filterwarnings("ignore", "Mismatched versions")
            client = Client(address, timeout=SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)}; an address is like tcp://HOST:8786, "
            "and the scheduler must have this machine's release of Dask",
            key="--cluster",
        ) from None
    with _dask_logs_muted(), client:
        cluster = _Cluster(client, warn)
        cluster.check()
        yield cluster.execute


class _Cluster:
    """A Dask client, with a watch on the workers that come and go."""

    def __init__(self, client: Any, warn: Warn) -> None:
        self._client = client
        self._warn = warn
        self._workers: set[str] | None = None
        """The addresses of the workers at the last check."""

    def check(self) -> None:
        """Refuse a new worker that cannot make our runs, and warn when there is no worker."""
        with _cluster_faults():
            workers = set(self._client.nthreads())
            new = sorted(workers - (self._workers or set()))
            mismatch = next(self._mismatches(new), None) if new else None
        if mismatch:
            raise InputError(f"{mismatch}; install the same release on both", key="--cluster")
        if not workers and self._workers != workers:
            when = "left" if self._workers else "yet"
            self._warn(f"the cluster has no workers {when}; waiting for some (Ctrl-C stops)")
        self._workers = workers

    def _mismatches(self, workers: list[str]) -> Iterator[str]:
        versions = self._client.get_versions()
        ours = versions["client"]["packages"]["distributed"]
        hosts = {f"the worker at {quoted(key)}": each for key, each in versions["workers"].items()}
        for name, host in {"the scheduler": versions["scheduler"], **hosts}.items():
            # Pickled code is bytecode, which changes with each minor version of Python.
            if (python := ".".join(str(host["packages"]["python"]).split(".")[:2])) != _PYTHON:
                yield f"{name} has Python {quoted(python)}, and this machine has {_PYTHON}"
            if (theirs := host["packages"]["distributed"]) != ours:
                yield f"{name} has Dask {quoted(theirs)}, and this machine has {ours}"
        # Asked with a built-in, since a function of ours would close a worker that lacks pnforest.
        releases = self._client.run(eval, _WORKERS_RELEASE, workers=workers, on_error="return")
        for worker, theirs in releases.items():
            has_left = isinstance(theirs, OSError)
            if theirs != __version__ and not has_left:
                has = f"pnforest {quoted(theirs)}" if isinstance(theirs, str) else "no pnforest"
                name = f"the worker at {quoted(worker)}"
                yield f"{name} has {has}, and this machine has {__version__}"

    def execute(self, job_of: Callable[[Row], Job], runs: Iterable[tuple[int, Row]]) -> Outcomes:
        """The cluster's `Executor`."""
        waiting = iter(runs)
        indexes: dict[Any, int] = {}
        finished: SimpleQueue[Any] = SimpleQueue()
        next_check = time.monotonic() + _SECONDS_BETWEEN_CHECKS
        while True:
            for index, run in islice(waiting, _RUNS_IN_FLIGHT - len(indexes)):
                task = pickle.dumps(_Task(pickled(job_of(run))))
                with _cluster_faults():
                    future = self._client.submit(pickle.loads, task, pure=False)
                indexes[future] = index
                future.add_done_callback(finished.put)
            if not indexes:
                return
            with suppress(Empty):
                future = finished.get(timeout=_SECONDS_BETWEEN_CHECKS)
                yield indexes.pop(future), _counts(future)
            if indexes and time.monotonic() > next_check:
                self.check()
                next_check = time.monotonic() + _SECONDS_BETWEEN_CHECKS


@frozen
class _Task:
    """A pickled job, which runs when this object is unpickled.

    Dask closes a worker that cannot unpickle a task, and one may join between two checks. So Dask
    is given only `pickle.loads` and bytes, and a missing module is an ordinary error of the task.
    """

    job: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _attempt_in_release, (__version__, self.job, _PYTHON)


def _attempt_in_release(release: str, job: bytes, python: str = _PYTHON) -> Row:
    """A job's counts, made on a worker. Another release might count differently, so it refuses."""
    if release != __version__:
        raise RuntimeError(f"a worker has pnforest {__version__}")
    if python != _PYTHON:
        raise RuntimeError(f"a worker has Python {_PYTHON}, and this machine has {python}")
    with _ONE_RUN_AT_A_TIME:
        return attempt(pickle.loads(job))


def _counts(future: Any) -> Row:
    from distributed import KilledWorker

    with _cluster_faults():
        try:
            counts: Row = future.result()
        except KilledWorker:
            # Dask has already tried it on other workers.
            return {ERROR: WORKER_DIED}
    return counts


@contextmanager
def _cluster_faults() -> Iterator[None]:
    """Blame the cluster for any error. A run's own errors come back in its row instead."""
    try:
        yield
    except (LimitError, ProblemError):
        raise
    except Exception as error:
        is_lost = isinstance(error, CancelledError | OSError)
        raise InputError(
            f"the cluster failed: {'its connection was lost' if is_lost else quoted(error)}. Its "
            f"workers must be running, with pnforest {__version__}. The same command resumes",
            key="--cluster",
        ) from error


@contextmanager
def _dask_logs_muted() -> Iterator[None]:
    """Silence the page of tracebacks that Dask logs when a scheduler goes away."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client")]
    levels = [logger.level for logger in loggers]
    for logger in loggers:
        logger.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)
