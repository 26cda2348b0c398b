"""`live`: the same nodes in real processes, over TCP."""

import sys
from collections.abc import Callable
from numbers import Real
from typing import Any

from attrs import evolve

from pnforest.api.arguments import PathLike, file_name, whole_number
from pnforest.api.listener import warn
from pnforest.api.run import for_caller
from pnforest.api.sources import Scenario, Source
from pnforest.scenario.delays import check_time
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.result import Result
from pnforest.support.errors import InputError
from pnforest.support.text import quoted
from pnforest.tcp.coordinator import run_live
from pnforest.tcp.fleet import allow_open_files, files_needed
from pnforest.tcp.status import Status
from pnforest.tcp.supervisor import LiveOptions
from pnforest.traces.writer import check_trace_output, writing_trace

MOST_PROCESSES = 64

_LEAST_TIMEOUT = 30
_DELAYS_IN_A_TIMEOUT = 10


def live(
    source: Source | None = None,
    *,
    processes: int = 4,
    time_unit: float = 1,
    trace: PathLike | None = None,
    timeout: float | None = None,
    max_events: int | None = None,
    watch: Callable[[Status], object] | None = None,
    **settings: Any,
) -> Result:
    """Run a source's nodes in real processes, with a TCP connection for each link.

    Delays are real sleeps, of `time_unit` milliseconds for each unit. A process that is killed is
    started again, with a warning, and the forest heals. `watch` is given the run's status about ten
    times a second. Other keywords are those of `Scenario`. The result is that of `run`, with times
    in milliseconds. Raises InputError for bad input, and RunError if a process keeps dying, or if
    a busy network is silent for `timeout` seconds or passes `max_events`.

    >>> live([("a", "b"), ("b", "c"), ("c", "d")], processes=2).value
    2
    """
    if sys.platform == "win32":
        raise InputError("a live run needs Linux, macOS or another POSIX system, such as WSL")
    given = Scenario(source, max_events=max_events, **settings)
    # A process can die at any time, so any HD may be a handover.
    scenario = evolve(given._resolved, open_ended=True)
    _refuse_packet_faults(scenario)
    hosts = min(_process_count(processes), max(len(scenario.forest), 1))
    seconds_per_unit = _duration(time_unit, "time_unit") / 1000
    patience = _timeout(timeout, scenario, seconds_per_unit)
    path = file_name(trace, "trace") if trace else None
    if path:
        check_trace_output(path, given._spec.inputs)
    allow_open_files(files_needed(scenario, hosts))
    with writing_trace(path, scenario, True, "live") as recorders:
        options = LiveOptions(
            hosts, seconds_per_unit, patience, scenario.max_events, recorders, warn, watch
        )
        result = run_live(scenario, options)
    return for_caller(result, scenario, given._spec.labels)


def _refuse_packet_faults(scenario: ResolvedScenario) -> None:
    if scenario.link_mode:
        how = "leave links out" if scenario.protocol.links else "turn them off, as with --loss 0"
        raise InputError(
            "TCP hides packet faults, so a live run takes no loss, duplicate, reorder or links; "
            f"{how}, or simulate them with run",
            key=[*scenario.faults.of_packets, "links"][0],
        )


def _process_count(processes: Any) -> int:
    if (count := whole_number(processes, "processes", least=1)) > MOST_PROCESSES:
        raise InputError(f"must be at most {MOST_PROCESSES}, not {count:,}", key="processes")
    return count


def _duration(value: Any, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"expected a number, not {quoted(value)}", key=key)
    check_time(float(value), key)
    return float(value)


def _timeout(timeout: Any, scenario: ResolvedScenario, seconds_per_unit: float) -> float:
    """The seconds for which a busy network may be silent. The default grows with the delays."""
    if timeout is None:
        delays = (*scenario.all_delays(), scenario.faults.notice)
        usual = max(delay.high_end for delay in delays if delay)
        return _LEAST_TIMEOUT + _DELAYS_IN_A_TIMEOUT * usual * seconds_per_unit
    if not (seconds := _duration(timeout, "timeout")):
        raise InputError("must be above 0", key="timeout")
    return seconds
