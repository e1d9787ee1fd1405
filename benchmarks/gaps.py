"""Filling gaps, adding up sales, and the screen for suspects."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd

from benchmarks.measure import SEED, show, simulated_file, wbc
from wbc_dask import run
from wbc_dask.sources.checks import twins
from wbc_dask.sources.figures import sales as adding
from wbc_dask.sources.sampling.sampler import Sampler
from wbc_dask.sources.simulated import simulate


def gaps(folder: Path) -> None:
    """2,000 observations of 500 goods, with a fifth of the prices missing"""
    rows, costs = simulate(200, 500, 10, seed=SEED).tidy(), []
    rows["expenditure_per_capita"] = rows["price"] * rows.pop("quantity_per_capita")
    missing = np.random.default_rng(SEED).random(len(rows)) < 0.2
    for table in (rows, rows.assign(price=rows["price"].mask(missing))):
        table.to_parquet(file := folder / "gaps.parquet")
        costs.append(wbc("run", file, "--pool", "--gaps", "fill", "--tastes", "general", "--no-report", "-o", folder))
    show("seconds, with the prices filled", costs[1].seconds)
    show("  that over the run of the complete table", costs[1].seconds / costs[0].seconds, most=1.2)


def sales(folder: Path) -> None:
    """sales of 500 products in 20 stores on 730 days, from Parquet, by month"""
    costs = []
    for count in (1_000_000, 10_000_000):
        _sales(count).to_parquet(file := folder / "sales.parquet")
        costs.append(wbc("run", file, "--add-up", "month", "--gaps", "fill", "--no-report", "-o", folder))
    show("10 million sales: seconds", costs[1].seconds)
    show("  gigabytes", costs[1].gigabytes, most=2)
    show("  time over that of 1 million", costs[1].seconds / costs[0].seconds, most=12)


def suspects(folder: Path) -> None:
    """what the screen adds to a run, on 30 years of 173 countries by 114 goods and on 10 million sales"""
    _sales(10_000_000).to_parquet(file := folder / "sales.parquet")
    runs = {"30 years": (simulated_file(folder, 173, 30), {}), "sales": (file, {"add_up": "month", "gaps": "fill"})}
    for what, (data, options) in runs.items():
        with _timing_the_screen() as spent:
            start = time.perf_counter()
            run(data, output=folder, report=False, **options)
            seconds = time.perf_counter() - start
        show(f"{what}: the screen's seconds", sum(spent))
        show("  that over the rest of the run", sum(spent) / (seconds - sum(spent)), most=0.1)


@contextmanager
def _timing_the_screen() -> Iterator[list[float]]:
    """The seconds that each call of the screen takes. It has no switch, so two runs cannot be compared."""
    spent: list[float] = []

    def timed(function: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            start = time.perf_counter()
            result = function(*arguments)
            spent.append(time.perf_counter() - start)
            return result

        return call

    with ExitStack() as stack:
        for owner, name in ((Sampler, "_suspects"), (twins, "note_repeated_periods"), (adding, "_suspects")):
            stack.enter_context(mock.patch.object(owner, name, timed(getattr(owner, name))))
        yield spent


def _sales(count: int) -> pd.DataFrame:
    """In no order, each at its own second, one in a hundred a return, and one in a thousand at a wrong price."""
    rng = np.random.default_rng(SEED)
    store, product = rng.integers(20, size=count), rng.integers(500, size=count)
    seconds = rng.integers(730 * 86_400, size=count).astype("timedelta64[s]")
    price = rng.lognormal(1, 0.7, 500)[product] * rng.lognormal(0, 0.1, count)
    price *= np.where(rng.random(count) < 0.001, 10, 1)
    quantity = rng.integers(1, 5, count) * np.where(rng.random(count) < 0.01, -1, 1)
    columns = {"store": store, "product": product, "price": price.round(2), "quantity": quantity}
    return pd.DataFrame({"date": np.datetime64("2021-01-01") + seconds} | columns)
