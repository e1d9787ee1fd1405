"""World output and inequality between countries, at given parities."""

import numpy as np

from wbc_dask.method.arrays import Ids, Vector


def lorenz(real: Vector, population: Vector) -> tuple[Ids, Vector, Vector]:
    """Countries from the poorest per head, with the cumulative shares of people and of real spending."""
    order = np.argsort(real, kind="stable")
    people, spent = np.cumsum(population[order]), np.cumsum((population * real)[order])
    return order, people / people[-1], spent / spent[-1]


def gini(real: Vector, population: Vector) -> float:
    """One less twice the area under the Lorenz curve, by trapezoids."""
    _, people, spent = lorenz(real, population)
    return float(1 - 2 * np.trapezoid(np.r_[0, spent], np.r_[0, people]))


def output(real: Vector, population: Vector) -> float:
    """The sum of everyone's real spending."""
    return float(population @ real)
