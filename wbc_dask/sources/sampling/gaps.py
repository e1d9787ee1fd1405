"""What a missing figure costs: its country, as in the paper, its good, or nothing but an estimate of the price."""

from dataclasses import dataclass, field

import numpy as np

from wbc_dask.method import cpd
from wbc_dask.solvers.arrays import Mask, Matrix, Relation
from wbc_dask.sources.sampling.grids import NO_DATA, Grid

NEGATIVE = "negative expenditure"
UNUSABLE = "no country has both its price and its expenditure"
UNBOUGHT = "nobody buys it, and it has no price"
PATCHY = "not usable in every pooled period"
UNLINKED = "no chain of priced purchases links it to the rest"


@dataclass
class Verdict:
    """The rows and the columns of a grid that a rule leaves out, each with its reason."""

    grid: Grid
    countries: dict[int, str] = field(default_factory=dict)
    goods: dict[int, str] = field(default_factory=dict)

    @property
    def rows(self) -> Mask:
        """The countries that stay."""
        return ~np.isin(np.arange(len(self.grid.countries)), list(self.countries))

    @property
    def columns(self) -> Mask:
        """The goods that stay."""
        return ~np.isin(np.arange(len(self.grid.goods)), list(self.goods))

    @property
    def gaps(self) -> Relation:
        """The cells of those that lack a price or spending."""
        return np.isnan(self.grid.prices + self.grid.spending) & self.rows[:, None] & self.columns

    def kept(self) -> Grid:
        """What stays of the grid."""
        return self.grid.without(self.countries, self.goods)


def judge(grid: Grid, rule: str) -> Verdict:
    """Apply a choice of ``--gaps``. Goods go first, as in the paper."""
    verdict = Verdict(grid, goods=negative_goods(grid))
    _unusable_goods(verdict, in_every_period=rule == "countries")
    if rule != "countries":
        _countries(verdict, excused=np.ones(grid.prices.shape, bool))
    if rule == "goods":
        for column in np.flatnonzero((gaps := verdict.gaps).any(axis=0)).tolist():
            what = "price" if np.isnan(grid.prices[gaps[:, column], column]).all() else "price or no expenditure"
            verdict.goods[column] = f"no {what} in {_some(grid.countries, gaps[:, column])}"
    _countries(verdict, excused=np.isnan(grid.prices) if rule == "fill" else np.zeros(grid.prices.shape, bool))
    if verdict.gaps.any():
        _unlinked(verdict)
    return verdict


def filled(grid: Grid) -> tuple[Matrix, Matrix]:
    """Prices and quantities a head, with the regression's estimate for each missing price."""
    prices, missing = grid.prices.copy(), np.isnan(grid.prices)
    if missing.any():
        weights = shares(grid.prices, grid.spending)
        bought = weights.any(axis=0)  # a good that nobody buys has stayed only if it has all its prices
        a, b = cpd.effects(np.log(prices[:, bought]), weights[:, bought])
        prices[:, bought] = np.where(missing[:, bought], np.exp(a[:, None] + b), prices[:, bought])
    stated = np.nan_to_num(grid.volumes / grid.heads[:, None])
    return prices, np.where(np.isnan(grid.spending), stated, grid.spending / prices)


def shares(prices: Matrix, spending: Matrix) -> Matrix:
    """Each cell's share in its place's spending on the goods that have a price there, or 0."""
    priced = np.where(np.isfinite(prices + spending), spending, 0.0)
    return np.divide(priced, priced.sum(axis=1, keepdims=True), np.zeros_like(priced), where=priced > 0)


def negative_goods(grid: Grid) -> dict[int, str]:
    """The goods on which some country's spending is negative, with that reason."""
    negative = grid.amounts < 0
    columns = np.flatnonzero(negative.any(axis=0)).tolist()
    return {column: f"{NEGATIVE} in {_some(grid.countries, negative[:, column])}" for column in columns}


def _unusable_goods(verdict: Verdict, in_every_period: bool) -> None:
    grid = verdict.grid
    complete = np.isfinite(grid.prices + grid.spending)
    usable = np.array([complete[grid.times == period].any(axis=0) for period in grid.periods])
    for column in np.flatnonzero(verdict.columns & ~usable.all(axis=0)).tolist():
        if not usable[:, column].any():
            amounts = grid.amounts[:, column]
            verdict.goods[column] = UNBOUGHT if (amounts == 0).any() and not (amounts > 0).any() else UNUSABLE
        elif in_every_period:
            verdict.goods[column] = PATCHY


def _countries(verdict: Verdict, excused: Relation) -> None:
    """Leave out those that have a gap that is not excused, no priced purchase, or no population where others have."""
    grid, columns = verdict.grid, verdict.columns
    no_price, no_amount = np.isnan(grid.prices) & columns, np.isnan(grid.amounts) & columns
    buys = (_purchases(grid) & columns).any(axis=1)
    unrated = np.isnan(grid.column("rate")) & np.isfinite(grid.column("rate")).any()
    uncounted = np.isnan(grid.column("population")) & grid.about["has_populations"]
    for row in np.flatnonzero(verdict.rows & ((verdict.gaps & ~excused).any(axis=1) | ~buys | uncounted)).tolist():
        blamed = ~excused[row] | ~(columns & ~no_price[row] & ~no_amount[row]).any()
        if (no_price[row] & no_amount[row])[columns].all():
            reason = NO_DATA
        elif (no_amount[row] & blamed).any():
            reason = f"no expenditure on {_some(grid.goods, no_amount[row] & blamed)}"
        elif (no_price[row] & blamed).any():
            also = ", and no exchange rate" if unrated[row] else ""
            reason = f"no price for {_some(grid.goods, no_price[row])}{also}"
        elif uncounted[row]:
            reason = "no population"
        elif np.isnan(grid.spending[row, columns & ~no_amount[row] & ~no_price[row]]).any():
            in_groups = grid.goods[0].get("is_group")
            reason = (
                "an item has a quantity and no price" if in_groups else "no exchange rate to convert its expenditure"
            )
        else:
            reason = "spends nothing on these goods"
        verdict.countries[row] = reason


def _unlinked(verdict: Verdict) -> None:
    """The regression cannot reach a place or a good that shares no priced purchase with the largest linked set."""
    grid = verdict.grid
    rows, columns = cpd.linked(_purchases(grid) & verdict.rows[:, None] & verdict.columns)
    verdict.countries |= dict.fromkeys(np.flatnonzero(verdict.rows & ~rows).tolist(), UNLINKED)
    verdict.goods |= dict.fromkeys(np.flatnonzero(verdict.gaps.any(axis=0) & ~columns).tolist(), UNLINKED)


def _purchases(grid: Grid) -> Relation:
    return np.isfinite(grid.prices) & (grid.spending > 0)


def _some(among: list[dict[str, str]], which: Mask) -> str:
    """The first three codes, and how many more there are."""
    codes = sorted({among[position]["code"] for position in np.flatnonzero(which)})
    return ", ".join(codes[:3]) + (f" and {len(codes) - 3} more" if codes[3:] else "")
