"""Sets of vertices for compiled loops, each stored as the bits of an array of 64-bit words."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from wbc_dask.solvers.arrays import Mask, compiled, inlined
from wbc_dask.solvers.bits import Bits

Words = NDArray[np.int64]
"""One set, or a row for each of several."""


def as_words(sets: Sequence[Bits], count: int) -> Words:
    """A row for each set of up to ``count`` vertices."""
    width = count // 64 + 1
    joined = bytearray(b"".join(bits.to_bytes(8 * width, "little") for bits in sets))
    return np.frombuffer(joined, np.int64).reshape(len(sets), width)


def from_words(words: Words) -> Bits:
    """One set as an integer again."""
    return int.from_bytes(words.tobytes(), "little")


@compiled
def meeting(sets: Words, other: Words, among: Mask) -> Mask:
    """Which of some of the sets share a vertex with another."""
    found = among.copy()
    for row in range(len(sets)):
        found[row] = among[row] and meet(sets[row], other)
    return found


@compiled
def add_to_each(sets: Words, other: Words, among: Mask) -> None:
    """Put all of one set into some of the sets."""
    for row in range(len(sets)):
        if among[row]:
            join(sets[row], other)


@inlined
def holds(words: Words, vertex: int) -> bool:
    """Whether a vertex is in a set."""
    return (words[vertex // 64] >> (vertex % 64)) & 1 == 1


@inlined
def put(words: Words, vertex: int) -> None:
    """Put a vertex into a set."""
    words[vertex // 64] |= 1 << (vertex % 64)


@inlined
def join(into: Words, other: Words) -> None:
    """Put all of the second set into the first, which is at least as long."""
    for word in range(len(other)):
        into[word] |= other[word]


@inlined
def meet(first: Words, second: Words) -> bool:
    """Whether two sets share a vertex. The first is at least as long."""
    common = 0
    for word in range(len(second)):
        common |= first[word] & second[word]
    return common != 0
