"""One covering LP at a time, with its basket and duals: by HiGHS, and checked like the kernel's answers.

Rows that are proportional to about eight digits defeat any solver in double precision. Such an LP is
solved once more, in 60 digits.
"""

from decimal import Decimal, localcontext

import numpy as np

from wbc_dask.solvers.arrays import TOLERANCE, Matrix, Vector
from wbc_dask.solvers.highs import Model

CERTIFIED_ERROR = 3e-10
DIGITS = 60
Solution = tuple[Vector, Vector]


def cheapest(rows: Matrix, demand: Vector, cost: Vector) -> Solution:
    """The cheapest ``q >= 0`` with ``rows @ q >= demand``, and the rows' duals.

    Rows with no demand only restrict the point's direction. Ties within the tolerance can leave no point that
    meets them all, and then they are eased by as little as will do.
    """
    for ease in (0, TOLERANCE, 10 * TOLERANCE, 100 * TOLERANCE, 1000 * TOLERANCE):
        if solution := try_cheapest(rows + ease * np.outer(demand == 0, cost), demand, cost):
            return solution
    raise ValueError("no point meets all the rows")


def try_cheapest(rows: Matrix, demand: Vector, cost: Vector) -> Solution | None:
    """As ``cheapest``, but None if no basket meets the rows as they are."""
    wanted = (demand > 0).astype(float)
    size = np.where(demand > 0, demand, 1.0)
    unit = (rows / cost / size[:, None])[demand > 0].max(axis=1).min()  # so that the least cost is 1 or more
    size = np.where(demand > 0, size * unit, 1.0)
    scaled = rows / cost / size[:, None]
    solution = _by_highs(scaled, wanted) or _in_many_digits(scaled, wanted)
    if solution is None:
        return None
    return solution[0] / cost / unit, solution[1] / size


def _by_highs(rows: Matrix, demand: Vector) -> Solution | None:
    """``min 1.x``, if HiGHS's answer is primal and dual feasible with no gap."""
    model = Model()
    model.highs.setOptionValue("presolve", "off")
    model.highs.setOptionValue("simplex_scale_strategy", 0)
    model.rows(model.variables(np.ones(rows.shape[1])), rows, demand)
    if not model.solve():
        return None
    found = model.highs.getSolution()
    x, y = np.maximum(found.col_value, 0.0), np.maximum(found.row_dual, 0.0)
    errors = (demand - rows @ x).max(), (y @ rows).max() - 1, abs(y @ demand / x.sum() - 1)
    return (x, y) if max(errors) <= CERTIFIED_ERROR else None


def _in_many_digits(rows: Matrix, demand: Vector) -> Solution | None:
    """The tableau simplex method on the dual, with Bland's rule once it has had a fair try without."""
    count, goods = rows.shape
    with localcontext(prec=DIGITS):
        zero = Decimal(10) ** (20 - DIGITS)
        tableau = np.vectorize(Decimal)(np.block([[rows.T, np.ones((goods, 1))], [-demand, np.zeros(1)]]))
        outside, inside, pivots = np.arange(count), count + np.arange(goods), 0
        while len(gaining := np.flatnonzero(tableau[-1, :-1] < -zero)):
            pivots += 1
            column = gaining[(tableau[-1, gaining] if pivots < 10 * goods else outside[gaining]).argmin()]
            limiting = np.flatnonzero(tableau[:-1, column] > zero)
            if not len(limiting):
                return None
            ratios = tableau[limiting, -1] / tableau[limiting, column]
            first = limiting[ratios <= ratios.min() + zero]
            row = first[inside[first].argmin()]
            entering = tableau[:, column].copy()
            tableau[:, column], tableau[row, column] = Decimal(0), Decimal(1)
            pivot_row = tableau[row] / entering[row]
            tableau -= np.outer(entering, pivot_row)
            tableau[row], inside[row], outside[column] = pivot_row, outside[column], inside[row]
    x, y = np.zeros((2, count + goods))
    x[outside], y[inside] = tableau[-1, :-1], tableau[:-1, -1]
    return np.maximum(x[count:], 0.0), np.maximum(y[:count], 0.0)
