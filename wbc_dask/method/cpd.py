"""The weighted country-product-dummy regression, ``log p[i, g] = a[i] + b[g]``, on tables indexed ``[place, good]``.

It gives Rao's index, the estimates of missing prices, and the prices of groups of items.
"""

import igraph
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


def effects(log_prices: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The places' effects ``a`` and the goods' ``b``, by weighted least squares.

    A cell of weight 0 takes no part, and its log price may be NaN. The other cells must link every place and good:
    see ``linked``. The weighted mean of ``b`` is 0, so ``exp(a)`` is a price in each place's currency.
    """
    logs = np.where(weights > 0, log_prices, 0.0)
    if len(logs) < logs.shape[1]:
        b, a = _solve_for_columns(logs.T, weights.T)
    else:
        a, b = _solve_for_columns(logs, weights)
    mean = b @ weights.sum(axis=0) / weights.sum()
    return a + mean, b - mean


def _solve_for_columns(logs: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The rows' effects and the columns', from normal equations in the columns' alone.

    The second pass fits what the first left over. The units are gone by then, and so is their rounding error.
    """
    in_row, in_column = weights / weights.sum(axis=1, keepdims=True), weights / weights.sum(axis=0)
    count = logs.shape[1]
    normal = np.eye(count) - in_column.T @ in_row + 1 / count  # the last term fixes the free constant
    rows, columns = np.zeros(len(logs)), np.zeros(count)
    for _ in range(2):
        left = logs - rows[:, None] - columns
        means = (in_row * left).sum(axis=1)
        step = np.linalg.solve(normal, (in_column * (left - means[:, None])).sum(axis=0))
        rows, columns = rows + means - in_row @ step, columns + step
    return rows, columns


def linked(cells: Flags) -> tuple[Flags, Flags]:
    """The places and the goods of the largest set that chains of true cells link.

    The largest has the most places, then the most cells, then the first place. Without a true cell it is empty.
    """
    counts = cells.sum(axis=1)
    places = counts > 0
    if places.any() and not cells[np.ix_(places, cells[counts.argmax()])].any(axis=1).all():
        # Some place shares no good with the fullest one, so it takes a search.
        rows, columns = np.nonzero(cells)
        graph = igraph.Graph(sum(cells.shape), zip(rows.tolist(), (len(cells) + columns).tolist(), strict=True))
        parts = np.array(graph.connected_components().membership[: len(cells)])
        sizes, filled = np.bincount(parts)[parts], np.bincount(parts, counts)[parts]
        places = parts == parts[np.lexsort((-filled, -sizes))[0]]
    return places, cells[places].any(axis=0)
