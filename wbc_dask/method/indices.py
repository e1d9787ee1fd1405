"""The price indices that are appraised.

A transitive method gives a vector of price levels, whose ratios are the index; NaN marks a country that it does not
cover. A bilateral one has N² values, and so gives those of some bases and partners when it is asked. Every method must
pass the country reversal test. To add a transitive one, write its function and list it in ``METHODS``.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from wbc_dask.method import cpd
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix, Vector, blocks

Index = Vector | Callable[[Ids, Ids], Matrix]
Indices = dict[str, Index]
IKLE_STEP = 1e-14
IKLE_ROUNDS = 100_000


def between(index: Index, bases: Ids, partners: Ids) -> Matrix:
    """An index's values for some bases and partners."""
    return index(bases, partners) if callable(index) else index[partners] / index[bases, None]


def fisher(market: Market, bases: Ids, partners: Ids) -> Matrix:
    """The geometric mean of the Laspeyres and Paasche indices."""
    there, back = market.weights.between(bases, partners), market.weights.between(partners, bases).T
    return np.sqrt(back / there) * market.spending_ratios(bases, partners)


def tornqvist(market: Market, bases: Ids, partners: Ids) -> Matrix:
    """The geometric mean of price relatives, weighted by the two countries' mean budget shares."""
    (logs, level), shares = market.log_prices, market.shares
    own = (shares * logs).sum(axis=1)
    crossed = shares[bases] @ logs[partners].T - logs[bases] @ shares[partners].T
    values = np.exp((crossed + (own[partners] - own[bases, None])) / 2) * (level[partners] / level[bases, None])
    values[bases[:, None] == partners] = 1.0
    return values


def geks(market: Market) -> Vector:
    """Fisher made transitive: the geometric mean of the comparisons through every country."""
    leaving, arriving = np.zeros((2, len(market)))
    for bases, weights in market.weights.by_blocks():
        logs = np.log(weights)
        leaving[bases] = logs.sum(axis=1)
        arriving += logs.sum(axis=0)
    return _first_at_one(market.spending * np.exp((leaving - arriving) / (2 * len(market))))


def ccd(market: Market) -> Vector:
    """Törnqvist made transitive (Caves, Christensen and Diewert). That is Törnqvist against the mean country."""
    (logs, level), shares = market.log_prices, market.shares
    return _first_at_one(level * np.exp(((shares + shares.mean(axis=0)) * (logs - logs.mean(axis=0))).sum(axis=1) / 2))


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
    if not _linked(market):
        return np.full(len(market), np.nan)
    bought = market.quantities.any(axis=0)
    shares = market.shares[:, bought]
    volumes, importance, levels = shares / market.prices[:, bought], shares.sum(axis=0), market.log_prices[1]
    for _ in range(IKLE_ROUNDS):
        previous, levels = levels, 1 / (volumes @ (importance / (levels @ volumes)))
        if np.ptp(levels / previous) < IKLE_STEP:
            return levels
    return np.full(len(market), np.nan)


def rao(market: Market) -> Vector:
    """The country effects of a share-weighted regression of log prices on country and good dummies."""
    if not _linked(market):
        return np.full(len(market), np.nan)
    bought = market.quantities.any(axis=0)
    logs, level = market.log_prices
    return level * np.exp(cpd.effects(logs[:, bought], market.shares[:, bought])[0])


def spanning_tree(market: Market) -> Vector:
    """Fisher indices chained along the tree of least Paasche-Laspeyres spreads (Hill 1999).

    The chain grows in the order of Prim's method, which needs no list of the complete graph's edges.
    """
    weights, count = market.weights, len(market)
    volumes, parents, spreads = np.full(count, np.nan), np.zeros(count, int), np.full(count, np.inf)
    volumes[0], newest = 1.0, 0
    leaving, arriving = weights.leaving(newest), weights.arriving(newest)
    for _ in range(count - 1):
        spread = np.abs(np.log(leaving * arriving)).round(12)
        closer = (spread < spreads) & np.isnan(volumes)
        parents[closer], spreads[closer] = newest, spread[closer]
        newest = int(spreads.argmin())
        parent, spreads[newest] = parents[newest], np.inf
        leaving, arriving = weights.leaving(newest), weights.arriving(newest)
        volumes[newest] = volumes[parent] * np.sqrt(arriving[parent] / leaving[parent])
    return market.spending / volumes


METHODS: dict[str, Callable[[Market], Index]] = {
    "fisher": lambda market: partial(fisher, market),
    "tornqvist": lambda market: partial(tornqvist, market),
    "geks": geks,
    "ccd": ccd,
    "geary_khamis": geary_khamis,
    "geary_khamis_weighted": geary_khamis_weighted,
    "ikle": ikle,
    "rao": rao,
    "spanning_tree": spanning_tree,
}

BILATERAL = ("fisher", "tornqvist")
_LINKS = {"chained_fisher": fisher, "chained_tornqvist": tornqvist}
CHAINED = tuple(_LINKS)
"""The methods for one place's pooled periods. A user's index may have one of these names, and then replaces it."""


def chained(method: str, market: Market, order: Ids) -> Vector:
    """Price levels from the product of the comparisons of each observation with the next."""
    links = [_LINKS[method](market, order[part], order[part + 1]).diagonal() for part in blocks(len(order) - 1)]
    levels = np.empty(len(order))
    levels[order] = np.cumprod(np.concatenate([[1.0], *links]))
    return levels


def all_indices(market: Market, given: dict[str, Vector]) -> Indices:
    """Every one of ``METHODS`` that the data define, and then some further price levels."""
    indices = {name: method(market) for name, method in METHODS.items()} | given
    return {name: index for name, index in indices.items() if is_defined(index)}


def is_defined(index: Index) -> bool:
    """Whether an index covers any country."""
    return callable(index) or bool(np.isfinite(index).any())


def _first_at_one(levels: Vector) -> Vector:
    return levels / levels[0]


def _linked(market: Market) -> bool:
    """Whether shared goods link every country to every other. World prices are not defined otherwise."""
    return bool(cpd.linked(market.quantities > 0)[0].all())
