"""A quick proof of how many vertices a set can hold if no two of them may clash."""

import numpy as np

from wbc_dask.solvers.arrays import Ids, Relation

ROUNDS = 12


def clashing_groups(clashes: Relation) -> list[Ids]:
    """All the vertices, in few groups. Any two of a group clash, so a set without a clash has one of each at most.

    Each vertex joins the first group that it can. Offering the groups again in another order never needs more
    groups, and often fewer (Culberson's iterated greedy colouring).
    """
    counts = clashes.sum(axis=1)
    order = np.argsort(counts, kind="stable")
    alone, groups = order[counts[order] == 0], _first_fit(clashes, order[counts[order] > 0])
    for turn in range(ROUNDS if len(groups) > 1 else 0):
        groups = sorted(groups, key=len) if turn % 3 == 2 else groups[::-1]
        groups = _first_fit(clashes, np.concatenate(groups))
    return [*groups, *alone[:, None]]


def _first_fit(clashes: Relation, order: Ids) -> list[Ids]:
    """Fill one group at a time, which gives each vertex the first group that it can join."""
    groups, waiting = [], np.ones(len(clashes), bool)
    while len(order):
        group, able = [], order
        while len(able):
            group.append(able[0])
            able = able[1:][clashes[able[0]][able[1:]]]
        groups.append(np.array(group))
        waiting[group] = False
        order = order[waiting[order]]
    return groups
