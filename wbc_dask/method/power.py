"""The test's power (Bronars 1987): how many countries random choices would leave outside the largest hub.

Unequal incomes alone make the test easy to pass, so a large hub means only as much as chance does worse.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wbc_dask.method.hub import fewest_outsiders
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix

Count = tuple[int, bool]
"""Outsiders, and whether the search for the hub stopped at its time limit."""

RIVALS: dict[str, Callable[[Matrix, np.random.Generator], Matrix]] = {
    "uniform": lambda shares, random: random.dirichlet(np.ones(shares.shape[1]), len(shares)),
    "shuffled": lambda shares, random: random.permutation(shares),
}


@dataclass(frozen=True)
class Power:
    """The data's number of outsiders, and each rival's in every draw."""

    outsiders: int
    drawn: dict[str, Ids]
    timed_out: int

    def as_good(self, rival: str) -> float:
        """The share of a rival's draws that leave no more outsiders than the data do."""
        return float(np.mean(self.drawn[rival] <= self.outsiders))


def outsiders_of_data(job: Job) -> Count:
    """The outsiders of the largest hub, with no country held in it."""
    return fewest_outsiders(job.market.weights, job.seconds)


def outsiders_by_chance(job: Job, seed: tuple[int, ...]) -> dict[str, Count]:
    """One draw of each rival."""
    market, streams = job.market, np.random.default_rng(list(seed)).spawn(len(RIVALS))
    return {
        rival: fewest_outsiders(with_shares(market, draw(market.shares, random)).weights, job.seconds)
        for (rival, draw), random in zip(RIVALS.items(), streams, strict=True)
    }


def with_shares(market: Market, shares: Matrix) -> Market:
    """The same prices and spending, with other budget shares."""
    return Market(market.prices, shares / market.budgets)


def power_of(data: Count, *draws: dict[str, Count]) -> Power:
    """The draws put together."""
    timed_out = data[1] + sum(stopped for draw in draws for _, stopped in draw.values())
    return Power(data[0], {rival: np.array([draw[rival][0] for draw in draws]) for rival in RIVALS}, timed_out)
