"""Sets of vertices, each stored as the bits of one integer."""

from collections.abc import Sequence

import numpy as np

from wbc_dask.solvers.arrays import Mask, Relation

Bits = int
"""A set of vertices: bit v is 1 if it holds v."""


def as_bits(mask: Mask) -> Bits:
    """The set that a mask picks."""
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def as_mask(bits: Bits, count: int) -> Mask:
    """A set as a mask of ``count`` entries."""
    return as_relation([bits], count)[0]


def as_sets(relation: Relation) -> list[Bits]:
    """Each row as a set."""
    packed = np.ascontiguousarray(np.packbits(relation, axis=1, bitorder="little"))
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def as_relation(sets: Sequence[Bits], count: int) -> Relation:
    """A row of ``count`` entries for each set."""
    width = -(-count // 8)
    packed = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in sets), np.uint8)
    return np.unpackbits(packed.reshape(len(sets), width), axis=1, count=count, bitorder="little").view(bool)


def union(sets: Sequence[Bits], chosen: Bits) -> Bits:
    """All that is in the chosen vertices' sets."""
    found = 0
    while chosen:
        vertex = chosen.bit_length() - 1
        found, chosen = found | sets[vertex], chosen ^ (1 << vertex)
    return found


def closed_union(sets: Sequence[Bits], chosen: Bits) -> Bits:
    """As ``union``, and quicker, where each set holds its own vertex and the sets of all its vertices."""
    found = 0
    while chosen:
        found |= sets[chosen.bit_length() - 1]
        chosen &= ~found
    return found
