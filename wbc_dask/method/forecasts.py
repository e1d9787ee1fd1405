"""Outsiders valued from their own budgets, and the mutual consistency of those values (Adams 2020).

An outsider's upper bound forecasts a basket: the dearest, at the base's prices, that the reference consumer
could choose on its budget. Forecasts that each agree with the hub can still violate CEWEC together.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph
from wbc_dask.method.arrays import TOLERANCE, Ids, Mask, Matrix, Vector
from wbc_dask.method.bounds import Consumer, GeneralConsumer
from wbc_dask.method.highs import Deadline, Model

MARGIN = 1e-6
"""A country is taken not to afford a forecast only if it costs this much more than its budget."""


@dataclass(frozen=True)
class Outsiders:
    """Each outsider's upper bound against the base, from its own budget."""

    countries: Ids
    separate: Vector
    joint: Vector  # NaN under homothetic tastes
    baskets: Matrix | None = None  # the joint forecasts
    timed_out: bool = False  # the forecasts are consistent, but not proven the dearest

    def parities(self, lower: Vector) -> Vector:
        """Each outsider's currency per unit of the base's, given every country's lower bound against it."""
        return 1 / np.sqrt(lower[self.countries] * np.where(np.isnan(self.joint), self.separate, self.joint))


def value_outsiders(consumer: Consumer, base: int, seconds: float) -> Outsiders:
    """The separate upper bounds and, under general tastes, the joint ones."""
    countries = np.flatnonzero(~consumer.hub)
    separate = np.array([consumer.budget_maximum(o, np.array([base])).values.item() for o in countries.tolist()])
    if not isinstance(consumer, GeneralConsumer) or not len(countries):
        return Outsiders(countries, separate, np.full(len(countries), np.nan))

    forecasts = _Forecasts(consumer, base)
    baskets, proven = forecasts.alone, True
    if forecasts.conflicts(baskets):
        jointly = forecasts.jointly(Deadline(seconds))
        baskets, proven = (forecasts.in_turn(), False) if jointly is None else (jointly, True)
    prices, spending = consumer.market.prices[base], consumer.market.spending[countries]
    gives_way = baskets @ prices < forecasts.alone @ prices * (1 - TOLERANCE)
    joint = np.where(gives_way, baskets @ prices / spending, separate)
    return Outsiders(countries, separate, joint, baskets, timed_out=not proven)


class _Forecasts:
    """The choice of one basket for each outsider. The variables are its budget shares."""

    def __init__(self, consumer: GeneralConsumer, base: int) -> None:
        self.budgets, self.base = consumer.market.budgets, base
        self.outsiders = np.flatnonzero(~consumer.hub)
        self.worse = consumer.worse[self.outsiders]
        self.own = np.eye(len(consumer.hub), dtype=bool)[self.outsiders]
        self.margins = np.full(len(self.outsiders), MARGIN)
        self.alone = np.array([self._dearest(o, self.worse[o]) for o in range(len(self.outsiders))])

    def reach(self, baskets: Matrix) -> Matrix:
        """Edge weights among the outsiders: o reaches a forecast that any country of VRW(o) can afford."""
        costs = self.budgets @ baskets.T
        weights = np.array([costs[worse].min(axis=0) for worse in self.worse])
        np.fill_diagonal(weights, 1.0)
        return weights

    def conflicts(self, baskets: Matrix) -> list[graph.Cycle]:
        """Violating cycles among the forecasts."""
        through_hub = np.array([graph.weak(self.budgets[w] @ baskets.T).any(axis=0) for w in self.worse & ~self.own])
        np.fill_diagonal(through_hub, False)
        return graph.violating_cycles(np.where(through_hub, 0.0, self.reach(baskets)))

    def jointly(self, deadline: Deadline) -> Matrix | None:
        """The consistent forecasts with the largest sum of costs, each over its separate maximum.

        A binary for (o, t) is 1 if o may be ranked above t. At 0, no country of VRW(o) can afford t's
        forecast. No cycle may have all its binaries at 1. Outsiders and binaries join as conflicts appear.
        """
        model, baskets = Model(), self.alone.copy()
        shares: dict[int, Ids] = {}
        above: dict[tuple[int, int], int] = {}
        while cycles := self.conflicts(baskets):
            for cycle in cycles:
                edges = list(zip(cycle, np.roll(cycle, -1).tolist(), strict=True))
                for o, t in edges:
                    if t not in shares:
                        shares[t] = self._basket(model, t, self.worse[t], self.budgets[self.base] @ self.alone[t])
                    if (o, t) not in above:
                        above[o, t] = model.variables(np.zeros(1), binary=True)[0]
                        rows = self._rows(t, self.worse[o] & ~self.worse[t])
                        excuse = 1 + MARGIN - rows.min(axis=1)
                        model.rows(np.r_[shares[t], above[o, t]], np.column_stack([rows, excuse]), 1 + MARGIN)
                model.count([above[edge] for edge in edges], 0, len(edges) - 1)
            if not deadline.left() or not model.solve(deadline) or (values := model.values) is None:
                return None
            for t, variables in shares.items():
                baskets[t] = values[variables] / self.budgets[self.outsiders[t]]
        return baskets

    def in_turn(self) -> Matrix:
        """Consistent forecasts without a search: each outsider in turn takes the dearest basket left to it."""
        baskets = self.alone.copy()
        for o in range(1, len(baskets)):
            earlier = np.arange(len(baskets)) < o
            below = graph.revealed_worse(self.reach(baskets), earlier)[o]
            baskets[o] = self._dearest(o, self.worse[below].any(axis=0))
        return baskets

    def _dearest(self, o: int, unable: Mask) -> Vector:
        """The forecast that the countries ``unable`` cannot afford; only just, where ties leave no margin."""
        for margin in (MARGIN, 0.0, -TOLERANCE):
            self.margins[o], model = margin, Model()
            self._basket(model, o, unable, (self.budgets[self.base] / self.budgets[self.outsiders[o]]).max())
            if model.solve() and (shares := model.values) is not None:
                return shares / self.budgets[self.outsiders[o]]
        raise ValueError("the hub does not pass CEWEC")

    def _basket(self, model: Model, o: int, unable: Mask, scale: float) -> Ids:
        shares = model.variables(-self.budgets[self.base] / self.budgets[self.outsiders[o]] / scale)
        model.count(shares, 1, 1)
        model.rows(shares, self._rows(o, unable & ~self.own[o]), 1 + self.margins[o])
        return shares

    def _rows(self, o: int, countries: Mask) -> Matrix:
        """What a share of o's budget costs in each of the countries that could afford any of its baskets."""
        rows = self.budgets[countries] / self.budgets[self.outsiders[o]]
        return rows[rows.min(axis=1) < 1 + MARGIN]
