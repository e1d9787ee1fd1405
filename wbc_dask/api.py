"""The functions that users call."""

import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping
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
    gaps: str = "countries",
    tastes: str = "both",
    hub: str | Iterable[str] | None = None,
    keep: str | Iterable[str] | None = None,
    homothetic_hub: str = "greedy",
    outsiders: str = "base",
    index: Mapping[str, Input] | None = None,
    pool: bool = False,
    deflators: Input | None = None,
    time_limit: float = given.TIME_LIMIT,
    simulated: bool = False,
    report: bool = True,
    scheduler: str | None = None,
    workers: int | None = None,
    client: Any = None,
) -> Results:
    """Find the reference consumer, bound the cost of living, and appraise the indices.

    ``inputs`` are files, folders or DataFrames in any supported layout. The keywords are the options of
    ``wbc run``; ``index`` maps a name to a file or DataFrame of parities. The work runs on ``client``, else
    on the current Dask client, else on this machine's cores.

    With no ``output`` folder there is no report, and the results last as long as the returned object.
    A mistake in the input or the options raises ``WbcError``.
    """
    sources = [inputs] if isinstance(inputs, str | os.PathLike) or is_frame(inputs) else list(inputs)
    if not sources:
        raise WbcError("There is no input. Give a file, a folder or a DataFrame.")
    if not isinstance(index, Mapping | None):
        raise WbcError("index: it needs a name. Give index={'name': file_or_dataframe}.")
    options = given.Options(
        base=None if base is None else str(base),
        year=given.years(year),
        goods=given.goods(goods),
        tastes=tastes,
        hub=given.codes(hub),
        keep=given.codes(keep),
        homothetic_hub=homothetic_hub,
        outsiders=outsiders,
        index=given.index_names(index or {}, RESERVED_NAMES),
        pool=bool(pool),
        time_limit=time_limit,
        countries=given.places("--countries", countries),
        exclude=given.places("--exclude", exclude),
        residents=bool(residents),
        gaps=gaps,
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
    """``run`` on a simulated world of the paper's size, 173 countries by 114 goods, for two years."""
    return run(simulate(years=2, seed=DEMO_SEED).tidy(), simulated=True, **options)
