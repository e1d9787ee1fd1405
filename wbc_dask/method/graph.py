"""Revealed preference under general tastes: the weak and strict edges of the Laspeyres graph.

CEWEC, which is GARP, holds when no strongly connected component of the weak edges holds a strict one.
"""

from bisect import bisect_left
from collections.abc import Iterable

import igraph
import numpy as np

from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector

Cycle = list[int]
"""Countries in order. Each has an edge to the next, and the last to the first."""

CYCLES_PER_COMPONENT = 100


def weak(weights: Matrix) -> Relation:
    """The base can afford the partner's basket."""
    return weights <= 1 + TOLERANCE


def strict(weights: Matrix) -> Relation:
    """The base can afford the partner's basket, with money to spare."""
    return weights < 1 - TOLERANCE


def as_graph(edges: Relation) -> igraph.Graph:
    """The directed graph of a relation, with edges in the order of ``np.nonzero``."""
    return igraph.Graph(len(edges), np.argwhere(edges), directed=True)


def thinned(edges: Relation) -> Relation:
    """Far fewer edges with the same reachability, which igraph then handles in a fraction of the time.

    With countries ranked by their number of edges, an edge goes if the country ranked halfway between its
    ends offers a detour. Both legs span fewer ranks, so by induction they are kept or have detours too.
    """
    order = np.argsort(edges.sum(axis=1), kind="stable")
    ranked, rank = edges[np.ix_(order, order)], np.arange(len(edges), dtype=np.int32)
    halfway = (rank[:, None] + rank) // 2
    detour = np.take_along_axis(ranked, halfway, 1) & np.take_along_axis(ranked, halfway, 0)
    kept = np.empty_like(edges)
    kept[np.ix_(order, order)] = ranked & ~(detour & (np.abs(rank[:, None] - rank) > 1))
    return kept


def violating_components(weights: Matrix) -> list[Ids]:
    """The strongly connected components that hold a strict edge."""
    graph = as_graph(thinned(weak(weights)))
    components = [np.array(members) for members in graph.connected_components() if len(members) > 1]
    return [c for c in components if strict(weights[np.ix_(c, c)]).any()]


def passes_cewec(weights: Matrix) -> bool:
    """Whether one consumer with general tastes could have chosen every basket."""
    return not violating_components(weights)


def shortest_violations(weights: Matrix, starts: Iterable[int]) -> list[Cycle]:
    """For each start that has one, a closed walk with a strict edge and the fewest edges.

    The search runs on two copies of the graph, and only a strict edge leads from the first to the second.
    Among walks of one length it prefers the smaller weights.
    """
    count, affords = len(weights), weak(weights) & ~np.eye(len(weights), dtype=bool)
    layers = np.block([[affords & ~strict(weights), strict(weights)], [np.zeros_like(affords), affords]])
    lengths = 1 + np.round(np.tile(weights, (2, 2))[layers], 9) / (4 * count)
    graph = as_graph(layers)
    graph.es["length"] = lengths
    return [
        [vertex % count for vertex in graph.get_shortest_path(start, start + count, "length")[:-1]]
        for start in starts
        if start + count in graph.subcomponent(start, "out")
    ]


def violating_cycles(weights: Matrix) -> list[Cycle]:
    """Some short violating cycles, and none only if CEWEC holds."""
    mutual = strict(weights) & weak(weights).T
    if mutual.any():
        return np.argwhere(np.triu(mutual | mutual.T)).tolist()
    return [
        members[cycle].tolist()
        for members in violating_components(weights)
        for cycle in shortest_violations(
            weights[np.ix_(members, members)], range(min(len(members), CYCLES_PER_COMPONENT))
        )
    ]


def violation(weights: Matrix) -> Cycle | None:
    """A violating cycle, if there is one."""
    return min(violating_cycles(weights), key=len, default=None)


def revealed_worse(weights: Matrix, hub: Mask) -> Relation:
    """``[i, k]`` is true if k is in VRW(i): k is i, or a hub country that i reaches through the hub.

    Within the hub, column k is VRP(k).
    """
    direct = thinned(weak(weights) & hub)
    components = as_graph(direct).connected_components()
    members = list(components)
    worse = np.packbits(np.eye(len(hub), dtype=bool), axis=1)
    for component in components.cluster_graph().topological_sorting("in"):
        inside = members[component]
        worse[inside] = np.bitwise_or.reduce(worse[np.r_[inside, np.flatnonzero(direct[inside].any(axis=0))]])
    return np.unpackbits(worse, axis=1, count=len(hub)).astype(bool)


def exclusion_cycles(weights: Matrix, hub: Mask, worse: Relation) -> list[Cycle]:
    """For each outsider that has one, a shortest violating cycle through it and hub countries alone."""
    cycles = []
    affords = weak(weights) & hub[:, None]
    for outsider in np.flatnonzero(~hub):
        better = worse[:, affords[:, outsider]].any(axis=1)
        between = np.r_[outsider, np.flatnonzero(worse[outsider] & better & hub)]
        found = shortest_violations(weights[np.ix_(between, between)], [0])
        cycles += [between[cycle].tolist() for cycle in found]
    return cycles


def efficiency(weights: Matrix) -> float:
    """Afriat's index: the least, over cycles, of the cycle's largest weight, capped at 1."""
    least = 1.0
    for members in violating_components(weights):
        inside = weights[np.ix_(members, members)]
        levels = np.unique(inside[inside < least])
        first = bisect_left(levels, True, key=lambda level: not as_graph(inside <= level).is_dag())
        least = float(levels[first]) if first < len(levels) else least
    return least


def cycle_weights(weights: Matrix, cycle: Cycle) -> Vector:
    """The weight of the edge that leaves each country of a cycle."""
    return weights[cycle, np.roll(cycle, -1)]


def money_pump(weights: Matrix, cycle: Cycle, dollars: Vector) -> float:
    """The share of the cycle's spending that a trader could take by selling each country the next's basket.

    ``dollars`` is spending per head at exchange rates. Where one is unknown, the countries count equally.
    """
    stakes = dollars[cycle] if np.isfinite(dollars[cycle]).all() else None
    return float(np.average(1 - cycle_weights(weights, cycle), weights=stakes))
