"""The counts of a run, phase by phase. Closing a phase looks only at the nodes that it touched."""

from collections import Counter
from collections.abc import Mapping, Sequence

from attrs import fields_dict

from pnforest.algorithm.base import Algorithm, AnyNode, HeldTree
from pnforest.protocol.messages import Bits
from pnforest.scenario.model import ResolvedScenario
from pnforest.sim.result import BitCounts, Component, MessageCounts, PacketCounts, Phase, Result

_PACKET_COUNTS = tuple(fields_dict(PacketCounts))


class Counters:
    """The messages, bits, steps and packets of the open phase, and the phases before it."""

    def __init__(
        self, nodes: Sequence[AnyNode], algorithm: Algorithm, scenario: ResolvedScenario
    ) -> None:
        self._has_packets = scenario.link_mode is not None
        self._nodes = nodes
        self._algorithm = algorithm
        self._steps_counted = [0] * len(nodes)
        self._all_sent: Counter[Bits] = Counter()
        self._all_packets = dict.fromkeys(_PACKET_COUNTS, 0)
        self._all_lost = self._all_steps = self._greatest_depth = 0
        self._roots_by_value: Counter[int] = Counter()
        self.root_values: dict[int, int] = {}
        """The value of each node that held one for its tree at the last quiet moment."""
        self.phases: list[Phase] = []
        self.open_phase(0.0)

    def open_phase(self, time: float) -> None:
        """Start a new phase, with all its counts at zero."""
        self.is_open = True
        self._start = time
        self.operations: list[int] = []
        self.touched: set[int] = set()
        self.sent: dict[Bits, int] = {}
        self.lost = 0
        self.packets = dict.fromkeys(_PACKET_COUNTS, 0) if self._has_packets else {}
        self.depth = 0

    def close_phase(self, time: float) -> Phase:
        """End the open phase at a quiet moment, and return its counts."""
        self.is_open = False
        steps, value_at, held = 0, self._algorithm.value, self.root_values
        for name in self.touched:
            node = self._nodes[name]
            steps += node.steps - self._steps_counted[name]
            self._steps_counted[name] = node.steps
            if name in held:
                self._roots_by_value[held.pop(name)] -= 1
            if (value := value_at(node)) is not None:
                held[name] = value
                self._roots_by_value[value] += 1
        for bits_sent, count in self.sent.items():
            self._all_sent[bits_sent] += count
        for key, count in self.packets.items():
            self._all_packets[key] += count
        self._all_lost += self.lost
        self._all_steps += steps
        self._greatest_depth = max(self._greatest_depth, self.depth)
        value = max((value for value, roots in self._roots_by_value.items() if roots), default=0)
        messages, bits = self._counts(self.sent, self.lost)
        counts = (value, messages, bits, steps, self.depth, time - self._start)
        packets = PacketCounts(**self.packets) if self._has_packets else None
        phase = Phase(self.operations, *counts, packets=packets)
        self.phases.append(phase)
        return phase

    def _counts(self, sent: Mapping[Bits, int], lost: int) -> tuple[MessageCounts, BitCounts]:
        kinds = dict.fromkeys(self._algorithm.kinds, 0)
        total_bits = largest = largest_hd = 0
        for bits, count in sent.items():
            kind, _, hd = self._algorithm.read(bits)
            kinds[kind] = kinds.get(kind, 0) + count
            total_bits += len(bits) * count
            if len(bits) > largest:
                largest = len(bits)
            if len(bits) > largest_hd and hd:
                largest_hd = len(bits)
        total = sum(kinds.values())
        if not self._algorithm.kinds:
            by_kind = dict(sorted(kinds.items()))
            return MessageCounts(total=total, lost=lost, kinds=by_kind), BitCounts(
                total_bits, largest
            )
        messages = MessageCounts(total=total, lost=lost, **kinds)  # type: ignore[arg-type]
        return messages, BitCounts(total_bits, largest, max_hd=largest_hd)

    def result(self, trees: Sequence[HeldTree], time: float) -> Result:
        """The result of the phases so far, with the values that the nodes hold."""
        names, values = self._algorithm.names, self.root_values
        components = [Component(names[root], size, values.get(root)) for _, size, root in trees]
        nodes = sum(component.size for component in components)
        messages, bits = self._counts(self._all_sent, self._all_lost)
        return Result(
            parameter=self._algorithm.parameter.key,
            value=self.phases[-1].value,
            nodes=nodes,
            edges=nodes - len(components),
            components=components,
            messages=messages,
            bits=bits,
            steps=self._all_steps,
            depth=self._greatest_depth,
            time=time,
            phases=list(self.phases),
            failures=[],
            packets=PacketCounts(**self._all_packets) if self._has_packets else None,
        )
