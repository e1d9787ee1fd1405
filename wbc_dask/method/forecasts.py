"""Outsiders valued from their own budgets, and the mutual consistency of those values (Adams 2020).

An outsider's upper bound forecasts a basket: the dearest, at the base's prices, that the reference consumer
could choose on its budget. Forecasts that each agree with the hub can still violate CEWEC together.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import choices, joint
from wbc_dask.method.bounds import Consumer, GeneralConsumer
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Matrix, Vector
from wbc_dask.solvers.highs import Deadline


@dataclass(frozen=True)
class Outsiders:
    """Each outsider's upper bound against the base, from its own budget."""

    countries: Ids
    separate: Vector
    joint: Vector  # NaN under homothetic tastes
    baskets: Matrix | None = None  # the joint forecasts
    timed_out: bool = False  # the forecasts are consistent, but not proven the dearest

    def parities(self, lower: Vector) -> Vector:
        """Each outsider's currency per unit of the base's, given their lower bounds against it."""
        return 1 / np.sqrt(lower * np.where(np.isnan(self.joint), self.separate, self.joint))


def value_outsiders(consumer: Consumer, base: int, seconds: float) -> Outsiders:
    """The separate upper bounds and, under general tastes, joint ones that give way as little as CEWEC allows.

    The fall-back is worked out before the search, and out of the same ``seconds``.
    """
    market, countries = consumer.market, np.flatnonzero(~consumer.hub)
    separate = np.array([consumer.budget_maximum(o, np.array([base]))[0].item() for o in countries.tolist()])
    if not isinstance(consumer, GeneralConsumer) or not len(countries):
        return Outsiders(countries, separate, np.full(len(countries), np.nan))

    deadline = Deadline(seconds)
    alone = choices.alone(consumer, base, countries)
    baskets = wanted = np.array([forecast.basket for forecast in alone])
    proven = None
    if conflicts := choices.conflicts(market, alone, wanted):
        in_turn = choices.in_turn(market, base, alone)
        proven = joint.dearest_together(market, base, alone, conflicts, deadline)
        baskets = in_turn if proven is None else proven
    costs, most = baskets @ market.prices[base], wanted @ market.prices[base]
    upper = np.where(costs < most * (1 - TOLERANCE), costs / market.spending[countries], separate)
    return Outsiders(countries, separate, upper, baskets, timed_out=bool(conflicts) and proven is None)
