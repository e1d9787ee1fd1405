"""What a figure is drawn from, and what it gives back."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.store.database import Database


@dataclass(frozen=True)
class Exhibit:
    """A figure or a table, with a title that says what it shows and a line on how to read it.

    With neither a plot nor a table, the line says why there is nothing to show.
    """

    title: str
    guide: str
    plot: Any = None
    table: pd.DataFrame | None = None
    span: int = 3  # of the page's six columns


@dataclass
class View:
    """The stored results, seen for one sample, kind of tastes, method and base country."""

    database: Database
    sample: str
    tastes: str
    method: str = "geks"
    chosen_base: str | None = None

    def frame(self, query: str) -> pd.DataFrame:
        """A query's result. ``$here`` is this sample and these tastes; ``$sample`` and the like are bound."""
        query = query.replace("$here", "sample = $sample and tastes = $tastes")
        names = [name for name in ("sample", "tastes", "method", "base") if f"${name}" in query]
        return self.database.frame(query, {name: getattr(self, name) for name in names})

    def of(self, method: str) -> "View":
        """The same view of another method. It shares what has been read, none of which depends on the method."""
        other = copy(self)
        other.method = method
        return other

    @cached_property
    def run_base(self) -> str:
        """The base against which the run stored its parities."""
        return str(self.frame("select base from samples where sample = $sample")["base"].iloc[0])

    @property
    def base(self) -> str:
        """The base of the parities shown."""
        return self.chosen_base or self.run_base

    @cached_property
    def methods(self) -> list[str]:
        """The appraised methods, the fewest errors first."""
        query = "from appraisal where $here and style = 'laspeyres' and bases = 'all' order by error_rate, method"
        return self.frame(query)["method"].tolist()

    @cached_property
    def countries(self) -> pd.DataFrame:
        """The countries by code, the poorest first. ``income`` is spending per head at GEKS parities."""
        rows = self.frame(
            """select country, name, year, population, exchange_rate, expenditure, member, real_expenditure as income
            from countries join hub using (sample, country) join parities using (sample, tastes, country)
            where $here and method = 'geks' order by income, country"""
        )
        rows["who"] = rows["name"].where(rows["name"] == rows["country"], rows["name"] + " (" + rows["country"] + ")")
        rows["place"] = np.where(rows["member"], "in the hub", "outside the hub")
        return rows.set_index("country", drop=False).rename_axis(None)

    @cached_property
    def parities(self) -> pd.DataFrame:
        """The countries with their bounds against the base, and ``parity_`` columns for each method."""
        if self.base == self.run_base:
            values = self.frame("select method, country, parity from parities where $here")
        else:
            values = self.frame(
                """select method, partner as country, value as parity from indices
                where sample = $sample and base = $base
                union all select 'gss', partner, value from gss where $here and base = $base"""
            )
        bounds = self.frame("select partner, lower_bound, upper_bound from bounds where $here and base = $base")
        wide = values.pivot(index="country", columns="method", values="parity").add_prefix("parity_")
        return self.countries.join(bounds.set_index("partner")).join(wide)

    @property
    def income_label(self) -> str:
        """The axis along which countries are ordered."""
        return f"Spending per head by GEKS, in {self.run_base}'s currency"
