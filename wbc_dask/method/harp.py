"""Revealed preference under homothetic tastes. HARP holds when no cycle's weights multiply to less than 1.

As under general tastes, each edge has the benefit of the tolerance.
"""

from collections.abc import Iterator
from itertools import pairwise

import igraph
import numpy as np

from wbc_dask.method.graph import Cycle
from wbc_dask.method.harp_sets import ROUNDING, Grower
from wbc_dask.method.market import Weights
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Vector, blocks, compiled, inlined
from wbc_dask.solvers.min_product import min_product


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


def passes_harp(weights: Weights) -> bool:
    """Whether one consumer with homothetic tastes could have chosen every basket."""
    return Grower(weights.whole()).takes_everyone()


def cheapest_paths(to_hub: Matrix, inside: Matrix) -> Matrix:
    """``[i, h]``: the least product of weights from any country to the h-th of the hub, through the hub.

    ``to_hub`` has the edges from every country to the hub's, and ``inside`` those within the hub.
    """
    return min_product(to_hub, _paths_within(inside))


def _paths_within(inside: Matrix) -> Matrix:
    """The least products between the countries of a hub.

    Rounding makes a cycle of ties look violating, and shortest paths would compound that. So each edge is
    raised by the least slack that leaves no such cycle.
    """
    for slack in (ROUNDING, 1e-13, 1e-12, 1e-11, 1e-10, TOLERANCE, 2 * TOLERANCE):
        if Grower(inside, slack).takes_everyone():
            paths = inside * (1 + slack)
            np.fill_diagonal(paths, 1.0)
            _floyd_warshall(paths)
            return paths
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


def exclusion_cycles(weights: Matrix, hub: Mask, outsiders: Ids) -> list[Cycle]:
    """For each of some outsiders that has one, a shortest violating cycle through it and hub countries alone."""
    members, cycles = np.flatnonzero(hub), list[Cycle]()
    inside = weights[np.ix_(hub, hub)] * (1 + TOLERANCE)
    out, back = weights[np.ix_(outsiders, hub)] * (1 + TOLERANCE), weights[np.ix_(hub, outsiders)].T * (1 + TOLERANCE)
    closed = (min_product(out, _paths_within(inside)) * back).min(axis=1)
    for o in np.flatnonzero(closed < 1):
        violating = (stops for product, stops in walks(out[o], inside, back[o]) if product < 1)
        if (shortest := next(violating, None)) is not None:
            cycles.append([int(outsiders[o]), *members[shortest].tolist()])
    return cycles


def violation(weights: Weights) -> Cycle | None:
    """A violating cycle, if there is one."""
    whole = weights.whole()
    members = Grower(whole).members(np.arange(len(weights)))
    return min(exclusion_cycles(whole, members, np.flatnonzero(~members)), key=len, default=None)


def efficiency(weights: Weights) -> float:
    """The least geometric mean of the weights round a cycle, capped at 1.

    Bellman and Ford's method looks for a cycle of a lower mean than the best so far, until there is none.
    """
    if passes_harp(weights):
        return 1.0
    logs, everyone, mean = np.log(weights.whole()), np.arange(len(weights)), 0.0
    distance, successor = np.zeros(len(weights)), everyone
    while True:
        ahead = distance - mean
        best = np.concatenate([(logs[rows] + ahead).argmin(axis=1) for rows in blocks(len(logs))])
        onward = logs[everyone, best] + ahead[best]
        shorter = onward < distance - 1e-12
        if not shorter.any():
            return float(np.exp(mean))
        distance = np.where(shorter, onward, distance)
        successor = np.where(shorter, best, successor)
        pointers = igraph.Graph(np.column_stack([everyone, successor]).tolist(), directed=True)
        means = [logs[c, successor[c]].mean() for c in pointers.connected_components() if len(c) > 1]
        if means:
            mean, distance, successor = min(means), np.zeros(len(weights)), everyone
