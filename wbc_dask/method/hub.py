"""The hub under general tastes: the largest set of countries that passes CEWEC."""

import numpy as np

from wbc_dask.method import graph
from wbc_dask.solvers.arrays import TOLERANCE, Mask, Matrix, Vector
from wbc_dask.solvers.highs import Deadline
from wbc_dask.solvers.hitting import HittingSet, Hub

COST_SCALE = 1e3  # of the tie-break's objective, so that HiGHS's absolute tolerances are far below ours


def largest_hub(weights: Matrix, worth: Vector, keep: Mask, seconds: float) -> Hub:
    """The largest consistent set that holds ``keep``, which must itself be consistent.

    Among sets of that size it is the one of most ``worth``, and then the one that keeps the first countries.
    After ``seconds`` it is the best consistent set found, with a proven limit on the size.
    """
    deadline = Deadline(seconds)
    members, limit, timed_out = np.ones(len(weights), bool), len(weights), False
    for part in sorted(graph.violating_components(weights), key=len):
        inside = _largest_in(weights[np.ix_(part, part)], worth[part], keep[part], deadline)
        members[part] = inside.members
        limit -= len(part) - (inside.limit or 0)
        timed_out |= inside.timed_out
    return Hub(members, limit, timed_out)


def _largest_in(weights: Matrix, worth: Vector, keep: Mask, deadline: Deadline) -> Hub:
    search = HittingSet(keep, lambda left: graph.violating_cycles(weights[np.ix_(left, left)]), deadline)
    fewest = search.best()
    if fewest is None:
        members = _repair(weights, worth, keep, ~search.removed)
        return Hub(members, len(weights) - max(search.at_least, 1), timed_out=True)

    size = int(fewest.sum())
    search.count(search.countries, size, size)
    search.set_costs(search.countries, np.minimum(worth / worth[fewest].sum(), 2) * COST_SCALE)
    cheapest = search.best()
    removed = fewest if cheapest is None else _first_among_equals(search, cheapest, worth)
    return Hub(~removed, len(weights) - size, timed_out=not deadline.left())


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
    for country in search.countries:
        search.restrict(country, 0, 0)
        if removed[country]:
            other = rival()
            if other is None:
                search.restrict(country, 1, 1)
            else:
                removed = other
    return removed


def _repair(weights: Matrix, worth: Vector, keep: Mask, members: Mask) -> Mask:
    """A consistent set near ``members`` that no other country can join."""
    members = members.copy()
    while True:
        left = np.flatnonzero(members)
        cycles = graph.violating_cycles(weights[np.ix_(left, left)])
        if not cycles:
            break
        blame = np.bincount(left[np.concatenate(cycles)], minlength=len(members)) * ~keep
        for cycle in cycles:
            if members[left[cycle]].all():
                members[left[cycle][blame[left[cycle]].argmax()]] = False

    affords, spares = graph.weak(weights), graph.strict(weights)
    for country in np.argsort(-worth, kind="stable"):
        if not members[country] and not (spares[country] & affords[:, country] & members).any():
            members[country] = True
            members[country] = graph.passes_cewec(weights[np.ix_(members, members)])
    return members
