"""Pooled panels that are as hard as real ones: their time and memory, and whether time limits hold."""

import time
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.measure import SEED, report_megabytes, show, show_cost, wbc
from wbc_dask.cluster.plan import Key
from wbc_dask.cluster.tasks import plan_sample
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs, tastes_of
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate
from wbc_dask.store.database import Database

COUNTRIES, GOODS, NOISE, PERSISTENCE = 173, 40, 0.3, 0.997
YEARS, GIGABYTES = 15, 3
SHORT_LIMIT = 5.0
SEARCHES = ("general_hub", "homothetic_hub", "joint_forecasts")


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
    show_cost(f"{YEARS} years, {YEARS * COUNTRIES:,} observations", half, most_gigabytes=GIGABYTES)
    (outside,) = Database(folder).column("select avg((not member)::int) from hub where tastes = 'general'")
    show("per cent of them outside the general hub", 100 * outside, least=10)
    whole = wbc("run", persistent_file(folder, 2 * YEARS), "--pool", "-o", folder)
    show_cost(f"{2 * YEARS} years, {2 * YEARS * COUNTRIES:,} observations", whole, most_gigabytes=8)
    show(f"its time over that of {YEARS} years", whole.seconds / half.seconds, most=9)
    show("MB of report", report_megabytes(folder))


def limits(folder: Path) -> None:
    """each search of the pool of 15 years, with its fall-back, under --time-limit 5"""
    options = Options(pool=True, homothetic_hub="largest", time_limit=SHORT_LIMIT)
    (job,) = make_jobs(read([persistent_file(folder, YEARS)], options).samples, options, []).values()
    graph = plan_sample("", job, tastes_of(options)).graph
    needed = {key for key in graph if key[0] in SEARCHES}
    for key in reversed(graph):
        if key in needed:
            needed |= graph[key].dependencies
    results, seconds = dict[Key, Any](), {}
    with threadpool_limits(1):
        for key in filter(needed.__contains__, graph):
            start = time.perf_counter()
            results[key] = graph[key](results)
            seconds[key] = time.perf_counter() - start
    for name in SEARCHES:
        slowest = max(taken for key, taken in seconds.items() if key[0] == name)
        show(f"{name}: its time over the limit", slowest / SHORT_LIMIT, most=3)
