"""From what a rule for gaps keeps of a grid to the sample that is analysed."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from wbc_dask.description.dataset import POOLED, UNDATED_LABEL, US_DOLLARS, Sample
from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Matrix, Vector
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling import gaps
from wbc_dask.sources.sampling.grids import Exclusion, Grid

NET_PURCHASES_ABROAD = "1113"  # how the ICP's codes for them start
IN_MONEY = ("price", "expenditure / quantity")  # the ways to a price that is no PPP
KINDS = ("period", "good", "country")


def has_ppps(grid: Grid) -> bool:
    """Whether the prices are relative to some country's or area's, so that their units change over time."""
    return any(route["price_from"] not in (*IN_MONEY, None) for route in grid.routes)


def sample_of(staging: Staging, verdict: gaps.Verdict, kept: Grid, indices: Sequence[str]) -> Sample:
    """``kept`` is what the verdict keeps, with deflated prices if it is a pool of PPPs."""
    pooled, timeline, about = staging.options.pool, staging.timeline, kept.about
    prices, quantities = gaps.filled(kept)
    periods = [timeline.periods.get(number) for number in kept.times.tolist()]
    places = [country["code"] for country in kept.countries]
    missing, spent = np.isnan(kept.prices), prices * quantities
    countries = {
        "country": [staging.observation(country) for country in kept.countries],
        "name": [country["name"] for country in kept.countries],
        "population": kept.column("population"),
        "exchange_rate": kept.column("rate"),
        "year": pd.array([period and period.year for period in periods], "Int32"),
        "coverage": _coverage(verdict),
        "place": places,
        "period": pd.array([period and str(period) for period in periods], "string"),
        "filled": missing @ (spent / spent.sum(axis=1, keepdims=True)).mean(axis=0),
    }
    parities = {name: [country["parities"].get(name.upper()) for country in kept.countries] for name in indices}
    official = {} if pooled else {"official": kept.column("official")}  # they compare within a period only
    currencies = {US_DOLLARS if about["in_dollars"] else staging.currency(number) for number in kept.periods}
    return Sample(
        label=POOLED if pooled else str(periods[0] or UNDATED_LABEL),
        periods=tuple(sorted(set(filter(None, periods)))),
        countries=pd.DataFrame(countries),
        goods=pd.DataFrame([(good["code"], good["name"]) for good in kept.goods], columns=["good", "name"]),
        prices=prices,
        quantities=quantities,
        filled=missing,
        parities=official | {name: np.array(values, float) for name, values in parities.items()},
        exclusions=exclusions(staging, kept.left_out),
        goods_set="groups" if staging.options.goods == "groups" else about["goods_set"],
        derivation=("sales added up; " if staging.options.add_up else "") + _derivation(kept),
        spending_kept=1.0 - float(lost_shares(verdict).sum()),
        relative_prices=has_ppps(kept),
        places=staging.places,
        currency=currencies.pop() if len(currencies) == 1 else None,
        icp=about["icp"],
    )


def exclusions(staging: Staging, left_out: Iterable[Exclusion]) -> pd.DataFrame:
    """The rows of ``Sample.exclusions``. In a pool a code ends in its period."""
    rows = []
    for one in sorted(left_out, key=lambda one: (one.period, KINDS.index(one.kind), one.item.upper())):
        period = staging.timeline.periods.get(one.period)
        code = f"{one.item}:{period}" if staging.options.pool and one.kind != "period" else one.item
        rows.append((one.kind, code, one.reason, one.item, one.name, period and str(period), one.cause))
    return pd.DataFrame(rows, columns=["kind", "code", "reason", "item", "name", "period", "cause"], dtype=object)


def lost_shares(verdict: gaps.Verdict) -> Vector:
    """Each good's share of the kept countries' spending if it is left out, else 0. Periods count alike."""
    grid, rows = verdict.grid, verdict.rows
    spending: Matrix = np.abs(np.nan_to_num(grid.spending[rows]))
    _, period, sizes = np.unique(grid.times[rows], return_inverse=True, return_counts=True)
    shares = np.average(spending / spending.sum(axis=1, keepdims=True), axis=0, weights=1 / sizes[period])
    return np.where(verdict.columns, 0.0, shares)


def _coverage(verdict: gaps.Verdict) -> Vector:
    """Spending on the chosen goods over the published aggregate, which alone holds net purchases abroad."""
    grid = verdict.grid
    at_home = [not (grid.about["icp"] and good["code"].startswith(NET_PURCHASES_ABROAD)) for good in grid.goods]
    with np.errstate(divide="ignore", invalid="ignore"):
        coverage = (np.nansum(grid.spending[:, at_home], axis=1) / grid.column("whole"))[verdict.rows]
    return np.where(np.isfinite(coverage) & (coverage > 0), coverage, np.nan)


def _derivation(grid: Grid) -> str:
    ways = {
        "prices": {route["price_from"] for route in grid.routes},
        "spending": {route["spending_from"] for route in grid.routes},
        "population": {country["population_from"] for country in grid.countries},
        "rates": {country["rate_from"] for country in grid.countries},
    }
    return "; ".join(f"{what} from {listing(sorted(found - {None}))}" for what, found in ways.items() if any(found))
