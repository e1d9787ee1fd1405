"""Pooled panels that are as hard as real ones: where the tasks' time goes, and whether time limits hold."""

import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from benchmarks.measure import SEED, show, wbc
from wbc_dask.cluster.plan import Key, Plan
from wbc_dask.cluster.tasks import plan_sample
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs, tastes_of
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate

GOODS, NOISE, PERSISTENCE = 40, 0.3, 0.997
SHORT_LIMIT = 5.0
SPREAD = ("block_of", "greedy_sets")  # the LPs and the greedy sets
SEARCHES = ("general_hub", "homothetic_hub", "joint_forecasts")


@dataclass
class Profile:
    """Seconds of a plan's tasks, run one after another."""

    by_function: Counter[str] = field(default_factory=Counter)
    slowest: Counter[str] = field(default_factory=Counter)
    longest_chain: float = 0.0
    result: Any = None


def persistent_file(folder: Path, years: int) -> Path:
    """A tidy CSV file of 173 countries whose prices and budget shares move by about 3% a year."""
    file = folder / f"simulated-persistent-{years}.csv"
    if not file.exists():
        simulate(173, GOODS, years, noise=NOISE, seed=SEED, persistence=PERSISTENCE).tidy().to_csv(file, index=False)
    return file


def plan_of(file: Path, options: Options) -> Plan:
    """The tasks of a pooled run."""
    (job,) = make_jobs(read([file], options).samples, options, []).values()
    return plan_sample("", job, tastes_of(options))


def profile(plan: Plan, only: tuple[str, ...] | None = None) -> Profile:
    """Time every task, or those of some functions with all that they need."""
    needed = {key for key in plan.graph if only is None or key[0] in only}
    for key in reversed(plan.graph):
        needed |= plan.graph[key].dependencies if key in needed else set()
    found, results, ends = Profile(), dict[Key, Any](), dict[Key, float]()
    with threadpool_limits(1):
        for key, task in plan.graph.items():
            if key in needed:
                start = time.perf_counter()
                found.result = results[key] = task(results)
                seconds = time.perf_counter() - start
                found.by_function[key[0]] += seconds
                found.slowest[key[0]] = max(found.slowest[key[0]], seconds)
                ends[key] = seconds + max((ends[before] for before in task.dependencies), default=0.0)
    found.longest_chain = max(ends.values())
    return found


def hard_panel(folder: Path) -> None:
    """15 persistent years pooled, 2,595 x 40, with both tastes: the tasks, one after another"""
    file = persistent_file(folder, 15)
    whole = profile(plan_of(file, Options(pool=True)))
    seconds, (general, _) = whole.by_function.total(), whole.result.findings
    show("per cent of the observations outside the general hub", 100 * (~general.hub.members).mean(), least=10)
    show("seconds of all the tasks", seconds)
    show("share of the LPs and the greedy sets", sum(whole.by_function[name] for name in SPREAD) / seconds, least=0.5)
    show("longest chain of tasks, over all their time", whole.longest_chain / seconds, most=0.25)

    hurried = profile(plan_of(file, Options(pool=True, homothetic_hub="largest", time_limit=SHORT_LIMIT)), SEARCHES)
    for name in SEARCHES:
        show(
            f"{name} with its fall-back, over a limit of {SHORT_LIMIT:g} s", hurried.slowest[name] / SHORT_LIMIT, most=3
        )


def long_panel(folder: Path) -> None:
    """wbc run --pool on 30 persistent years against 15, with both tastes and the report"""
    half, whole = (wbc("run", persistent_file(folder, years), "--pool", "-o", folder) for years in (15, 30))
    show("seconds for 30 years", whole.seconds)
    show("time, 30 years over 15", whole.seconds / half.seconds, most=9)
    show("GB of memory for 30 years", whole.gigabytes, most=8)
