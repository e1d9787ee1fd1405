"""A small front for HiGHS, which solves the MILPs and any LP that the kernel does not certify."""

import time
from collections.abc import Sequence
from itertools import chain

import highspy
import numpy as np

from wbc_dask.solvers.arrays import Ids, Matrix, Vector

Status = highspy.HighsModelStatus
LAZY_BATCH = 20


class Deadline:
    """The moment at which a search must stop."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds

    def left(self) -> float:
        """Seconds to go, never negative."""
        return max(0.0, self._end - time.monotonic())

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which allows a fraction of the whole time from now on."""
        return Deadline(min(self.left(), fraction * self._seconds))

    def check(self) -> None:
        """Raise ``TimeoutError`` if the moment has come."""
        if not self.left():
            raise TimeoutError


class Model:
    """A minimisation over non-negative variables, to which rows and variables can be added."""

    def __init__(self) -> None:
        self.highs = highspy.Highs()
        self._waiting: list[tuple[Ids, Matrix, Vector]] = []
        self.highs.setOptionValue("output_flag", False)
        self.highs.setOptionValue("threads", 1)  # Dask has the cores, and HiGHS's own pools can hang
        self.highs.setOptionValue("small_matrix_value", 1e-12)
        self.highs.setOptionValue("primal_feasibility_tolerance", 1e-10)
        self.highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        self.highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        self.highs.setOptionValue("mip_rel_gap", 0.0)
        self.highs.setOptionValue("mip_abs_gap", 1e-9)
        self.highs.setOptionValue("mip_heuristic_run_feasibility_jump", False)

    def variables(self, costs: Vector, *, binary: bool = False) -> Ids:
        """Add one variable for each cost."""
        first, count = self.highs.getNumCol(), len(costs)
        new = np.arange(first, first + count)
        self.highs.addVars(count, np.zeros(count), np.full(count, 1.0 if binary else np.inf))
        self.set_costs(new, costs)
        if binary:
            self.highs.changeColsIntegrality(count, new.astype(np.int32), np.ones(count, np.uint8))
        return new

    def set_costs(self, variables: Ids, costs: Vector) -> None:
        """Replace these variables' terms of the objective."""
        self.highs.changeColsCost(len(variables), variables.astype(np.int32), costs)

    def restrict(self, variable: int | np.intp, low: float, high: float) -> None:
        """Replace a variable's range."""
        self.highs.changeColBounds(int(variable), low, high)

    def rows(self, variables: Ids, matrix: Matrix, low: Vector | float, high: float = np.inf) -> None:
        """Add ``low <= matrix @ variables <= high``."""
        count, width = matrix.shape
        starts = np.arange(count, dtype=np.int32) * width
        columns = np.tile(variables.astype(np.int32), count)
        lows, highs = np.zeros(count) + low, np.full(count, high, float)
        self.highs.addRows(count, lows, highs, matrix.size, starts, columns, matrix.ravel())

    def count(self, variables: Sequence[int] | Ids, low: float, high: float = np.inf) -> int:
        """Add ``low <= sum(variables) <= high``, and give the row's number."""
        self.rows(np.asarray(variables), np.ones((1, len(variables))), low, high)
        return int(self.highs.getNumRow()) - 1

    def one_of_each(self, sets: Sequence[Sequence[int]]) -> None:
        """Add ``sum(variables) >= 1`` for each set of variables."""
        count, columns = len(sets), np.fromiter(chain.from_iterable(sets), np.int32)
        starts = np.cumsum([0, *map(len, sets)], dtype=np.int32)[:-1]
        self.highs.addRows(
            count, np.ones(count), np.full(count, np.inf), len(columns), starts, columns, np.ones(len(columns))
        )

    def lazy_rows(self, variables: Ids, matrix: Matrix, low: Vector | float) -> None:
        """Require ``matrix @ variables >= low``. Few such rows bind, so each is added once it is broken."""
        self._waiting.append((variables, matrix, np.zeros(len(matrix)) + low))

    def relax(self, row: int) -> None:
        """Let a row take any value."""
        self.highs.changeRowBounds(row, -np.inf, np.inf)

    def solve(self, deadline: Deadline | None = None) -> bool:
        """Whether an optimum was proven before the deadline."""
        while True:
            self.highs.setOptionValue("time_limit", np.inf if deadline is None else deadline.left())
            self._run()
            if self.highs.getModelStatus() != Status.kOptimal:
                return False
            if not self._add_broken_rows():
                return True

    def _run(self) -> None:
        """Solve, whatever the caller's own use of HiGHS before and after.

        HiGHS keeps a pool for each calling thread, and fails any model that asks for a pool of another size.
        So this thread's pool is dropped on both sides. The next solve starts the one that it wants.
        """
        highspy.Highs.resetGlobalScheduler(True)
        try:
            self.highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    def _add_broken_rows(self) -> bool:
        values, before = np.array(self.highs.getSolution().col_value), self.highs.getNumRow()
        for variables, matrix, low in self._waiting:
            slack = matrix @ values[variables] - low
            worst = np.argsort(slack)[:LAZY_BATCH]
            if len(broken := worst[slack[worst] < -1e-10]):
                self.rows(variables, matrix[broken], low[broken])
                low[broken] = -np.inf
        return bool(self.highs.getNumRow() > before)

    @property
    def infeasible(self) -> bool:
        """Whether the last solve proved that there is no solution."""
        return bool(self.highs.getModelStatus() == Status.kInfeasible)

    @property
    def values(self) -> Vector | None:
        """The best solution of the last solve, if it found any."""
        found = self.highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible
        return np.array(self.highs.getSolution().col_value) if found else None

    @property
    def proven_bound(self) -> float:
        """What the last MILP solve proved that the objective is at least."""
        return float(self.highs.getInfo().mip_dual_bound)
