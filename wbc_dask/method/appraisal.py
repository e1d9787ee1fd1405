"""How often, and how far, each index lies outside the bounds."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from wbc_dask.method.bounds import Bounds
from wbc_dask.method.indices import Indices, between
from wbc_dask.solvers.arrays import TOLERANCE, Mask, Matrix, Vector, compiled

Tally = NDArray[np.float64]
"""Sums that add up over blocks, indexed ``[method, hub or outsider bases, quantity]``."""

PAIRS, ABOVE, BELOW, EXCESS = range(4)


@register_jitable
def violates(ratio: Any) -> Any:
    """The rule for a violation. ``ratio`` is a value over its upper bound, or a lower bound over the value."""
    return ratio > 1 + TOLERANCE


def standing(values: Vector, lower: Vector | float, upper: Vector | float) -> tuple[NDArray[np.str_], Vector]:
    """Whether each value is ``above``, ``below`` or ``inside`` its bounds, and its relative excess, 0 inside."""
    ratio = np.maximum(values / upper, lower / values)
    outside = violates(ratio)
    return np.where(outside, np.where(values > upper, "above", "below"), "inside"), np.where(outside, ratio - 1, 0.0)


def tally(indices: Indices, hub: Mask, bounds: Bounds) -> Tally:
    """Count the violations of these bounds, and sum their relative sizes."""
    sums = np.zeros((len(indices), 2, 4))
    lower, upper = np.ascontiguousarray(bounds.lower), np.ascontiguousarray(bounds.upper)
    for method, index in zip(sums, indices.values(), strict=True):
        values = np.ascontiguousarray(between(index, bounds.bases, bounds.partners))
        _add(method, values, lower, upper, ~hub[bounds.bases])
    return sums


@compiled
def _add(sums: Matrix, values: Matrix, lower: Matrix, upper: Matrix, outside: Mask) -> None:
    for i in range(len(values)):
        pairs, above, below, excess = 0, 0, 0, 0.0
        for j in range(values.shape[1]):
            over, under = values[i, j] / upper[i, j], lower[i, j] / values[i, j]
            pairs += not np.isnan(over)
            above += violates(over)
            below += violates(under)
            excess += (over - 1 if violates(over) else 0.0) + (under - 1 if violates(under) else 0.0)
        group = sums[int(outside[i])]
        group[PAIRS] += pairs
        group[ABOVE] += above
        group[BELOW] += below
        group[EXCESS] += excess


def error_rates(sums: Tally) -> Vector:
    """Each method's share of all the pairs that it covers which violate a bound. NaN if it covers none."""
    overall = sums.sum(axis=1)
    return _mean(overall[:, ABOVE] + overall[:, BELOW], overall[:, PAIRS])


def error_magnitudes(sums: Tally) -> Vector:
    """Each method's mean excess over its violations. NaN if it has none."""
    overall = sums.sum(axis=1)
    return _mean(overall[:, EXCESS], overall[:, ABOVE] + overall[:, BELOW])


def _mean(totals: Vector, counts: Vector) -> Vector:
    return totals / np.where(counts > 0, counts, np.nan)


def pairs_apart(bounds: Bounds, reverse: Sequence[Bounds]) -> int:
    """The unordered pairs, within a block or with an earlier one, that set the error floor.

    Where a pair's bounds do not meet those of the reverse comparison turned upside down, an index that passes the
    country reversal test is wrong in one direction at least. The floor is the number of such pairs over N².
    """
    within = bounds.to(bounds.bases)
    return _apart(within, within) // 2 + sum(_apart(bounds.to(earlier.bases), earlier) for earlier in reverse)


def _apart(there: Bounds, back: Bounds) -> int:
    slack = (1 + TOLERANCE) ** 2
    return int(np.count_nonzero((there.lower * back.lower.T > slack) | (there.upper * back.upper.T < 1 / slack)))
