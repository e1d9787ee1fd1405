"""Reading, from the file to checked samples, against pandas reading and pivoting the same file unchecked."""

import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

from benchmarks.measure import SEED, show, simulated_file
from wbc_dask.options import Options
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate


def reading(folder: Path) -> None:
    """reading 30 years of 173 x 114"""
    file, parquet = simulated_file(folder, 173, 30), folder / "simulated.parquet"
    frame = pd.read_csv(file)
    frame.to_parquet(parquet)
    from_csv = _seconds(lambda: read([file]))
    pivot = _seconds(lambda: pd.read_csv(file).pivot(index=["year", "country"], columns="good"))
    show("processor seconds, from CSV", from_csv)
    show("that over pandas' read_csv and pivot", from_csv / pivot, most=7.5)
    show("from Parquet, over from CSV", _seconds(lambda: read([parquet])) / from_csv, most=1)
    show("from a DataFrame, over from CSV", _seconds(lambda: read([frame])) / from_csv, most=1)

    years, countries = simulate(1, 16, 92, seed=SEED).tidy(), simulate(92, 16, seed=SEED).tidy()
    ratio = _seconds(lambda: read([years], Options(pool=True))) / _seconds(lambda: read([countries]))
    show("92 years of one country, over one year of 92 countries", ratio, most=2)


def _seconds(work: Callable[[], object]) -> float:
    """The least processor time of three tries."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)
