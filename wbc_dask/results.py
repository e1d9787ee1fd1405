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

    Parameters
    ----------
    folder : str or path
        The folder of a run, or its ``results.duckdb``.

    Notes
    -----
    Where a method takes ``year``, that is any period, such as ``2019`` or ``"2019-Q1"``, and by default the latest
    that has a comparison. ``tastes`` is ``"general"``, the default if the run has them, or ``"homothetic"``.

    Examples
    --------
    >>> import pandas as pd
    >>> import wbc_dask as wbc
    >>> data = pd.DataFrame(
    ...     [("A", "rice", 1, 4), ("A", "fish", 2, 2), ("B", "rice", 2, 1), ("B", "fish", 1, 3)],
    ...     columns=["country", "good", "price", "quantity_per_capita"],
    ... )
    >>> results = wbc.run(data, base="A", tastes="general")
    >>> print(results)
    2 ... and 2 goods, with A as the base. ...
    Same tastes?     Yes. One consumer could have chosen the baskets of all 2 ...
    """

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self._database = Database(folder)

    def __repr__(self) -> str:
        samples = self._database.samples
        about = ", ".join(samples if len(samples) <= 12 else [samples[0], "...", samples[-1]])
        about += "; simulated" if self._database.simulated else ""
        return f"<Results of {about} in {self._database.file}>"

    def __str__(self) -> str:
        return summary(self._database)

    def table(self, name: str, *, lazy: bool = False) -> Any:
        """One of the stored tables.

        Parameters
        ----------
        name : str
            Such as ``"parities"``, ``"bounds"`` or ``"appraisal"``. ``sql("show tables")`` lists them.
        lazy : bool, default False
            Read it only when it is computed, in partitions. That suits the tables of pairs of a large run.

        Returns
        -------
        pandas.DataFrame, or dask.dataframe.DataFrame if ``lazy``

        Examples
        --------
        >>> results.table("hub")
          sample   tastes country  member
        0    all  general       A    True
        1    all  general       B    True
        """
        with self._database.connection():
            name = self._database.table_name(name)
            if not lazy:
                return self._database.frame(f"from {name}")
        from wbc_dask.store.lazy import lazy_table

        return lazy_table(self._database, name)

    def sql(self, query: str, parameters: Sequence[object] | None = None) -> pd.DataFrame:
        """Query the tables, read-only.

        Parameters
        ----------
        query : str
            A SELECT in DuckDB's SQL.
        parameters : sequence, optional
            A value for each ``?`` in the query.

        Returns
        -------
        pandas.DataFrame

        Examples
        --------
        >>> results.sql("select lower_bound, upper_bound from bounds where base = ? and partner = ?", ["A", "B"])
           lower_bound  upper_bound
        0        0.625         1.25
        """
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
        """One of the report's figures, for a notebook.

        Parameters
        ----------
        name : str
            Such as ``"parity_bounds"`` or ``"lorenz"``. The error for an unknown name lists the known ones.
        year : int or str, optional
            The period.
        tastes : {"general", "homothetic"}, optional
        method : str, default "geks"
            The index, in a figure that shows one.
        base : str, optional
            The base, in a figure that can take another than the run's.

        Returns
        -------
        A HoloViews object, as hvPlot gives.

        Examples
        --------
        >>> import holoviews as hv
        >>> hv.save(results.plot("parity_bounds"), "bounds.html", backend="bokeh")
        """
        from wbc_dask.report.pages.catalogue import plot

        return plot(self._database, name, year, tastes, method, base)

    def report(self) -> Path:
        """Write the report beside the results, as one file that works offline.

        Returns
        -------
        pathlib.Path

        Examples
        --------
        >>> results.report().name
        'report.html'
        """
        from wbc_dask.report.static.document import write_report

        file = self._database.file.with_name(REPORT_NAME)
        write_report(self._database, file)
        return file

    def export(
        self, format: str = "csv", *, output: str | os.PathLike[str] | None = None, tables: Iterable[str] = ()
    ) -> list[Path]:
        """Write the tables for other programs.

        Parameters
        ----------
        format : {"csv", "parquet", "dta", "xlsx"}, default "csv"
            A file for each table (``dta`` is Stata's), or one workbook.
        output : str or path, optional
            The folder for the files. By default it is ``export``, beside the results.
        tables : iterable of str, optional
            The tables to write. By default, all.

        Returns
        -------
        list of pathlib.Path

        Examples
        --------
        >>> [file.name for file in results.export(tables=["parities", "bounds"])]
        ['parities.csv', 'bounds.csv']
        """
        from wbc_dask.store.export import export

        place = self._database.file.with_name("export") if output is None else Path(output)
        with progress("Exporting"):
            files, notices = export(
                self._database, format, place, [tables] if isinstance(tables, str) else list(tables)
            )
        notify([SIMULATED, *notices] if self._database.simulated else notices)
        return files

    def explain(
        self, base: str, partner: str, *, year: int | str | None = None, tastes: str | None = None
    ) -> "Explanation":
        """Why a pair's bounds are what they are, in words and in tables that prove them.

        Parameters
        ----------
        base, partner : str
            Codes or names. The bounds are on the cost, in the partner, of the base's living standard. In a pool, add
            the period, as in ``"DEU:2017"``, or give just the period if there is one place.
        year : int or str, optional
            The period. In a pool, it is that of a place given without one.
        tastes : {"general", "homothetic"}, optional

        Returns
        -------
        Explanation

        Examples
        --------
        >>> print(results.explain("A", "B"))
        What does the living standard of A cost at the prices of B? Between 0.6250 and 1.250 times ...
        """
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
        """Bounds on the cost of the base's living standard at any prices.

        Parameters
        ----------
        base : str
            A code or a name, as for ``explain``.
        prices : dict or pandas.Series
            A price for each good, by its code.
        year : int or str, optional
            The period.
        tastes : {"general", "homothetic"}, optional

        Returns
        -------
        pandas.Series
            ``lower_bound``, ``upper_bound`` and their geometric mean ``gss``, in the currency of ``prices`` per unit
            of the base's.

        Examples
        --------
        If rice in A cost half as much again, living as well would cost up to a quarter more.

        >>> results.cost_of_living("A", {"rice": 1.5, "fish": 2}).round(3).to_dict()
        {'lower_bound': 1.042, 'upper_bound': 1.25, 'gss': 1.141}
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
        """See how far the findings under general tastes can be trusted, and store the stress tables.

        The analysis is repeated with error in the prices, without each country, with some waste allowed, and with
        random budget shares. The intervals follow from the assumed noise, and are not sampling errors.

        Parameters
        ----------
        draws : int, default 200
            Perturbed copies of each sample.
        noise : float, default 0.05
            Standard deviation of the error in each log price.
        seed : int, default 0
            Seed of the random numbers.
        report : bool, default True
            Draw the report again, if there is one.
        scheduler, workers, client : optional
            Where the work runs, as for ``run``.

        Examples
        --------
        >>> results.stress(draws=5, report=False)
        >>> results.sql("select country, chance from stress_hub")
          country  chance
        0       A     1.0
        1       B     1.0
        """
        from wbc_dask.cluster.runner import runner_for
        from wbc_dask.runs.stress import stress

        with runner_for(scheduler, workers, client) as runner:
            stress(self._database, draws, noise, seed, runner)
        if report and self._database.file.with_name(REPORT_NAME).exists():
            self.report()


def open_results(folder: str | os.PathLike[str]) -> Results:
    """The results that a run left in a folder, by this release or an earlier one.

    Parameters
    ----------
    folder : str or path
        The ``output`` of the run, or its ``results.duckdb``.

    Returns
    -------
    Results

    Raises
    ------
    WbcError
        If there are no readable results, or a later release wrote them.

    Examples
    --------
    >>> import pandas as pd
    >>> import wbc_dask as wbc
    >>> data = pd.DataFrame({"country": ["A", "B"], "good": "rice", "price": [2, 3], "quantity_per_capita": [4, 5]})
    >>> _ = wbc.run(data, output="out", report=False)
    >>> wbc.open_results("out").table("countries")[["country", "expenditure"]]
      country  expenditure
    0       A          8.0
    1       B         15.0
    """
    return Results(folder)
