"""Pooled panels that are as hard as real ones: their time and memory, and whether time limits hold."""

import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from threadpoolctl import threadpool_limits

from benchmarks.measure import SEED, has_shared, report_megabytes, show, show_cost, wbc, written_by
from wbc_dask.method import searches
from wbc_dask.method.job import Job
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate
from wbc_dask.store.database import Database

COUNTRIES, GOODS, NOISE, PERSISTENCE = 173, 40, 0.3, 0.997
YEARS = 15
SHORT_LIMIT = 5.0
Found = TypeVar("Found")


def persistent_file(folder: Path, years: int) -> Path:
    """A tidy CSV file of countries whose prices and budget shares move by about 3% a year."""
    file = folder / f"simulated-persistent-{years}.csv"
    if not file.exists():
        world = simulate(COUNTRIES, GOODS, years, noise=NOISE, seed=SEED, persistence=PERSISTENCE)
        world.tidy().to_csv(file, index=False)
    return file


def pools(folder: Path) -> None:
    """wbc run --pool with its report, for persistent years of 173 countries by 40 goods"""
    half = wbc("run", persistent_file(folder, YEARS), "--pool", "-o", folder)
    show_cost(f"{YEARS} years, {YEARS * COUNTRIES:,} observations", half, most_gigabytes=1.2)
    (outside,) = Database(folder).column("select avg((not member)::int) from hub where tastes = 'general'")
    show("per cent of them outside the general hub", 100 * outside, least=10)
    whole = wbc("run", persistent_file(folder, 2 * YEARS), "--pool", "-o", folder)
    show_cost(f"{2 * YEARS} years, {2 * YEARS * COUNTRIES:,} observations", whole, most_gigabytes=2)
    show(f"its time over that of {YEARS} years", whole.seconds / half.seconds, most=9)
    show("MB of report", report_megabytes(folder))


def limits(folder: Path) -> None:
    """each search of the pool of 15 years, with its fall-back, under --time-limit 5"""
    options = Options(pool=True, homothetic_hub="largest", time_limit=SHORT_LIMIT)
    job = _job(persistent_file(folder, YEARS), options)
    _general_searches(job)
    with threadpool_limits(1):
        greedy = searches.lay_out_greedy(job)
        sets, limit = searches.greedy_sets(greedy, job.market.everyone), searches.homothetic_limit(greedy)
        _timed("the homothetic hub", job, lambda: searches.homothetic_hub(job, greedy, limit, sets))


def stores(folder: Path) -> None:
    """wbc run --pool --tastes general with its report, for 120 weeks of 80 stores"""
    if not has_shared():
        return
    file = written_by("store_weeks", folder, 80, 120)
    show_cost("9,600 observations", wbc("run", file, "--pool", "--tastes", "general", "-o", folder), most_gigabytes=2.5)
    show("GB of results", (folder / "results.duckdb").stat().st_size / 1e9, most=1.7)
    show_cost("wbc explain", wbc("explain", folder, "s001:5", "s040:77"), most_gigabytes=2.5)
    show_cost("wbc export of gss", wbc("export", folder, "--format", "parquet", "--table", "gss"), most_gigabytes=2.5)
    _general_searches(_job(file, Options(pool=True)))


def _job(file: Path, options: Options) -> Job:
    (job,) = make_jobs(read([file], options).samples, options, []).values()
    return job


def _general_searches(job: Job) -> None:
    with threadpool_limits(1):
        hub = _timed("the general hub", job, lambda: searches.general_hub(job))
        consumer = searches.consumer_of(job, "general", hub)
        _timed("the joint forecasts", job, lambda: searches.joint_forecasts(job, consumer))


def _timed(what: str, job: Job, search: Callable[[], Found]) -> Found:
    start = time.perf_counter()
    found = search()
    show(f"{what}: its time over the limit", (time.perf_counter() - start) / job.seconds, most=3)
    return found
