"""Months and quarters beside as many years: the same simulated figures, under other labels."""

from pathlib import Path

import pandas as pd

from benchmarks.measure import SEED, show, show_cost, wbc
from wbc_dask.sources.simulated import simulate

GOODS = 54


def _beside_years(folder: Path, what: str, places: int, periods: pd.PeriodIndex, *options: str) -> None:
    years = simulate(places, GOODS, len(periods), seed=SEED).tidy()
    shorter = years.assign(year=periods.astype(str)[years.year - years.year.min()])
    costs = []
    for table in (years, shorter):
        table.to_csv(file := folder / "simulated-periods.csv", index=False)
        costs.append(wbc("run", file, *options, "-o", folder))
    show_cost(what, costs[1])
    show("its time over that of as many years", costs[1].seconds / costs[0].seconds, most=2)


def periods(folder: Path) -> None:
    """wbc run with its report, for months and quarters of 54 goods"""
    months, quarters = pd.period_range("2000-01", periods=240, freq="M"), pd.period_range("2004", periods=28, freq="Q")
    _beside_years(folder, "240 months of one place, pooled", 1, months, "--pool")
    _beside_years(folder, "28 quarters of 35 places", 35, quarters)
    _beside_years(folder, "28 quarters of 35 places, pooled", 35, quarters, "--pool")


def window(folder: Path) -> None:
    """520 weeks of one place, pooled and filled, with and without --window 53"""
    rows = simulate(1, GOODS, 520, seed=SEED).tidy().sample(frac=0.9, random_state=SEED)
    weeks = pd.date_range("2010-01-04", periods=520, freq="7D").strftime("%Y-%m-%d")
    rows.assign(year=weeks[rows.year - rows.year.min()]).to_csv(file := folder / "simulated-weeks.csv", index=False)
    run = ["run", file, "--pool", "--gaps", "fill", "-o", folder]
    plain, spliced = wbc(*run, repeat=2), wbc(*run, "--window", 53, repeat=2)
    show_cost("with the window", spliced)
    show("its time over that without", spliced.seconds / plain.seconds, most=1.1)
