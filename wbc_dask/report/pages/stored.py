"""The stored results as columns, each table fetched once."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from wbc_dask.report.charts import atlas
from wbc_dask.report.charts.chart import Columns, take, time_of
from wbc_dask.store.database import Database
from wbc_dask.words.findings import Findings
from wbc_dask.words.wording import Line

T = TypeVar("T")

# `code` is a row's key in the tables, and `country` its place, which is the same in every period.
COUNTRIES = """
    select sample, tastes, c.year, period, c.country as code, place as country,
        population, exchange_rate, coverage, own.weight as filled, member as in_hub,
        geks.real_expenditure as income_geks, gss.real_expenditure as income_gss,
        living.lower_bound as living_lower, middle as living_middle, living.upper_bound as living_upper,
        best_rank::double as best_rank, worst_rank::double as worst_rank
    from countries as c join hub using (sample, country) left join internal.periods using (sample, period)
    join internal.own_estimates as own using (sample, country)
    join living_standards as living using (sample, tastes, country)
    join (from parities where method = 'geks') as geks using (sample, tastes, country)
    join (from parities where method = 'gss') as gss using (sample, tastes, country)
    order by number, income_geks, code"""
ESTIMATED = """
    with named as (
        select sample, good,
            if(count(*) over (partition by sample, name) = 1, name, name || ' (' || good || ')') as name
        from goods
    )
    select sample, country, list(name order by good) as goods
    from prices join named using (sample, good) where filled group by all"""


class Unit(NamedTuple):
    """What a sample's parities and real incomes are measured in."""

    base: str
    currency: str
    is_shared: bool  # by all its places, so that parities are price levels


class StoredResults:
    """The stored results. A small table is fetched once, for all periods and tastes."""

    def __init__(self, database: Database) -> None:
        self.database, self.findings = database, Findings(database)
        self.pooled, (self.latest, tastes) = database.pooled, database.choose(None, None)
        self.one_country = self.findings.one_country(self.latest)
        self._kept: dict[Hashable, Any] = {}
        self._last: dict[str, tuple[Hashable, Any]] = {}
        self._times = {str(period): time_of(period) for period in database.periods}
        # What the reader chooses from, in order of time: the samples, or the periods of a pool of several places.
        self.choices, self.first_choice = database.samples, self.latest
        if self.pooled and not self.one_country:
            self.choices = list(dict.fromkeys(self.rows(COUNTRIES)["period"]))
            self.first_choice = self.findings.latest(self.latest, tastes)["period"]

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What ``make`` gave when it was first asked for under this key."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def latest_only(self, kind: str, key: Hashable, make: Callable[[], T]) -> T:
        """As ``once``, for large things. Only the last of each kind is kept."""
        if self._last.get(kind, (None,))[0] != key:
            self._last[kind] = key, make()
        return self._last[kind][1]

    def fetch(self, query: str, /, **parameters: object) -> Columns:
        """A query's columns. Null is NaN among numbers."""
        with self.database.connection(lean=True) as db:
            found = db.execute(query, parameters).fetchnumpy()
        return {name: _filled(column) for name, column in found.items()}

    def rows(self, query: str, **keys: object) -> Columns:
        """The rows of a query that have these values."""
        table = self.once(query, lambda: self.fetch(query))
        if not keys:
            return table

        def grouped() -> dict[Any, Any]:
            groups = pd.DataFrame({key: table[key] for key in keys}).groupby(list(keys)).indices
            return {key if isinstance(key, tuple) else (key,): rows for key, rows in groups.items()}

        return take(table, self.once((query, *keys), grouped).get(tuple(keys.values()), slice(0)))

    def countries(self, **keys: object) -> Columns:
        """Countries by period, and then from the poorest. ``who`` is a row's name, with its period if pooled."""
        rows = self.rows(COUNTRIES)
        if "who" not in rows:
            rows["who"] = rows["name"] = np.array([*map(self.findings.place, rows["sample"], rows["code"])], object)
            rows["time"] = self.times(rows["period"])
            if self.one_country:
                rows["who"] = rows["period"]
            elif self.pooled:
                rows["who"] = np.array([*map(self.findings.name, rows["sample"], rows["code"])], object)
        return self.rows(COUNTRIES, **keys)

    def over_time(self, tastes: str) -> Columns:
        """The same for all periods. A sample of one place compares nothing, and is left out."""
        rows = self.countries(tastes=tastes)
        return take(rows, np.isin(rows["sample"], self.database.compared))

    def times(self, periods: np.ndarray) -> np.ndarray:
        """Where these periods stand on an axis of time."""
        return np.array([self._times.get(period, np.nan) for period in periods], float)

    @cached_property
    def has_estimates(self) -> bool:
        """Whether any price was filled in."""
        return any(self.findings.rows("estimates", sample) for sample in self.database.samples)

    @cached_property
    def estimated(self) -> dict[tuple[str, str], list[str]]:
        """The names of the goods whose prices are estimates, for each sample and code that has any."""
        if not self.has_estimates:
            return {}
        rows = self.fetch(ESTIMATED)
        return dict(zip(zip(rows["sample"], rows["country"], strict=True), map(list, rows["goods"]), strict=True))

    @cached_property
    def changes(self) -> list[Line]:
        """What keeps the periods from being like for like."""
        return self.findings.changes()

    @cached_property
    def doubts(self) -> list[Line]:
        """The line on suspects, if there are any."""
        return self.findings.doubts("The page Suspects lists all.")

    @cached_property
    def units(self) -> dict[str, Unit]:
        """That of each sample that compares something."""
        found = self.findings
        return {
            sample: Unit(found.base(sample), found.currency(sample), bool(found.rows("samples", sample)[0]["currency"]))
            for sample in self.database.compared
        }

    @cached_property
    def names(self) -> dict[str, str]:
        """The name of every place that any period has, in the order of the names."""
        rows = self.countries()
        latest = dict(zip(rows["country"], rows["name"], strict=True))
        return dict(sorted(latest.items(), key=lambda item: item[1].casefold()))

    @cached_property
    def on_map(self) -> bool:
        """Whether the places are several countries, which a map can show."""
        return self.database.places == "countries" and len(self.names) > 1 and atlas.holds_most(self.names)


def _filled(column: Any) -> Any:
    if not np.ma.is_masked(column):
        return np.asarray(column)
    return np.where(column.mask, None, column.data) if column.dtype == object else column.astype(float).filled(np.nan)
