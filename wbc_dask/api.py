"""The functions that users call."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wbc_dask import options as given
from wbc_dask.cluster.runner import runner_for
from wbc_dask.errors import WbcError
from wbc_dask.results import REPORT_NAME, Results
from wbc_dask.runs.jobs import RESERVED_NAMES
from wbc_dask.runs.run import write_results
from wbc_dask.sources.files.frames import is_frame
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.simulated import simulate
from wbc_dask.store import folder, schema

DEMO_SEED = 3


def run(
    inputs: Input | Iterable[Input],
    *,
    output: str | os.PathLike[str] | None = None,
    base: str | None = None,
    year: object = None,
    goods: str | Iterable[str] = "auto",
    countries: str | Iterable[str] | None = None,
    exclude: str | Iterable[str] | None = None,
    residents: bool = False,
    columns: Mapping[str, str | None] | None = None,
    scale: Mapping[str, float] | None = None,
    currency: str | None = None,
    places: str | None = None,
    gaps: str = "countries",
    add_up: str | None = None,
    suspects: str = "keep",
    tastes: str = "both",
    hub: str | Iterable[str] | None = None,
    keep: str | Iterable[str] | None = None,
    homothetic_hub: str = "greedy",
    outsiders: str = "base",
    index: Mapping[str, Input] | None = None,
    pool: bool = False,
    deflators: Input | None = None,
    window: int | None = None,
    time_limit: float = given.TIME_LIMIT,
    simulated: bool = False,
    report: bool = True,
    scheduler: str | None = None,
    workers: int | None = None,
    client: Any = None,
) -> Results:
    """Find the reference consumer, bound the cost of living, and appraise the indices.

    The keywords are the options of ``wbc run``. Where one takes several codes, give a list or ``"A,B"``.

    Parameters
    ----------
    inputs : path, DataFrame, or a list of them
        Files, folders, or pandas or Dask DataFrames. A tidy table has the columns ``country``, ``good``, ``price`` or
        ``ppp``, ``expenditure`` or ``quantity``, and perhaps ``year`` and ``population``.
    output : path, optional
        The folder for ``results.duckdb`` and ``report.html``. Without it there is no report, and the results last as
        long as the returned object.
    base : str, optional
        Whose currency and living standard. By default the United States', or else the largest economy's.
    year : int, str, or a list of them, optional
        All of a year's periods, or one period such as ``"2019-Q1"``. By default every period that has the goods.
    goods : str or list
        ``"auto"``, ``"all"``, one of the ICP's sets, ``"groups"`` for those of the column ``group``, or goods' codes.
    countries, exclude : str or list, optional
        The only places to use, or those to leave out, by code or name.
    residents : bool
        Scale each basket to the published total for residents.
    columns : dict, optional
        The header of the column for a role, as in ``{"good": "prodID"}``. ``None`` says that no column has the role.
    scale : dict, optional
        A factor for a measure of your own tables, in place of what their text says, as in ``{"expenditure": 1e6}``.
    currency : str, optional
        The name of the one currency of all the places' amounts.
    places : {"countries", "other"}, optional
        What the places are, whatever their codes suggest.
    gaps : {"countries", "goods", "fill"}
        What a missing price costs: its place, its good, or nothing, since it is estimated.
    add_up : {"rows", "month", "quarter", "year"}, optional
        The rows are sales or purchases: add them into unit values, in their own periods or in longer ones.
    suspects : {"keep", "drop"}
        What becomes of the sales and prices that look wrong. The table ``suspects`` lists them either way.
    tastes : {"both", "general", "homothetic"}
        The reference consumer's tastes. Homothetic ones have budget shares that do not change with income.
    hub, keep : str or list, optional
        All the places that define the reference consumer, or some that must be among them.
    homothetic_hub : {"greedy", "largest"}
        The paper's construction, or a search for the largest hub.
    outsiders : {"base", "budget"}
        Value the places outside the hub at the base's living standard, or from their own budgets.
    index : dict, optional
        Your own parities to appraise, as ``{"name": file_or_dataframe}``.
    pool : bool
        Fit one consumer to all the periods.
    deflators : path or DataFrame, optional
        One country's price index for each good, which a pool of PPPs needs.
    window : int, optional
        For one place's pooled periods: add five spliced indices, from a rolling window of so many periods.
    time_limit : float
        Seconds for each search.
    simulated : bool
        Mark every output as simulated.
    report : bool
        Write ``report.html``, if there is an ``output``.
    scheduler, workers, client : optional
        One of: a Dask scheduler's address, a number of this machine's cores, or a Dask client. By default the current
        client, or else all the cores.

    Returns
    -------
    Results
        The stored tables. ``print`` gives their summary.

    Raises
    ------
    WbcError
        For a mistake in the input or the options.

    Examples
    --------
    Two invented towns. The west's basket costs 10% more in the east, so living as well costs at most that much more.

    >>> import pandas as pd, wbc_dask as wbc
    >>> rows = [("west", "food", 1, 6), ("west", "rent", 2, 2), ("east", "food", 1.5, 4), ("east", "rent", 1, 5)]
    >>> table = pd.DataFrame(rows, columns=["town", "good", "price", "quantity_per_capita"])
    >>> results = wbc.run(table, base="west", tastes="general")
    >>> results.sql("select upper_bound from bounds where base = 'west' and partner = 'east'").round(3)
       upper_bound
    0          1.1
    """
    sources = [inputs] if isinstance(inputs, str | os.PathLike) or is_frame(inputs) else list(inputs)
    if not sources:
        raise WbcError("There is no input. Give a file, a folder or a DataFrame.")
    if not isinstance(index, Mapping | None):
        raise WbcError("index: it needs a name. Give index={'name': file_or_dataframe}.")
    reading = given.of_reading(
        year=year,
        goods=goods,
        pool=pool,
        countries=countries,
        exclude=exclude,
        residents=residents,
        columns=columns,
        scale=scale,
        currency=currency,
        places=places,
        gaps=gaps,
        add_up=add_up,
        suspects=suspects,
    )
    options = replace(
        reading,
        base=None if base is None else str(base),
        tastes=tastes,
        hub=given.codes(hub),
        keep=given.codes(keep),
        homothetic_hub=homothetic_hub,
        outsiders=outsiders,
        index=given.index_names(index or {}, RESERVED_NAMES),
        time_limit=time_limit,
        window=given.window(window),
    )

    scratch = tempfile.TemporaryDirectory(prefix="wbc-") if output is None else None
    place = Path(scratch.name if scratch else output or "")
    with runner_for(scheduler, workers, client) as runner, folder.claimed(place):
        folder.check_not_open(place / schema.FILE_NAME)
        write_results(sources, index or {}, deflators, options, runner, place, simulated)
        (place / REPORT_NAME).unlink(missing_ok=True)  # it showed the earlier results
        results = Results(place)
        if scratch:
            weakref.finalize(results._database, scratch.cleanup)
        elif report:
            results.report()
    return results


def demo(**options: Any) -> Results:
    """``run`` on a simulated world of the paper's size, 173 countries by 114 goods, for two years.

    Parameters
    ----------
    **options
        The keywords of ``run``.

    Returns
    -------
    Results
        They are marked as simulated.

    Examples
    --------
    >>> import wbc_dask as wbc
    >>> results = wbc.demo(year=2021, countries="USA,CHN,IND", tastes="general")
    >>> results.sql("select base, countries, goods from samples")
      base  countries  goods
    0  USA          3    114
    """
    return run(simulate(years=2, seed=DEMO_SEED).tidy(), simulated=True, **options)
