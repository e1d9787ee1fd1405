"""Lower bounds on the cost of living if there is a limit on how readily the consumer substitutes.

Write ``z(x) = (x^(1 - sigma) - 1) / (1 - sigma)``. Tastes meet the limit ``sigma`` if ``z(e(p, u))`` is convex in
``z(p)``. The tangent at the base's own prices is then a lower bound, and it is the Lloyd-Moulton index:

    LM[b, j] = (sum_g s[b, g] * (p[j, g] / p[b, g])^(1 - sigma))^(1 / (1 - sigma))

It needs the base's basket to be the reference consumer's choice, so the base must be in the hub.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method.appraisal import violates
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix, Vector

LIMITS = (0.5, 1.0, 2.0, 4.0)
HIGHEST = 1000.0  # a parity that needs more is said to need an infinite elasticity
HALVINGS = 52  # of the range of log(1 + sigma), which leave only rounding error


@dataclass(frozen=True)
class Substitution:
    """What each of ``LIMITS`` does to the base's row of bounds."""

    lower: Matrix  # [limit, country]
    upper: Vector  # which no limit changes
    needed: Vector  # the elasticity that each of the GSS's parities needs
    totals: dict[Period | None, Matrix]  # [limit, least or most output]; NaN where the data contradict the limit


def of_base(
    market: Market, base: int, periods: list[tuple[Period | None, Ids]], lower: Vector, upper: Vector, gss: Vector
) -> Substitution:
    """From a hub base's bounds under general tastes, and the GSS's parities against it."""
    limited = np.array([limited_lower(market, base, lower, limit) for limit in LIMITS])
    totals = {}
    if market.population is not None:
        for period, countries in periods:
            spent = (market.population * market.spending)[countries]
            totals[period] = _range_of_output(spent, limited[:, countries], upper[countries])
    return Substitution(limited, upper, needed_elasticity(market, base, gss), totals)


def limited_lower(market: Market, base: int, lower: Vector, elasticity: float) -> Vector:
    """A hub base's lower bounds under a limit. The data contradict it wherever one is above the upper bound."""
    return np.maximum(lower, lloyd_moulton(market, base, elasticity))


def lloyd_moulton(market: Market, base: int, elasticity: float) -> Vector:
    """The cost of the base's living standard in each country, to a consumer with this constant elasticity."""
    shares, logs = _bought(market, base)
    return np.exp(_log_power_mean(shares, logs, np.full(len(market), 1 - elasticity)))


def needed_elasticity(market: Market, base: int, parities: Vector) -> Vector:
    """For each parity, the least limit under which it could be the cost of living.

    The Lloyd-Moulton index falls as the elasticity rises, so bisection finds it.
    """
    shares, logs = _bought(market, base)

    def ratio(elasticities: Vector) -> Vector:
        return np.exp(_log_power_mean(shares, logs, 1 - elasticities)) / parities

    low, high = np.zeros(len(parities)), np.full(len(parities), np.log1p(HIGHEST))
    needs_some, needs_more = violates(ratio(low)), violates(ratio(np.expm1(high)))
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        too_low = ratio(np.expm1(middle)) > 1
        low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
    return np.select([needs_more, needs_some], [np.inf, np.expm1(high)], 0.0)


def _bought(market: Market, base: int) -> tuple[Vector, Matrix]:
    """The base's shares of the goods that it buys, and their log price relatives, ``[partner, good]``."""
    bought = market.quantities[base] > 0
    return market.shares[base, bought], np.log(market.prices[:, bought] / market.prices[base, bought])


def _log_power_mean(shares: Vector, logs: Matrix, powers: Vector) -> Vector:
    """The log of each row's weighted power mean, which at a power of 0 is the geometric mean.

    Taking out the largest term keeps a high power from overflowing, and ``expm1`` keeps a small one's digits.
    """
    largest = np.where(powers > 0, logs.max(axis=1), logs.min(axis=1))
    exponents = powers[:, None] * (logs - largest[:, None])
    shortfall = np.expm1(exponents) @ shares
    far = shortfall < -0.5
    log_sum = np.log1p(np.where(far, 0.0, shortfall))
    log_sum[far] = np.log(np.exp(exponents[far]) @ shares)
    return np.where(powers == 0, logs @ shares, largest + log_sum / np.where(powers == 0, 1.0, powers))


def _range_of_output(spent: Vector, limited: Matrix, upper: Vector) -> Matrix:
    ends = np.column_stack([np.full(len(limited), (spent / upper).sum()), (spent / limited).sum(axis=1)])
    ends[violates(limited / upper).any(axis=1)] = np.nan
    return ends
