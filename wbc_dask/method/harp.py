"""Revealed preference under homothetic tastes. HARP holds when no cycle's weights multiply to less than 1.

As under general tastes, each edge has the benefit of the tolerance.
"""

from collections.abc import Iterator
from itertools import islice, pairwise

import igraph
import numpy as np

from wbc_dask.method.graph import Cycle
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector, compiled, inlined
from wbc_dask.solvers.min_product import min_product
from wbc_dask.solvers.simd import LANES, load, padded, smaller, smallest, splat, store, tag, tagged

ROUNDING = 1e-14


class Grower:
    """Builds consistent sets by offering countries in turn.

    A set passes HARP if it has Afriat numbers: a level for each member with ``level[b] <= level[a] * w[a, b]``.
    A newcomer lowers some levels. Dijkstra's method visits those alone, and finds a violating cycle if the
    newcomer's own level would have to fall too.
    """

    def __init__(self, weights: Matrix, slack: float = TOLERANCE) -> None:
        self.leaving = np.ascontiguousarray(weights * (1 + slack))
        self.arriving = np.ascontiguousarray(self.leaving.T)
        self.clashes = self.leaving * self.arriving < 1  # pairs that violate HARP by themselves
        self.among = np.ones((len(weights), padded(len(weights))))

    def grow(self, order: Ids) -> Ids:
        """The countries accepted: each one that passes HARP with those accepted before it."""
        return _grow(self.leaving, self.arriving, self.clashes, np.array(order, np.intp), self.among)


@compiled
def _grow(leaving: Matrix, arriving: Matrix, clashes: Relation, order: Ids, among: Matrix) -> Ids:
    members, size = np.empty_like(order), 0
    scratch = np.zeros((5, among.shape[1]))
    out, back, level, lowered, waiting = scratch[0], scratch[1], scratch[2], scratch[3], scratch[4]
    barred = np.zeros(len(clashes), np.bool_)
    for new in order:
        if barred[new]:
            continue
        own = np.inf if size else 1.0
        for a in range(size):
            out[a], back[a] = leaving[new, members[a]], arriving[new, members[a]]
            own = min(own, level[a] * back[a])
        if _lower_levels(among, size, own, out, back, level, lowered, waiting):
            for a in range(size):
                level[a], among[size, a], among[a, size] = lowered[a], out[a], back[a]
            level[size], members[size] = own, new
            size += 1
            for other in range(len(barred)):
                barred[other] |= clashes[new, other]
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
        deepest = splat(1.0)
        for b in range(0, size, LANES):
            lanes = smaller(splat(height) * load(edges, b), load(lowered, b))
            store(lowered, b, lanes)
            deepest = smaller(tagged(lanes / load(waiting, b), b), deepest)  # NaN past the members
        fall = smallest(deepest)
        if fall >= 1:
            return True
        a = tag(fall)
        if lowered[a] * back[a] < own:
            return False
        height, edges, waiting[a] = lowered[a], among[a], lowered[a] * (1 - ROUNDING / 4)


@inlined
def _relax(best: Vector, first: float, onward: Vector) -> None:
    for j in range(len(best)):
        best[j] = first * onward[j] if first * onward[j] < best[j] else best[j]


@compiled
def _floyd_warshall(paths: Matrix) -> None:
    for k in range(len(paths)):
        onward = paths[k].copy()
        for i in range(len(paths)):
            _relax(paths[i], paths[i, k], onward)


def passes_harp(weights: Matrix) -> bool:
    """Whether one consumer with homothetic tastes could have chosen every basket."""
    if (weights * weights.T * (1 + TOLERANCE) ** 2 < 1 - ROUNDING).any():
        return False
    return len(Grower(weights).grow(np.arange(len(weights)))) == len(weights)


def cheapest_paths(weights: Matrix, hub: Mask) -> Matrix:
    """``[i, h]``: the least product of weights from any country to the h-th of the hub, through the hub.

    Rounding makes a cycle of ties look violating, and shortest paths would compound that. So each edge is
    raised by the least slack that leaves no such cycle.
    """
    inside = weights[np.ix_(hub, hub)]
    for slack in (ROUNDING, 1e-13, 1e-12, 1e-11, 1e-10, TOLERANCE, 2 * TOLERANCE):
        if len(Grower(inside, slack).grow(np.arange(len(inside)))) == len(inside):
            paths = inside * (1 + slack)
            np.fill_diagonal(paths, 1.0)
            _floyd_warshall(paths)
            return min_product(weights[:, hub], paths)
    raise ValueError("the hub does not pass HARP")


def walks(first: Vector, inside: Matrix, last: Vector) -> Iterator[tuple[float, list[int]]]:
    """The cheapest walk with at most 1, 2, ... stops in the hub: its product, and its stops.

    ``first`` and ``last`` are the edges from its start and to its end, and ``inside`` those within the hub.
    """
    reaches = [first]
    for _ in range(len(inside)):
        closed = reaches[-1] * last
        stops = [int(closed.argmin())]
        for after, before in pairwise(reversed(reaches)):
            if after[stops[-1]] < before[stops[-1]]:
                stops.append(int((before * inside[:, stops[-1]]).argmin()))
        yield float(closed.min()), list(dict.fromkeys(reversed(stops)))
        onward = _one_stop_more(reaches[-1], inside)
        reaches.append(np.where(onward < reaches[-1] * (1 - ROUNDING), onward, reaches[-1]))


@compiled
def _one_stop_more(reach: Vector, inside: Matrix) -> Vector:
    onward = reach.copy()
    for k in range(len(reach)):
        _relax(onward, reach[k], inside[k])
    return onward


def exclusion_cycles(weights: Matrix, hub: Mask) -> list[Cycle]:
    """For each outsider that has one, a shortest violating cycle through it and hub countries alone."""
    members, cycles = np.flatnonzero(hub), list[Cycle]()
    eased = weights * (1 + TOLERANCE)
    inside = eased[np.ix_(hub, hub)]
    closed = (cheapest_paths(eased, hub) * eased[hub].T).min(axis=1)
    for outsider in np.flatnonzero(~hub & (closed < 1)).tolist():
        found = walks(eased[outsider, hub], inside, eased[hub, outsider])
        cycles += islice(([outsider, *members[stops].tolist()] for product, stops in found if product < 1), 1)
    return cycles


def violation(weights: Matrix) -> Cycle | None:
    """A violating cycle, if there is one."""
    members = np.isin(np.arange(len(weights)), Grower(weights).grow(np.arange(len(weights))))
    return min(exclusion_cycles(weights, members), key=len, default=None)


def efficiency(weights: Matrix) -> float:
    """The least geometric mean of the weights round a cycle, capped at 1.

    Bellman and Ford's method looks for a cycle of a lower mean than the best so far, until there is none.
    """
    if passes_harp(weights):
        return 1.0
    logs, everyone, mean = np.log(weights), np.arange(len(weights)), 0.0
    distance, successor = np.zeros(len(weights)), everyone
    while True:
        onward = logs + (distance - mean)
        best = onward.argmin(axis=1)
        shorter = onward[everyone, best] < distance - 1e-12
        if not shorter.any():
            return float(np.exp(mean))
        distance = np.where(shorter, onward[everyone, best], distance)
        successor = np.where(shorter, best, successor)
        pointers = igraph.Graph(np.column_stack([everyone, successor]).tolist(), directed=True)
        means = [logs[c, successor[c]].mean() for c in pointers.connected_components() if len(c) > 1]
        if means:
            mean, distance, successor = min(means), np.zeros(len(weights)), everyone
