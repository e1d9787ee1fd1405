"""A sample and the choices made for it."""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Mask, Vector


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

    @property
    def in_time(self) -> Ids | None:
        """The observations in order of time, if they are several periods of one place."""
        if len(self.periods) < 2 or (self.places != self.places[0]).any():
            return None
        return np.concatenate([observations for _, observations in self.periods])
