"""The consistent forecasts with the largest sum of costs, each over its separate maximum: a MILP.

A binary for (o, t) is 1 if o may be ranked above t. At 0, no country of VRW(o) can afford t's forecast. No
violating cycle may have all its binaries at 1, which is what ranks would ensure. Outsiders and binaries join as
conflicts appear, and outsiders that no chain of conflicts links are solved apart.
"""

from collections.abc import Sequence

import numpy as np

from wbc_dask.method import choices
from wbc_dask.method.choices import MARGINS, Forecast, share_costs
from wbc_dask.method.graph import Cycle
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Matrix
from wbc_dask.solvers.bits import as_mask
from wbc_dask.solvers.highs import Deadline, Model

ROUND_SHARE = 1 / 8
"""Of the time limit, for one round. A slower round means many conflicts, whose later rounds would not fit."""


def dearest_together(
    market: Market, base: int, alone: Sequence[Forecast], conflicts: list[Cycle], deadline: Deadline
) -> Matrix | None:
    """The baskets, given the ``conflicts`` among the separate ones. None if they were not proven the best."""
    try:
        tries = (_search(market, base, alone, conflicts, deadline, margin) for margin in MARGINS)
        return next((baskets for baskets in tries if baskets is not None), None)
    except TimeoutError:
        return None


def _search(
    market: Market, base: int, alone: Sequence[Forecast], cycles: list[Cycle], deadline: Deadline, margin: float
) -> Matrix | None:
    """Settle the conflicts, and then those that this brings about. None if the margin leaves no way to."""
    baskets, groups = np.array([forecast.basket for forecast in alone]), dict[int, _Group]()
    while cycles:
        round_ends = deadline.share(ROUND_SHARE)
        for cycle in cycles:
            round_ends.check()
            linked = sorted(dict.fromkeys(groups[o] for o in cycle if o in groups), key=len)
            group = linked.pop() if linked else _Group(market, base, alone, margin)
            for added in [cycle, *(earlier for other in linked for earlier in other.cycles)]:
                group.forbid(added)
                groups.update(dict.fromkeys(added, group))
        for group in sorted(dict.fromkeys(groups[cycle[0]] for cycle in cycles), key=len):
            round_ends.check()
            if not group.solve(round_ends) or (values := group.values) is None:
                round_ends.check()
                return None
            for t, shares in group.shares.items():
                baskets[t] = values[shares] / market.budgets[alone[t].country]
        cycles = choices.conflicts(market, alone, baskets)
    return baskets


class _Group(Model):
    """The MILP of some outsiders that conflicts link."""

    def __init__(self, market: Market, base: int, alone: Sequence[Forecast], margin: float) -> None:
        super().__init__()
        self.market, self.prices, self.alone, self.margin = market, market.budgets[base], alone, margin
        self.cycles: list[Cycle] = []
        self.shares: dict[int, Ids] = {}
        self.above: dict[tuple[int, int], int] = {}

    def __len__(self) -> int:
        return len(self.above)

    def forbid(self, cycle: Cycle) -> None:
        """Require that one edge of a cycle be missing."""
        edges = list(zip(cycle, [*cycle[1:], cycle[0]], strict=True))
        for o, t in edges:
            if t not in self.shares:
                self.shares[t] = self._add_basket(self.alone[t])
            if (o, t) not in self.above:
                self.above[o, t] = self._add_edge(o, t)
        self.count([self.above[edge] for edge in edges], 0, len(edges) - 1)
        self.cycles.append(cycle)

    def _add_basket(self, own: Forecast) -> Ids:
        """Variables for an outsider's budget shares."""
        shares = self.variables(-self.prices / self.market.budgets[own.country] / (self.prices @ own.basket))
        rows, countries = share_costs(self.market, own.country, own.worse)
        strictly = as_mask(own.strictly_worse, len(self.market))[countries]
        self.count(shares, 1, 1)
        self.lazy_rows(shares, rows, np.where(strictly, 1 + min(self.margin, own.margin), 1.0))
        return shares

    def _add_edge(self, o: int, t: int) -> int:
        """The binary that lets a country of VRW(o) afford t's basket."""
        binary, own = self.variables(np.zeros(1), binary=True)[0], self.alone[t]
        rows, _ = share_costs(self.market, own.country, self.alone[o].worse & ~own.strictly_worse)
        excuse = 1 + self.margin - rows.min(axis=1)
        self.lazy_rows(np.r_[self.shares[t], binary], np.column_stack([rows, excuse]), 1 + self.margin)
        return int(binary)
