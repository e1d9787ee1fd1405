"""The stored results as columns, each table fetched once."""

from collections.abc import Callable, Hashable
from copy import copy
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from wbc_dask.report.charts import atlas
from wbc_dask.report.charts.chart import Columns, take
from wbc_dask.store.database import Database
from wbc_dask.words.findings import Findings

T = TypeVar("T")

# `code` is a row's key in the tables, and `country` the same without the year that pooling adds.
COUNTRIES = r"""
    select sample, tastes, year, c.country as code,
        if(sample = 'pooled', regexp_replace(c.country, ':\d+$', ''), c.country) as country,
        population, exchange_rate, coverage, member as in_hub,
        geks.real_expenditure as income_geks, gss.real_expenditure as income_gss,
        living.lower_bound as living_lower, middle as living_middle, living.upper_bound as living_upper,
        best_rank::double as best_rank, worst_rank::double as worst_rank
    from countries as c join hub using (sample, country)
    join living_standards as living using (sample, tastes, country)
    join (from parities where method = 'geks') as geks using (sample, tastes, country)
    join (from parities where method = 'gss') as gss using (sample, tastes, country)
    order by year, income_geks, code"""


class StoredResults:
    """The stored results. A small table is fetched once, for all years and tastes."""

    def __init__(self, database: Database) -> None:
        self.database, self.findings = database, Findings(database)
        self.pooled = database.samples == ["pooled"]
        self.one_country = self.pooled and self.findings.one_country("pooled")
        self._kept: dict[Hashable, Any] = {}
        self.years: list[str] = database.samples
        """What the reader chooses from: the samples, or the years of a pool of several countries."""
        if self.pooled and not self.one_country:
            self.years = database.column("select distinct year::varchar from countries order by year")

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What ``make`` gave when it was first asked for under this key."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def fetch(self, query: str, /, **parameters: object) -> Columns:
        """A query's columns. Null is NaN among numbers."""
        # DuckDB keeps what it reads until the connection closes. A pool's pairs are gigabytes, so they get their own.
        with (copy(self.database) if self.pooled and parameters else self.database).connection() as db:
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
        """Countries by year, and then from the poorest. ``who`` is a row's name, with its year if pooled."""
        rows = self.rows(COUNTRIES)
        if "who" not in rows:
            rows["who"] = rows["name"] = np.array([*map(self.findings.place, rows["sample"], rows["code"])], object)
            if self.pooled:
                years = rows["year"].astype(str).astype(object)
                rows["who"] = years if self.one_country else rows["name"] + " " + years
        return self.rows(COUNTRIES, **keys)

    @cached_property
    def names(self) -> dict[str, str]:
        """The latest name of every country that any year has, in the order of the names."""
        rows = self.countries()
        latest = dict(zip(rows["country"], rows["name"], strict=True))
        return dict(sorted(latest.items(), key=lambda item: item[1].casefold()))

    @cached_property
    def on_map(self) -> bool:
        """Whether the codes are those of several countries, which a map can show."""
        return len(self.names) > 1 and atlas.holds_most(self.names)


def _filled(column: Any) -> Any:
    if not np.ma.is_masked(column):
        return np.asarray(column)
    return np.where(column.mask, None, column.data) if column.dtype == object else column.astype(float).filled(np.nan)
