"""The hub under general tastes: the largest set of countries that passes CEWEC."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import garp_sets, graph
from wbc_dask.method.market import Weights
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Relation, Vector, blocks
from wbc_dask.solvers.cliques import clash_free, clashing_groups
from wbc_dask.solvers.highs import Deadline
from wbc_dask.solvers.hitting import HittingSet

COST_SCALE = 1e3  # of the tie-break's objective, so that HiGHS's absolute tolerances are far below ours


@dataclass(frozen=True)
class Hub:
    """The countries that define the reference consumer."""

    members: Mask
    limit: int | None = None  # no consistent set is larger; None for a named hub
    timed_out: bool = False
    seed: int | None = None  # the country from which a greedy hub grew


def largest_hub(weights: Weights, worth: Vector, keep: Mask, seconds: float) -> Hub:
    """The largest consistent set that holds ``keep``, which must itself be consistent.

    Among sets of that size it is the one of most ``worth``, and then the one that keeps the first countries.
    After ``seconds`` it is the best consistent set found, with a proven limit on the size.
    """
    return _search(weights, worth, keep, Deadline(seconds), break_ties=True)


def fewest_outsiders(weights: Weights, seconds: float) -> tuple[int, bool]:
    """How many countries the largest hub leaves out, and whether time ran out before that was proven."""
    found = _search(weights, np.ones(len(weights)), np.zeros(len(weights), bool), Deadline(seconds), break_ties=False)
    return int((~found.members).sum()), found.timed_out


def _search(weights: Weights, worth: Vector, keep: Mask, deadline: Deadline, *, break_ties: bool) -> Hub:
    """Every violating cycle lies in one strongly connected component, so each has a search of its own."""
    members, limit, timed_out = np.ones(len(weights), bool), len(weights), False
    for part in sorted(graph.violating_components(weights), key=len):
        inside = _largest_in(weights.among(part), worth[part], keep[part], deadline, break_ties)
        members[part] = inside.members
        limit -= len(part) - (inside.limit or 0)
        timed_out |= inside.timed_out
    return Hub(members, limit, timed_out)


def _largest_in(weights: Weights, worth: Vector, keep: Mask, deadline: Deadline, break_ties: bool) -> Hub:
    edges = graph.Preferences.of(weights)
    if deadline.left() and (lone := _lone_outsider(edges, worth, keep)) is not None:
        return Hub(np.arange(len(weights)) != lone, len(weights) - 1)
    search = HittingSet(keep, edges.violating_cycles, deadline)
    fewest = search.best()
    if fewest is None:
        members, limit = _fall_back(edges, worth, keep, ~search.removed)
        return Hub(members, min(limit, len(weights) - search.at_least), timed_out=True)

    size = int(fewest.sum())
    if not break_ties:
        return Hub(~fewest, len(weights) - size)
    search.count(search.vertices, size, size)
    search.set_costs(search.vertices, np.minimum(worth / worth[fewest].sum(), 2) * COST_SCALE)
    cheapest = search.best()
    removed = fewest if cheapest is None else _first_among_equals(search, cheapest, worth)
    return Hub(~removed, len(weights) - size, timed_out=not deadline.left())


def _lone_outsider(edges: graph.Preferences, worth: Vector, keep: Mask) -> int | None:
    """The country to leave out, if one is enough. Most components are that simple, and need no solver."""
    in_every_cycle, everyone = set.intersection(*map(set, edges.violating_cycles())), np.arange(len(keep))
    enough = [c for c in in_every_cycle if not keep[c] and not edges.violating_components(everyone != c)]
    return max((c for c in enough if worth[c] <= worth[enough].min() * (1 + TOLERANCE)), default=None)


def _first_among_equals(search: HittingSet, removed: Mask, worth: Vector) -> Mask:
    """Of the removals that cost as little as this one, the one that keeps the first countries."""
    most = worth[removed].sum() * (1 + TOLERANCE)

    def rival() -> Mask | None:
        other = search.best()
        return other if other is not None and worth[other].sum() <= most else None

    different = search.count(np.flatnonzero(removed), 0, removed.sum() - 1)
    if rival() is None:
        return removed
    search.relax(different)
    for country in search.vertices:
        search.restrict(country, 0, 0)
        if removed[country]:
            other = rival()
            if other is None:
                search.restrict(country, 1, 1)
            else:
                removed = other
    return removed


def _fall_back(edges: graph.Preferences, worth: Vector, keep: Mask, unfinished: Mask) -> tuple[Mask, int]:
    """A consistent set that no other country can join, and a limit on the size of any, with no search.

    It grows from countries of which no two clash: those of the ``unfinished`` search, or a greedy choice. Those that
    are least likely to be on a cycle are offered first.
    """
    clashes = edges.clashes()
    trouble = clashes.sum(axis=1) + _edges_back(edges.weak)
    orders = (np.lexsort((-worth, trouble, ~start, ~keep)) for start in (unfinished, clash_free(clashes)))
    members = max((garp_sets.grown(edges.weak, edges.strict, order) for order in orders), key=np.count_nonzero)
    return members, _size_limit(edges, clashes)


def _edges_back(weak: Relation) -> Ids:
    """How many edges at each country lead to one that can afford more baskets than their start. Every cycle has one."""
    rank = np.argsort(np.argsort(-weak.sum(axis=1), kind="stable"))
    counts = np.zeros(len(weak), np.intp)
    for bases in blocks(len(weak)):
        back = weak[bases] & (rank[bases, None] > rank)
        counts[bases] += back.sum(axis=1)
        counts += back.sum(axis=0)
    return counts


def _size_limit(edges: graph.Preferences, clashes: Relation) -> int:
    """A limit on the size of a consistent set that needs no search.

    It has one country at most from a group in which every two violate CEWEC. Of the countries in no such
    group, it lacks one from each of some cycles that share none.
    """
    groups = clashing_groups(clashes)
    limit, free = len(groups), np.zeros(len(edges.weak), bool)
    free[[group[0] for group in groups if len(group) == 1]] = True
    while cycles := edges.violating_cycles(free):
        for cycle in sorted(cycles, key=len):
            if free[cycle].all():
                limit, free[cycle] = limit - 1, False
    return limit
