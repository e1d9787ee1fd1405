"""World output and inequality between countries, at given parities."""

import numpy as np

from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Vector


def lorenz(real: Vector, population: Vector) -> tuple[Ids, Vector, Vector]:
    """Countries from the poorest per head, with the cumulative shares of people and of real spending."""
    order = np.argsort(real, kind="stable")
    people, spent = np.cumsum(population[order]), np.cumsum((population * real)[order])
    return order, people / people[-1], spent / spent[-1]


def gini(real: Vector, population: Vector) -> float:
    """One less twice the area under the Lorenz curve, by trapezoids."""
    _, people, spent = lorenz(real, population)
    return float(1 - people[0] * spent[0] - (people[1:] - people[:-1]) @ (spent[1:] + spent[:-1]))


def output(real: Vector, population: Vector) -> float:
    """The sum of everyone's real spending."""
    return float(population @ real)


def gap_and_gini(market: Market, countries: Ids, star: Vector, geks: Vector) -> tuple[float, float]:
    """These countries' output at the star's parities over that at GEKS's, less 1, and the star's Gini."""
    spending, people = market.spending[countries], market.people[countries]
    real = spending / star[countries]
    return output(real, people) / output(spending / geks[countries], people) - 1, gini(real, people)
