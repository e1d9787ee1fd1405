"""The cells of the heat map: by how much an index is outside the bounds, for the pairs of some places.

The view ``violations`` would work out every index for all of these bases' partners, and most of them are not drawn.
"""

from typing import TYPE_CHECKING

import numpy as np

from wbc_dask.report.pages.view import View

if TYPE_CHECKING:
    from wbc_dask.store.restore import Restored


def excesses(view: View, codes: np.ndarray) -> np.ndarray:
    """The square of these codes, with the excess of the view's method where it violates a bound, negative below."""
    from wbc_dask.method import appraisal, indices  # late, since they bring numba

    sample = view.stored.latest_only("restored", view.sample, lambda: _restored(view))
    positions = {code: position for position, code in enumerate(sample.codes)}
    shown = np.array([positions[code] for code in codes])
    lower, upper = view.stored.latest_only("heat", (view.sample, view.tastes), lambda: _bounds(view, sample, shown))
    index = sample.levels[view.method] if view.method in sample.levels else indices.METHODS[view.method](sample.market)
    side, excess = appraisal.standing(indices.between(index, shown, shown), lower, upper)
    return np.where(side == "below", -excess, excess)


def _restored(view: View) -> "Restored":
    from wbc_dask.store.restore import restore

    return restore(view.stored.database, view.sample)


def _bounds(view: View, sample: "Restored", shown: np.ndarray) -> np.ndarray:
    """The lower and the upper bounds between the countries at some positions."""
    query = "select position, start, lower, upper from internal.bounds where $here and list_contains($shown, position)"
    strips, row_of = view.fetch(query, shown=shown.tolist()), dict(zip(shown.tolist(), range(len(shown)), strict=True))
    rows = np.empty((2, len(shown), len(sample.market)))
    for position, start, lower, upper in zip(*strips.values(), strict=True):
        rows[:, row_of[position], start : start + len(lower)] = lower, upper
    return rows[:, :, shown]
