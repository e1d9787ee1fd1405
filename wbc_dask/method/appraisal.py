"""How often, and how far, each index lies outside the bounds."""

import numpy as np
from numpy.typing import NDArray

from wbc_dask.method.arrays import TOLERANCE, Mask
from wbc_dask.method.bounds import Patch
from wbc_dask.method.indices import Index, between

Tally = NDArray[np.float64]
"""Sums that add up over patches, indexed ``[method, hub or outsider bases, quantity]``."""

PAIRS, ABOVE, BELOW, EXCESS = range(4)


def tally(indices: dict[str, Index], hub: Mask, patches: list[Patch]) -> Tally:
    """Count the violations of these bounds, and sum their relative sizes."""
    sums = np.zeros((len(indices), 2, 4))
    for patch in patches:
        groups = np.stack([hub[patch.bases], ~hub[patch.bases]]).astype(float)
        for method, index in zip(sums, indices.values(), strict=True):
            values = between(index, patch.bases, patch.partners)
            ratio = values / patch.values if patch.side == "upper" else patch.values / values
            violates = (ratio > 1 + TOLERANCE) & (patch.bases[:, None] != patch.partners)
            method[:, ABOVE if patch.side == "upper" else BELOW] += groups @ violates.sum(axis=1)
            method[:, EXCESS] += groups @ np.where(violates, ratio - 1, 0.0).sum(axis=1)
            if patch.side == "lower":
                method[:, PAIRS] += groups @ np.isfinite(values).sum(axis=1)
    return sums


def error_rates(sums: Tally) -> NDArray[np.float64]:
    """Each method's share of all the pairs that it covers which violate a bound."""
    overall = sums.sum(axis=1)
    return (overall[:, ABOVE] + overall[:, BELOW]) / overall[:, PAIRS]
