"""A year's observations as matrices of countries by goods."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection
from numpy.typing import NDArray

from wbc_dask.solvers.arrays import Matrix, Vector

Numbers = NDArray[np.int32]


@dataclass(frozen=True)
class Grid:
    """Prices and spending per head on the chosen goods, with NaN for a gap. Rows and columns are in order of code."""

    countries: Numbers
    goods: Numbers
    prices: Matrix
    spending: Matrix
    heads: Vector  # populations, or ones

    def part(self, countries: Numbers, goods: Numbers) -> tuple[Matrix, Matrix]:
        """The prices and spending of some countries on some goods."""
        cells = np.ix_(np.searchsorted(self.countries, countries), np.searchsorted(self.goods, goods))
        return self.prices[cells], self.spending[cells]


def grids(db: DuckDBPyConnection) -> dict[int, Grid]:
    """The grid of each year in hand that has an observation."""
    query = """select year, country, good, coalesce(price, 'nan') as price, coalesce(spending, 'nan') as spending
        from observations semi join chosen using (year, good)"""
    cells = db.execute(query).fetchnumpy()
    query = "select year, country, coalesce(population, 1) as heads from economies order by year, country"
    people = db.execute(query).fetchnumpy()
    years = {}
    for year, rows in pd.Series(cells["year"]).groupby(cells["year"]).indices.items():
        (i, countries), (g, goods) = (pd.factorize(cells[key][rows], sort=True) for key in ("country", "good"))
        prices, spending = np.full((2, len(countries), len(goods)), np.nan)
        prices[i, g], spending[i, g] = cells["price"][rows], cells["spending"][rows]
        own = people["year"] == year
        heads = people["heads"][own][np.searchsorted(people["country"][own], countries)]
        years[int(year)] = Grid(countries, goods, prices, spending, heads)
    return years
