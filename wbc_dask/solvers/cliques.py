"""Sets in which no two vertices may clash: a quick way to a large one, and a quick proof of how large one can be."""

from itertools import pairwise

import numpy as np

from wbc_dask.solvers.arrays import Ids, Mask, Relation, compiled

ROUNDS = 12


def clash_free(clashes: Relation) -> Mask:
    """Take the vertex with the fewest clashes among those that are left, drop its rivals, and so on."""
    counts, chosen = clashes.sum(axis=1).astype(float), np.zeros(len(clashes), bool)
    while np.isfinite(counts[vertex := counts.argmin()]):
        rivals = np.flatnonzero(clashes[vertex] & np.isfinite(counts))
        counts -= clashes[rivals].sum(axis=0)
        counts[rivals], counts[vertex], chosen[vertex] = np.inf, np.inf, True
    return chosen


def clashing_groups(clashes: Relation) -> list[Ids]:
    """All the vertices, in few groups. Any two of a group clash, so a set without a clash has one of each at most.

    Each vertex joins the first group that it can. Offering the groups again in another order never needs more
    groups, and often fewer (Culberson's iterated greedy colouring).
    """
    counts = clashes.sum(axis=1)
    order = np.argsort(counts, kind="stable")
    alone, groups = order[counts[order] == 0], _first_fit(clashes, order[counts[order] > 0])
    if len(groups) > 1:
        for turn in range(ROUNDS):
            groups = sorted(groups, key=len) if turn % 3 == 2 else groups[::-1]
            groups = _first_fit(clashes, np.concatenate(groups))
    return [*groups, *alone[:, None]]


def _first_fit(clashes: Relation, order: Ids) -> list[Ids]:
    """Give each vertex in turn the first group that it can join."""
    grouped, ends = _fill_groups(np.ascontiguousarray(clashes), order)
    return [grouped[start:end] for start, end in pairwise([0, *ends.tolist()])]


@compiled
def _fill_groups(clashes: Relation, order: Ids) -> tuple[Ids, Ids]:
    """Filling one group at a time comes to the same. Gives the vertices by group, and where each group ends."""
    waiting, grouped, ends = order.copy(), np.empty_like(order), np.empty_like(order)
    left, placed, groups = len(order), 0, 0
    while left:
        start, passed_over = placed, 0
        for vertex in waiting[:left]:
            member = start
            while member < placed and clashes[grouped[member], vertex]:
                member += 1
            if member == placed:
                grouped[placed], placed = vertex, placed + 1
            else:
                waiting[passed_over], passed_over = vertex, passed_over + 1
        left, ends[groups], groups = passed_over, placed, groups + 1
    return grouped, ends[:groups]
