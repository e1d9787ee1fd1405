"""Prices, living standards and price levels that look wrong, on tables indexed ``[observation, good]``.

The residuals are those of the country-product-dummy regression with equal weights, after Tukey's median polish. No
verdict depends on the unit of a good or of a place's currency.
"""

from collections.abc import Iterator, Sequence
from math import log
from typing import NamedTuple

import numpy as np

from wbc_dask.method import cpd
from wbc_dask.method.cpd import Floats

SWEEPS = 10  # of the polish
FEWEST_PRICES = 3  # of a good, for one of them to stand out
LEAST_FENCE = log(3)
FENCE_WIDTH = 9  # times a good's median absolute residual
STEP = log(10)  # in real spending per head, between neighbours
JUMP = log(3)  # in a place's price level, from one period to the next


class Suspect(NamedTuple):
    """A figure to check, by the positions of its observation and, for a price, of its good.

    A ``price`` has the price and the one that the others predict. A ``level`` has real spending per head and that of
    the nearest observation across the step, both as multiples of the median. A ``jump`` has the price level over that
    of the period before, and expects 1.
    """

    kind: str
    observation: int
    good: int | None
    value: float
    expected: float

    @property
    def distance(self) -> float:
        """How far the value is from the expected one, in logs."""
        return abs(log(self.value / self.expected))


def screen(prices: Floats, spending: Floats, places: Sequence[object], periods: Sequence[int]) -> list[Suspect]:
    """The suspect prices, levels and jumps of one sample, the furthest first.

    ``prices`` has NaN where none was observed. Each observation has its ``spending`` per head, its place, and a number
    for its period that rises with time. Those that share no good with the rest, even by a chain, are not screened.
    """
    rows, columns = map(np.flatnonzero, cpd.linked(np.isfinite(prices)))
    if len(rows) < 2:
        return []
    levels, residuals = polished(np.log(prices[np.ix_(rows, columns)]))
    found = []
    for row, column in np.argwhere(np.abs(residuals) > fences(residuals)):
        observation, good = int(rows[row]), int(columns[column])
        price = float(prices[observation, good])
        found.append(Suspect("price", observation, good, price, price / float(np.exp(residuals[row, column]))))
    spends = spending[rows] > 0
    found += _levels(rows[spends].tolist(), np.log(spending[rows[spends]]) - levels[spends])
    found += _jumps(dict(zip(rows.tolist(), levels.tolist(), strict=True)), places, periods)
    return sorted(found, key=lambda suspect: -suspect.distance)


def polished(log_prices: Floats) -> tuple[Floats, Floats]:
    """Each observation's log price level, and each price's residual, into which no other price's error spreads."""
    levels, goods = cpd.effects(log_prices, np.isfinite(log_prices).astype(float))
    residuals = log_prices - levels[:, None] - goods
    for _ in range(SWEEPS):
        of_places = _medians(residuals)
        levels = levels + of_places
        residuals -= of_places[:, None]
        residuals -= _medians(residuals.T)
    return levels, residuals


def fences(residuals: Floats) -> Floats:
    """The largest residual that each good may have. A good with too few prices has no limit."""
    widths = np.maximum(LEAST_FENCE, FENCE_WIDTH * _medians(np.abs(residuals.T)))
    return np.where(np.isfinite(residuals).sum(axis=0) >= FEWEST_PRICES, widths, np.inf)


def _medians(table: Floats) -> Floats:
    """Each row's, without its NaN, which sort last. ``np.nanmedian`` takes ten times as long."""
    ordered, counts, rows = np.sort(table, axis=1), np.isfinite(table).sum(axis=1), np.arange(len(table))
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2


def _levels(observations: list[int], log_real: Floats) -> Iterator[Suspect]:
    """Those on the smaller side of a step in real spending, each beside the nearest one that is on no such side."""
    if not observations:
        return
    order, count = np.argsort(log_real, kind="stable"), len(observations)
    ranked = log_real[order] - np.median(log_real)
    steps = np.flatnonzero(np.diff(ranked) > STEP) + 1  # how many lie below each
    lowest = max((below for below in steps if 2 * below < count), default=0)
    highest = min((below for below in steps if 2 * below > count), default=count) - 1
    for rank in (*range(lowest), *range(highest + 1, count)):
        value, expected = np.exp(ranked[[rank, lowest if rank < lowest else highest]]).tolist()
        yield Suspect("level", observations[order[rank]], None, value, expected)


def _jumps(levels: dict[int, float], places: Sequence[object], periods: Sequence[int]) -> Iterator[Suspect]:
    """Those whose log price level is far from that of their place's last observation."""
    last: dict[object, float] = {}
    for observation in sorted(levels, key=periods.__getitem__):
        place, level = places[observation], levels[observation]
        change = level - last.get(place, level)
        if abs(change) > JUMP:
            yield Suspect("jump", observation, None, float(np.exp(change)), 1.0)
        last[place] = level
