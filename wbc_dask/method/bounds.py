"""Bounds on the reference consumer's cost of living.

Both kinds of tastes say that a basket as good as base i's lies on or above some scaled budgets:

    budgets[i].q >= 1,    budgets[h].q >= demands[i, h] for h in the hub

Under general tastes a demand is 1 for the countries of VRW(i) and 0 for the rest. Under homothetic tastes
it is 1 over the cheapest path from i to h. The lower bound is the least cost of such a basket.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from wbc_dask.method import graph, harp
from wbc_dask.method.market import Market, Weights
from wbc_dask.solvers.arrays import TOLERANCE, Derived, Ids, Mask, Matrix, Relation, Vector, blocks
from wbc_dask.solvers.bits import Bits
from wbc_dask.solvers.covering import Effort, Family, like_together
from wbc_dask.solvers.min_product import min_product

STRICTEST = 200  # budgets that are tried as reasons to leave out others

Solved = tuple[Matrix, Effort]
"""One side's bounds, ``[base, partner]``, and the LPs that they took."""


@dataclass(frozen=True)
class Bounds:
    """Both bounds for some bases and partners, each of which are in order."""

    bases: Ids
    partners: Ids
    lower: Matrix
    upper: Matrix
    effort: Effort = Effort()  # noqa: RUF009  # frozen

    def to(self, partners: Ids) -> "Bounds":
        """A copy of the bounds for some of the partners."""
        columns = np.searchsorted(self.partners, partners)
        return Bounds(self.bases, partners, self.lower.take(columns, axis=1), self.upper.take(columns, axis=1))

    def of(self, chosen: Mask) -> "Bounds":
        """The bounds of some of the bases."""
        return Bounds(self.bases[chosen], self.partners, self.lower[chosen], self.upper[chosen])


class Consumer(Derived, ABC):
    """The reference consumer that a consistent hub defines."""

    passes: ClassVar["staticmethod[[Weights], bool]"]
    violation: ClassVar["staticmethod[[Weights], graph.Cycle | None]"]
    efficiency: ClassVar["staticmethod[[Weights], float]"]
    classical_lower: ClassVar["staticmethod[[Market, Ids, Ids], Matrix]"]  # the upper one is the Laspeyres index

    def __init__(self, market: Market, hub: Mask) -> None:
        self.market, self.hub = market, hub
        self.everyone, self.members = np.arange(len(hub)), np.flatnonzero(hub)

    @abstractmethod
    def demands(self, base: int) -> Vector:
        """The multiple of each hub budget that a basket as good as the base's must cost."""

    @abstractmethod
    def lower_bounds(self, bases: Ids, partners: Ids) -> Solved:
        """The least that each base's living standard can cost at each partner's prices."""

    @abstractmethod
    def upper_bounds(self, bases: Ids, partners: Ids) -> Solved:
        """The most that it can cost."""

    @abstractmethod
    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        """A shortest violating cycle for each of some outsiders that has one with the hub, the outsider first."""

    @cached_property
    def blocks(self) -> list[Ids]:
        """The bases, in the blocks whose bounds are found together."""
        return blocks(len(self.hub))

    def block(self, bases: Ids) -> Bounds:
        """The bounds that fall to one of ``blocks``. ``completed`` adds any that the earlier ones give."""
        (lower, below), (upper, above) = (
            self.lower_bounds(bases, self.everyone),
            self.upper_bounds(bases, self.everyone),
        )
        return Bounds(bases, self.everyone, lower, upper, below + above)

    def restrictions(self, outsider: int) -> tuple[Ids, Matrix]:
        """The hub countries that restrict an outsider's budget shares ``x``, each with a row: ``row.x >= 0``."""
        budgets, demands = self.market.budgets, self.demands(outsider)
        countries = self.members[demands > 0]
        margins = budgets[countries] / budgets[outsider] / demands[demands > 0, None] - 1
        margins[np.abs(margins) <= TOLERANCE] = 0.0
        restricts = margins.min(axis=1) < 0
        return countries[restricts], margins[restricts]

    def budget_maximum(self, outsider: int, partners: Ids) -> tuple[Vector, Effort]:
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
        return np.where(partners == outsider, 1.0, dearest / least[0]), effort

    def _least_costs(self, table: Matrix, shared: Ids, bases: Ids, demands: Matrix | Relation, partners: Ids) -> Solved:
        """The LPs of some bases, ``[base, partner]``. ``shared`` has the budgets of the demands' columns."""
        rows, places = np.r_[shared, bases[~np.isin(bases, shared)]], np.zeros(len(table), np.intp)
        places[rows] = np.arange(len(rows))
        least, effort = Family(table[rows], demands, places[bases]).solve(self.market.budgets[partners])
        return least.T, effort

    def _in_currency(self, shares: Matrix, bases: Ids, partners: Ids) -> Matrix:
        """Turn costs as shares of the partner's spending into price indices."""
        shares *= self.market.spending_ratios(bases, partners)
        shares[bases[:, None] == partners] = 1.0  # exactly, whatever the rounding
        return shares


class GeneralConsumer(Consumer):
    """A consumer with any well-behaved tastes. The hub passes CEWEC."""

    passes = staticmethod(graph.passes_cewec)
    violation, efficiency = staticmethod(graph.violation), staticmethod(graph.efficiency)
    classical_lower = staticmethod(Market.least_relatives)

    def __init__(self, market: Market, hub: Mask, weights: Weights | None = None) -> None:
        """``weights`` is the graph that reveals preferences, if it is not the market's own."""
        super().__init__(market, hub)
        self.worse = graph.revealed_worse(market.weights if weights is None else weights, hub)

    @cached_property
    def blocks(self) -> list[Ids]:
        """Bases with like living standards go together, since the same few budgets then bind them all."""
        order = np.argsort(self.worse.sum(axis=1), kind="stable")
        return [np.sort(order[part]) for part in blocks(len(order))]

    @cached_property
    def strictly_worse(self) -> list[Bits]:
        """For each country, the hub countries that it is revealed to be strictly above."""
        return graph.strictly_worse(self.market.weights, self.hub, self.worse)

    def demands(self, base: int) -> Vector:
        return self.worse[base, self.members].astype(float)

    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        return graph.exclusion_cycles(self.market.weights, self.hub, self.worse, outsiders)

    def lower_bounds(self, bases: Ids, partners: Ids) -> Solved:
        """Cheapest basket that no country revealed worse than the base could have had for less.

        The bases are taken in order of growing VRW, so that each LP is like the last.
        """
        order, least = np.argsort(self.worse[bases].sum(axis=1), kind="stable"), np.empty((len(bases), len(partners)))
        shared = self._may_bind(bases)
        demands = self.worse[bases[order]].take(shared, axis=1)
        least[order], effort = self._least_costs(self.market.budgets, shared, bases[order], demands, partners)
        return self._in_currency(least, bases, partners), effort

    def upper_bounds(self, bases: Ids, partners: Ids) -> Solved:
        inside, upper, effort = self.hub[bases], np.empty((len(bases), len(partners))), Effort()
        if inside.any():
            upper[inside] = self._cheapest_preferred(bases[inside], partners)
        for row in np.flatnonzero(~inside):
            upper[row], taken = self.budget_maximum(bases[row], partners)
            effort += taken
        return upper, effort

    def _cheapest_preferred(self, bases: Ids, partners: Ids) -> Matrix:
        """What each partner would pay for the cheapest observed basket in each hub base's VRP."""
        above = self.worse.take(bases, axis=1) & self.hub[:, None]
        baskets, least = np.flatnonzero(above.any(axis=1)), np.empty((len(bases), len(partners)))
        preferred = np.where(above[baskets].T, 1.0, np.inf).copy()
        for part in blocks(len(partners)):
            least[:, part] = min_product(preferred, self.market.weights.between(partners[part], baskets).T)
        return self._in_currency(least, bases, partners)

    def _may_bind(self, bases: Ids) -> Ids:
        """The hub budgets that some of these bases' LPs need, with like ones together.

        A budget that buys less of every good than one which all the bases must beat is beaten along with that one.
        """
        budgets, applies = self.market.budgets, self.worse[bases] & self.hub
        needed, common = np.flatnonzero(applies.any(axis=0)), np.flatnonzero(applies.all(axis=0))
        for strictest in common[np.argsort(np.log(budgets[common]).sum(axis=1), kind="stable")[:STRICTEST]]:
            needed = needed[(budgets[needed] <= budgets[strictest]).any(axis=1)]
        needed = needed if len(needed) else self.members[:1]  # the kernel takes one at least
        return needed[like_together(budgets[needed])]


class HomotheticConsumer(Consumer):
    """A consumer whose budget shares do not change with income. The hub passes HARP."""

    passes = staticmethod(harp.passes_harp)
    violation, efficiency = staticmethod(harp.violation), staticmethod(harp.efficiency)
    classical_lower = staticmethod(Market.paasche)

    def __init__(self, market: Market, hub: Mask) -> None:
        super().__init__(market, hub)
        weights, members = market.weights, self.members
        self.paths = harp.cheapest_paths(weights.between(self.everyone, members), weights.among(members).whole())

    def demands(self, base: int) -> Vector:
        return 1 / self.paths[base]

    def exclusion_cycles(self, outsiders: Ids) -> list[graph.Cycle]:
        return harp.exclusion_cycles(self.market.weights.whole(), self.hub, outsiders)

    def lower_bounds(self, bases: Ids, partners: Ids) -> Solved:
        """A hub partner's bound is a cheapest path. Only an outsider needs an LP."""
        inside, least, effort = self.hub[partners], np.empty((len(bases), len(partners))), Effort()
        least[:, inside] = 1 / self.paths[np.ix_(bases, np.searchsorted(self.members, partners[inside]))]
        if not inside.all():
            for part in blocks(len(bases)):
                least[np.ix_(part, ~inside)], taken = self._at_outsiders_prices(bases[part], partners[~inside])
                effort += taken
        return self._in_currency(least, bases, partners), effort

    def upper_bounds(self, bases: Ids, partners: Ids) -> Solved:
        """The reverse comparison's lower bound, upside down."""
        reverse, effort = self.lower_bounds(partners, bases)
        return 1 / reverse.T, effort

    def block(self, bases: Ids) -> Bounds:
        """A pair's bounds give those of its reverse. So the partners are the block itself and all later ones."""
        onward, later = self.everyone[bases[0] :], self.everyone[bases[-1] + 1 :]
        (lower, below), (upper, above) = self.lower_bounds(bases, onward), self.upper_bounds(bases, later)
        return Bounds(bases, onward, lower, np.hstack([1 / lower[:, : len(bases)].T, upper]), below + above)

    def _at_outsiders_prices(self, bases: Ids, partners: Ids) -> Solved:
        """The LPs, with the bases in an order that keeps like ones near."""
        level, table, shared = self._scaled
        demands = level[shared] / (
            self.paths[np.ix_(bases, np.searchsorted(self.members, shared))] * level[bases, None]
        )
        order, least = _tour(np.log(demands)), np.empty((len(bases), len(partners)))
        least[order], effort = self._least_costs(table, shared, bases[order], demands[order], partners)
        return least * level[bases, None], effort

    @cached_property
    def _scaled(self) -> tuple[Vector, Matrix, Ids]:
        """What scales each budget to a like living standard, those budgets, and the hub with like ones together."""
        level = np.exp(-np.log(self.paths).mean(axis=1))
        table = self.market.budgets * level[:, None]
        return level, table, self.members[like_together(table[self.members])]


CONSUMERS: dict[str, type[Consumer]] = {"general": GeneralConsumer, "homothetic": HomotheticConsumer}


def star(lower: Matrix | float, upper: Matrix | float) -> Matrix:
    """The generalised star system: the geometric mean of the bounds."""
    return np.sqrt(lower * upper)


def completed(own: Bounds, reverse: Sequence[Bounds]) -> Bounds:
    """A block's bounds for every partner. ``reverse`` has each earlier block's, with these bases as partners."""
    if own.partners[0] == 0:
        return own
    lower = np.hstack([*(1 / earlier.upper.T for earlier in reverse), own.lower])
    upper = np.hstack([*(1 / earlier.lower.T for earlier in reverse), own.upper])
    return Bounds(own.bases, np.arange(lower.shape[1]), lower, upper, own.effort)


def assemble(solved: Sequence[Bounds]) -> Bounds:
    """All the bounds at once, from those that fall to each block in turn."""
    everyone = np.arange(sum(len(own.bases) for own in solved))
    lower, upper = np.empty((2, len(everyone), len(everyone)))
    for at, own in enumerate(solved):
        rows = completed(own, [earlier.to(own.bases) for earlier in solved[:at]])
        lower[own.bases], upper[own.bases] = rows.lower, rows.upper
    return Bounds(everyone, everyone, lower, upper, sum((own.effort for own in solved), Effort()))


def _tour(points: Matrix) -> Ids:
    """An order in which each point is the nearest to the last, of those not yet visited."""
    centred = points - points.mean(axis=1, keepdims=True)
    norms = (centred**2).sum(axis=1)
    order, products = [0], centred @ centred.T
    for _ in range(len(points) - 1):
        norms[order[-1]] = np.inf
        order.append(int((norms - 2 * products[order[-1]]).argmin()))
    return np.array(order)
