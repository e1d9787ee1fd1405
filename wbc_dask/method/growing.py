"""Sets that pass HARP, built by offering countries in turn.

A set passes HARP if it has Afriat numbers: a level for each member with ``level[b] <= level[a] * w[a, b]``.
A newcomer lowers some levels. Dijkstra's method visits those alone, and finds a violating cycle if the
newcomer's own level would have to fall too.
"""

import numpy as np

from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector, compiled, inlined
from wbc_dask.solvers.simd import LANES, load, padded, smaller, smallest, splat, store, tag, tagged
from wbc_dask.solvers.tags import check_positions

ROUNDING = 1e-14
FIRST_ROOM = 4 * LANES  # for members; it doubles when it is full


class Grower:
    """A graph laid out for growing many sets, on any number of threads. Each edge is raised by ``slack``."""

    def __init__(self, weights: Matrix, slack: float = TOLERANCE) -> None:
        check_positions(len(weights))
        self.leaving, self.arriving, self.ease = np.ascontiguousarray(weights), weights.T.copy(), 1 + slack
        self.clashes = np.empty(weights.shape, bool)  # pairs that violate HARP by themselves
        for row, out, back in zip(self.clashes, self.leaving, self.arriving, strict=True):
            np.less((out * self.ease) * (back * self.ease), 1, out=row)

    def grow(self, order: Ids) -> Ids:
        """The countries accepted: each one that passes HARP with those accepted before it."""
        scratch = np.zeros((5, padded(len(order))))
        return _grow(self.leaving, self.arriving, self.ease, self.clashes, np.array(order, np.intp), scratch)

    def members(self, order: Ids) -> Mask:
        """The set that ``grow`` gives."""
        return np.bincount(self.grow(order), minlength=len(self.clashes)) > 0

    def takes_everyone(self) -> bool:
        """Whether all the countries pass HARP together."""
        return not self.clashes.any() and bool(self.members(np.arange(len(self.clashes))).all())


@compiled
def _grow(leaving: Matrix, arriving: Matrix, ease: float, clashes: Relation, order: Ids, scratch: Matrix) -> Ids:
    members, size, among = np.empty_like(order), 0, np.zeros((FIRST_ROOM, FIRST_ROOM))
    out, back, level, lowered, waiting = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    back[:] = np.inf
    barred = np.zeros(len(clashes), np.bool_)
    for new in order:
        if barred[new]:
            continue
        own = np.inf if size else 1.0
        for a in range(size):
            out[a], back[a] = leaving[new, members[a]] * ease, arriving[new, members[a]] * ease
            own = min(own, level[a] * back[a])
        if _lower_levels(among, size, own, out, back, level, lowered, waiting):
            if size == len(among):
                full, among = among, np.zeros((2 * size, 2 * size))
                _copy_into(among, full)
            for a in range(size):
                level[a], among[size, a], among[a, size] = lowered[a], out[a], back[a]
            level[size], members[size], among[size, size] = own, new, 1.0
            size += 1
            _bar(barred, clashes[new])
    return members[:size]


@inlined
def _lower_levels(
    among: Matrix, size: int, own: float, out: Vector, back: Vector, level: Vector, lowered: Vector, waiting: Vector
) -> bool:
    """Make room for a newcomer at level ``own``, in ``lowered``. False if that is impossible."""
    for b in range(0, size, LANES):
        store(lowered, b, load(level, b))
        store(waiting, b, load(level, b))
    height, edges = own, out
    while True:
        deepest, allowed = splat(1.0), splat(own)
        for b in range(0, size, LANES):
            lanes = smaller(splat(height) * load(edges, b), load(lowered, b))
            store(lowered, b, lanes)
            deepest = smaller(tagged(lanes / load(waiting, b), b), deepest)  # NaN past the members
            allowed = smaller(lanes * load(back, b), allowed)  # likewise
        if smallest(allowed) < own:
            return False
        fall = smallest(deepest)
        if fall >= 1:
            return True
        a = tag(fall)
        height, edges, waiting[a] = lowered[a], among[a], lowered[a] * (1 - ROUNDING / 4)


@inlined
def _copy_into(larger: Matrix, square: Matrix) -> None:
    for a in range(len(square)):
        for b in range(0, len(square), LANES):
            store(larger[a], b, load(square[a], b))


@inlined
def _bar(barred: Mask, clashing: Mask) -> None:
    for country in range(len(barred)):
        barred[country] |= clashing[country]
