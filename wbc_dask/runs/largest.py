"""The largest economy by GEKS, found without comparing every pair of countries."""

import numpy as np

from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Vector

BLOCK = 32
TIE = 1e-10


def largest_economy(market: Market, among: Ids) -> int:
    """The country with the greatest ``searches.worth``, and the first of those that tie.

    Its log size is that of its people, plus half the mean over i of ``log w[i, j] - log w[j, i]``. Countries are
    tried in the order of a ceiling on that, until no other can win.
    """
    ceilings, sizes = _ceilings(market)[among], np.full(len(among), -np.inf)
    order = np.argsort(-ceilings)
    for start in range(0, len(order), BLOCK):
        block = order[start : start + BLOCK]
        if ceilings[block[0]] < sizes.max() - 2 * TIE:
            break
        tried = among[block]
        inward, outward = market.quantities[tried] @ market.budgets.T, market.budgets[tried] @ market.quantities.T
        sizes[block] = np.log(market.people[tried]) + np.log(inward / outward).mean(axis=1) / 2
    return int(among[np.argmax(sizes >= sizes.max() - TIE)])


def _ceilings(market: Market) -> Vector:
    """By Jensen's inequality: over countries for ``w[i, j]``, and over the goods that all buy for ``w[j, i]``."""
    bought = (market.quantities > 0).all(axis=0)
    if not bought.any():
        return np.full(len(market), np.inf)
    budgets, logs = market.budgets[:, bought], np.log(market.quantities[:, bought]).mean(axis=0)
    inward = market.quantities @ market.budgets.mean(axis=0)
    return np.log(market.people) + np.log(inward / (budgets @ np.exp(logs))) / 2
