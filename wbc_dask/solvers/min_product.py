"""The matrix product with ``min`` in the place of ``+``: the N³ step of upper bounds and cheapest paths."""

import numpy as np

from wbc_dask.solvers.arrays import Matrix, compiled
from wbc_dask.solvers.simd import LANES, load, padded, smaller, splat, store


def min_product(a: Matrix, b: Matrix) -> Matrix:
    """``min over k of a[i, k] * b[k, j]``, for positive entries. Those of ``a`` may be infinite."""
    wide = np.ones((len(b), padded(b.shape[1])))
    wide[:, : b.shape[1]] = b
    strips = wide.reshape(len(b), -1, LANES).transpose(1, 0, 2).copy()
    return _min_product(np.ascontiguousarray(a), strips)[:, : b.shape[1]]


@compiled
def _min_product(a: Matrix, strips: Matrix) -> Matrix:
    result = np.empty((len(a), len(strips) * LANES))
    for number, strip in enumerate(strips):
        for i, row in enumerate(a):
            least = splat(np.inf)
            for k in range(len(row)):
                least = smaller(splat(row[k]) * load(strip, k * LANES), least)
            store(result[i], number * LANES, least)
    return result
