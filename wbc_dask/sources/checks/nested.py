"""Goods that hold others, found in the figures, so that no spending counts twice."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wbc_dask.db.records import Record
from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Matrix, Vector
from wbc_dask.sources import limits
from wbc_dask.sources.checks.sums import TOLERANCE, Sum, adds_up, find_sums, rounding
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.grids import Grid

LEVELLED = re.compile(r"\D*0\d[\d.]*|CP\d+", re.IGNORECASE)  # a code to which finer ones add digits
TOTAL = re.compile(r"(?i).*(total|all (items|goods)).*|CP00|0+")


@dataclass(frozen=True)
class _Table:
    """The countries without gaps of all the periods that have the same goods."""

    periods: list[int]
    goods: list[Record]  # each with its ``column`` in the grids, and whether it is ``usable`` and ``negative``
    prices: Matrix
    spending: Matrix
    units: Vector
    countries: int


def without_sums(grids: list[Grid], automatic: bool, notices: Notices) -> tuple[list[Grid], set[str]]:
    """The grids less the goods that are proven sums of others, if the choice is ``automatic``.

    Other sums get notices, and their codes come with the grids.
    """
    named = set()
    grids = [_without_total(grid, notices) for grid in grids]
    proven: dict[int, dict[int, str]] = {}
    for table in _tables(grids):
        codes, sums = [good["code"] for good in table.goods], {}
        left = [good["usable"] for good in table.goods]
        for total in _sums(table):
            whole, parts = codes[total.whole], listing((codes[part] for part in total.parts), 5)
            usable = [left[part] or table.goods[part]["negative"] for part in total.parts]
            if total.certain and automatic and (all(usable) or not left[total.whole]):
                sums[total.whole] = f"the sum of {parts}"
            elif left[total.whole] and any(left[part] for part in total.parts):
                named.add(whole)
                notices.add(
                    f"Spending on {whole} is everywhere the sum of that on {parts}. If it is their total, it counts "
                    "twice and every result is wrong: leave it out, with --goods or from the input.",
                    table.periods,
                )
            left[total.whole] = False
        if sums:
            columns = {table.goods[good]["column"]: reason for good, reason in sums.items()}
            proven |= dict.fromkeys(table.periods, columns)
            dropped = listing((f"{codes[good]} ({reason})" for good, reason in sums.items()), 5)
            notices.add(
                f"Goods that would count spending twice are left out: {dropped}. To choose otherwise, list the goods "
                "with --goods.",
                table.periods,
            )
        if overlaps := list(_overlaps(table, np.flatnonzero(left).tolist())):
            named.update(code for code, _ in overlaps)
            notices.add(
                f"Some spending may count twice: {listing(map(' '.join, overlaps), 5)}. If so, every result is wrong: "
                "list goods that do not overlap with --goods.",
                table.periods,
            )
    return [grid.without({}, proven.get(grid.periods[0], {}), aggregate=True) for grid in grids], named


def _without_total(grid: Grid, notices: Notices) -> Grid:
    """Less the aggregate that a publisher gives beside its divisions."""
    totals = {column: "the total of the other goods" for column, good in enumerate(grid.goods) if good["is_whole"]}
    for column in totals:
        text = f"The good {grid.goods[column]['code']} is left out, as the total of the others."
        notices.add(text, grid.periods)
    return grid.without({}, totals, aggregate=True)


def _tables(grids: list[Grid]) -> Iterator[_Table]:
    alike = defaultdict(list)
    for grid in grids:
        negative = np.count_nonzero(grid.amounts < 0, axis=0) > 0
        usable = np.isfinite(grid.prices + grid.spending).any(axis=0) & ~negative
        if not grid.about["icp"] and len(grid.goods) <= limits.GOODS:
            alike[tuple(zip((good["code"] for good in grid.goods), usable, negative, strict=True))].append(grid)
    for key, own in alike.items():
        goods = [dict(zip(("code", "usable", "negative"), good, strict=True), column=g) for g, good in enumerate(key)]
        prices, spending = np.vstack([grid.prices for grid in own]), np.vstack([grid.spending for grid in own])
        rows = np.isfinite(spending[:, [good["usable"] for good in goods]]).all(axis=1)
        columns = np.isfinite(spending[rows]).all(axis=0)
        if rows.any() and columns.sum() > 1:
            prices, spending = prices[rows][:, columns], spending[rows][:, columns]
            heads = np.concatenate([grid.heads for grid in own])[rows]
            units = np.maximum(rounding(spending), rounding(spending * heads[:, None]) / heads)
            countries = len(np.unique(np.concatenate([grid.column("id") for grid in own])[rows]))
            periods = [grid.periods[0] for grid in own]
            yield _Table(periods, [goods[g] for g in np.flatnonzero(columns)], prices, spending, units, countries)


def _sums(table: _Table) -> list[Sum]:
    """First the sums that the codes suggest and the figures bear out, and then those that only the figures show."""
    codes = [good["code"] for good in table.goods]
    below = _finer(codes, list(range(len(codes))))
    sums: dict[int, Sum] = {}
    for whole in sorted(below, key=lambda good: -len(codes[good])):
        parts = np.array([part for part in below[whole] if part not in sums])
        if adds_up(table.spending[:, whole], table.spending[:, parts], table.units):
            sums[whole] = Sum(whole, parts, certain=len(table.spending) > 1)
    rest = np.array([good for good in range(len(codes)) if good not in sums])
    found = find_sums(table.spending[:, rest], table.units, table.countries)
    return [*sums.values(), *(Sum(int(rest[total.whole]), rest[total.parts], total.certain) for total in found)]


def _finer(codes: list[str], among: list[int]) -> dict[int, list[int]]:
    """For each good, those whose codes extend its own, as CP011 and 1.1 extend CP01 and 1."""
    positions, below = {codes[good].upper(): good for good in among}, defaultdict(list)
    for code, good in positions.items():
        for length in range(1, len(code)):
            start, end = code[:length], code[length:]
            extends = start in positions and start[-1].isdigit() and re.fullmatch(r"\d[\d.]*|(\.\d+)+", end)
            if extends and (end[0] == "." or LEVELLED.fullmatch(start)):
                below[positions[start]].append(good)
    return below


def _overlaps(table: _Table, left: list[int]) -> Iterator[tuple[str, str]]:
    """Goods that are no exact sums, and still seem to hold others or to repeat one."""
    codes, spending = [good["code"] for good in table.goods], table.spending
    for whole, parts in _finer(codes, left).items():
        if (spending[:, parts] <= (1 + TOLERANCE) * spending[:, [whole]]).all():
            yield codes[whole], f"seems to hold {listing((codes[part] for part in parts), 3)}"
    seen: dict[bytes, int] = {}
    for good in left:
        if TOTAL.fullmatch(codes[good]) and left[1:] and (spending[:, left] <= spending[:, [good]]).all():
            yield codes[good], "seems to be a total"
        first = seen.setdefault(spending[:, good].tobytes() + table.prices[:, good].tobytes(), good)
        if first != good and table.countries > 2 and spending[:, good].any():
            yield codes[good], f"repeats the prices and spending of {codes[first]}"
