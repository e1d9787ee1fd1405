"""Prices and spending as matrices of observations by goods, which may still have gaps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from wbc_dask.db.records import Record
from wbc_dask.solvers.arrays import Ids, Matrix, Vector

MATRICES = ("prices", "spending", "amounts", "volumes", "paid")


NO_DATA, GROUP = "no data for these goods", "an aggregate, not a country"
NOT_CHOSEN, EXCLUDED, NOT_LISTED = "not among --countries", "left out by --exclude", "not among --goods"
CAUSES = {NO_DATA: "empty", GROUP: "aggregate", NOT_CHOSEN: "request", EXCLUDED: "request", NOT_LISTED: "request"}


class Exclusion(NamedTuple):
    """A country, a good or a period that is left out. ``Sample`` explains the ``cause``."""

    period: int
    kind: str
    item: str
    name: str
    reason: str
    cause: str


@dataclass(frozen=True, eq=False)
class Grid:
    """One period's countries, or several periods' in order of country and then of time. NaN marks a missing figure.

    A country is a row of the view ``grid_countries``, with its ``routes`` and its ``parities``. A good is a row of
    ``grid_goods``, and ``about`` one of ``periods_in_hand``.
    """

    about: Record
    countries: list[Record]
    goods: list[Record]
    prices: Matrix
    spending: Matrix  # a head
    amounts: Matrix  # the least of the stated amounts, in any unit: it shows one that is missing, zero or negative
    volumes: Matrix  # the quantities that a whole country bought
    paid: Matrix  # the spending a head that is known without the price
    left_out: tuple[Exclusion, ...] = ()

    def column(self, name: str) -> Vector:
        """A figure of each country, or NaN."""
        return np.array([country[name] for country in self.countries], float)

    @cached_property
    def heads(self) -> Vector:
        """Populations, or ones where there are none."""
        return np.nan_to_num(self.column("population"), nan=1.0)

    @cached_property
    def times(self) -> Ids:
        """Each row's period."""
        return np.array([country["period"] for country in self.countries], int)

    @cached_property
    def periods(self) -> list[int]:
        """The periods' numbers, in order."""
        return sorted(set(self.times.tolist()))

    @cached_property
    def routes(self) -> list[Record]:
        """The ways in which the figures were derived."""
        return [route for country in self.countries for route in country["routes"]]

    def without(self, countries: Mapping[int, str], goods: Mapping[int, str], aggregate: bool = False) -> "Grid":
        """The grid less some rows and columns, each of which goes into ``left_out`` with its reason."""
        if not countries and not goods:
            return self
        left_out = [exclusion(self.countries[row], "country", reason) for row, reason in countries.items()]
        for column, reason in goods.items():
            has = np.isfinite(self.prices[:, column]) | np.isfinite(self.amounts[:, column])
            for period in set(self.times[has].tolist()) or self.periods:
                left_out.append(exclusion(self.goods[column] | {"period": period}, "good", reason, aggregate))
        kept = self.part(others(len(self.countries), countries), others(len(self.goods), goods))
        return replace(kept, left_out=(*self.left_out, *left_out))

    def part(self, rows: Ids, columns: Ids) -> "Grid":
        """Some rows and columns of the grid."""
        return replace(
            self,
            countries=[self.countries[row] for row in rows],
            goods=[self.goods[column] for column in columns],
            **{name: getattr(self, name)[np.ix_(rows, columns)] for name in MATRICES},
        )


def others(count: int, gone: Iterable[int]) -> Ids:
    """The positions up to ``count``, less some."""
    return np.delete(np.arange(count), list(gone))


def exclusion(about: Record, kind: str, reason: str, aggregate: bool = False) -> Exclusion:
    """The exclusion of a country or a good from its period."""
    return Exclusion(
        about["period"],
        kind,
        about["code"],
        about["name"],
        reason,
        "aggregate" if aggregate else CAUSES.get(reason, "data"),
    )


def stacked(grids: Sequence[Grid]) -> Grid:
    """Several periods as one grid, with every good that any of them has."""
    goods = dict(sorted({good["id"]: good for grid in grids for good in grid.goods}.items()))
    countries = [country for grid in grids for country in grid.countries]
    order = sorted(range(len(countries)), key=lambda row: countries[row]["code"].upper() + ":")
    matrices, start = np.full((len(MATRICES), len(countries), len(goods)), np.nan), 0
    for grid in grids:
        columns = np.searchsorted(list(goods), [good["id"] for good in grid.goods])
        for whole, name in zip(matrices, MATRICES, strict=True):
            whole[start : start + len(grid.countries), columns] = getattr(grid, name)
        start += len(grid.countries)
    prices, spending, amounts, volumes, paid = matrices[:, order]
    left_out = tuple(one for grid in grids for one in grid.left_out)
    rows = [countries[row] for row in order]
    return Grid(grids[-1].about, rows, list(goods.values()), prices, spending, amounts, volumes, paid, left_out)
