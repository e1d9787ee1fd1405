"""Prices and quantities of a set of countries, and what follows from them directly."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wbc_dask.solvers.arrays import Derived, Ids, Matrix, Vector, blocks
from wbc_dask.solvers.min_product import min_product


@dataclass(frozen=True, eq=False)
class Weights:
    """The Laspeyres graph: ``w[i, j]`` is what j's basket costs in i, as a share of i's spending, and ``w[i, i]`` is 1.

    It has N² edges, and each is one short product. So they are worked out when they are asked for, and never kept.
    """

    budgets: Matrix
    quantities: Matrix

    def __len__(self) -> int:
        return len(self.budgets)

    def between(self, bases: Ids, partners: Ids) -> Matrix:
        """The edges from each of some countries to each of some others."""
        weights = self.budgets[bases] @ self.quantities[partners].T
        weights[bases[:, None] == partners] = 1.0
        return weights

    def along(self, bases: Ids, partners: Ids) -> Vector:
        """The edge from each base to the partner in the same place of the other list."""
        return np.where(bases == partners, 1.0, (self.budgets[bases] * self.quantities[partners]).sum(axis=1))

    def leaving(self, base: int) -> Vector:
        """The edges from one country."""
        weights = self.quantities @ self.budgets[base]
        weights[base] = 1.0
        return weights

    def arriving(self, partner: int) -> Vector:
        """The edges to one country."""
        weights = self.budgets @ self.quantities[partner]
        weights[partner] = 1.0
        return weights

    def among(self, countries: Ids) -> "Weights":
        """The graph of some of the countries."""
        return Weights(self.budgets[countries], self.quantities[countries])

    def by_blocks(self) -> Iterator[tuple[Ids, Matrix]]:
        """Each block of bases, with all the edges from it."""
        everyone = np.arange(len(self))
        for bases in blocks(len(self)):
            yield bases, self.between(bases, everyone)

    def whole(self) -> Matrix:
        """All the edges at once."""
        weights = self.budgets @ self.quantities.T
        np.fill_diagonal(weights, 1.0)
        return weights


@dataclass(frozen=True, eq=False)
class Market(Derived):
    """``prices[i, g] > 0`` in country i's currency, and ``quantities[i, g] >= 0`` per head.

    Countries are in the order of their codes, so where a rule ends in a tie the lower position wins.
    """

    prices: Matrix
    quantities: Matrix
    population: Vector | None = None

    def __len__(self) -> int:
        return len(self.prices)

    def only(self, countries: Ids) -> "Market":
        """The market of some of the countries."""
        population = None if self.population is None else self.population[countries]
        return Market(self.prices[countries], self.quantities[countries], population)

    @cached_property
    def everyone(self) -> Ids:
        """All the countries."""
        return np.arange(len(self))

    @cached_property
    def spending(self) -> Vector:
        """Expenditure per head, ``m``."""
        return (self.prices * self.quantities).sum(axis=1)

    @cached_property
    def people(self) -> Vector:
        """Populations, or ones where there are none."""
        return np.ones(len(self)) if self.population is None else self.population

    @cached_property
    def budgets(self) -> Matrix:
        """``p_i / m_i``: country i can afford ``q`` if ``budgets[i] @ q <= 1``."""
        return self.prices / self.spending[:, None]

    @cached_property
    def shares(self) -> Matrix:
        """Budget shares."""
        return self.budgets * self.quantities

    @cached_property
    def log_prices(self) -> tuple[Matrix, Vector]:
        """Log prices free of units, which keeps sums of them accurate, and the level taken out of each row."""
        relative = self.prices / self.prices[0]
        level = np.exp(np.log(relative).mean(axis=1))
        return np.log(relative / level[:, None]), level

    @property
    def weights(self) -> Weights:
        """The Laspeyres graph."""
        return Weights(self.budgets, self.quantities)

    def spending_ratios(self, bases: Ids, partners: Ids) -> Matrix:
        """The partner's spending over the base's. It turns a cost, as a share of the first, into a price index."""
        return self.spending[partners] / self.spending[bases, None]

    def laspeyres(self, bases: Ids, partners: Ids) -> Matrix:
        """What the base's basket costs at the partner's prices, over what it costs at home."""
        return self.weights.between(partners, bases).T * self.spending_ratios(bases, partners)

    def paasche(self, bases: Ids, partners: Ids) -> Matrix:
        """What the partner's basket costs at home, over what it costs at the base's prices."""
        return self.spending_ratios(bases, partners) / self.weights.between(bases, partners)

    def least_relatives(self, bases: Ids, partners: Ids) -> Matrix:
        """The least ratio of the partner's price to the base's, over goods."""
        least = min_product(1 / self.prices[bases], self.prices[partners].T)
        least[bases[:, None] == partners] = 1.0
        return least
