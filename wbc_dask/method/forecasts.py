"""Outsiders valued from their own budgets, and the mutual consistency of those values (Adams 2020).

An outsider's upper bound forecasts a basket: the dearest, at the base's prices, that the reference consumer
could choose on its budget. Forecasts that each agree with the hub can still violate CEWEC together.
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.method import graph
from wbc_dask.method.bounds import Consumer, GeneralConsumer
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.fallback import cheapest, try_cheapest
from wbc_dask.solvers.highs import Deadline, Model

MARGINS = (1e-6, 1e-8)
"""A country cannot afford a forecast that costs this much more than it has. Near ties may need the second."""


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

    forecasts, deadline = _Forecasts(consumer, base), Deadline(seconds)
    tries = (forecasts.jointly(deadline, margin) for margin in MARGINS)
    proven = next((baskets for baskets in tries if baskets is not None), None)
    baskets = forecasts.in_turn() if proven is None else proven
    prices, spending = consumer.market.prices[base], consumer.market.spending[countries]
    gives_way = baskets @ prices < forecasts.alone @ prices * (1 - TOLERANCE)
    joint = np.where(gives_way, baskets @ prices / spending, separate)
    return Outsiders(countries, separate, joint, baskets, timed_out=proven is None)


class _Forecasts:
    """The choice of one basket for each outsider. Sets of countries are masks, with a row for each outsider."""

    def __init__(self, consumer: GeneralConsumer, base: int) -> None:
        self.budgets, self.base = consumer.market.budgets, base
        self.outsiders = np.flatnonzero(~consumer.hub)
        self.worse = consumer.worse[self.outsiders]
        beaten = _any_of(self.worse, graph.strict(consumer.market.weights) & consumer.hub)
        self.strictly_worse = _any_of(beaten, consumer.worse)
        self.margins = np.full(len(self.outsiders), MARGINS[0])
        self.alone = np.array([self._dearest(o, worse, self.strictly_worse[o]) for o, worse in enumerate(self.worse)])

    def weights(self, baskets: Matrix) -> Matrix:
        """The graph among the outsiders. An edge stands for the paths through the hub to a forecast too."""
        costs = self.budgets @ baskets.T
        weights = np.array([costs[worse].min(axis=0) for worse in self.worse])
        weights[_any_of(self.strictly_worse, graph.weak(costs))] = 0.0
        np.fill_diagonal(weights, 1.0)
        return weights

    def jointly(self, deadline: Deadline, margin: float) -> Matrix | None:
        """The consistent forecasts with the largest sum of costs, each over its separate maximum.

        A binary for (o, t) is 1 if o may be ranked above t. At 0, no country of VRW(o) can afford t's
        forecast. No violating cycle may have all its binaries at 1, which is what ranks would ensure.
        Outsiders and binaries join the model as conflicts appear.
        """
        model, baskets = Model(), self.alone.copy()
        shares: dict[int, Ids] = {}
        above: dict[tuple[int, int], int] = {}
        while cycles := graph.violating_cycles(self.weights(baskets)):
            for cycle in cycles:
                edges = list(zip(cycle, np.roll(cycle, -1).tolist(), strict=True))
                for o, t in edges:
                    if t not in shares:
                        shares[t] = self._add_basket(model, t, min(margin, self.margins[t]))
                    if (o, t) not in above:
                        above[o, t] = model.variables(np.zeros(1), binary=True)[0]
                        rows, _ = self._rows(t, self.worse[o] & ~self.strictly_worse[t])
                        excuse = 1 + margin - rows.min(axis=1)
                        model.lazy_rows(np.r_[shares[t], above[o, t]], np.column_stack([rows, excuse]), 1 + margin)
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
            earlier, weights = np.arange(len(baskets)) < o, self.weights(baskets)
            reach = graph.revealed_worse(weights, earlier)
            beaten = reach[graph.strict(weights)[reach[o]].any(axis=0) & earlier].any(axis=0)
            strictly = self.strictly_worse[reach[o]].any(axis=0) | self.worse[beaten].any(axis=0)
            baskets[o] = self._dearest(o, self.worse[reach[o]].any(axis=0), strictly)
        return baskets

    def _dearest(self, o: int, worse: Mask, strictly: Mask) -> Vector:
        """The dearest forecast that costs the ``worse`` countries all they have, and ``strictly`` worse ones more."""
        own = self.budgets[self.outsiders[o]]
        rows, countries = self._rows(o, worse)
        objective, wanted = self.budgets[self.base] / own, np.r_[1.0, np.zeros(len(rows))]
        for margin in (*MARGINS, 0.0):
            self.margins[o], spare = margin, rows - 1 - margin * strictly[countries, None]
            table = np.vstack([objective, np.where(np.abs(spare) <= TOLERANCE, 0.0, spare)])
            if solution := (try_cheapest if margin else cheapest)(table, wanted, np.ones(len(own))):
                shares = solution[0] / solution[0].sum()
                break
        return shares / own

    def _add_basket(self, model: Model, o: int, margin: float) -> Ids:
        """Variables for an outsider's budget shares."""
        prices = self.budgets[self.base]
        shares = model.variables(-prices / self.budgets[self.outsiders[o]] / (prices @ self.alone[o]))
        rows, countries = self._rows(o, self.worse[o])
        model.count(shares, 1, 1)
        model.lazy_rows(shares, rows, 1 + margin * self.strictly_worse[o, countries])
        return shares

    def _rows(self, o: int, countries: Mask) -> tuple[Matrix, Ids]:
        """What a share of o's budget costs in those of the countries that could afford any of its baskets."""
        rows = self.budgets[countries] / self.budgets[self.outsiders[o]]
        matters = rows.min(axis=1) < 1 + MARGINS[0]
        return rows[matters], np.flatnonzero(countries)[matters]


def _any_of(chosen: Relation, relation: Relation) -> Relation:
    """For each row of ``chosen``, the union of the relation's rows that it picks."""
    return np.array([relation[picked].any(axis=0) for picked in chosen])
