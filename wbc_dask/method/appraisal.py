"""How often, and how far, each index lies outside the bounds."""

from typing import Any

import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

from wbc_dask.method.bounds import Patch
from wbc_dask.method.indices import Index, between
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Vector, compiled

Tally = NDArray[np.float64]
"""Sums that add up over patches, indexed ``[method, hub or outsider bases, quantity]``."""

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


def tally(indices: dict[str, Index], hub: Mask, patches: list[Patch]) -> Tally:
    """Count the violations of these bounds, and sum their relative sizes."""
    sums = np.zeros((len(indices), 2, 4))
    for patch in patches:
        bounds, outside = np.ascontiguousarray(patch.values), ~hub[patch.bases]
        for method, index in zip(sums, indices.values(), strict=True):
            _add(method, between(index, patch.bases, patch.partners), bounds, patch.side == "upper", outside)
    return sums


@compiled
def _add(sums: Matrix, values: Matrix, bounds: Matrix, upper: bool, outside: Mask) -> None:
    for i in range(len(values)):
        pairs, violations, excess = 0, 0, 0.0
        for j in range(values.shape[1]):
            ratio = values[i, j] / bounds[i, j] if upper else bounds[i, j] / values[i, j]
            pairs += not np.isnan(ratio)
            violations += violates(ratio)
            excess += ratio - 1 if violates(ratio) else 0.0
        group = sums[int(outside[i])]
        group[PAIRS] += 0 if upper else pairs
        group[ABOVE if upper else BELOW] += violations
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


def tally_within(indices: dict[str, Index], hub: Mask, lower: Matrix, upper: Matrix, countries: Ids) -> Matrix:
    """The sums over the pairs of some countries alone, indexed ``[method, quantity]``."""
    pairs = np.ix_(countries, countries)
    patches = [Patch("lower", countries, countries, lower[pairs]), Patch("upper", countries, countries, upper[pairs])]
    return tally(indices, hub, patches).sum(axis=1)


def error_floor(lower: Matrix, upper: Matrix) -> float:
    """The least error rate open to an index that passes the country reversal test.

    Where a pair's bounds do not meet those of the reverse comparison turned upside down, such an index is
    wrong in one direction at least.
    """
    slack = (1 + TOLERANCE) ** 2
    apart = (lower * lower.T > slack) | (upper * upper.T < 1 / slack)
    return int(np.count_nonzero(apart)) / 2 / apart.size
