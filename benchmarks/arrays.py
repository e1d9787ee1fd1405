"""``wbc.compare`` beside a ``linprog`` loop, and beside the package prefgraph."""

import time
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.optimize import linprog

import wbc_dask as wbc
from benchmarks.measure import SEED, icp_files, missed, show
from wbc_dask.method import graph
from wbc_dask.method.market import Weights
from wbc_dask.solvers.arrays import Mask, Matrix
from wbc_dask.sources.simulated import simulate


def quickest(work: Callable[..., Any], *arguments: object, repeat: int) -> tuple[float, Any]:
    """The least seconds of some calls, and their result."""
    times = []
    for _ in range(repeat):
        start = time.perf_counter()
        result = work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times), result


def our_bounds(p: Matrix, q: Matrix) -> tuple[Mask, Matrix, Matrix]:
    """The hub and all the bounds, from the arrays."""
    c = wbc.compare(p, q)
    return c.hub, c.lower, c.upper


def looped_bounds(p: Matrix, q: Matrix, hub: Mask) -> tuple[Matrix, Matrix]:
    """All the bounds, by one ``linprog`` call for each that needs an LP. The hub is given to it free."""
    m = (p * q).sum(axis=1)
    worse, (lower, upper) = graph.revealed_worse(Weights(p / m[:, None], q), hub), np.empty((2, len(p), len(p)))
    for i, j in np.ndindex(lower.shape):
        rows, costs = -p[worse[i]] / m[worse[i], None] * m[j] / p[j], np.full(p.shape[1], m[j] / m[i])
        ones = np.ones(len(rows))
        lower[i, j] = linprog(costs, rows, -ones).fun
        if hub[i]:
            upper[i, j] = (q[worse[:, i] & hub] @ p[j]).min() / m[i]
        else:
            upper[i, j] = -linprog(-costs, rows, -ones, [p[i] / m[i] * m[j] / p[j]], [1]).fun
    return lower, upper


def our_test(p: Matrix, q: Matrix) -> tuple[bool, float, int]:
    """The verdict, the efficiency and the number of outsiders."""
    c = wbc.compare(p, q)
    return c.consistent, c.efficiency, int((~c.hub).sum())


def prefgraphs_test(p: Matrix, q: Matrix) -> tuple[bool, float, int]:
    """The same, by prefgraph."""
    import prefgraph

    log = prefgraph.BehaviorLog(p, q)
    verdict, efficiency = prefgraph.check_garp(log).is_consistent, prefgraph.compute_aei(log).efficiency_index
    return verdict, efficiency, len(prefgraph.compute_houtman_maks_index(log).removed_observations)


def samples() -> dict[str, tuple[Matrix, Matrix]]:
    """Prices and quantities of simulated worlds, and ICP 2017's if they are at hand."""
    worlds = {f"{n:,} x {goods}": simulate(n, goods, seed=SEED) for goods in (114, 21) for n in (173, 1038)}
    found = {name: (world.prices[0], world.quantities[0]) for name, world in worlds.items()}
    if (file := icp_files()[0].with_name("tidy.csv")).exists():
        table = pd.read_csv(file).pivot(index="country", columns="good")
        found["ICP 2017"] = table.ppp.to_numpy(), (table.expenditure / table.ppp / table.population).to_numpy()
    return found


def arrays(_: Path) -> None:
    """wbc.compare on two arrays, beside its peers"""
    world = simulate(20, 21, seed=SEED)
    p, q = world.prices[0], world.quantities[0]
    ours, (hub, *bounds) = quickest(our_bounds, p, q, repeat=50)
    theirs, looped = quickest(looped_bounds, p, q, hub, repeat=3)
    np.testing.assert_allclose(bounds, looped, 1e-7)
    show("20 x 21: milliseconds for the hub and all bounds", ours * 1e3)
    show("20 x 21: times the speed of a linprog loop", theirs / ours, least=200)

    if not find_spec("prefgraph"):
        missed.append("prefgraph")
        print("  Not measured beside prefgraph, which is not installed.  MISSED")
        return
    for name, data in samples().items():
        (ours, found), (theirs, peer) = (quickest(test, *data, repeat=3) for test in (our_test, prefgraphs_test))
        np.testing.assert_allclose(found[:2], peer[:2], 1e-9)
        show(f"{name}: milliseconds for the verdict, efficiency and hub", ours * 1e3)
        show(f"{name}: times the speed of prefgraph", theirs / ours, least=3)
        show(f"{name}: outsiders", found[2])
        show(f"{name}: prefgraph's outsiders", peer[2], least=found[2])
