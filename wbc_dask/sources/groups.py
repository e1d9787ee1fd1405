"""Goods made of groups of items. A group's price in a place is the place's effect in the regression on its items."""

from collections import defaultdict

import numpy as np

from wbc_dask.db.records import records
from wbc_dask.errors import WbcError, listing
from wbc_dask.method import cpd
from wbc_dask.solvers.arrays import Ids, Matrix, Vector
from wbc_dask.sources import gaps, limits
from wbc_dask.sources.grids import Grid
from wbc_dask.sources.matching import plain_code
from wbc_dask.sources.staging import Staging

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
        """The grid of the groups. An item with negative spending goes first, like any good."""
        grid = grid.without({}, gaps.negative_goods(grid))
        if strays := [good["code"] for good in grid.goods if good["id"] not in self.members]:
            raise WbcError(
                f"--goods groups: there is no group for {listing(strays, 5)}. Give every item a group. In a table of "
                "whole groups' spending, head their column `group`."
            )
        items, totals = defaultdict[str, list[int]](list), dict[str, int]()
        for column, good in enumerate(grid.goods):
            member = self.members[good["id"]]
            items[member["keys"][0]] += [] if member["is_total"] else [column]
            totals |= {member["keys"][0]: column} if member["is_total"] else {}
        keys = sorted(items)
        limits.check_shape("--goods groups", 0, len(keys))
        prices, spending, amounts = np.full((3, len(grid.countries), len(keys)), np.nan)
        for column, key in enumerate(keys):
            own, stated = grid.prices[:, items[key]], np.isfinite(grid.amounts[:, items[key]])
            weights = gaps.shares(own, grid.spending[:, items[key]]) if stated.any() else np.isfinite(own).astype(float)
            prices[:, column] = _price(own, weights) if items[key] else grid.prices[:, totals[key]]
            for sums, of_items in ((spending, grid.spending), (amounts, grid.amounts)):
                if key in totals:
                    sums[:, column] = of_items[:, totals[key]]
                else:  # an item with neither a price nor an amount was not bought, and any other needs its figure
                    parts = np.where(stated | np.isfinite(own), of_items[:, items[key]], 0.0)
                    sums[:, column] = np.where(stated.any(axis=1), parts.sum(axis=1), np.nan)
        goods = [
            {"id": None, "is_group": True, "code": self.spellings[key], "name": self.spellings[key]} for key in keys
        ]
        volumes = spending / prices * grid.heads[:, None]
        return Grid(grid.about, grid.countries, goods, prices, spending, amounts, volumes, spending, grid.left_out)

    def items_of(self, grid: Grid, groups: Grid) -> Ids:
        """The columns of a grid of items that went into some groups."""
        kept, negative = {group["code"] for group in groups.goods}, gaps.negative_goods(grid)
        columns = [column for column in range(len(grid.goods)) if column not in negative]
        keys = [self.members[grid.goods[column]["id"]]["keys"][0] for column in columns]
        return np.array([c for c, key in zip(columns, keys, strict=True) if self.spellings[key] in kept], int)


def _price(prices: Matrix, weights: Matrix) -> Vector:
    """NaN for a place that no chain of priced items links to the others."""
    price, (rows, columns) = np.full(len(prices), np.nan), cpd.linked(weights > 0)
    if rows.any():
        cells = np.ix_(rows, columns)
        price[rows] = np.exp(cpd.effects(np.log(prices[cells]), weights[cells])[0])
    return price
