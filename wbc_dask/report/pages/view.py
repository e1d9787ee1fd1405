"""What an exhibit is made from, and what it is."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.description.dataset import POOLED
from wbc_dask.report.charts.chart import Chart, Columns, take
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.words.wording import Line

THE_COUNTRY = "\N{OBJECT REPLACEMENT CHARACTER}"
"""In a title, the place of the chosen country's name."""

PARITIES = """
    select sample, tastes, period, method, country as code, parity, lower_bound, upper_bound, corrected,
        real_expenditure, nearest
    from parities join countries using (sample, country)"""
PARITIES_AT_BASE = """
    with here as (from bounds where $here and base = $base),
    found as (
        select method, partner, value from indices where sample = $sample and base = $base
        union all select 'gss', partner, value from gss where $here and base = $base
    )
    select period, method, partner as code, value as parity, lower_bound, upper_bound,
        coalesce(corrected, value) as corrected, expenditure / value as real_expenditure,
        coalesce(nearest, value) as nearest
    from found join here using (partner) join (from countries where sample = $sample) on country = partner
    left join (select method, partner, corrected, nearest from violations where $here and base = $base)
        using (method, partner)"""
APPRAISAL = "from appraisal where style = 'laspeyres' order by error_rate, method"


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings. ``countries`` says whose each row is.

    With ``data`` it can be downloaded, and that is what its CSV file holds.
    """

    columns: Mapping[str, Any]
    countries: Iterable[str] = ()
    data: Columns | None = None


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
    changes: Sequence[Line] = ()  # what keeps its periods from being like for like
    span: int = 3  # of the page's six columns; 0 keeps it off the page


@dataclass
class View:
    """The results of one sample and kind of tastes, seen for a method and a base country.

    ``period`` narrows a pool to one of its periods.
    """

    stored: StoredResults
    sample: str
    tastes: str
    period: str | None = None
    method: str = "geks"
    chosen_base: str | None = None

    @classmethod
    def of(cls, stored: StoredResults, choice: str, tastes: str) -> "View":
        """The results of one of the reader's ``choices``."""
        sample = POOLED if stored.pooled else choice
        return cls(stored, sample, tastes, None if choice == sample else choice)

    @property
    def dated(self) -> str | None:
        """The one period that is shown, if there is one."""
        return self.period if self.stored.pooled or not self.stored.database.periods else self.sample

    @property
    def compares(self) -> bool:
        """Whether the sample has a pair to compare."""
        return self.sample in self.stored.database.compared

    def fetch(self, query: str, **parameters: object) -> Columns:
        """A query of its own, for the large tables. ``$here`` is this sample and these tastes."""
        query = query.replace("$here", "sample = $sample and tastes = $tastes")
        known = {name: getattr(self, name) for name in ("sample", "tastes", "base") if f"${name}" in query}
        return self.stored.fetch(query, **known, **parameters)

    def rows(self, query: str) -> Columns:
        """The rows of a small table for this sample and these tastes."""
        return self.stored.rows(query, sample=self.sample, tastes=self.tastes)

    def of_period(self, query: str) -> Columns:
        """The same, for this period of a pool."""
        return self.stored.rows(query, sample=self.sample, tastes=self.tastes, **self._period)

    @property
    def _period(self) -> dict[str, str]:
        return {} if self.period is None else {"period": self.period}

    @cached_property
    def countries(self) -> Columns:
        """This period's countries from the poorest by GEKS, or the periods of one place."""
        return self.stored.countries(sample=self.sample, tastes=self.tastes, **self._period)

    @cached_property
    def everyone(self) -> Columns:
        """The whole sample, with all the periods of a pool."""
        key = "everyone", self.sample, self.tastes
        return self.stored.once(key, lambda: self.stored.countries(sample=self.sample, tastes=self.tastes))

    def about(self, codes: Any) -> Columns:
        """The rows of ``everyone`` for these codes."""
        known = self.stored.once(("positions", self.sample), lambda: pd.Index(self.everyone["code"], dtype=object))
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

    @property
    def run_base(self) -> str:
        """The base against which the run stored its parities."""
        return self.stored.findings.base(self.sample)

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
            return self.of_period(PARITIES)
        rows = self.fetch(PARITIES_AT_BASE)
        return rows if self.period is None else take(rows, rows["period"] == self.period)

    def parities_by(self, method: str, *names: str) -> list[np.ndarray]:
        """Columns of one method's ``parities``, in the order of ``countries``."""
        return self.aligned(take(self.parities, self.parities["method"] == method), *names)
