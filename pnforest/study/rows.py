"""From a simulated run to the cells of its row."""

from collections.abc import Sequence

from attrs import evolve

from pnforest.hd.central import forest_value
from pnforest.hd.parameters import PARAMETERS
from pnforest.scenario.model import Expectation, ResolvedScenario
from pnforest.sim.result import PacketCounts, Phase, Result
from pnforest.sim.simulate import simulate
from pnforest.study.model import ERROR, PACKET_COUNTS, TIME, Job, Row
from pnforest.support.errors import InputError, LimitError, ProblemError, RunError


def simulate_checked(scenario: ResolvedScenario) -> Result:
    """A run's result, which has a failure unless its value is the central computation's."""
    value = forest_value(scenario.final_forest(), PARAMETERS[scenario.parameter])
    return simulate(evolve(scenario, expect=Expectation(value=value)))


def counts(result: Result, phases: Sequence[Phase] = ()) -> Row:
    """The columns that every study has, for some phases or else for the whole run."""
    parts: Sequence[Phase | Result] = phases or [result]
    return {
        "messages": sum(part.messages.total for part in parts),
        "steps": sum(part.steps for part in parts),
        "bits": sum(part.bits.total for part in parts),
        "depth": max(part.depth for part in parts),
        "value": result.value,
        TIME: float(sum(part.time for part in parts)),
        ERROR: "; ".join(result.failures),
    }


def packet_counts(part: Phase | Result) -> Row:
    """The columns of packets. A message that travels whole counts as one packet."""
    packets = part.packets or PacketCounts(part.messages.total, 0, 0, 0, 0, part.bits.total)
    return dict(zip(PACKET_COUNTS, packets.values(), strict=True))


def attempt(job: Job) -> Row:
    """A job's counts, or its error as a row, so that one bad run does not stop the others."""
    try:
        return job()
    except (LimitError, ProblemError):
        raise
    except (RunError, InputError) as error:
        return {ERROR: str(error)}
    except Exception as error:
        return {ERROR: repr(error)}
