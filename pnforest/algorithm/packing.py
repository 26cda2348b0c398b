"""Whole numbers as self-delimiting bits, for an actor's messages."""

from operator import index
from typing import SupportsIndex

from pnforest.support.text import short_repr


def pack(*numbers: SupportsIndex) -> str:
    """Whole numbers as one string of bits. A number n takes about 2 log₂ |n| + 3 bits.

    This is Elias's gamma code, of 1, 2, 3, 4, … for 0, -1, 1, -2, …

    >>> pack(0, -1, 5)
    '10100001011'
    """
    ranks = (2 * n + 1 if n >= 0 else -2 * n for n in map(index, numbers))
    return "".join(f"{rank:0{2 * rank.bit_length() - 1}b}" for rank in ranks)


def unpack(bits: str) -> tuple[int, ...]:
    """The numbers that `pack` wrote as these bits. Raises ValueError if there are none such.

    >>> unpack(pack(0, -1, 5))
    (0, -1, 5)
    """
    if not isinstance(bits, str) or bits.strip("01"):
        raise ValueError(f"expected a string of 0s and 1s, not {short_repr(bits)}")
    numbers, start = [], 0
    while start < len(bits):
        first_one = bits.find("1", start)
        end = 2 * first_one - start + 1
        if first_one < 0 or end > len(bits):
            raise ValueError(f"cannot unpack {short_repr(bits)}: pack never gives those bits")
        half, is_odd = divmod(int(bits[first_one:end], 2), 2)
        numbers.append(half if is_odd else -half)
        start = end
    return tuple(numbers)
