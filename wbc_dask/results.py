"""Stored results, and the questions that can be put to them.

Each method imports what it needs, since hvPlot, Dask's DataFrames and numba each take a second or more.
"""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.store.queries import asking
from wbc_dask.words.progress import notify, progress
from wbc_dask.words.summary import summary

if TYPE_CHECKING:
    from wbc_dask.explain.explanation import Explanation

REPORT_NAME = "report.html"


class Results:
    """The results of a run. ``print`` gives the summary. No file is held open between calls.

    Where a method takes ``year`` and ``tastes``, they default to the latest sample and to general tastes.
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._database = Database(folder)

    def __repr__(self) -> str:
        about = ", ".join(self._database.samples) + ("; simulated" if self._database.simulated else "")
        return f"<Results of {about} in {self._database.file}>"

    def __str__(self) -> str:
        return summary(self._database)

    def table(self, name: str, *, lazy: bool = False) -> Any:
        """A table as a pandas DataFrame or, with ``lazy``, as a Dask DataFrame."""
        with self._database.connection():
            name = self._database.table_name(name)
            if not lazy:
                return self._database.frame(f"from {name}")
        from wbc_dask.store.lazy import lazy_table

        return lazy_table(self._database, name)

    def sql(self, query: str, parameters: Sequence[object] | None = None) -> pd.DataFrame:
        """The result of a read-only query, with ``parameters`` in the place of each ``?``."""
        with asking(self._database, query, parameters) as result:
            return result.df()

    def plot(
        self,
        name: str,
        *,
        year: int | str | None = None,
        tastes: str | None = None,
        method: str = "geks",
        base: str | None = None,
    ) -> Any:
        """One of the report's figures, as an hvPlot object. An unknown name lists the known ones."""
        from wbc_dask.report.pages.catalogue import plot

        return plot(self._database, name, year, tastes, method, base)

    def report(self) -> Path:
        """Write ``report.html`` beside the results."""
        from wbc_dask.report.static.document import write_report

        file = self._database.file.with_name(REPORT_NAME)
        write_report(self._database, file)
        return file

    def export(
        self, format: str = "csv", *, output: str | os.PathLike[str] | None = None, tables: Iterable[str] = ()
    ) -> list[Path]:
        """Write the tables as ``csv``, ``parquet`` or ``dta`` files or an ``xlsx`` workbook, and give the files."""
        from wbc_dask.store.export import export

        place = self._database.file.with_name("export") if output is None else Path(output)
        with progress("Exporting"):
            files, notices = export(
                self._database, format, place, [tables] if isinstance(tables, str) else list(tables)
            )
        notify([SIMULATED] * self._database.simulated + notices)
        return files

    def explain(
        self, base: str, partner: str, *, year: int | str | None = None, tastes: str | None = None
    ) -> "Explanation":
        """Why a pair's bounds are what they are, in words and in tables that prove them."""
        from wbc_dask.explain.derive import explain

        return explain(self._database, base, partner, year, tastes)

    def cost_of_living(
        self,
        base: str,
        prices: Mapping[str, float] | pd.Series,
        *,
        year: int | str | None = None,
        tastes: str | None = None,
    ) -> pd.Series:
        """Bounds on the cost of the base's living standard at any prices, one for each good.

        Gives ``lower_bound``, ``upper_bound`` and ``gss``, in the currency of ``prices`` per unit of the base's.
        """
        from wbc_dask.explain.what_if import cost_of_living

        return cost_of_living(self._database, base, prices, year, tastes)

    def stress(
        self,
        *,
        draws: int = 200,
        noise: float = 0.05,
        seed: int = 0,
        report: bool = True,
        scheduler: str | None = None,
        workers: int | None = None,
        client: Any = None,
    ) -> None:
        """Repeat the analysis with error in the prices, and without each country, and store the stress tables.

        A report that exists is drawn again, unless ``report`` is false.
        """
        from wbc_dask.cluster.runner import runner_for
        from wbc_dask.runs.stress import stress

        with runner_for(scheduler, workers, client) as runner:
            stress(self._database, draws, noise, seed, runner)
        if report and self._database.file.with_name(REPORT_NAME).exists():
            self.report()


def open_results(folder: str | os.PathLike[str]) -> Results:
    """The results that a run left in a folder."""
    return Results(folder)
