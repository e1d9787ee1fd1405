"""Stored prices, quantities and hubs as arrays again, for questions asked after the run."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wbc_dask.description.countries import without_year
from wbc_dask.description.periods import Period
from wbc_dask.method.indices import METHODS
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Mask, Vector
from wbc_dask.store.database import Database


@dataclass(frozen=True)
class Restored:
    """One sample, with its countries in the order of the run."""

    label: str
    periods: tuple[Period, ...]
    countries: pd.DataFrame  # country, name, year, population, place, period
    goods: pd.DataFrame  # good, name
    market: Market
    hubs: dict[str, Mask]
    levels: dict[str, Vector]  # each transitive index's price levels
    base: int

    @property
    def codes(self) -> list[str]:
        """The countries' codes."""
        return self.countries["country"].tolist()

    @property
    def given(self) -> dict[str, Vector]:
        """The price levels that came with the data."""
        return {method: level for method, level in self.levels.items() if method not in METHODS}


def restore(database: Database, sample: str) -> Restored:
    """Read one sample back."""
    ordered = "from {} join internal.axes as a using (sample) where sample = ? order by list_position(a.{})"
    by_country = ordered.format("{}", "countries, country")
    with database.connection():
        countries = database.frame("select country, name, year, population " + by_country.format("countries"), [sample])
        goods = database.frame("select good, name " + ordered.format("goods", "goods, good"), [sample])
        prices = database.matrix("select prices " + by_country.format("internal.baskets"), sample)
        quantities = database.matrix("select quantities " + by_country.format("internal.baskets"), sample)
        hub = database.frame("select tastes, member " + by_country.format("hub"), [sample])
        methods = database.column("select method from internal.levels where sample = ? order by rowid", sample)
        levels = database.matrix("select levels from internal.levels where sample = ? order by rowid", sample)
        base = database.column("select base from samples where sample = ?", sample)[0]
    population = countries["population"].to_numpy(float, na_value=np.nan)
    countries["place"] = countries["country"].map(without_year) if sample == "pooled" else countries["country"]
    countries["period"] = countries["year"].astype("string")
    return Restored(
        sample,
        tuple(Period.of_year(int(year)) for year in sorted(countries["year"].dropna().unique())),
        countries,
        goods,
        Market(prices, quantities, None if np.isnan(population).all() else population),
        {str(tastes): rows["member"].to_numpy(bool) for tastes, rows in hub.groupby("tastes")},
        dict(zip(methods, levels, strict=True)),
        countries["country"].tolist().index(base),
    )
