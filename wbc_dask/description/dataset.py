"""What reading the input gives: samples ready for analysis, and an account of how they were read."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from wbc_dask.description.periods import Period
from wbc_dask.description.tables import Source
from wbc_dask.solvers.arrays import Ids, Matrix, Relation, Vector

Places = Literal["countries", "other", "unnamed"]
"""What the places are. ``unnamed`` is the one place of a table that has no column for it."""

US_DOLLARS = "US dollars"
POOLED, UNDATED_LABEL = "pooled", "all"
SUSPECT_COLUMNS = ["kind", "country", "good", "value", "expected", "rows"]


@dataclass(frozen=True, eq=False)
class Sample:
    """The observations that are compared with each other: one period's places, or all periods' when pooled.

    ``countries`` has a row for each observation, in order of place and then of time, and the columns of the stored
    table but ``sample`` and ``expenditure``. In a pool ``country`` joins ``place`` and ``period`` with a colon.

    ``exclusions`` has the stored ``kind``, ``code`` and ``reason``. It also has the ``item``, which is the place's or
    the good's own code, its ``name``, its ``period``, and a ``cause``: an ``aggregate`` of others that stay, the user's
    ``request``, an ``empty`` place, or a gap or fault in the ``data``. A period of the user's own tables that has
    spending and no sample is of the kind ``period``, in the last sample.

    ``suspects`` has the figures that look wrong, in the stored columns but ``sample``, whether or not they were
    dropped. A ``sale`` or a ``price`` has its good, its price and the expected price. A ``level`` has real spending
    per head and that of the nearest observation across the step, both as multiples of the sample's median. A ``jump``
    has the price level over that of the period before, and expects 1. Only sales have ``rows``.
    """

    label: str
    periods: tuple[Period, ...]  # in order of time; none if the input has none
    countries: pd.DataFrame
    goods: pd.DataFrame  # good, name; in order of code
    prices: Matrix
    quantities: Matrix  # per head
    filled: Relation  # the prices that are estimates
    parities: dict[str, Vector]  # the official and the user's own; NaN for a country that one lacks
    exclusions: pd.DataFrame
    goods_set: str
    derivation: str  # which measures gave the prices, spending, populations and rates
    spending_kept: float  # of a kept country's spending on the chosen goods, on average
    relative_prices: bool  # PPPs, whose units change from period to period
    places: Places = "countries"
    currency: str | None = None  # of all the places' amounts, such as "euros"; None if each has its own
    icp: bool = False  # the goods are the ICP's
    other_gaps: str = ""  # what the other choices of --gaps would keep, if that is more places
    suspects: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=SUSPECT_COLUMNS))

    @property
    def codes(self) -> list[str]:
        """The observations' codes."""
        return self.countries["country"].tolist()

    @property
    def place_noun(self) -> str:
        """What one of the places is called in a notice."""
        return "country" if self.places == "countries" else "place"

    @property
    def population(self) -> Vector | None:
        """Populations, which every country has or none."""
        population = self.countries["population"].to_numpy(float, na_value=np.nan)
        return None if np.isnan(population).all() else population


@dataclass
class Dataset:
    """All the samples of a run, in order of time."""

    samples: list[Sample] = field(default_factory=list)
    sources: list[Source] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)  # tables of no known layout, beside others that have one
    checksums: dict[str, str] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    inferred: list[str] = field(default_factory=list)  # a sentence for each scale, join or removal not asked for


def by_period(countries: pd.DataFrame, periods: Sequence[Period]) -> list[tuple[Period | None, Ids]]:
    """Each period of a sample, with the positions of its observations."""
    if not periods:
        return [(None, np.arange(len(countries)))]
    positions = countries.groupby("period").indices
    return [(period, positions[str(period)]) for period in periods]
