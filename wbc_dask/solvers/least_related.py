"""The least value among the items that are related to each one: the N³ step of upper bounds, 64 items at a time."""

import numpy as np
from numpy.typing import NDArray

from wbc_dask.solvers.arrays import Ids, Matrix, Relation, compiled

Packed = NDArray[np.uint64]
"""A relation with 64 of a row's entries in each word, from the lowest bit."""


def packed(relation: Relation) -> Packed:
    """A relation as words."""
    octets = np.packbits(relation, axis=1, bitorder="little")
    return np.ascontiguousarray(np.pad(octets, [(0, 0), (0, -octets.shape[1] % 8)])).view("<u8")


def least_related(values: Matrix, relation: Packed) -> Matrix:
    """``[j, i]``: the least ``values[j, k]`` over the k with ``relation[k, i]``, which is reflexive and transitive."""
    cheapest = np.empty(values.shape, np.intp)
    _first_related(np.argsort(values, axis=1), relation, np.empty(relation.shape[1], np.uint64), cheapest)
    return np.take_along_axis(values, cheapest, axis=1)


@compiled
def _first_related(orders: Ids, relation: Packed, settled: Packed, first: Ids) -> None:
    """Take the items from the cheapest. Each settles those related to it that no cheaper one has."""
    one = np.uint64(1)
    for j in range(len(orders)):
        settled[:] = 0
        for k in orders[j]:
            if settled[k // 64] >> np.uint64(k % 64) & one:
                continue  # the relation is transitive, so the item that settled k settled all of k's too
            for word in range(len(settled)):
                fresh, i = relation[k, word] & ~settled[word], 64 * word
                settled[word] |= fresh
                while fresh:
                    if fresh & one:
                        first[j, i] = k
                    fresh, i = fresh >> one, i + 1
