"""Filling gaps, and adding up sales."""

from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import SEED, show, wbc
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


def _sales(count: int) -> pd.DataFrame:
    """In no order, each at its own second, and one in a hundred a return."""
    rng = np.random.default_rng(SEED)
    store, product = rng.integers(20, size=count), rng.integers(500, size=count)
    seconds = rng.integers(730 * 86_400, size=count).astype("timedelta64[s]")
    price = rng.lognormal(1, 0.7, 500)[product] * rng.lognormal(0, 0.1, count)
    quantity = rng.integers(1, 5, count) * np.where(rng.random(count) < 0.01, -1, 1)
    columns = {"store": store, "product": product, "price": price.round(2), "quantity": quantity}
    return pd.DataFrame({"date": np.datetime64("2021-01-01") + seconds} | columns)
