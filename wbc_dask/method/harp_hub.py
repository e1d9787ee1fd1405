"""The hub under homothetic tastes by the paper's greedy construction, and a limit on the size of any other."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wbc_dask.method.harp_sets import Grower
from wbc_dask.method.hub import Hub
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Derived, Ids, Mask, Relation, Vector
from wbc_dask.solvers.cliques import clashing_groups


@dataclass(frozen=True, eq=False)
class Greedy(Derived):
    """The paper's Algorithm 1, with what its seeds share. ``keep`` is offered first."""

    market: Market
    base: int
    keep: Mask

    @cached_property
    def grower(self) -> Grower:
        """The graph, laid out once for all the seeds."""
        return Grower(self.market.weights.whole())

    @cached_property
    def consistent(self) -> bool:
        """Whether the whole sample passes HARP, so that there is nothing to search for."""
        return self.grower.takes_everyone()

    def sets(self, seeds: Ids) -> Relation:
        """From each seed, offer the countries in order of falling price similarity.

        Prices are relative to the base's, so that the goods' units drop out.
        """
        sets = np.ones((len(seeds), len(self.market)), bool)
        if self.consistent:
            return sets
        relative = self.market.prices / self.market.prices[self.base]
        relative /= np.linalg.norm(relative, axis=1, keepdims=True)
        for members, seed in zip(sets, seeds, strict=True):
            similarity = np.round(relative @ relative[seed], 12)
            similarity[seed] = np.inf
            members[:] = self.grower.members(np.lexsort((-similarity, ~self.keep)))
        return sets


def greedy_hub(sets: Relation, merit: Vector, limit: int) -> Hub:
    """The set of most merit, from the first seed that gives it."""
    scores = np.array([merit[members].sum() for members in sets])
    seed = int(np.argmax(scores >= scores.max() * (1 - TOLERANCE)))
    return Hub(sets[seed].copy(), limit, seed=seed)


def size_limit(grower: Grower, keep: Mask) -> int:
    """A limit on the size of a consistent set that holds ``keep``, which needs no search.

    Such a set has one country at most from a group in which every two violate HARP.
    """
    if grower.takes_everyone():
        return len(keep)
    able = ~grower.clashes[keep].any(axis=0)
    return min(len(clashing_groups(grower.clashes[np.ix_(able, able)])), len(keep) - 1)
