"""Prices and quantities of a set of countries, and what follows from them directly."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wbc_dask.solvers.arrays import Derived, Ids, Matrix, Vector
from wbc_dask.solvers.min_product import min_product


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
    def weights(self) -> Matrix:
        """The Laspeyres graph: ``w[i, j]`` is what j's basket costs in i, as a share of i's spending."""
        weights = self.budgets @ self.quantities.T
        np.fill_diagonal(weights, 1.0)
        return weights

    def laspeyres(self) -> Matrix:
        """What the base's basket costs at the partner's prices, over what it costs at home."""
        return self.weights.T * (self.spending / self.spending[:, None])

    def paasche(self) -> Matrix:
        """What the partner's basket costs at home, over what it costs at the base's prices."""
        return self.spending / self.spending[:, None] / self.weights

    def least_relatives(self) -> Matrix:
        """The least ratio of the partner's price to the base's, over goods."""
        least = min_product(1 / self.prices, self.prices.T)
        np.fill_diagonal(least, 1.0)
        return least
