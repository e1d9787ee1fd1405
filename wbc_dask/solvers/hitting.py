"""The fewest vertices to remove so that no forbidden cycle is left: a hitting-set MILP with lazy cuts."""

from collections.abc import Callable

import numpy as np

from wbc_dask.solvers.arrays import Mask
from wbc_dask.solvers.highs import Deadline, Model


class HittingSet(Model):
    """One binary for each vertex, which is 1 if it is removed. Cycles join as solutions reveal them.

    ``find_cycles`` is given the vertices that are left, and returns forbidden cycles among them.
    """

    def __init__(self, keep: Mask, find_cycles: Callable[[Mask], list[list[int]]], deadline: Deadline) -> None:
        super().__init__()
        self.vertices = self.variables(np.ones(len(keep)), binary=True)
        for vertex in np.flatnonzero(keep):
            self.restrict(vertex, 0, 0)
        self.find_cycles, self.deadline = find_cycles, deadline
        self.removed = np.zeros(len(keep), bool)  # the latest solution, which may still leave cycles
        self.at_least = 0  # proven of the objective
        if deadline.left():
            self._cut()

    def best(self) -> Mask | None:
        """The best removal that leaves no cycle; None if there is none, or if time ran out."""
        while self.deadline.left():
            proven = self.solve(self.deadline)
            if self.infeasible:
                break
            self.at_least = max(self.at_least, int(np.ceil(max(self.proven_bound, 0.0) - 1e-6)))
            if self.values is not None:
                self.removed = self.values > 0.5
            if not proven:
                break
            if not self._cut():
                return self.removed
        return None

    def _cut(self) -> bool:
        cycles = {tuple(sorted(set(cycle))) for cycle in self.find_cycles(~self.removed)}
        self.one_of_each(sorted(cycles))
        return bool(cycles)
