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

LEVEL = 0.05


def uniform(job: Job, random: np.random.Generator) -> Matrix:
    """Budget shares drawn evenly from all that are possible."""
    return random.dirichlet(np.ones(job.market.prices.shape[1]), len(job.market))


def shuffled(job: Job, random: np.random.Generator) -> Matrix:
    """The observed budget shares, dealt out at random.

    In a pool of several places, each gets another's shares for the same periods, or for the nearest that it has, the
    earlier of two. Dealing out single observations would make a place clash with its own past, and so any tastes
    that last would seem better than chance.
    """
    if len(job.periods) == 1 or job.in_time is not None:
        return random.permutation(job.market.shares)
    times, dealt = np.zeros(len(job.market), int), np.arange(len(job.market))
    for period, observations in job.periods:
        times[observations] = period.number if period else 0
    in_time = np.argsort(times, kind="stable")
    histories = [in_time[job.places[in_time] == place] for place in np.unique(job.places)]
    for own, other in zip(histories, random.permutation(len(histories)), strict=True):
        dealt[own] = histories[other][np.abs(times[own, None] - times[histories[other]]).argmin(axis=1)]
    return job.market.shares[dealt]


RIVALS: dict[str, Callable[[Job, np.random.Generator], Matrix]] = {"uniform": uniform, "shuffled": shuffled}


def better_than_chance(as_good: float, draws: int) -> bool:
    """The verdict at the 5% level, from the share of draws that do as well as the data.

    The data count as one more draw, so that random tastes get the verdict no more often than that.
    """
    return round(as_good * draws) + 1 <= LEVEL * (draws + 1)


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
        rival: fewest_outsiders(with_shares(market, draw(job, random)).weights, job.seconds)
        for (rival, draw), random in zip(RIVALS.items(), streams, strict=True)
    }


def with_shares(market: Market, shares: Matrix) -> Market:
    """The same prices and spending, with other budget shares."""
    return Market(market.prices, shares / market.budgets)


def power_of(data: Count, *draws: dict[str, Count]) -> Power:
    """The draws put together."""
    timed_out = data[1] + sum(stopped for draw in draws for _, stopped in draw.values())
    return Power(data[0], {rival: np.array([draw[rival][0] for draw in draws]) for rival in RIVALS}, timed_out)
