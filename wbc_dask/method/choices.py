"""The baskets that the reference consumer could choose on outsiders' budgets: alone, or one after another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph
from wbc_dask.method.bounds import GeneralConsumer
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Matrix, Vector
from wbc_dask.solvers.bits import Bits, as_bits, as_mask, as_sets, closed_union, union
from wbc_dask.solvers.fallback import cheapest, try_cheapest

MARGINS = (1e-6, 1e-8)
"""A country cannot afford a forecast that costs this much more than it has. Near ties may need the second."""


@dataclass(frozen=True)
class Forecast:
    """An outsider's dearest basket at the base's prices, and the countries that restrict it."""

    country: int
    worse: Bits  # the basket costs them all that they have
    strictly_worse: Bits  # and these more, by the margin
    basket: Vector
    margin: float


def alone(consumer: GeneralConsumer, base: int, outsiders: Ids) -> list[Forecast]:
    """Each outsider's forecast from the hub alone."""
    market, hub = consumer.market, as_bits(consumer.hub)
    worse, spared = as_sets(consumer.worse), as_sets(graph.strict(market.weights))
    return [
        _dearest(market, base, o, worse[o], closed_union(worse, union(spared, worse[o]) & hub))
        for o in outsiders.tolist()
    ]


def conflicts(market: Market, forecasts: Sequence[Forecast], baskets: Matrix) -> list[graph.Cycle]:
    """Violating cycles among the outsiders if they chose these baskets, as places in ``forecasts``.

    An edge stands for all the paths from one outsider, through the hub, to another's basket.
    """
    weak, strict = np.zeros((2, len(baskets), len(baskets)), bool)
    for t, basket in enumerate(baskets):
        afford, spare = _buyers(market, basket)
        weak[:, t] = [bool(o.worse & afford) for o in forecasts]
        strict[:, t] = [bool(o.strictly_worse & afford or o.worse & spare) for o in forecasts]
    np.fill_diagonal(strict, False)
    return graph.Preferences(weak, strict).violating_cycles()


def in_turn(market: Market, base: int, forecasts: Sequence[Forecast]) -> Matrix:
    """Consistent forecasts without a search: each outsider in turn takes the dearest basket left to it.

    Its choice then counts as data. A later outsider that is revealed above that basket is also above all that the
    chooser is above.
    """
    worse, strictly = [o.worse for o in forecasts], [o.strictly_worse for o in forecasts]
    baskets = np.array([o.basket for o in forecasts])
    for t, own in enumerate(forecasts):
        added = as_mask(worse[t] & ~own.worse | strictly[t] & ~own.strictly_worse, len(market))
        if (market.budgets[added] @ own.basket < 1 + MARGINS[0]).any():
            baskets[t] = _dearest(market, base, own.country, worse[t], strictly[t]).basket
        afford, spare = _buyers(market, baskets[t])
        for o in range(t + 1, len(forecasts)):
            if worse[o] & afford:
                strictly[o] |= worse[t] if strictly[o] & afford or worse[o] & spare else strictly[t]
                worse[o] |= worse[t]
    return baskets


def share_costs(market: Market, outsider: int, countries: Bits) -> tuple[Matrix, Ids]:
    """What a share of an outsider's budget costs in those of the countries that could afford any of its baskets."""
    chosen = np.flatnonzero(as_mask(countries, len(market)))
    rows = market.budgets[chosen] / market.budgets[outsider]
    matters = rows.min(axis=1) < 1 + MARGINS[0]
    return rows[matters], chosen[matters]


def _buyers(market: Market, basket: Vector) -> tuple[Bits, Bits]:
    """The countries that can afford a basket, and those that would have money to spare."""
    costs = market.budgets @ basket
    return as_bits(graph.weak(costs)), as_bits(graph.strict(costs))


def _dearest(market: Market, base: int, outsider: int, worse: Bits, strictly: Bits) -> Forecast:
    """The dearest basket that costs the ``worse`` countries all they have, and ``strictly`` worse ones more."""
    own = market.budgets[outsider]
    rows, countries = share_costs(market, outsider, worse)
    objective, wanted = market.budgets[base] / own, np.r_[1.0, np.zeros(len(rows))]
    for margin in (*MARGINS, 0.0):
        spare = rows - 1 - margin * as_mask(strictly, len(market))[countries, None]
        table = np.vstack([objective, np.where(np.abs(spare) <= TOLERANCE, 0.0, spare)])
        if solution := (try_cheapest if margin else cheapest)(table, wanted, np.ones(len(own))):
            shares = solution[0] / solution[0].sum()
            break
    return Forecast(outsider, worse, strictly, shares / own, margin)
