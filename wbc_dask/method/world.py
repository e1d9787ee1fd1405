"""World output and inequality between countries, at given parities."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix, Vector


@dataclass(frozen=True)
class Distribution:
    """Real spending over people. Each array has a row, or an entry, for each way of valuing the spending."""

    order: Ids  # the countries from the poorest per head
    people: Matrix  # the Lorenz curve: the share of the people up to each of them,
    spent: Matrix  # and their share of real spending
    output: Vector  # the sum of everyone's real spending

    @property
    def gini(self) -> Vector:
        """One less twice the area under the Lorenz curve, by trapezoids."""
        steps = np.diff(self.people, prepend=0.0)
        return 1 - (steps * (2 * self.spent - np.diff(self.spent, prepend=0.0))).sum(axis=1)


@dataclass(frozen=True)
class World:
    """One period's countries, valued by each method that covers them all."""

    period: Period | None
    countries: Ids
    methods: list[str]
    distribution: Distribution  # a row for each method
    output_low: float  # with every parity at its upper bound
    output_high: float
    star_gaps: Vector  # at each hub country's living standard: output by the GSS over that by GEKS, less 1
    star_ginis: Vector


def distribution(real: Matrix, population: Vector) -> Distribution:
    """The Lorenz curve and the total of each row of real spending per head."""
    order = np.argsort(real, axis=1, kind="stable")
    people = np.cumsum(population[order], axis=1)
    spent = np.cumsum(np.take_along_axis(real * population, order, axis=1), axis=1)
    return Distribution(order, people / people[:, -1:], spent / spent[:, -1:], spent[:, -1])


def at_parities(market: Market, countries: Ids, parities: Matrix) -> Distribution:
    """These countries' spending, valued by each row of parities."""
    return distribution(market.spending[countries] / parities[:, countries], market.people[countries])


def gss_against_geks(market: Market, countries: Ids, parities: dict[str, Vector]) -> tuple[float, float, float]:
    """These countries' output gap, and their Gini by the GSS and by GEKS."""
    valued = at_parities(market, countries, np.array([parities["gss"], parities["geks"]]))
    return valued.output[0] / valued.output[1] - 1, valued.gini[0], valued.gini[1]


def world(
    market: Market, period: Period | None, countries: Ids, parities: dict[str, Vector], bounds: Matrix, by_star: Matrix
) -> World:
    """``bounds`` are the base's lower and upper row, and ``by_star`` the output and the Gini by each hub base's GSS."""
    methods = [method for method, parity in parities.items() if np.isfinite(parity[countries]).all()]
    valued = at_parities(market, countries, np.array([parities[method] for method in methods]))
    high, low = at_parities(market, countries, bounds).output
    gaps = by_star[0] / valued.output[methods.index("geks")] - 1
    return World(period, countries, methods, valued, low, high, gaps, by_star[1])
