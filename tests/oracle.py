"""The method written as plainly as possible, with an LP for each bound that ``linprog`` solves."""

from fractions import Fraction
from itertools import combinations

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import linprog

TIE = 1e-9
EXACT = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}


def weights(p, q):
    return p @ q.T / (p * q).sum(axis=1)[:, None]


def reach(w, hub):
    reaches = (w <= 1 + TIE) & hub | np.eye(len(w), dtype=bool)
    for k in np.flatnonzero(hub):
        reaches |= reaches[:, [k]] & reaches[k]
    return reaches


def passes_garp(w):
    return not (reach(w, np.ones(len(w), bool)) & (w.T < 1 - TIE)).any()


def passes_harp(w):
    paths = np.log(w) + TIE
    for k in range(len(w)):
        paths = np.minimum(paths, paths[:, [k]] + paths[k])
    return bool((np.diag(paths) >= 0).all())


def largest_sets(w, passes, keep=()):
    """Every largest consistent set, in the order of their countries."""
    for size in range(len(w), 0, -1):
        sets = [s for s in combinations(range(len(w)), size) if set(keep) <= set(s) and passes(w[np.ix_(s, s)])]
        if sets:
            return sets
    raise AssertionError("one country is always consistent")


def least_cost(cost, prices, spending):
    return least_costs([cost], prices, spending)[0]


def least_costs(costs, prices, spending):
    """The LPs of several costs stand side by side in one, since a call takes far longer than solving them."""
    blocks = [prices / cost / spending[:, None] for cost in costs]
    units = np.array([rows.max(axis=1).min() for rows in blocks])
    table = block_diag(*(rows / unit for rows, unit in zip(blocks, units, strict=True)))
    found = linprog(np.ones(table.shape[1]), -table, -np.ones(len(table)), options=EXACT)
    return found.x.reshape(len(costs), -1).sum(axis=1) / units


def dearest(cost, own, income, prices, spending):
    rows = prices / own * income / spending[:, None]
    values = cost / own
    found = linprog(-values / values.max(), -rows, -np.ones(len(rows)), [np.ones(len(own))], [1], options=EXACT)
    return -found.fun * values.max() * income


def can_outbid(p, m, country, others):
    """Whether some basket on a country's budget costs each of the others all that it has."""
    return least_cost(p[country], p[others], m[others]) <= m[country] * (1 + TIE)


def general_bounds(p, q, hub):
    m, worse = (p * q).sum(axis=1), reach(weights(p, q), hub)
    lower = np.array([least_costs(p, p[worse[i]], m[worse[i]]) / m[i] for i in range(len(p))])
    upper = np.empty_like(lower)
    for i, j in np.ndindex(upper.shape):
        if hub[i]:
            upper[i, j] = (q[worse[:, i] & hub] @ p[j]).min() / m[i]
        else:
            upper[i, j] = dearest(p[j], p[i], m[i], p[worse[i]], m[worse[i]]) / m[i]
    return lower, upper


def homothetic_bounds(p, q, hub):
    paths = q @ p.T / (p * q).sum(axis=1)[:, None]
    for k in np.flatnonzero(hub):
        paths = np.minimum(paths, paths[:, [k]] * paths[k])
    lower = np.array([least_costs(p, np.vstack([p[i], p[hub]]), np.r_[1, 1 / paths[hub, i]]) for i in range(len(p))])
    return lower, 1 / lower.T


def exact_least_cost(cost, prices, spending):
    """``least_cost`` in fractions, for LPs so near to degenerate that ``linprog`` is wrong in the ninth digit.

    It solves the dual by the tableau simplex method, with Bland's rule.
    """
    tableau = np.block([[prices.T, np.eye(len(cost)), cost[:, None]], [-spending, np.zeros(len(cost) + 1)]])
    tableau, basis = np.vectorize(Fraction)(tableau), len(prices) + np.arange(len(cost))
    while (tableau[-1] < 0).any():
        column = (tableau[-1] < 0).argmax()
        row = min(
            np.flatnonzero(tableau[:-1, column] > 0), key=lambda r: (tableau[r, -1] / tableau[r, column], basis[r])
        )
        pivot = tableau[row] / tableau[row, column]
        tableau -= np.outer(tableau[:, column], pivot)
        tableau[row], basis[row] = pivot, column
    return float(tableau[-1, -1])
