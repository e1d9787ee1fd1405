"""The hub under homothetic tastes: the paper's greedy construction, and a search for the largest."""

import numpy as np

from wbc_dask.method import harp
from wbc_dask.method.graph import Cycle
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.highs import Deadline
from wbc_dask.solvers.hitting import HittingSet, Hub

SEARCH_SEED = 0
SEARCH_STARTS = 8
MOVES_PER_COUNTRY = 40
CHANCE_OF_A_STEP_DOWN = 0.02
CUT_ORDERS = 20


def greedy_sets(market: Market, base: int, keep: Mask, seeds: Ids) -> Relation:
    """The paper's Algorithm 1: from each seed, offer the countries in order of falling price similarity.

    Prices are relative to the base's, so that the goods' units drop out. ``keep`` is offered first.
    """
    sets = np.ones((len(seeds), len(market)), bool)
    if harp.passes_harp(market.weights):
        return sets
    relative = market.prices / market.prices[base]
    relative /= np.linalg.norm(relative, axis=1, keepdims=True)
    grower = harp.Grower(market.weights)
    for members, seed in zip(sets, seeds, strict=True):
        similarity = np.round(relative @ relative[seed], 12)
        similarity[seed] = np.inf
        members[:] = _mask(grower.grow(np.lexsort((-similarity, ~keep))), len(market))
    return sets


def greedy_hub(sets: Relation, merit: Vector) -> Hub:
    """The set of most merit, from the first seed that gives it."""
    scores = sets @ merit
    seed = int(np.argmax(scores >= scores.max() * (1 - TOLERANCE)))
    return Hub(sets[seed], limit=len(merit) if sets[seed].all() else None, seed=seed)


def largest_hub(weights: Matrix, sets: Relation, merit: Vector, keep: Mask, seconds: float) -> Hub:
    """The largest consistent set that a local search from ``sets`` finds, with a proven limit on the size.

    The search and the proof have ``seconds`` each.
    """
    if sets[0].all():
        return Hub(sets[0], len(weights))
    rng, deadline = np.random.default_rng(SEARCH_SEED), Deadline(seconds)
    starts = sets[np.argsort(-sets.sum(axis=1), kind="stable")[:SEARCH_STARTS]]
    found = [_improve(weights, start, merit, keep, rng, deadline) for start in starts]
    best = max(found, key=lambda members: _rank(members, merit))

    proof = HittingSet(keep, lambda left: _cycles(weights[np.ix_(left, left)], rng), Deadline(seconds))
    proof.count(proof.countries, 0, (~best).sum() - 1)
    removed = proof.best()
    if removed is not None:
        best = ~removed
    size = int(best.sum())
    limit = size if removed is not None or proof.infeasible else max(size, len(weights) - proof.at_least)
    return Hub(best, limit, timed_out=limit > size)


def _improve(
    weights: Matrix, start: Mask, merit: Vector, keep: Mask, rng: np.random.Generator, deadline: Deadline
) -> Mask:
    """Force one outsider in, keep the members that still fit, and refill. Sideways moves are taken."""
    grower, best, current = harp.Grower(weights), start, start
    for _ in range(MOVES_PER_COUNTRY * len(weights)):
        if not deadline.left():
            break
        turn = rng.random(len(weights)) + ~current
        turn[turn.argmax()] = -1
        turn[keep] = -2
        candidate = _mask(grower.grow(turn.argsort()), len(weights))
        loss = current.sum() - candidate.sum()
        if loss <= 0 or (loss == 1 and rng.random() < CHANCE_OF_A_STEP_DOWN):
            current = candidate
            best = max(best, current, key=lambda members: _rank(members, merit))
    return best


def _cycles(weights: Matrix, rng: np.random.Generator) -> list[Cycle]:
    """Violating pairs if there are any, else the cycles that keep countries out of some random hubs."""
    pairs = np.argwhere(np.triu(weights * weights.T * (1 + TOLERANCE) ** 2 < 1))
    if len(pairs):
        return pairs.tolist()
    grower, count = harp.Grower(weights), len(weights)
    hubs = (_mask(grower.grow(rng.permutation(count)), count) for _ in range(CUT_ORDERS))
    return [cycle for hub in hubs for cycle in harp.exclusion_cycles(weights, hub)]


def _rank(members: Mask, merit: Vector) -> tuple[int, float]:
    return int(members.sum()), round(float(members @ merit), 9)


def _mask(countries: Ids, count: int) -> Mask:
    return np.bincount(countries, minlength=count) > 0
