"""Ranked: the paper's protocol with early stop, where only the lower-ranked tree moves its root.

This is union by rank. The ends of a new link exchange their ranks, and the lower one then acts as
the first-named end. While edges are only added, one at a time, all the nodes of a tree share a rank
r, and the tree has at least 2^r nodes. That bounds the worst case of building a tree. A deletion
leaves the ranks as they are, so under churn this protocol can send far more than the paper's.

A message starts with 1 if it is a rank, and with 0 if it belongs to the paper's protocol.
"""

import pnforest

HIGHEST_RANK = 64
"""Ranks never fall, so deletions and additions would raise them without end."""


class Ranked(pnforest.HDActor):
    """A node of the paper's protocol that compares ranks before it uses a new link."""

    updates = "early-stop"

    def on_wake(self) -> None:
        self.rank = 0
        # For each new link: the rank that was sent over it, and whether this end was named first.
        self.undecided: dict[int, tuple[int, bool]] = {}
        super().on_wake()

    def on_link_up(self, peer: int, first: bool) -> None:
        self.undecided[peer] = (self.rank, first)
        self.send_rank(peer)

    def on_link_down(self, peer: int) -> None:
        self.undecided.pop(peer, None)
        super().on_link_down(peer)

    def on_message(self, sender: int, bits: str) -> None:
        if bits[0] == "0":
            super().on_message(sender, bits[1:])
            return
        theirs = int(bits[1:], 2)
        if sender in self.undecided:
            # Both ends compare the two ranks that were sent, so exactly one of them moves.
            mine, first = self.undecided.pop(sender)
            super().on_link_up(sender, mine < theirs or (mine == theirs and first))
            self.raise_rank(theirs + (mine == theirs), sender)
        else:
            self.raise_rank(theirs, sender)

    def raise_rank(self, rank: int, sender: int) -> None:
        """Take a higher rank, and pass it on to the other neighbours."""
        if self.rank < min(rank, HIGHEST_RANK):
            self.rank = min(rank, HIGHEST_RANK)
            for peer in self.neighbours:
                if peer != sender:
                    self.send_rank(peer)

    def send_rank(self, peer: int) -> None:
        super().send(peer, f"1{self.rank:b}")

    def send(self, peer: int, bits: str) -> None:
        super().send(peer, f"0{bits}")

    def describe(self, bits: str) -> str:
        return super().describe(bits[1:]) if bits[0] == "0" else f"rank {int(bits[1:], 2)}"
