"""From PPPs to prices that compare across periods, by one country's price index for each good.

A PPP is a price over that of the PPPs' unit. So a PPP over country c's, times c's price index, is a price.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from wbc_dask.db.records import records
from wbc_dask.description import countries
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.figures.batch import Batch
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.grids import Grid

UNNAMED = "*"


class Deflators:
    """The deflators of the periods read so far, and the PPPs of the country whose they are."""

    def __init__(self, staging: Staging) -> None:
        self.staging = staging
        query = """select distinct country, coalesce(code, key) as code, place
            from roles join country_keys on id = country join sources using (source)
            where role = 'deflator' and filled order by code"""
        self.owners = records(staging.db, query)
        self.indices: dict[int, dict[str, float]] = defaultdict(dict)
        self.ppps: dict[int, dict[str, float]] = defaultdict(dict)
        self.units: dict[int, str] = {}

    def gather(self, batch: Batch) -> None:
        """Take what is needed from a batch of periods."""
        for row in batch.deflators():
            self.indices[row["period"]][row["good"]] = row["lowest"]
            if row["highest"] > row["lowest"] * (1 + 1e-9):
                raise WbcError(
                    f"{self.owners[0]['place']}: it has the deflators of {listing(o['code'] for o in self.owners)}, "
                    "and one country's are needed. Keep the rows of any one that has PPPs in every period."
                )
        if len(self.owners) == 1:
            for row in batch.prices_of(self.owners[0]["country"]):
                self.ppps[row["period"]][row["good"]] = row["price"]
        self.units |= {period: listing(codes, 3) for period, codes in batch.units().items()}

    def applied(self, grid: Grid, notices: Notices) -> Grid:
        """The grid with prices in place of PPPs."""
        if not any(self.ppps.values()):
            self._check_unit(grid.periods, notices)
        factors = np.ones(grid.prices.shape)
        for period in grid.periods:
            rows = grid.times == period
            # A quantity that has no PPP is in that period's units all the same.
            columns = np.flatnonzero((np.isfinite(grid.prices[rows]) | (grid.volumes[rows] > 0)).any(axis=0))
            factors[np.ix_(rows, columns)] = self._factors(period, [grid.goods[column]["code"] for column in columns])
        return replace(grid, prices=grid.prices * factors, volumes=grid.volumes / factors)

    def _factors(self, period: int, goods: list[str]) -> np.ndarray:
        """What turns a period's PPPs of some goods into prices."""
        label, noun = self.staging.timeline.label(period), self.staging.timeline.noun
        index, lacking = _of_goods(self.indices[period], goods)
        if lacking:
            raise WbcError(f"--deflators: there is none for {lacking} in {label}. Add a row for each good and {noun}.")
        if not any(self.ppps.values()):
            return index
        ppps, lacking = _of_goods(self.ppps[period], goods)
        if len(self.ppps[period]) > 1 and set(self.ppps[period].values()) == {1}:
            return index  # the country is the unit, whose PPPs are 1 whether they are given or not
        if lacking:
            raise WbcError(
                f"--deflators: they are those of {self.owners[0]['code']}, which has no PPP for {lacking} in "
                f"{label}. Give another country's deflators, or choose other {noun}s with --year."
            )
        return index / ppps

    def _check_unit(self, periods: list[int], notices: Notices) -> None:
        """Deflators that cannot be rebased must be those of the PPPs' unit. Say whose that is."""
        stated = self.staging.units
        units = list(
            dict.fromkeys(filter(None, (stated.get(y) or stated.get(None) or self.units.get(y) for y in periods)))
        )
        if len(units) > 1:
            raise WbcError(
                f"--deflators: the PPPs' unit is {listing(units)} in different periods, so no one index is the unit's. "
                "Give the deflators of a country in the data, and name it in a column `country`."
            )
        named = self.owners[0]["code"] if len(self.owners) == 1 else UNNAMED
        if named != UNNAMED and not self._could_be_unit(named, units[0] if units else None):
            raise WbcError(
                f"--deflators: they are those of {named}, which has no PPPs in the input, so they cannot be rebased to "
                f"the PPPs' unit{f', {units[0]}' if units else ''}. Add its PPPs, or give the deflators of a country "
                "that is there."
            )
        if named != UNNAMED and not units:
            notices.add(f"The deflators are those of {named}, which is taken to be the area whose PPPs are all 1.")
        elif named == UNNAMED:
            whose = "the area whose PPPs would all be 1, which is none of those in the data. If they are one country's"
            if units:
                whose = f"{units[0]}, whose PPPs are all 1. If they are another country's"
            notices.add(
                f"The deflators name no country, so they are taken to be the price indices of {whose}, name it in a "
                "column `country`, or results across periods are wrong."
            )

    def _could_be_unit(self, named: str, unit: str | None) -> bool:
        if unit:
            european = all(countries.EUROPEAN_UNION.fullmatch(text.upper()) for text in (named, unit))
            return european or (countries.iso3(named) or named.upper()) == (countries.iso3(unit) or unit.upper())
        return countries.iso3(named) is None or self.staging.places != "countries"


def _of_goods(figures: dict[str, float], goods: list[str]) -> tuple[np.ndarray, str]:
    """A figure for each good, and the goods that have none."""
    lacking = listing(good for good in goods if good.upper() not in figures)
    return np.array([figures.get(good.upper(), np.nan) for good in goods]), lacking
