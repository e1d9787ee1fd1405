"""Goods made of groups of items. A group's price in a place is the place's effect in the regression on its items."""

from collections import defaultdict
from collections.abc import Collection

import numpy as np

from wbc_dask.db.records import records
from wbc_dask.errors import WbcError, listing
from wbc_dask.method import cpd
from wbc_dask.solvers.arrays import Ids, Matrix, Vector
from wbc_dask.sources import limits
from wbc_dask.sources.keys.matching import plain_code
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling import gaps
from wbc_dask.sources.sampling.grids import Grid

MEMBERS = """select id, min(s.code) as code, bool_or(is_total) as is_total,
        list(distinct upper("group") order by upper("group")) as keys,
        list(distinct "group" order by "group") as groups, list(distinct place order by place) as places
    from members join numbered on kind = 'good' and key = upper(good) join spellings as s using (id)
    join sources using (source) group by id order by id"""


class Groups:
    """Which group each item is in. A table may also give a whole group's spending, as its ``total``."""

    def __init__(self, staging: Staging) -> None:
        self.members = {member["id"]: member for member in records(staging.db, MEMBERS)}
        if not self.members:
            raise WbcError(
                "--goods groups: no table has a column `group`. Add one that gives each item's group, or name it "
                "with --column group=HEADER."
            )
        self.spellings: dict[str, str] = {}
        written = {key for member in self.members.values() if not member["is_total"] for key in member["keys"]}
        alike = {plain_code(key): key for key in written}
        for member in self.members.values():  # a table of spending may write 01 as 1
            if member["is_total"] and member["keys"][0] not in written and len(alike) == len(written):
                member["keys"] = [alike.get(plain_code(member["keys"][0]), member["keys"][0])]
        for member in sorted(self.members.values(), key=lambda member: member["is_total"]):
            if member["keys"][1:]:
                raise WbcError(
                    f"{listing(member['places'], 3)}: the item {member['code']} is in the groups "
                    f"{listing(member['groups'])}, so its spending would count twice. Put it in one."
                )
            self.spellings.setdefault(member["keys"][0], member["groups"][0])

    def of(self, grid: Grid) -> Grid:
        """The grid of the groups. An item with negative spending joins none, and stays to be left out like any good."""
        negative = list(gaps.negative_goods(grid))
        items, totals = self._columns(grid, negative)
        keys = sorted(items.keys() | totals.keys())
        limits.check_shape("--goods groups", 0, len(keys))
        prices, spending, amounts = np.full((3, len(grid.countries), len(keys)), np.nan)
        for column, key in enumerate(keys):
            own, total = items.get(key, []), totals.get(key)
            prices[:, column] = _group_prices(grid, own) if own else grid.prices[:, total]
            for sums, figures in ((spending, grid.spending), (amounts, grid.amounts)):
                sums[:, column] = _sums(grid, figures, own) if total is None else figures[:, total]
        volumes = spending / prices * grid.heads[:, None]
        goods = [{"id": None, "is_group": True} | dict.fromkeys(("code", "name"), self.spellings[key]) for key in keys]
        return Grid(
            grid.about,
            grid.countries,
            goods + [grid.goods[column] for column in negative],
            prices=np.hstack([prices, grid.prices[:, negative]]),
            spending=np.hstack([spending, grid.spending[:, negative]]),
            amounts=np.hstack([amounts, grid.amounts[:, negative]]),
            volumes=np.hstack([volumes, grid.volumes[:, negative]]),
            paid=np.hstack([spending, grid.paid[:, negative]]),
            left_out=grid.left_out,
        )

    def items_of(self, grid: Grid, groups: Grid) -> Ids:
        """The columns of a grid of items whose prices went into some groups."""
        kept = {group["code"] for group in groups.goods}
        items, totals = self._columns(grid, gaps.negative_goods(grid))
        priced = {key: [total] for key, total in totals.items()} | items
        return np.array(sorted(c for key, own in priced.items() if self.spellings[key] in kept for c in own), int)

    def _columns(self, grid: Grid, passed_over: Collection[int]) -> tuple[dict[str, list[int]], dict[str, int]]:
        """The columns of each group's items, and that of its own spending if a table gives it."""
        goods = {column: good for column, good in enumerate(grid.goods) if column not in passed_over}
        if strays := [good["code"] for good in goods.values() if good["id"] not in self.members]:
            raise WbcError(
                f"--goods groups: there is no group for {listing(strays, 5)}. Give every item a group. In a table of "
                "whole groups' spending, head their column `group`."
            )
        items, totals = defaultdict[str, list[int]](list), dict[str, int]()
        for column, good in goods.items():
            member = self.members[good["id"]]
            if member["is_total"]:
                totals[member["keys"][0]] = column
            else:
                items[member["keys"][0]].append(column)
        return items, totals


def _group_prices(grid: Grid, items: list[int]) -> Vector:
    """Items weigh by their spending, or alike if they have none."""
    prices = grid.prices[:, items]
    if np.isfinite(grid.amounts[:, items]).any():
        return _price(prices, gaps.shares(prices, grid.spending[:, items]))
    return _price(prices, np.isfinite(prices).astype(float))


def _sums(grid: Grid, figures: Matrix, items: list[int]) -> Vector:
    """An item with neither a price nor an amount was not bought, and any other needs its figure."""
    stated = np.isfinite(grid.amounts[:, items])
    parts = np.where(stated | np.isfinite(grid.prices[:, items]), figures[:, items], 0.0)
    return np.where(stated.any(axis=1), parts.sum(axis=1), np.nan)


def _price(prices: Matrix, weights: Matrix) -> Vector:
    """NaN for a place that no chain of priced items links to the others."""
    price, (rows, columns) = np.full(len(prices), np.nan), cpd.linked(weights > 0)
    if rows.any():
        cells = np.ix_(rows, columns)
        price[rows] = np.exp(cpd.effects(np.log(prices[cells]), weights[cells])[0])
    return price
