"""Families of covering LPs: laid out for the kernel, and finished by HiGHS where it certifies no answer."""

import math
from dataclasses import astuple, dataclass

import numpy as np

from wbc_dask.solvers import kernel
from wbc_dask.solvers.arrays import Ids, Matrix, Relation
from wbc_dask.solvers.fallback import cheapest
from wbc_dask.solvers.simd import LANES, padded
from wbc_dask.solvers.tags import check_positions

CACHE_LINE = 64
Workspace = tuple[kernel.Problem, kernel.Basis, kernel.History]


@dataclass(frozen=True)
class Effort:
    """How many LPs were solved, how many of those by HiGHS, and the kernel's pivots."""

    lps: int = 0
    fallbacks: int = 0
    pivots: int = 0

    def __add__(self, other: "Effort") -> "Effort":
        return Effort(*(a + b for a, b in zip(astuple(self), astuple(other), strict=True)))


class Family:
    """The LPs ``min cost.q`` over ``q >= 0``, one for each ``t``, to be solved for any number of costs.

    LP ``t`` requires ``table[own[t]].q >= 1``, and ``table[k].q >= demands[t, k]`` of the table's first
    rows, which all the LPs share. One row of ``demands`` stands for every LP's. Only a shared row that every LP
    holds to 0 may have negative entries. Demands are of the order of 1. It is quickest if neighbouring LPs are
    alike, and neighbouring rows too: see ``like_together``.
    """

    def __init__(self, table: Matrix, demands: Matrix | Relation, own: Ids) -> None:
        self.shared, self.goods = demands.shape[1], table.shape[1]
        check_positions(max(self.shared, self.goods))
        groups = np.arange(0, self.shared, LANES)
        self.table, self.transposed = _zeros(len(table), padded(self.goods)), _zeros(self.goods, padded(self.shared))
        self.least = _zeros(self.goods, padded(len(groups)))
        self.table[:, : self.goods] = table
        self.transposed[:, : self.shared] = table[: self.shared].T
        self.least[:, : len(groups)] = np.minimum.reduceat(table[: self.shared], groups).T
        self.demands = _by_group(demands)
        self.own = np.ascontiguousarray(own, np.intp)
        self.least_demand = demands.min(axis=1, where=demands > 0, initial=1).astype(float)
        self.greatest = _padded(np.maximum.reduceat(demands, groups, axis=1))

    def solve(self, costs: Matrix) -> tuple[Matrix, Effort]:
        """The least values, indexed ``[cost, t]``."""
        values = np.empty((len(costs), len(self.own)))
        arrays = self.table, self.transposed, self.least, np.ascontiguousarray(costs), self.demands, self.greatest
        pivots = kernel.solve_family(*arrays, self.own, self.least_demand, *self._workspace(), values)
        unanswered = np.argwhere(np.isnan(values))
        for j, t in unanswered:
            rows = np.r_[: self.shared, self.own[t]]
            start = LANES * min(t, len(self.greatest) - 1)
            demand = np.r_[self.demands[:, start : start + LANES].ravel()[: self.shared], 1.0]
            values[j, t] = cheapest(self.table[rows, : self.goods], demand, costs[j])[0] @ costs[j]
        return values, Effort(values.size, len(unanswered), pivots)

    def _workspace(self) -> Workspace:
        rows, width = self.table.shape
        most, slots = min(self.goods + 1, rows + 1, kernel.LARGEST_BASIS), min(kernel.RECENT, len(self.own))
        wide = padded(most)
        problem = kernel.Problem(
            _zeros(rows, width),
            _zeros(*self.transposed.shape),
            _zeros(*self.least.shape),
            _zeros(LANES),
            _zeros(padded(rows)),
            np.zeros(rows + 1, np.intp),
        )
        basis = kernel.Basis(
            rows=np.zeros(most, np.intp),
            columns=np.zeros(most, np.intp),
            x=_zeros(wide),
            y=_zeros(wide),
            inverse=_zeros(most, wide),
            reduced=_zeros(width),
            direction=_zeros(width),
            entering=_zeros(wide),
        )
        history = kernel.History(
            size=np.zeros(slots, np.intp),
            rows=np.zeros((slots, most), np.intp),
            columns=np.zeros((slots, most), np.intp),
            y=_zeros(slots, wide),
            inverse=_zeros(slots, most, wide),
            reduced=_zeros(slots, width),
        )
        return problem, basis, history


def like_together(rows: Matrix) -> Ids:
    """An order of positive rows in which each group that the kernel prices together holds similar ones.

    The rows are halved again and again, across the direction in which their logarithms vary most.
    """
    logs = np.log(rows)

    def halved(chosen: Ids) -> list[Ids]:
        if len(chosen) <= LANES:
            return [chosen]
        centred = logs[chosen] - logs[chosen].mean(axis=0)
        along = centred @ centred[(centred**2).sum(axis=1).argmax()]
        order, half = chosen[np.argsort(centred @ (along @ centred), kind="stable")], padded(len(chosen) // 2)
        return halved(order[:half]) + halved(order[half:])

    return np.concatenate(halved(np.arange(len(rows))))


def _zeros(*shape: int) -> Matrix:
    """Zeros that start on a cache line, so that no vector straddles two."""
    count = math.prod(shape)
    memory = np.zeros(count + CACHE_LINE // 8)
    start = -memory.ctypes.data % CACHE_LINE // 8
    return memory[start : start + count].reshape(shape)


def _by_group(demands: Matrix | Relation) -> Matrix:
    """A row for each group of shared rows, which holds one vector for each LP."""
    result = _zeros(padded(demands.shape[1]) // LANES, len(demands), LANES)
    for number, group in enumerate(result):
        part = demands[:, number * LANES : (number + 1) * LANES]
        group[:, : part.shape[1]] = part
    return result.reshape(len(result), -1)


def _padded(matrix: Matrix | Relation) -> Matrix:
    result = _zeros(len(matrix), padded(matrix.shape[1]))
    result[:, : matrix.shape[1]] = matrix
    return result
