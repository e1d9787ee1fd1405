"""What reading the input gives: samples ready for analysis, and an account of how they were read."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from wbc_dask.solvers.arrays import Ids, Matrix, Vector


@dataclass(frozen=True)
class Source:
    """One table that was read."""

    place: str
    layout: str
    measures: tuple[str, ...]
    ignored: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Sample:
    """The countries that are compared with each other: one year's, or all years' when pooled."""

    label: str
    countries: pd.DataFrame  # country, name, year, population, exchange_rate, coverage; in order of code
    goods: pd.DataFrame  # good, name; in order of code
    prices: Matrix
    quantities: Matrix  # per head
    parities: dict[str, Vector]  # the official and the user's own; NaN for a country that one lacks
    exclusions: pd.DataFrame  # kind, code, reason
    goods_set: str
    derivation: str  # which measures gave the prices, spending, populations and rates
    spending_kept: float  # of a kept country's spending on the chosen goods, on average
    relative_prices: bool  # PPPs, whose units change from year to year
    icp: bool = False  # the goods are the ICP's

    @property
    def codes(self) -> list[str]:
        """The countries' codes."""
        return self.countries["country"].tolist()

    @property
    def population(self) -> Vector | None:
        """Populations, which every country has or none."""
        population = self.countries["population"].to_numpy(float, na_value=np.nan)
        return None if np.isnan(population).all() else population


@dataclass
class Dataset:
    """All the samples of a run."""

    samples: list[Sample] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # tables of no known layout, beside others that have one
    checksums: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def years_of(countries: pd.DataFrame) -> list[tuple[int | None, Ids]]:
    """Each year of a sample, with the positions of its countries."""
    years = countries["year"].to_numpy(float, na_value=np.nan)
    if np.isnan(years).all():
        return [(None, np.arange(len(countries)))]
    return [(int(year), np.flatnonzero(years == year)) for year in np.unique(years)]
