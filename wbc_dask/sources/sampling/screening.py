"""The figures of a sample that look wrong, and what ``--suspects drop`` makes of them."""

from collections.abc import Sequence
from dataclasses import replace
from math import log
from typing import NamedTuple

import numpy as np
import pandas as pd

from wbc_dask.db.records import Record
from wbc_dask.description.dataset import SUSPECT_COLUMNS
from wbc_dask.errors import counted
from wbc_dask.method import suspects
from wbc_dask.solvers.arrays import Vector
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import Grid

AFTER_DROP = ", once --suspects drop had removed a price"


class Finding(NamedTuple):
    """A row of ``Sample.suspects``, with its country and its good as a grid has them."""

    kind: str
    country: Record
    good: Record | None
    value: float
    expected: float
    rows: int | None = None


def screen(items: Grid, spending: Vector, sales: Sequence[Record]) -> list[Finding]:
    """The suspects among a sample's observed prices, and those of the ``sales`` that are its own."""
    places = [country["id"] for country in items.countries]
    found = []
    for one in suspects.screen(items.prices, spending, places, items.times.tolist()):
        good = None if one.good is None else items.goods[one.good]
        found.append(Finding(one.kind, items.countries[one.observation], good, one.value, one.expected))
    countries = {(country["period"], country["id"]): country for country in items.countries}
    goods = {good["id"]: good for good in items.goods}
    for cell in sales:
        country, good = countries.get((cell["period"], cell["country"])), goods.get(cell["good"])
        if country and good:
            found.append(Finding("sale", country, good, cell["value"], cell["expected"], cell["rows"]))
    return sorted(found, key=lambda one: -abs(log(one.value / one.expected)))


def table(staging: Staging, found: Sequence[Finding]) -> pd.DataFrame:
    """The rows of ``Sample.suspects``."""
    rows = [
        (one.kind, staging.observation(one.country), one.good and one.good["code"], one.value, one.expected, one.rows)
        for one in found
    ]
    kinds = {"kind": object, "country": object, "good": object, "value": float, "expected": float, "rows": "Int64"}
    return pd.DataFrame(rows, columns=SUSPECT_COLUMNS, dtype=object).astype(kinds)


def without_prices(grid: Grid, found: Sequence[Finding]) -> Grid:
    """The grid as if the suspect prices had been left empty. Whatever was derived from one goes with it."""
    rows = {(country["period"], country["id"]): row for row, country in enumerate(grid.countries)}
    columns = {good["id"]: column for column, good in enumerate(grid.goods)}
    dropped = np.zeros(grid.prices.shape, bool)
    for one in found:
        if one.kind == "price" and one.good:
            dropped[rows[one.country["period"], one.country["id"]], columns[one.good["id"]]] = True
    return replace(
        grid,
        prices=np.where(dropped, np.nan, grid.prices),
        spending=np.where(dropped, grid.paid, grid.spending),
        volumes=np.where(dropped & np.isfinite(grid.paid), np.nan, grid.volumes),
    )


def blamed(after: Verdict, before: Verdict) -> Verdict:
    """The verdict on a grid that has lost its suspect prices, in which each new exclusion says so."""
    countries = {row: why + ("" if row in before.countries else AFTER_DROP) for row, why in after.countries.items()}
    goods = {column: why + ("" if column in before.goods else AFTER_DROP) for column, why in after.goods.items()}
    return Verdict(after.grid, countries, goods)


def removals(found: Sequence[Finding], gaps: str) -> str:
    """What ``--suspects drop`` removed from all the samples, if anything. ``gaps`` is the rule for gaps."""
    sales = sum(one.rows or 0 for one in found)
    prices = sum(one.kind == "price" for one in found)
    done = [f"left out {counted(sales, 'sale')}"] if sales else []
    if prices:
        fate = {"countries": "costs its place", "goods": "costs its good", "fill": "is estimated"}[gaps]
        done.append(f"removed {counted(prices, 'price')}. Under --gaps {gaps}, a missing price {fate}")
    return f"--suspects drop {' and '.join(done)}. The table `suspects` lists what was removed." if done else ""
