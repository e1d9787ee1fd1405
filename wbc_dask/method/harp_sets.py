"""Sets that pass HARP, built by offering countries in turn.

A set passes HARP if it has Afriat numbers: a level for each member with ``level[b] <= level[a] * w[a, b]``.
A newcomer lowers some levels. Dijkstra's method visits those alone, and finds a violating cycle if the
newcomer's own level would have to fall too. Like countries come one after another, and the same path through the
members often keeps them all out. So the last few such paths are tried first.
"""

from typing import NamedTuple

import numpy as np

from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector, compiled, inlined
from wbc_dask.solvers.simd import LANES, load, padded, smaller, smallest, splat, store, tag, tagged
from wbc_dask.solvers.tags import check_positions

ROUNDING = 1e-14
FIRST_ROOM = 4 * LANES  # for members; when full it doubles, and a vector more keeps its rows apart in the cache
KNOWN_PATHS = 32


class Scratch(NamedTuple):
    """Vectors over the members, in the order of their joining, and the paths that last kept countries out."""

    level: Vector
    lowered: Vector  # the levels if the newcomer joins
    waiting: Vector  # a member is visited when it falls below this
    out: Vector  # the edges from the newcomer
    back: Vector  # and those to it
    visited: Ids
    path_start: Ids
    path_end: Ids
    path_product: Vector

    @classmethod
    def of(cls, count: int) -> "Scratch":
        """Room for some members. The values past the last are such that no comparison picks them."""
        room = padded(count)
        return cls(
            level=np.zeros(room),
            lowered=np.zeros(room),
            waiting=np.zeros(room),
            out=np.zeros(room),
            back=np.full(room, np.inf),
            visited=np.zeros(room, np.intp),
            path_start=np.zeros(KNOWN_PATHS, np.intp),
            path_end=np.zeros(KNOWN_PATHS, np.intp),
            path_product=np.zeros(KNOWN_PATHS),
        )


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
        scratch = Scratch.of(len(order))
        return _grow(self.leaving, self.arriving, self.ease, self.clashes, np.array(order, np.intp), scratch)

    def members(self, order: Ids) -> Mask:
        """The set that ``grow`` gives."""
        return np.bincount(self.grow(order), minlength=len(self.clashes)) > 0

    def takes_everyone(self) -> bool:
        """Whether all the countries pass HARP together."""
        return not self.clashes.any() and bool(self.members(np.arange(len(self.clashes))).all())


@compiled
def _grow(leaving: Matrix, arriving: Matrix, ease: float, clashes: Relation, order: Ids, s: Scratch) -> Ids:
    members, size, among = np.empty_like(order), 0, np.zeros((FIRST_ROOM, FIRST_ROOM))
    barred, refused = np.zeros(len(clashes), np.bool_), 0
    for new in order:
        if barred[new] or _closes_a_known_path(s, refused, members, leaving[new], arriving[new]):
            continue
        own = np.inf if size else 1.0
        for a in range(size):
            s.out[a], s.back[a] = leaving[new, members[a]] * ease, arriving[new, members[a]] * ease
            own = min(own, s.level[a] * s.back[a])
        fits, visits = _lower_levels(among, size, own, s)
        if not fits:
            _keep_path(s, refused % KNOWN_PATHS, among, own, visits, ease)
            refused += 1
            continue
        if size == len(among):
            full, among = among, np.zeros((2 * size + LANES, 2 * size + LANES))
            _copy_into(among, full)
        for a in range(size):
            s.level[a], among[size, a], among[a, size] = s.lowered[a], s.out[a], s.back[a]
        s.level[size], members[size], among[size, size] = own, new, 1.0
        size += 1
        _bar(barred, clashes[new])
    return members[:size]


@inlined
def _lower_levels(among: Matrix, size: int, own: float, s: Scratch) -> tuple[bool, int]:
    """Make room for a newcomer at level ``own``, in ``lowered``. Gives whether that is possible, and the visits."""
    for b in range(0, size, LANES):
        store(s.lowered, b, load(s.level, b))
        store(s.waiting, b, load(s.level, b))
    height, edges, visits = own, s.out, 0
    while True:
        deepest, allowed = splat(1.0), splat(own)
        for b in range(0, size, LANES):
            lanes = smaller(splat(height) * load(edges, b), load(s.lowered, b))
            store(s.lowered, b, lanes)
            deepest = smaller(tagged(lanes / load(s.waiting, b), b), deepest)  # NaN past the members
            allowed = smaller(lanes * load(s.back, b), allowed)  # likewise
        fits, fall = smallest(allowed) >= own, smallest(deepest)
        if not fits or fall >= 1:
            return fits, visits
        a = tag(fall)
        height, edges, s.waiting[a] = s.lowered[a], among[a], s.lowered[a] * (1 - ROUNDING / 4)
        if visits < len(s.visited):
            s.visited[visits] = a
            visits += 1


@inlined
def _keep_path(s: Scratch, slot: int, among: Matrix, own: float, visits: int, ease: float) -> None:
    """Trace back the path through the members that closed a violating cycle with the newcomer."""
    end = 0
    while s.lowered[end] * s.back[end] >= own:
        end += 1
    start = end
    for visit in range(visits - 1, -1, -1):
        before = s.visited[visit]
        if s.lowered[before] * among[before, start] == s.lowered[start]:
            start = before
    s.path_start[slot], s.path_end[slot] = start, end
    s.path_product[slot] = s.lowered[end] / s.lowered[start] * ease * ease


@inlined
def _closes_a_known_path(s: Scratch, refused: int, members: Ids, leaving: Vector, arriving: Vector) -> bool:
    """Whether a path that kept out a recent country keeps out this one too. A close call is left to the search."""
    for age in range(min(refused, KNOWN_PATHS)):
        slot = (refused - 1 - age) % KNOWN_PATHS
        start, end = members[s.path_start[slot]], members[s.path_end[slot]]
        if leaving[start] * s.path_product[slot] * arriving[end] < 1 - TOLERANCE:
            return True
    return False


@inlined
def _copy_into(larger: Matrix, square: Matrix) -> None:
    for a in range(len(square)):
        for b in range(0, len(square), LANES):
            store(larger[a], b, load(square[a], b))


@inlined
def _bar(barred: Mask, clashing: Mask) -> None:
    for country in range(len(barred)):
        barred[country] |= clashing[country]
