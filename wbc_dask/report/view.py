"""What an exhibit is made from, and what it is."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from wbc_dask.report import atlas
from wbc_dask.report.chart import Chart, Columns, take
from wbc_dask.store.database import Database
from wbc_dask.words.findings import Findings
from wbc_dask.words.wording import Line

T = TypeVar("T")
THE_COUNTRY = "\N{OBJECT REPLACEMENT CHARACTER}"
"""In a title, the place of the chosen country's name."""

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
PARITIES = """
    select sample, tastes, year, method, country as code, parity, lower_bound, upper_bound, corrected, real_expenditure
    from parities join countries using (sample, country)"""
PARITIES_AT_BASE = """
    with here as (from bounds where $here and base = $base),
    found as (
        select method, partner, value from indices where sample = $sample and base = $base
        union all select 'gss', partner, value from gss where $here and base = $base
    )
    select year, method, partner as code, value as parity, lower_bound, upper_bound,
        coalesce(corrected, value) as corrected, expenditure / value as real_expenditure
    from found join here using (partner) join (from countries where sample = $sample) on country = partner
    left join (select method, partner, corrected from violations where $here and base = $base)
        using (method, partner)"""
APPRAISAL = "from appraisal where style = 'laspeyres' order by error_rate, method"


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings. ``countries`` says whose each row is."""

    columns: dict[str, Sequence[str]]
    countries: Sequence[str] = ()


@dataclass(frozen=True)
class Exhibit:
    """A figure, a table or some labelled lines, with a title that says what it shows and a guide to reading it.

    With none of them, the guide says why there is nothing to show.
    """

    title: str
    guide: str
    chart: Chart | None = None
    table: Table | None = None
    lines: Sequence[Line] = ()
    lines_by_country: dict[str, list[Line]] | None = None
    span: int = 3  # of the page's six columns; 0 keeps it off the page


class Study:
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

    def view(self, year: str, tastes: str) -> "View":
        """The results of one of ``years``."""
        sample = "pooled" if self.pooled else year
        return View(self, sample, tastes, None if year == sample else int(year))

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """What ``make`` gave when it was first asked for under this key."""
        if key not in self._kept:
            self._kept[key] = make()
        return self._kept[key]

    def fetch(self, query: str, **parameters: object) -> Columns:
        """A query's columns. Null is NaN among numbers."""
        with self.database.connection() as db:
            found = db.execute(query, parameters).fetchnumpy()
        return {name: _filled(column) for name, column in found.items()}

    def rows(self, query: str, **keys: object) -> Columns:
        """The rows of a query that have these values."""
        table = self.once(query, lambda: self.fetch(query))
        if not keys:
            return table

        def grouped() -> dict[Any, np.ndarray]:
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


def _filled(column: Any) -> np.ndarray:
    if not np.ma.is_masked(column):
        return np.asarray(column)
    return np.where(column.mask, None, column.data) if column.dtype == object else column.astype(float).filled(np.nan)


@dataclass
class View:
    """The results of one sample and kind of tastes, seen for a method and a base country.

    ``year`` narrows a pool of several countries to one of its years.
    """

    study: Study
    sample: str
    tastes: str
    year: int | None = None
    method: str = "geks"
    chosen_base: str | None = None

    def fetch(self, query: str, **parameters: object) -> Columns:
        """A query of its own, for the large tables. ``$here`` is this sample and these tastes."""
        query = query.replace("$here", "sample = $sample and tastes = $tastes")
        known = {name: getattr(self, name) for name in ("sample", "tastes", "base") if f"${name}" in query}
        return self.study.fetch(query, **known, **parameters)

    def rows(self, query: str) -> Columns:
        """The rows of a small table for this sample and these tastes."""
        return self.study.rows(query, sample=self.sample, tastes=self.tastes)

    def of_year(self, query: str) -> Columns:
        """The same, for this year of a pool."""
        return self.study.rows(query, sample=self.sample, tastes=self.tastes, **self._year)

    @property
    def _year(self) -> dict[str, int]:
        return {} if self.year is None else {"year": self.year}

    @cached_property
    def countries(self) -> Columns:
        """This year's countries from the poorest by GEKS, or the years of one country."""
        return self.study.countries(sample=self.sample, tastes=self.tastes, **self._year)

    @cached_property
    def everyone(self) -> Columns:
        """The whole sample, with all the years of a pool."""
        key = "everyone", self.sample, self.tastes
        return self.study.once(key, lambda: self.study.countries(sample=self.sample, tastes=self.tastes))

    def about(self, codes: Any) -> Columns:
        """The rows of ``everyone`` for these codes."""
        known = self.study.once(("positions", self.sample), lambda: pd.Index(self.everyone["code"], dtype=object))
        return take(self.everyone, known.get_indexer(pd.Index(codes, dtype=object)))

    def positions(self, codes: np.ndarray) -> np.ndarray:
        """Where each code is among ``countries``, or -1."""
        known = {code: position for position, code in enumerate(self.countries["code"])}
        return np.array([known.get(code, -1) for code in codes], int)

    def aligned(self, rows: Columns, *names: str) -> list[np.ndarray]:
        """Columns of a table that has ``code``, in the order of ``countries``, with NaN where it has no row."""
        at, columns = self.positions(rows["code"]), np.full((len(names), len(self.countries["code"]) + 1), np.nan)
        columns[:, at] = [rows[name] for name in names]
        return list(columns[:, :-1])

    @cached_property
    def run_base(self) -> str:
        """The base against which the run stored its parities."""
        return str(self.study.rows("select sample, base from samples", sample=self.sample)["base"][0])

    @property
    def base(self) -> str:
        """The base of the parities shown."""
        return self.chosen_base or self.run_base

    @cached_property
    def methods(self) -> list[str]:
        """The appraised methods, the fewest errors first."""
        rows = self.rows(APPRAISAL)
        return rows["method"][rows["bases"] == "all"].tolist()

    @cached_property
    def parities(self) -> Columns:
        """A row for each of ``countries`` and each method that covers it, against the base."""
        if self.base == self.run_base:
            return self.of_year(PARITIES)
        rows = self.fetch(PARITIES_AT_BASE)
        return rows if self.year is None else take(rows, rows["year"] == self.year)

    def parities_by(self, method: str, *names: str) -> list[np.ndarray]:
        """Columns of one method's ``parities``, in the order of ``countries``."""
        return self.aligned(take(self.parities, self.parities["method"] == method), *names)
