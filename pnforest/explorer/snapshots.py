"""A copy of a network to come back to. What never changes is shared, and not copied."""

import io
import pickle
import zlib
from types import FunctionType
from typing import Any

from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.network import Network
from pnforest.support.gc_pause import gc_paused

_SCENARIO = -1


def _shared_part(index: int) -> object:
    """The name that a pickle calls for a shared object. `restore` supplies the real function."""


class Snapshot:
    """A network with its observers, pickled, since that is far quicker than `copy.deepcopy`."""

    def __init__(self, network: Network) -> None:
        shared = network.algorithm.shared()
        indexes = {id(part): index for index, part in enumerate(shared)}
        indexes[id(network.scenario)] = _SCENARIO

        class Pickler(pickle.Pickler):
            def reducer_override(self, part: object) -> Any:
                if id(part) not in indexes:
                    if part is _shared_part or not isinstance(part, (type, FunctionType)):
                        return NotImplemented
                    # An actor's class may be one that cannot be imported by its name.
                    indexes[id(part)] = len(shared)
                    shared.append(part)
                return _shared_part, (indexes[id(part)],)

        # Past phases never change, so it is enough to know how many there were.
        self._phases, network.counters.phases = network.counters.phases, []
        self.phase_count = len(self._phases)
        content = io.BytesIO()
        try:
            with gc_paused():
                Pickler(content).dump(network)
        finally:
            network.counters.phases = self._phases
        self._shared, self._content = shared, zlib.compress(content.getvalue(), 1)

    def restore(self, scenario: ResolvedScenario) -> Network:
        """A new network as it was then, which replaces the old one and any later snapshots."""
        shared = [*self._shared, scenario]

        class Unpickler(pickle.Unpickler):
            def find_class(self, module: str, name: str) -> Any:
                if name == _shared_part.__name__:
                    return shared.__getitem__
                return super().find_class(module, name)

        with gc_paused():
            network: Network = Unpickler(io.BytesIO(zlib.decompress(self._content))).load()
        del self._phases[self.phase_count :]
        network.counters.phases = self._phases
        return network
