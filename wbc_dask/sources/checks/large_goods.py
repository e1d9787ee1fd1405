"""Totals among the largest goods, which the search for sums can miss if there are gaps or few observations."""

from collections.abc import Collection, Iterator
from itertools import combinations

import numpy as np

from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Matrix, Vector
from wbc_dask.sources.checks.sums import PROBES, TOLERANCE, adds_up, rounding
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.grids import Grid

LARGEST, WHOLES = 12, 3  # goods, among which sums are looked for; and how many of them could be the sums
FEW = (2, 3, 4, 5)  # parts
CHANCE = 0.02
MANY_GOODS, NEARLY_HALF = 10, 0.48  # among so many, a total is still a total if some of its parts are missing


def note(grid: Grid, named: Collection[str], notices: Notices) -> None:
    """Give a notice of each, unless its code has been ``named`` in one already."""
    was_searched = len(grid.countries) > len(grid.goods) and np.isfinite(grid.spending).all()
    if grid.about["icp"] or was_searched or len(grid.goods) < 3:
        return
    spending, codes = np.nan_to_num(grid.spending), [good["code"] for good in grid.goods]
    spends = spending.sum(axis=1) > 0
    if not spends.any():
        return
    units = np.maximum(rounding(spending), rounding(spending * grid.heads[:, None]) / grid.heads)
    found = dict(_totals(spending[spends], units[spends], codes))
    if doubts := [f"{code} {how}" for code, how in found.items() if code not in named]:
        notices.add(
            f"Some spending may count twice: {listing(doubts, 4)}. If that is a total, every result is wrong: leave it "
            "out, with --goods or from the input.",
            grid.periods,
        )


def _totals(spending: Matrix, units: Vector, codes: list[str]) -> Iterator[tuple[str, str]]:
    largest = np.argsort(-spending.sum(axis=0), kind="stable")[:LARGEST]
    shares = spending[:, largest[0]] / spending.sum(axis=1)
    if len(spending) > 1 and np.allclose(shares, 0.5, TOLERANCE, 0):
        yield codes[largest[0]], "is half of all spending, as the sum of the others would be"
    elif len(codes) >= MANY_GOODS and shares.min() >= NEARLY_HALF:
        yield codes[largest[0]], f"is {shares.mean():.0%} of all spending"
    for whole in range(min(WHOLES, len(largest) - 2)):
        if parts := _parts(spending[:, largest[whole:]], units):
            yield codes[largest[whole]], f"is the sum of {listing(codes[largest[whole + part]] for part in parts)}"


def _parts(spending: Matrix, units: Vector) -> tuple[int, ...]:
    """The few columns that add up to the first in every row, unless that could well be chance."""
    shares = spending[:, 0] / spending.sum(axis=1).clip(min=np.finfo(float).tiny)
    variation = shares.std() / shares.mean() if shares.all() else 0
    if variation < TOLERANCE:  # where places share their weights, any coincidence holds in all of them
        return ()
    subsets = [parts for count in FEW for parts in combinations(range(1, spending.shape[1]), count)]
    chosen = np.array([np.bincount(parts, minlength=spending.shape[1]) for parts in subsets])
    probes = np.unique(np.linspace(0, len(spending) - 1, PROBES).astype(int))
    wholes = spending[probes, :1]
    misses = (np.maximum(np.abs(spending[probes] @ chosen.T - wholes), units[probes, None]) / wholes).max(axis=0)
    best = int(misses.argmin())
    patterns = len(np.unique(shares[probes].round(3)))
    chance = len(subsets) * misses[best] * min(1, misses[best] / variation) ** (patterns - 1)
    is_sum = patterns > 1 and adds_up(spending[:, 0], spending[:, subsets[best]], units)
    return subsets[best] if is_sum and chance < CHANCE else ()
