"""Goods that hold others, found in the figures, so that no spending counts twice."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, by_year, values
from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Matrix, Vector
from wbc_dask.sources.checks.sums import TOLERANCE, Sum, adds_up, find_sums, rounding
from wbc_dask.sources.grids import Grid
from wbc_dask.sources.notices import Notices

CHOSEN = """select year, good, code, dropped
    from chosen join good_keys using (good) semi join (from choice where not icp) using (year)
    where present and (year, good) not in (select (year, good) from counted_twice) order by year, good"""
LEVELLED = re.compile(r"\D*0\d[\d.]*|CP\d+", re.IGNORECASE)  # a code to which finer ones add digits
TOTAL = re.compile(r"(?i).*(total|all (items|goods)).*|CP00|0+")


@dataclass(frozen=True)
class _Table:
    """The countries without gaps of all the years that have the same goods."""

    years: list[int]
    goods: list[Record]
    prices: Matrix
    spending: Matrix
    units: Vector
    countries: int


def drop_sums(db: DuckDBPyConnection, grids: dict[int, Grid], notices: Notices) -> None:
    """Fill ``counted_twice`` where the goods are left to us and the figures are plain, and give notices."""
    automatic = values(db, "select getvariable('goods') = 'auto'")[0]
    for year, totals in by_year(db, "from counted_twice join good_keys using (good)").items():
        notices.add(f"The good {totals[0]['code']} is left out, as the total of the others.", [year])
    for table in _tables(db, grids):
        codes, dropped = [good["code"] for good in table.goods], []
        left = [good["dropped"] is None for good in table.goods]
        for total in _sums(table):
            whole, parts = codes[total.whole], listing((codes[part] for part in total.parts), 5)
            usable = [left[part] or table.goods[part]["dropped"] == "negative expenditure" for part in total.parts]
            if total.certain and automatic and (all(usable) or not left[total.whole]):
                query = "insert into counted_twice select unnest(?), ?, ?"
                db.execute(query, [table.years, table.goods[total.whole]["good"], f"the sum of {parts}"])
                dropped.append(f"{whole} (the sum of {parts})")
            elif left[total.whole] and any(left[part] for part in total.parts):
                notices.add(
                    f"In every country, spending on {whole} is the sum of that on {parts}. If it is their total, it "
                    "counts twice and every result is wrong: leave it out, with --goods or from the input.",
                    table.years,
                )
            left[total.whole] = False
        if dropped:
            notices.add(
                f"Goods that would count spending twice are left out: {listing(dropped, 5)}. To choose otherwise, "
                "list the goods with --goods.",
                table.years,
            )
        if overlaps := list(_overlaps(table, np.flatnonzero(left).tolist())):
            notices.add(
                f"Some spending may count twice: {listing(overlaps, 5)}. If so, every result is wrong: list goods "
                "that do not overlap with --goods.",
                table.years,
            )


def _tables(db: DuckDBPyConnection, grids: dict[int, Grid]) -> Iterator[_Table]:
    alike, chosen = defaultdict(list), by_year(db, CHOSEN)
    for year, goods in chosen.items():
        alike[tuple((good["good"], good["dropped"]) for good in goods)].append(year)
    for years in alike.values():
        goods, own = chosen[years[0]], [grids[year] for year in years]
        ids = np.array([good["good"] for good in goods])
        prices, spending = map(np.vstack, zip(*(grid.part(grid.countries, ids) for grid in own), strict=True))
        rows = np.isfinite(spending[:, [good["dropped"] is None for good in goods]]).all(axis=1)
        columns = np.isfinite(spending[rows]).all(axis=0)
        if rows.any() and columns.sum() > 1:
            prices, spending = prices[rows][:, columns], spending[rows][:, columns]
            heads = np.concatenate([grid.heads for grid in own])[rows]
            units = np.maximum(rounding(spending), rounding(spending * heads[:, None]) / heads)
            countries = len(np.unique(np.concatenate([grid.countries for grid in own])[rows]))
            yield _Table(years, [goods[g] for g in np.flatnonzero(columns)], prices, spending, units, countries)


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


def _overlaps(table: _Table, left: list[int]) -> Iterator[str]:
    """Goods that are no exact sums, and still seem to hold others or to repeat one."""
    codes, spending = [good["code"] for good in table.goods], table.spending
    for whole, parts in _finer(codes, left).items():
        if (spending[:, parts] <= (1 + TOLERANCE) * spending[:, [whole]]).all():
            yield f"{codes[whole]} seems to hold {listing((codes[part] for part in parts), 3)}"
    seen: dict[bytes, int] = {}
    for good in left:
        if TOTAL.fullmatch(codes[good]) and left[1:] and (spending[:, left] <= spending[:, [good]]).all():
            yield f"{codes[good]} seems to be a total"
        first = seen.setdefault(spending[:, good].tobytes() + table.prices[:, good].tobytes(), good)
        if first != good and table.countries > 2 and spending[:, good].any():
            yield f"{codes[good]} repeats the prices and spending of {codes[first]}"
