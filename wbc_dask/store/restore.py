"""Stored prices, quantities and hubs as arrays again, for questions asked after the run."""

import json
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wbc_dask.description.periods import Length, Period
from wbc_dask.method.indices import CHAINED, METHODS
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.method.offices import MATCHED, SPLICES
from wbc_dask.options import Options
from wbc_dask.solvers.arrays import Mask, Relation, Vector
from wbc_dask.store.reader import Reader


@dataclass(frozen=True)
class Restored:
    """One sample, with its countries in the order of the run."""

    label: str
    periods: tuple[Period, ...]
    countries: pd.DataFrame  # country, name, year, population, place, period
    goods: pd.DataFrame  # good, name
    market: Market
    filled: Relation  # the prices that are estimates
    hubs: dict[str, Mask]
    levels: dict[str, Vector]  # each transitive index's price levels
    own_indices: list[str]  # the user's
    base: int
    named: Mask  # by --hub or --keep

    @property
    def codes(self) -> list[str]:
        """The countries' codes."""
        return self.countries["country"].tolist()

    @property
    def given(self) -> dict[str, Vector]:
        """The price levels that came with the data."""
        computed = {*METHODS, *CHAINED, *MATCHED, *SPLICES}.difference(self.own_indices)
        return {method: level for method, level in self.levels.items() if method not in computed}

    def job(self, options: Options) -> Job:
        """The job that a run with these options did."""
        return Job.of(self, self.market, self.given, self.base, self.named, options)


def restore(database: Reader, sample: str) -> Restored:
    """Read one sample back."""
    ordered = """from {} join (
        select sample, unnest({axis}) as {key}, generate_subscripts({axis}, 1) as position from internal.axes
    ) using (sample, {key}) where sample = ? order by position"""
    by_country = ordered.format("{}", axis="countries", key="country")
    with database.connection() as db:
        columns = "select country, name, year, population, place, period "
        countries = database.frame(columns + by_country.format("countries"), [sample])
        goods = database.frame("select good, name " + ordered.format("goods", axis="goods", key="good"), [sample])
        prices = database.matrix("select prices " + by_country.format("internal.baskets"), sample)
        quantities = database.matrix("select quantities " + by_country.format("internal.baskets"), sample)
        filled = database.matrix("select filled " + by_country.format("internal.baskets"), sample)
        named = database.column("select country from internal.named where sample = ?", sample)
        query = "select length, number from internal.periods where sample = ? and period is not null order by number"
        periods = db.execute(query, [sample]).fetchall()
        hub = database.frame("select tastes, member " + by_country.format("hub"), [sample])
        methods = database.column("select method from internal.levels where sample = ? order by rowid", sample)
        levels = database.matrix("select levels from internal.levels where sample = ? order by rowid", sample)
        options = json.loads(database.column("select options from run")[0])
        base = database.column("select base from samples where sample = ?", sample)[0]
    population = countries["population"].to_numpy(float, na_value=np.nan)
    return Restored(
        sample,
        tuple(Period(Length(length), number) for length, number in periods),
        countries,
        goods,
        Market(prices, quantities, None if np.isnan(population).all() else population),
        filled.astype(bool),
        {str(tastes): rows["member"].to_numpy(bool) for tastes, rows in hub.groupby("tastes")},
        dict(zip(methods, levels, strict=True)),
        options["index"],
        countries["country"].tolist().index(base),
        countries["country"].isin(named).to_numpy(bool),
    )
