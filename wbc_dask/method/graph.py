"""Revealed preference under general tastes: the weak and strict edges of the Laspeyres graph.

CEWEC, which is GARP, holds when no strongly connected component of the weak edges holds a strict one.
"""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wbc_dask.method.market import Weights
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.bits import Bits, as_sets, closed_union, union
from wbc_dask.solvers.digraph import among, as_graph, closure, cyclic_components, shortest_path

Cycle = list[int]
"""Countries in order. Each has an edge to the next, and the last to the first."""

MOST_CYCLES = 100  # longer than pairs, from one component at a time


def weak(weights: Matrix) -> Relation:
    """The base can afford the partner's basket."""
    return weights <= 1 + TOLERANCE


def strict(weights: Matrix) -> Relation:
    """The base can afford the partner's basket, with money to spare."""
    return weights < 1 - TOLERANCE


def edges_where(weights: Weights, holds: Callable[[Matrix], Relation]) -> Relation:
    """The edges whose weights pass a test."""
    edges = np.empty((len(weights), len(weights)), bool)
    for bases, rows in weights.by_blocks():
        edges[bases] = holds(rows)
    return edges


@dataclass(frozen=True, eq=False)
class Preferences:
    """The weak edges and the strict ones, made once to test many sets of countries."""

    weak: Relation
    strict: Relation

    @classmethod
    def of(cls, weights: Weights) -> "Preferences":
        """The edges of a Laspeyres graph."""
        return cls(edges_where(weights, weak), edges_where(weights, strict))

    def violating_components(self, within: Mask | None = None) -> list[Ids]:
        """The strongly connected components, of all the countries or of some, that hold a strict edge."""
        if within is None:
            parts = cyclic_components(self.weak)
        else:
            chosen = np.flatnonzero(within)
            parts = [chosen[part] for part in cyclic_components(among(self.weak, chosen))]
        return [part for part in parts if among(self.strict, part).any()]

    def violating_cycles(self, within: Mask | None = None) -> list[Cycle]:
        """The violating pairs or, in a component that has none, some short cycles. None only if CEWEC holds."""
        return [
            part[cycle].tolist()
            for part in self.violating_components(within)
            for cycle in _short_cycles(Preferences(among(self.weak, part), among(self.strict, part)))
        ]

    def clashes(self) -> Relation:
        """The pairs that violate CEWEC by themselves."""
        one_way = self.strict & self.weak.T
        return one_way | one_way.T


def _short_cycles(edges: Preferences) -> list[Cycle]:
    """A component's violating pairs, or else some countries' shortest cycles that start with a strict edge."""
    if len(pairs := np.argwhere(edges.clashes())):
        return pairs[pairs[:, 0] < pairs[:, 1]].tolist()
    backwards, starts, cycles = edges.weak.T.copy(), np.flatnonzero(edges.strict.any(axis=1)).tolist(), []
    for start in starts[:: 1 + len(starts) // MOST_CYCLES]:
        cycles.append([start, *shortest_path(backwards, start, edges.strict[start])[:0:-1]])
    return cycles


def violating_components(weights: Weights) -> list[Ids]:
    """The strongly connected components that hold a strict edge."""
    return Preferences.of(weights).violating_components()


def passes_cewec(weights: Weights) -> bool:
    """Whether one consumer with general tastes could have chosen every basket."""
    return not violating_components(weights)


def violation(weights: Weights) -> Cycle | None:
    """A violating cycle, if there is one."""
    return min(Preferences.of(weights).violating_cycles(), key=len, default=None)


def revealed_worse(weights: Weights, hub: Mask) -> Relation:
    """``[i, k]`` is true if k is in VRW(i): k is i, or a hub country that i reaches through the hub.

    Within the hub, column k is VRP(k).
    """
    return closure(edges_where(weights, weak), hub)


def strictly_worse(weights: Weights, hub: Mask, worse: Relation) -> list[Bits]:
    """For each country, the part of its VRW that it reaches by a walk with a strict edge.

    Such a walk is any number of ties, the first strict edge, and then any walk.
    """
    reach, spared = as_sets(worse), as_sets(edges_where(weights, lambda rows: strict(rows) & hub))
    directly = [closed_union(reach, own) for own in spared]
    by_ties = as_sets(closure(edges_where(weights, lambda rows: weak(rows) & ~strict(rows)), hub))
    return [union(directly, tied) for tied in by_ties]


def exclusion_cycles(weights: Weights, hub: Mask, worse: Relation, outsiders: Ids) -> list[Cycle]:
    """For each of some outsiders that has one, a shortest violating cycle through it and hub countries alone."""
    cycles = []
    for outsider in outsiders.tolist():
        out, back = weights.leaving(outsider), weights.arriving(outsider)
        below, above = worse[outsider] & hub, weak(back) & hub
        between = np.flatnonzero(above & weak(out) & (strict(out) | strict(back)))
        if len(between):  # violating pairs, of which only the lightest can win
            lengths = (out + back)[between]
            between = between[lengths <= lengths.min() + 4 * TOLERANCE]
        else:  # any country on a way back to the outsider may be needed
            between = np.flatnonzero(below)[worse[np.ix_(below, below & above)].any(axis=1)]
        between = np.r_[outsider, between]
        if walk := _shortest_violation(weights.among(between).whole()):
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


def efficiency(weights: Weights) -> float:
    """Afriat's index: the least, over cycles, of the cycle's largest weight, capped at 1.

    The worst pair is nearly always the worst cycle. A worse one lies in a component of the edges below it.
    """
    worst_pair, everyone = 1.0, np.arange(len(weights))
    for bases, rows in weights.by_blocks():
        larger = np.maximum(rows, weights.between(everyone, bases).T)
        worst_pair = larger.min(where=strict(larger), initial=worst_pair)
    least = worst_pair
    for part in cyclic_components(edges_where(weights, lambda rows: strict(rows) & (rows < worst_pair))):
        inside = weights.among(part).whole()
        levels = np.unique(inside[strict(inside) & (inside < least)])
        lowest = bisect_left(levels, True, key=lambda level: bool(cyclic_components(inside <= level)))
        least = levels[lowest] if lowest < len(levels) else least
    return float(least)


def cycle_weights(weights: Weights, cycle: Cycle) -> Vector:
    """The weight of the edge that leaves each country of a cycle."""
    return weights.along(np.array(cycle), np.roll(cycle, -1))


def money_pump(weights: Weights, cycle: Cycle, dollars: Vector) -> float:
    """The share of the cycle's spending that a trader could take by selling each country the next's basket.

    ``dollars`` is spending per head at exchange rates. Where one is unknown, the countries count equally.
    """
    stakes = dollars[cycle] if np.isfinite(dollars[cycle]).all() else None
    return float(np.average(1 - cycle_weights(weights, cycle), weights=stakes))
