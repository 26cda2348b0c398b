"""A run's settings in a few words, for the summary in a terminal and the heading of a page."""

from collections.abc import Iterator

from pnforest.scenario.model import ResolvedScenario
from pnforest.traces.timing import Schedule

_WITHOUT_A_CLOCK = {
    "varied": "delays drawn by the explorer, and not by the seed",
    "chosen": "a chosen order of events",
}


def run_settings(scenario: ResolvedScenario, schedule: Schedule) -> Iterator[str]:
    """The settings that had an effect on a run. Only a run by the clock follows from its seed."""
    faults = scenario.faults
    if schedule in _WITHOUT_A_CLOCK:
        yield _WITHOUT_A_CLOCK[schedule]
    else:
        yield "live, and so not repeatable" if schedule == "live" else f"seed {scenario.seed}"
        yield f"{scenario.delay.kind} delays{' but for some links' * bool(scenario.link_delays)}"
    yield from _protocol_settings(scenario)
    if faults.notice:
        yield "late notice" if schedule in _WITHOUT_A_CLOCK else f"{faults.notice.kind} notice"
    for fault in () if schedule == "chosen" else faults.of_packets:
        yield fault if fault == "reorder" else f"{fault} {getattr(faults, fault):g}"
    if scenario.link_mode:
        yield "resending links" if scenario.link_mode == "resend" else "bare links"


def _protocol_settings(scenario: ResolvedScenario) -> Iterator[str]:
    keys = ("election", "encoding", "updates")
    settings = {key: getattr(scenario.protocol, key) for key in keys}
    if scenario.actor_name:
        from pnforest.algorithm.loading import followed_settings

        yield f"actor {scenario.actor_name}"
        settings = followed_settings(scenario)
    if scenario.problem_name:
        yield f"problem {scenario.problem_name}"
    if not scenario.sends_epsilon:
        settings.pop("updates", None)
    yield from (f"{value} {key}" for key, value in settings.items())
