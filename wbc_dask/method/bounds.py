"""Bounds on the reference consumer's cost of living.

Both kinds of tastes say that a basket as good as base i's lies on or above some scaled budgets:

    budgets[i].q >= 1,    budgets[h].q >= demands[i, h] for h in the hub

Under general tastes a demand is 1 for the countries of VRW(i) and 0 for the rest. Under homothetic tastes
it is 1 over the cheapest path from i to h. The lower bound is the least cost of such a basket.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Literal

import numpy as np

from wbc_dask.method import graph, harp
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Derived, Ids, Mask, Matrix, Vector
from wbc_dask.solvers.covering import Effort, Family, like_together
from wbc_dask.solvers.min_product import min_product


@dataclass(frozen=True)
class Patch:
    """One side's bounds for some bases and partners."""

    side: Literal["lower", "upper"]
    bases: Ids
    partners: Ids
    values: Matrix
    effort: Effort = Effort()  # noqa: RUF009  # frozen

    def __post_init__(self) -> None:
        self.values[self.bases[:, None] == self.partners] = 1.0  # exactly, whatever the rounding


class Consumer(Derived, ABC):
    """The reference consumer that a consistent hub defines."""

    passes: ClassVar["staticmethod[[Matrix], bool]"]
    violation: ClassVar["staticmethod[[Matrix], graph.Cycle | None]"]
    efficiency: ClassVar["staticmethod[[Matrix], float]"]

    def __init__(self, market: Market, hub: Mask) -> None:
        self.market, self.hub = market, hub
        self.everyone, self.members = np.arange(len(hub)), np.flatnonzero(hub)

    @abstractmethod
    def demands(self, base: int) -> Vector:
        """The multiple of each hub budget that a basket as good as the base's must cost."""

    @abstractmethod
    def patches(self, countries: Ids) -> list[Patch]:
        """The share of the bounds that falls to a block of countries. Disjoint blocks give disjoint shares."""

    @abstractmethod
    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        """A shortest violating cycle for each of some outsiders that has one with the hub, the outsider first."""

    @staticmethod
    @abstractmethod
    def classical(market: Market) -> tuple[Matrix, Matrix]:
        """The lower and upper bounds that two countries' data give alone."""

    def bounds(self) -> tuple[Matrix, Matrix]:
        """All lower and upper bounds."""
        return assemble(self.patches(self.everyone), len(self.hub))

    def restrictions(self, outsider: int) -> tuple[Ids, Matrix]:
        """The hub countries that restrict an outsider's budget shares ``x``, each with a row: ``row.x >= 0``."""
        budgets, demands = self.market.budgets, self.demands(outsider)
        countries = self.members[demands > 0]
        margins = budgets[countries] / budgets[outsider] / demands[demands > 0, None] - 1
        margins[np.abs(margins) <= TOLERANCE] = 0.0
        restricts = margins.min(axis=1) < 0
        return countries[restricts], margins[restricts]

    def budget_maximum(self, outsider: int, partners: Ids) -> Patch:
        """The dearest basket, at each partner's prices, that the reference consumer could choose on an
        outsider's budget.

        With ``x`` proportional to budget shares, the maximum is 1 over the least ``1.x`` at which the
        partner's cost reaches 1: a covering LP again.
        """
        _, margins = self.restrictions(outsider)
        relatives = self.market.prices[partners] / self.market.prices[outsider]
        dearest = relatives.max(axis=1)
        family = Family(
            np.vstack([margins, relatives / dearest[:, None]]),
            np.zeros((1, len(margins))),
            len(margins) + np.arange(len(partners)),
        )
        least, effort = family.solve(np.ones((1, relatives.shape[1])))
        return Patch("upper", np.array([outsider]), partners, dearest / least, effort)

    def _rows(self, budgets: Matrix) -> Ids:
        """The countries as a family's rows: the hub's, like ones together, and then the outsiders."""
        return np.r_[self.members[like_together(budgets[self.members])], np.flatnonzero(~self.hub)]

    def _in_currency(self, shares: Matrix, bases: Ids, partners: Ids) -> Matrix:
        """Turn costs as shares of the partner's spending into price indices."""
        return shares * (self.market.spending[partners] / self.market.spending[bases, None])


class GeneralConsumer(Consumer):
    """A consumer with any well-behaved tastes. The hub passes CEWEC."""

    passes = staticmethod(graph.passes_cewec)
    violation, efficiency = staticmethod(graph.violation), staticmethod(graph.efficiency)

    def __init__(self, market: Market, hub: Mask, weights: Matrix | None = None) -> None:
        """``weights`` is the graph that reveals preferences, if it is not the market's own."""
        super().__init__(market, hub)
        self.worse = graph.revealed_worse(market.weights if weights is None else weights, hub)

    def demands(self, base: int) -> Vector:
        return self.worse[base, self.members].astype(float)

    def patches(self, countries: Ids) -> list[Patch]:
        outsiders = countries[~self.hub[countries]]
        maxima = [self.budget_maximum(outsider, self.everyone) for outsider in outsiders]
        return [self.lower_bounds(countries), self.upper_bounds(countries), *maxima]

    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        return graph.exclusion_cycles(self.market.weights, self.hub, self.worse, outsiders)

    @staticmethod
    def classical(market: Market) -> tuple[Matrix, Matrix]:
        return market.least_relatives(), market.laspeyres()

    def lower_bounds(self, partners: Ids) -> Patch:
        """Cheapest basket that no country revealed worse than the base could have had for less."""
        bases, family = self._family
        least, effort = family.solve(self.market.budgets[partners])
        return Patch("lower", bases, partners, self._in_currency(least.T, bases, partners), effort)

    def upper_bounds(self, partners: Ids) -> Patch:
        """What each partner would pay for the cheapest observed basket in each hub base's VRP."""
        least = min_product(self._preferred, self.market.weights[np.ix_(partners, self.members)].T)
        return Patch("upper", self.members, partners, self._in_currency(least, self.members, partners))

    @cached_property
    def _preferred(self) -> Matrix:
        """Within the hub, ``[i, k]`` is 1 if k is in VRP(i), and infinite if not."""
        return np.where(self.worse.T[np.ix_(self.members, self.members)], 1.0, np.inf)

    @cached_property
    def _family(self) -> tuple[Ids, Family]:
        """Bases in order of growing VRW, so that each LP is like the last."""
        bases = np.argsort(self.worse.sum(axis=1), kind="stable")
        rows = self._rows(self.market.budgets)
        demands = self.worse[bases].take(rows[: len(self.members)], axis=1)
        return bases, Family(self.market.budgets[rows], demands, np.argsort(rows)[bases])


class HomotheticConsumer(Consumer):
    """A consumer whose budget shares do not change with income. The hub passes HARP."""

    passes = staticmethod(harp.passes_harp)
    violation, efficiency = staticmethod(harp.violation), staticmethod(harp.efficiency)

    def __init__(self, market: Market, hub: Mask) -> None:
        super().__init__(market, hub)
        self.paths = harp.cheapest_paths(market.weights, hub)

    def demands(self, base: int) -> Vector:
        return 1 / self.paths[base]

    def patches(self, countries: Ids) -> list[Patch]:
        lower = self.lower_bounds(countries)
        return [lower, Patch("upper", countries, lower.bases, 1 / lower.values.T)]

    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        return harp.exclusion_cycles(self.market.weights, self.hub, outsiders)

    @staticmethod
    def classical(market: Market) -> tuple[Matrix, Matrix]:
        return market.paasche(), market.laspeyres()

    def lower_bounds(self, partners: Ids) -> Patch:
        """A hub partner's bound is a cheapest path. Only an outsider needs an LP."""
        inside = self.hub[partners]
        least, effort = np.empty((len(self.hub), len(partners))), Effort()
        least[:, inside] = 1 / self.paths[:, np.searchsorted(self.members, partners[inside])]
        if not inside.all():
            bases, level, family = self._family
            values, effort = family.solve(self.market.budgets[partners[~inside]])
            least[np.ix_(bases, ~inside)] = values.T * level[bases, None]
        return Patch("lower", self.everyone, partners, self._in_currency(least, self.everyone, partners), effort)

    @cached_property
    def _family(self) -> tuple[Ids, Vector, Family]:
        """Every budget scaled to a like living standard, and the bases in an order that keeps like ones near."""
        level = np.exp(-np.log(self.paths).mean(axis=1))
        demands = level[self.members] / (self.paths * level[:, None])
        bases = _tour(np.log(demands))
        table = self.market.budgets * level[:, None]
        rows = self._rows(table)
        demands = demands[np.ix_(bases, np.searchsorted(self.members, rows[: len(self.members)]))]
        return bases, level, Family(table[rows], demands, np.argsort(rows)[bases])


CONSUMERS: dict[str, type[Consumer]] = {"general": GeneralConsumer, "homothetic": HomotheticConsumer}


def star(lower: Matrix | float, upper: Matrix | float) -> Matrix:
    """The generalised star system: the geometric mean of the bounds."""
    return np.sqrt(lower * upper)


def assemble(patches: list[Patch], count: int) -> tuple[Matrix, Matrix]:
    """The lower and the upper bounds that the patches make up."""
    sides = {"lower": np.full((count, count), np.nan), "upper": np.full((count, count), np.nan)}
    for patch in patches:
        sides[patch.side][np.ix_(patch.bases, patch.partners)] = patch.values
    return sides["lower"], sides["upper"]


def _tour(points: Matrix) -> Ids:
    """An order in which each point is the nearest to the last, of those not yet visited."""
    centred = points - points.mean(axis=1, keepdims=True)
    norms = (centred**2).sum(axis=1)
    order, products = [0], centred @ centred.T
    for _ in range(len(points) - 1):
        norms[order[-1]] = np.inf
        order.append(int((norms - 2 * products[order[-1]]).argmin()))
    return np.array(order)
