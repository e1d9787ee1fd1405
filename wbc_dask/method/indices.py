"""The price indices that are appraised.

A bilateral method gives a matrix, ``[base, partner]``. A transitive one gives a vector of price levels,
whose ratios are the index; NaN marks a country that it does not cover. Every method must pass the country
reversal test. To add one, write its function and list it in ``METHODS``.
"""

from collections.abc import Callable

import numpy as np

from wbc_dask.method import cpd
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix, Vector

Index = Matrix | Vector
IKLE_STEP = 1e-14
IKLE_ROUNDS = 100_000


def between(index: Index, bases: Ids, partners: Ids) -> Matrix:
    """An index's values for some bases and partners."""
    return index[np.ix_(bases, partners)] if index.ndim == 2 else index[partners] / index[bases, None]


def fisher(market: Market) -> Matrix:
    """The geometric mean of the Laspeyres and Paasche indices."""
    return np.sqrt(market.weights.T / market.weights) * (market.spending / market.spending[:, None])


def tornqvist(market: Market) -> Matrix:
    """The geometric mean of price relatives, weighted by the two countries' mean budget shares."""
    logs, level = _log_prices(market)
    crossed = market.shares @ logs.T
    own = np.diag(crossed)
    return np.exp(((crossed - crossed.T) + (own - own[:, None])) / 2) * (level / level[:, None])


def geks_step(bilateral: Matrix) -> Vector:
    """Price levels from the geometric mean of the paths through each row's country.

    Dividing by the first row and column takes the currencies' units out of the logarithms.
    """
    return bilateral[0] * np.exp(np.log(bilateral / bilateral[0] / bilateral[:, :1]).mean(axis=0))


def geks(market: Market) -> Vector:
    """Fisher made transitive."""
    return geks_step(fisher(market))


def ccd(market: Market) -> Vector:
    """Törnqvist made transitive (Caves, Christensen and Diewert)."""
    return geks_step(tornqvist(market))


def geary_khamis(market: Market, people: Vector | float = 1.0) -> Vector:
    """Each basket valued at world prices that are quantity-weighted means, per head as in the paper.

    The world's real spending on each good is the fixed point of a stochastic matrix, solved directly.
    """
    if not _linked(market):
        return np.full(len(market), np.nan)
    bought = market.quantities.any(axis=0)
    per_head = market.quantities[:, bought]
    of_world = per_head / (per_head.T * people).sum(axis=1)
    flows = (market.shares[:, bought].T * people) @ of_world
    spent = np.linalg.solve(np.eye(len(flows)) - flows + 1, np.ones(len(flows)))
    return market.spending / (of_world @ (flows @ spent))


def geary_khamis_weighted(market: Market) -> Vector:
    """Geary-Khamis on national totals, as in the Penn World Table."""
    if market.population is None:
        return np.full(len(market), np.nan)
    return geary_khamis(market, market.population)


def ikle(market: Market) -> Vector:
    """Geary-Khamis with world prices that are share-weighted harmonic means (Iklé, Dikhanov and Balk)."""
    bought = market.quantities.any(axis=0)
    shares = market.shares[:, bought]
    volumes, importance, levels = shares / market.prices[:, bought], shares.sum(axis=0), _log_prices(market)[1]
    for _ in range(IKLE_ROUNDS if _linked(market) else 0):
        previous, levels = levels, 1 / (volumes @ (importance / (levels @ volumes)))
        if np.ptp(levels / previous) < IKLE_STEP:
            return levels
    return np.full(len(market), np.nan)


def rao(market: Market) -> Vector:
    """The country effects of a share-weighted regression of log prices on country and good dummies."""
    if not _linked(market):
        return np.full(len(market), np.nan)
    bought = market.quantities.any(axis=0)
    logs, level = _log_prices(market)
    return level * np.exp(cpd.effects(logs[:, bought], market.shares[:, bought])[0])


def spanning_tree(market: Market) -> Vector:
    """Fisher indices chained along the tree of least Paasche-Laspeyres spreads (Hill 1999).

    The chain grows in the order of Prim's method, which needs no list of the complete graph's edges.
    """
    weights, count = market.weights, len(market)
    volumes, parents, spreads = np.full(count, np.nan), np.zeros(count, int), np.full(count, np.inf)
    volumes[0], newest = 1.0, 0
    for _ in range(count - 1):
        spread = np.abs(np.log(weights[newest] * weights[:, newest])).round(12)
        closer = (spread < spreads) & np.isnan(volumes)
        parents[closer], spreads[closer] = newest, spread[closer]
        newest = int(spreads.argmin())
        parent, spreads[newest] = parents[newest], np.inf
        volumes[newest] = volumes[parent] * np.sqrt(weights[parent, newest] / weights[newest, parent])
    return market.spending / volumes


METHODS: dict[str, Callable[[Market], Index]] = {
    "fisher": fisher,
    "tornqvist": tornqvist,
    "geks": geks,
    "ccd": ccd,
    "geary_khamis": geary_khamis,
    "geary_khamis_weighted": geary_khamis_weighted,
    "ikle": ikle,
    "rao": rao,
    "spanning_tree": spanning_tree,
}

_LINKS = {"chained_fisher": fisher, "chained_tornqvist": tornqvist}
CHAINED = tuple(_LINKS)
"""The methods for one place's pooled periods. A user's index may have one of these names, and then replaces it."""


def chained(method: str, market: Market, order: Ids) -> Vector:
    """Price levels from the product of the comparisons of each observation with the next."""
    levels = np.ones(len(order))
    levels[order[1:]] = np.cumprod(_LINKS[method](market)[order[:-1], order[1:]])
    return levels


def all_indices(market: Market, given: dict[str, Vector], in_time: Ids | None = None) -> dict[str, Index]:
    """Every built-in method that the data define, then the price levels that came with the data.

    ``in_time`` puts the observations in order of time, if they are one place's periods.
    """
    indices = {name: method(market) for name, method in METHODS.items()}
    if in_time is not None:
        indices |= {name: chained(name, market, in_time) for name in CHAINED}
    indices |= given
    return {name: index for name, index in indices.items() if np.isfinite(index).any()}


def _log_prices(market: Market) -> tuple[Matrix, Vector]:
    """Log prices free of units, which keeps sums of them accurate, and the level taken out of each row."""
    relative = market.prices / market.prices[0]
    level = np.exp(np.log(relative).mean(axis=1))
    return np.log(relative / level[:, None]), level


def _linked(market: Market) -> bool:
    """Whether shared goods link every country to every other. World prices are not defined otherwise."""
    return bool(cpd.linked(market.quantities > 0)[0].all())
