"""The search for the largest hub under homothetic tastes: seeded walks from the greedy sets, and then a proof.

The walks take a number of steps that depends on the data alone, so every machine finds the same hub.
"""

import numpy as np

from wbc_dask.method import harp
from wbc_dask.method.graph import Cycle
from wbc_dask.method.harp_sets import Grower
from wbc_dask.method.hub import Hub
from wbc_dask.solvers.arrays import Mask, Relation, Vector
from wbc_dask.solvers.highs import Deadline
from wbc_dask.solvers.hitting import HittingSet

SEED = 0
MOST_WALKS = 48  # a walk soon reaches the best sets near its start, so many short ones beat a few long ones
STEPS_PER_COUNTRY = 4  # in one walk
MOST_WORK = 3e8  # steps times the square of the hub's size, which is what a step costs
TEMPERATURE = 0.3  # a set that is smaller by k is taken with probability exp(-k / TEMPERATURE)
CHANCE = 3.0  # in choosing whom to force in, chance counts for up to this many clashes with members
MOST_PAIRS = 50_000  # with more violating pairs the MILP proves nothing, and overruns its time in presolve
CUT_ORDERS = 20


def largest_hub(grower: Grower, sets: Relation, merit: Vector, keep: Mask, limit: int, seconds: float) -> Hub:
    """The largest consistent set found from ``sets``, and the least ``limit`` on the size that could be proven.

    The proof has what the walks leave of ``seconds``.
    """
    deadline = Deadline(seconds)
    best = walk_from(grower, sets, merit, keep, limit, deadline)
    if best.sum() < limit and deadline.left() and grower.clashes.sum() <= 2 * MOST_PAIRS:
        best, proven = _prove(grower, best, keep, deadline)
        limit = min(limit, proven)
    return Hub(best, limit, timed_out=bool(best.sum() < limit) and not deadline.left())


def walk_from(grower: Grower, sets: Relation, merit: Vector, keep: Mask, limit: int, deadline: Deadline) -> Mask:
    """The best set on walks from the largest of ``sets``: by size, and then by merit."""
    ranked = sets[np.argsort(-sets.sum(axis=1), kind="stable")]
    starts = list({np.packbits(start).tobytes(): start for start in ranked}.values())
    found, size = [max(starts, key=lambda members: _rank(members, merit))], int(ranked[0].sum())
    if size < limit:
        affordable = max(1, int(MOST_WORK / size**2))
        steps, rng = min(STEPS_PER_COUNTRY * len(keep), affordable), np.random.default_rng(SEED)
        walks = min(MOST_WALKS, affordable // steps)
        found += [_walk(grower, start, merit, keep, steps, rng, deadline) for start in starts[:walks]]
    return max(found, key=lambda members: _rank(members, merit)).copy()


def _walk(
    grower: Grower, start: Mask, merit: Vector, keep: Mask, steps: int, rng: np.random.Generator, deadline: Deadline
) -> Mask:
    """Force in an outsider that clashes with few members, keep the members that still fit, and refill at random."""
    best = current = start
    for _ in range(steps):
        if not deadline.left():
            break
        luck, turn = rng.random(), rng.random(len(keep))
        forced = np.where(current, np.inf, grower.clashes[current].sum(axis=0) + CHANCE * turn).argmin()
        turn += ~current
        turn[forced], turn[keep] = -1, -2
        candidate = grower.members(turn.argsort(kind="stable"))
        if luck < np.exp(min(0, candidate.sum() - current.sum()) / TEMPERATURE):
            current = candidate
            best = max(best, current, key=lambda members: _rank(members, merit))
    return best


def _prove(grower: Grower, best: Mask, keep: Mask, deadline: Deadline) -> tuple[Mask, int]:
    """Ask a MILP for a larger set. Gives the best set then known, and a limit on the size."""
    rng = np.random.default_rng(SEED)
    proof = HittingSet(keep, lambda left: _cycles(grower, left, rng, deadline), deadline)
    proof.count(proof.vertices, 0, (~best).sum() - 1)
    if (removed := proof.best()) is not None:
        return ~removed, int((~removed).sum())
    return best, max(int(best.sum()), 0 if proof.infeasible else len(keep) - proof.at_least)


def _cycles(grower: Grower, left: Mask, rng: np.random.Generator, deadline: Deadline) -> list[Cycle]:
    """Violating pairs if there are any, else the cycles that keep countries out of some random hubs."""
    cycles: list[Cycle] = np.argwhere(np.triu(grower.clashes & left & left[:, None])).tolist()
    if cycles:
        return cycles
    for _ in range(CUT_ORDERS):
        hub = grower.members(rng.permutation(np.flatnonzero(left)))
        cycles += harp.exclusion_cycles(grower.leaving, hub, np.flatnonzero(left & ~hub))
        if not deadline.left():
            break
    return cycles


def _rank(members: Mask, merit: Vector) -> tuple[int, float]:
    return int(members.sum()), round(float(members @ merit), 9)
