"""Sets that pass CEWEC, built by offering countries in turn.

Each member has the set of members that it reaches, in the order of their joining. A newcomer reaches all that those
it can afford do, and is reached by all who reach one that can afford it. Those on both sides would
share its component.
"""

import numpy as np

from wbc_dask.solvers.arrays import Ids, Mask, Relation, compiled, inlined
from wbc_dask.solvers.packed import Words, holds, join, meet, put


def grown(weak: Relation, strict: Relation, offered: Ids) -> Mask:
    """The countries accepted: each one that passes CEWEC with those accepted before it."""
    members = np.zeros(len(weak), bool)
    members[_grow(np.ascontiguousarray(weak), np.ascontiguousarray(strict), np.array(offered, np.intp))] = True
    return members


@compiled
def _grow(weak: Relation, strict: Relation, offered: Ids) -> Ids:
    width = len(offered) // 64 + 1
    reaches, buyers = np.zeros((len(offered), width), np.int64), np.zeros(width, np.int64)
    members, above, size = np.empty_like(offered), np.empty_like(offered), 0
    for new in offered:
        members[size], below, words = new, reaches[size], size // 64 + 1
        below[:], buyers[:] = 0, 0
        put(below, size)
        for member in range(size):
            if weak[new, members[member]] and not holds(below, member):
                join(below, reaches[member, :words])
        fits = True
        for member in range(size):
            if weak[members[member], new]:
                put(buyers, member)
                if strict[members[member], new] and holds(below, member):  # as for nearly all who are refused
                    fits = False
                    break
        if not fits:
            continue
        count = 0
        for member in range(size):
            if holds(buyers, member) or meet(reaches[member], buyers[:words]):
                above[count], count = member, count + 1
        above[count] = size
        if not _has_strict_edge(strict, members, above[: count + 1], below):
            for member in above[:count]:
                join(reaches[member], below[:words])
            size += 1
    return members[:size]


@inlined
def _has_strict_edge(strict: Relation, members: Ids, above: Ids, below: Words) -> bool:
    """Whether the component of those who are both above and below the newcomer holds a strict edge."""
    for base in above:
        if holds(below, base):
            for partner in above:
                if holds(below, partner) and strict[members[base], members[partner]]:
                    return True
    return False
