"""A sample and the choices made for it."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
import pandas as pd

from wbc_dask.description.dataset import by_period
from wbc_dask.description.periods import Period
from wbc_dask.method.market import Market
from wbc_dask.options import Options
from wbc_dask.solvers.arrays import Ids, Mask, Relation, Vector


class Observed(Protocol):
    """What a job takes from a sample, whether that was just read or comes from stored results."""

    @property
    def countries(self) -> pd.DataFrame: ...

    @property
    def periods(self) -> tuple[Period, ...]: ...

    @property
    def filled(self) -> Relation: ...


@dataclass(frozen=True, eq=False)
class Job:
    """A sample and the choices made for it, with countries as positions."""

    market: Market
    given: dict[str, Vector]  # price levels that came with the data, exchange rates among them
    periods: list[tuple[Period | None, Ids]]  # each period's observations, in order of time; several only when pooled
    places: Ids  # each observation's place, as a number
    base: int
    keep: Mask
    named_hub: Mask | None
    largest_homothetic: bool
    outsiders_by_budget: bool
    seconds: float  # for each search
    filled: Relation  # the prices that are estimates
    window: int | None  # of the spliced indices, in periods

    @classmethod
    def of(
        cls, sample: Observed, market: Market, given: dict[str, Vector], base: int, named: Mask, options: Options
    ) -> "Job":
        """``named`` has the countries of --hub or --keep."""
        return cls(
            market=market,
            given=given,
            periods=by_period(sample.countries, sample.periods),
            places=pd.factorize(sample.countries["place"])[0],
            base=base,
            keep=named,
            named_hub=named if options.hub else None,
            largest_homothetic=options.homothetic_hub == "largest",
            outsiders_by_budget=options.outsiders == "budget",
            seconds=options.time_limit,
            filled=sample.filled,
            window=options.window,
        )

    @property
    def latest(self) -> tuple[Period | None, Ids]:
        """The last period that compares several places, or else the last of all, with its observations."""
        return ([(period, own) for period, own in self.periods if len(own) > 1] or self.periods)[-1]

    @property
    def in_time(self) -> Ids | None:
        """The observations in order of time, if they are several periods of one place."""
        if len(self.periods) < 2 or (self.places != self.places[0]).any():
            return None
        return np.concatenate([observations for _, observations in self.periods])
