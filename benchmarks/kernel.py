"""The checked kernel on one core, against the two usual ways to solve the same LPs."""

import time
from pathlib import Path

import numpy as np
from scipy.optimize import linprog
from threadpoolctl import threadpool_limits

from benchmarks.measure import show, simulated_market
from wbc_dask.method.bounds import GeneralConsumer, Solved
from wbc_dask.method.hub import largest_hub
from wbc_dask.method.market import Market
from wbc_dask.solvers.covering import Effort
from wbc_dask.solvers.highs import Model

SAMPLED_PAIRS = 300
SAMPLED_PARTNERS = 6


def consumer_of(market: Market) -> GeneralConsumer:
    """The reference consumer of the largest hub."""
    return GeneralConsumer(market, largest_hub(market.weights, market.people, market.people < 0, 60).members)


def lower_bounds(consumer: GeneralConsumer) -> Solved:
    """All the lower bounds, a block at a time as in a run."""
    lower, effort = np.empty((len(consumer.hub), len(consumer.hub))), Effort()
    for bases in consumer.blocks:
        lower[bases], taken = consumer.lower_bounds(bases, consumer.everyone)
        effort += taken
    return lower, effort


def linprog_seconds(consumer: GeneralConsumer) -> float:
    """The mean time of one ``linprog`` call over random pairs, whose answers must be the kernel's."""
    market, seconds, lower = consumer.market, 0.0, lower_bounds(consumer)[0]
    for i, j in np.random.default_rng(0).integers(len(market), size=(SAMPLED_PAIRS, 2)):
        rows = market.budgets[consumer.worse[i]] / market.budgets[j]
        start = time.perf_counter()
        least = linprog(np.ones(rows.shape[1]), -rows, -np.ones(len(rows))).fun
        seconds += time.perf_counter() - start
        np.testing.assert_allclose(least * market.spending[j] / market.spending[i], lower[i, j], 1e-7)
    return seconds / SAMPLED_PAIRS


def highspy_seconds(consumer: GeneralConsumer) -> float:
    """The mean time of one warm-started solve: one model a partner, and the bases in order of growing VRW."""
    market, count, lower = consumer.market, len(consumer.hub), lower_bounds(consumer)[0]
    bases, seconds = np.argsort(consumer.worse.sum(axis=1), kind="stable"), 0.0
    for j in np.random.default_rng(0).choice(count, SAMPLED_PARTNERS, replace=False):
        model, applied, least = Model(), np.zeros(count, bool), np.empty(count)
        model.rows(model.variables(np.ones(market.prices.shape[1])), market.budgets / market.budgets[j], 0.0)
        start = time.perf_counter()
        for i in bases:
            for row in np.flatnonzero(applied != consumer.worse[i]).tolist():
                model.highs.changeRowBounds(row, float(consumer.worse[i, row]), np.inf)
            model.highs.run()
            applied, least[i] = consumer.worse[i], model.highs.getObjectiveValue()
        seconds += time.perf_counter() - start
        np.testing.assert_allclose(least * market.spending[j] / market.spending, lower[:, j], 1e-7)
    return seconds / SAMPLED_PARTNERS / count


def kernel_seconds(consumer: GeneralConsumer, repeat: int = 3) -> float:
    """The time of one LP, over all pairs, with the set-up and the checks."""
    times = []
    for _ in range(repeat):
        fresh = GeneralConsumer(consumer.market, consumer.hub)
        start = time.perf_counter()
        lower_bounds(fresh)
        times.append(time.perf_counter() - start)
    return min(times) / len(consumer.hub) ** 2


def kernel(_: Path) -> None:
    """the lower bounds' LPs, on one core"""
    with threadpool_limits(1):
        for countries in (173, 700):
            consumer, size = consumer_of(simulated_market(countries)), f"{countries} x 114"
            effort, ours = lower_bounds(consumer)[1], kernel_seconds(consumer)
            show(f"{size}: microseconds an LP", ours * 1e6)
            show(f"{size}: pivots an LP", effort.pivots / effort.lps)
            show(f"{size}: times the speed of a linprog loop", linprog_seconds(consumer) / ours, least=1200)
            show(f"{size}: times the speed of warm-started highspy", highspy_seconds(consumer) / ours, least=120)
            show(f"{size}: per cent of LPs that fall back", 100 * effort.fallbacks / effort.lps, most=0.1)
