"""The baskets that the reference consumer could choose on outsiders' budgets: alone, or one after another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph
from wbc_dask.method.bounds import GeneralConsumer
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Vector
from wbc_dask.solvers.bits import Bits, as_bits, as_mask
from wbc_dask.solvers.fallback import cheapest, try_cheapest
from wbc_dask.solvers.packed import Words, add_to_each, as_words, from_words, meeting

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
    return [
        _dearest(consumer.market, base, o, as_bits(consumer.worse[o]), consumer.strictly_worse[o])
        for o in outsiders.tolist()
    ]


def conflicts(market: Market, forecasts: Sequence[Forecast], baskets: Matrix) -> list[graph.Cycle]:
    """Violating cycles among the outsiders if they chose these baskets, as places in ``forecasts``.

    An edge stands for all the paths from one outsider, through the hub, to another's basket.
    """
    weak, strict = np.zeros((2, len(baskets), len(baskets)), bool)
    (worse, strictly), everyone = _sets_of(market, forecasts), np.ones(len(baskets), bool)
    for t, basket in enumerate(baskets):
        weak[:, t], strict[:, t] = _revealed_above(market, basket, worse, strictly, everyone)
    np.fill_diagonal(strict, False)
    return graph.Preferences(weak, strict).violating_cycles()


def in_turn(market: Market, base: int, forecasts: Sequence[Forecast]) -> Matrix:
    """Consistent forecasts without a search: each outsider in turn takes the dearest basket left to it.

    Its choice then counts as data. A later outsider that is revealed above that basket is also above all that the
    chooser is above.
    """
    worse, strictly = _sets_of(market, forecasts)
    baskets = np.array([o.basket for o in forecasts])
    for t, own in enumerate(forecasts):
        now_worse, now_strictly = from_words(worse[t]), from_words(strictly[t])
        added = as_mask(now_worse & ~own.worse | now_strictly & ~own.strictly_worse, len(market))
        if ((market.budgets @ own.basket)[added] < 1 + MARGINS[0]).any():
            baskets[t] = _dearest(market, base, own.country, now_worse, now_strictly).basket
        above, strictly_above = _revealed_above(market, baskets[t], worse, strictly, np.arange(len(forecasts)) > t)
        add_to_each(strictly, worse[t], strictly_above)
        add_to_each(strictly, strictly[t], above & ~strictly_above)
        add_to_each(worse, worse[t], above)
    return baskets


def share_costs(market: Market, outsider: int, countries: Bits) -> tuple[Matrix, Ids]:
    """What a share of an outsider's budget costs in those of the countries that could afford any of its baskets."""
    chosen = np.flatnonzero(as_mask(countries, len(market)))
    rows = market.budgets[chosen] / market.budgets[outsider]
    matters = rows.min(axis=1) < 1 + MARGINS[0]
    return rows[matters], chosen[matters]


def _sets_of(market: Market, forecasts: Sequence[Forecast]) -> tuple[Words, Words]:
    """Those revealed worse than each outsider, and strictly so."""
    worse, strictly = [o.worse for o in forecasts], [o.strictly_worse for o in forecasts]
    return as_words(worse, len(market)), as_words(strictly, len(market))


def _revealed_above(market: Market, basket: Vector, worse: Words, strictly: Words, among: Mask) -> tuple[Mask, Mask]:
    """Which of some outsiders are revealed above a basket, by way of one who can afford it, and which strictly."""
    costs = market.budgets @ basket
    afford, spare = as_words([as_bits(graph.weak(costs)), as_bits(graph.strict(costs))], len(market))
    above = meeting(worse, afford, among)
    with_money_to_spare = meeting(worse, spare, above)
    return above, with_money_to_spare | meeting(strictly, afford, above & ~with_money_to_spare)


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
