"""Revealed preference under general tastes: the weak and strict edges of the Laspeyres graph.

CEWEC, which is GARP, holds when no strongly connected component of the weak edges holds a strict one.
"""

from bisect import bisect_left

import igraph
import numpy as np

from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.digraph import Bits, Digraph, as_bits, as_relation, as_sets, reach, union, vertices

Cycle = list[int]
"""Countries in order. Each has an edge to the next, and the last to the first."""

MOST_CYCLES = 100  # longer than pairs, from one component at a time


def weak(weights: Matrix) -> Relation:
    """The base can afford the partner's basket."""
    return weights <= 1 + TOLERANCE


def strict(weights: Matrix) -> Relation:
    """The base can afford the partner's basket, with money to spare."""
    return weights < 1 - TOLERANCE


def as_graph(edges: Relation) -> igraph.Graph:
    """The directed graph of a relation, with edges in the order of ``np.nonzero``."""
    return igraph.Graph(len(edges), np.argwhere(edges), directed=True)


class Preferences(Digraph):
    """The weak edges and the strict ones, made once to test many sets of countries."""

    def __init__(self, affords: Relation, spares: Relation) -> None:
        super().__init__(affords)
        self.strictly = as_sets(spares)

    @classmethod
    def of(cls, weights: Matrix) -> "Preferences":
        """The edges of a Laspeyres graph."""
        return cls(weak(weights), strict(weights))

    def violating_components(self, within: Bits) -> list[Bits]:
        """The strongly connected components that hold a strict edge."""
        return [part for part in self.components(within) if union(self.strictly, part) & part]

    def violating_cycles(self, within: Bits) -> list[Cycle]:
        """The violating pairs or, in a component that has none, some short cycles. None only if CEWEC holds."""
        cycles = []
        for part in self.violating_components(within):
            spared = {country: self.strictly[country] & part for country in vertices(part)}
            pairs = {(min(a, b), max(a, b)) for a in spared for b in vertices(spared[a] & self.entering[a])}
            starts = [] if pairs else [country for country in spared if spared[country]]
            cycles += [list(pair) for pair in sorted(pairs)]
            cycles += [[a, *self.shortest_path(spared[a], a, part)] for a in starts[:: 1 + len(starts) // MOST_CYCLES]]
        return cycles

    def admits(self, members: Bits, country: int) -> bool:
        """Whether a set that passes CEWEC still does with one more country."""
        if self.strictly[country] & self.entering[country] & members:
            return False
        below = reach(self.leaving, 1 << country, members)
        component = reach(self.entering, 1 << country, below)
        return not union(self.strictly, component) & component


def violating_components(weights: Matrix) -> list[Ids]:
    """The strongly connected components that hold a strict edge."""
    edges = Preferences.of(weights)
    return [np.fromiter(vertices(part), np.intp) for part in edges.violating_components(edges.everyone)]


def passes_cewec(weights: Matrix) -> bool:
    """Whether one consumer with general tastes could have chosen every basket."""
    return not violating_components(weights)


def violation(weights: Matrix) -> Cycle | None:
    """A violating cycle, if there is one."""
    edges = Preferences.of(weights)
    return min(edges.violating_cycles(edges.everyone), key=len, default=None)


def revealed_worse(weights: Matrix, hub: Mask) -> Relation:
    """``[i, k]`` is true if k is in VRW(i): k is i, or a hub country that i reaches through the hub.

    Within the hub, column k is VRP(k).
    """
    return as_relation(Digraph(weak(weights)).closure(as_bits(hub)), len(hub))


def exclusion_cycles(weights: Matrix, hub: Mask, worse: Relation, outsiders: Ids) -> list[Cycle]:
    """For each of some outsiders that has one, a shortest violating cycle through it and hub countries alone."""
    cycles = []
    for outsider in outsiders.tolist():
        out, back = weights[outsider], weights[:, outsider]
        below, above = worse[outsider] & hub, weak(back) & hub
        between = np.flatnonzero(above & weak(out) & (strict(out) | strict(back)))
        if not len(between):  # no violating pair, so any country on a way back to the outsider may be needed
            between = np.flatnonzero(below)[worse[np.ix_(below, below & above)].any(axis=1)]
        between = np.r_[outsider, between]
        if walk := _shortest_violation(weights[np.ix_(between, between)]):
            cycles.append(between[walk].tolist())
    return cycles


def _shortest_violation(weights: Matrix) -> Cycle:
    """A closed walk from the first country with a strict edge and the fewest edges; empty if there is none.

    The search runs on two copies of the graph, and only a strict edge leads from the first to the second.
    Among walks of one length it prefers the smaller weights.
    """
    count, affords = len(weights), weak(weights) & ~np.eye(len(weights), dtype=bool)
    layers = np.block([[affords & ~strict(weights), strict(weights)], [np.zeros_like(affords), affords]])
    graph = as_graph(layers)
    if count not in graph.subcomponent(0, "out"):
        return []
    lengths = 1 + np.round(np.tile(weights, (2, 2))[layers], 9) / (4 * count)
    return [vertex % count for vertex in graph.get_shortest_path(0, count, lengths)[:-1]]


def efficiency(weights: Matrix) -> float:
    """Afriat's index: the least, over cycles, of the cycle's largest weight, capped at 1.

    The worst pair is nearly always the worst cycle. A worse one lies in a component of the edges below it.
    """
    least = 1.0
    for members in violating_components(weights):
        least = min(least, *(np.maximum(weights[i, members], weights[members, i]).min() for i in members))
        for part in _cyclic_parts(np.array([weights[i, members] < least for i in members])):
            inside = weights[np.ix_(members[part], members[part])]
            levels = np.unique(inside[inside < least])
            lowest = bisect_left(levels, True, key=lambda level: bool(_cyclic_parts(inside <= level)))
            least = levels[lowest] if lowest < len(levels) else least
    return float(least)


def _cyclic_parts(edges: Relation) -> list[Ids]:
    """The strongly connected components of more than one country."""
    graph = Digraph(edges)
    return [np.fromiter(vertices(part), np.intp) for part in graph.components(graph.everyone) if part.bit_count() > 1]


def cycle_weights(weights: Matrix, cycle: Cycle) -> Vector:
    """The weight of the edge that leaves each country of a cycle."""
    return weights[cycle, cycle[1:] + cycle[:1]]


def money_pump(weights: Matrix, cycle: Cycle, dollars: Vector) -> float:
    """The share of the cycle's spending that a trader could take by selling each country the next's basket.

    ``dollars`` is spending per head at exchange rates. Where one is unknown, the countries count equally.
    """
    stakes = dollars[cycle] if np.isfinite(dollars[cycle]).all() else None
    return float(np.average(1 - cycle_weights(weights, cycle), weights=stakes))
