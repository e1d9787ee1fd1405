"""Worker processes on loopback, and a projection to more of them."""

import os
import pickle
import resource
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from dask.task_spec import Task
from distributed import Client
from threadpoolctl import threadpool_limits

from benchmarks.measure import Cost, show, simulated_file, wbc
from wbc_dask.cluster import remote
from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.tasks import plan_sample
from wbc_dask.cluster.workers import Workers
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs, tastes_of
from wbc_dask.runs.run import plan_with_rows
from wbc_dask.sources.reading import read
from wbc_dask.store import writer

HOSTS = Path(__file__).parents[1] / "deploy/hosts.sh"
ROUNDS = 15
BYTES_PER_SECOND = 125e6  # a network of 1 Gbit/s, assumed


Timer = Callable[[Plan], tuple[float, float]]
"""Runs a plan, and gives the seconds from submitting it to holding its result, and the workers' CPU seconds."""


@contextmanager
def started(workers: int) -> Iterator[tuple[Client, Callable[[int], None]]]:
    """A cluster from deploy/hosts.sh, and a function that sends its processes a signal."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    processes = [
        subprocess.Popen([HOSTS, *arguments], env=environment, stderr=subprocess.DEVNULL, start_new_session=True)
        for arguments in (["scheduler", "127.0.0.1", port], ["workers", "127.0.0.1", port, str(workers)])
    ]

    def send(number: int) -> None:
        for process in processes:
            os.killpg(process.pid, number)

    with ExitStack() as stack:
        stack.callback(send, signal.SIGKILL)
        client = stack.enter_context(Client(f"tcp://127.0.0.1:{port}", timeout=60))
        stack.callback(send, signal.SIGCONT)
        client.wait_for_workers(workers, timeout=60)
        yield client, send


def workers_seconds(client: Client) -> float:
    """The processor time that the workers have used so far."""
    return sum(client.run(time.process_time).values())


@contextmanager
def cluster_of(workers: int) -> Iterator[Timer]:
    """A cluster that is paused between plans, since even an idle one takes CPU time."""

    def timed(plan: Plan) -> tuple[float, float]:
        send(signal.SIGCONT)
        try:
            (staff := Workers(client)).check()
            used, start = workers_seconds(client), time.perf_counter()
            remote.run(staff, [plan], lambda *_: None, str)
            return time.perf_counter() - start, workers_seconds(client) - used
        finally:
            send(signal.SIGSTOP)

    with started(workers) as (client, send):
        yield timed


def light_client(folder: Path) -> None:
    """wbc run --no-report on a cluster of two workers, for years of 700 x 114"""
    with started(2) as (client, _):

        def run(years: int) -> tuple[Cost, float]:
            file, used = simulated_file(folder, 700, years), workers_seconds(client)
            cost = wbc("run", file, "--scheduler", client.scheduler.address, "--no-report", "-o", folder)
            return cost, workers_seconds(client) - used

        def peak(cost: Cost) -> float:
            kilobytes = client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss).values()
            return cost.gigabytes + sum(kilobytes) * (1 if sys.platform == "darwin" else 1024) / 1e9

        few = run(3)[0]
        few_in_all, (ten, by_workers) = peak(few), run(10)
        many = run(30)[0]
        show("10 years: seconds", ten.seconds)
        show("10 years: the client's processor time over the workers'", ten.processor_seconds / by_workers, most=1 / 8)
        show("30 years: GB of the client's memory", many.gigabytes)
        show("the client's memory, 30 years over 3", many.gigabytes / few.gigabytes, most=1.5)
        show("the client's and the workers' memory, 30 years over 3", peak(many) / few_in_all, most=1.5)


def two_workers(folder: Path) -> None:
    """the distributed part of a 700 x 114 run, from submitting it to holding its result"""
    (job,) = make_jobs(read([simulated_file(folder, 700)]).samples, Options(), []).values()
    with cluster_of(1) as one, cluster_of(2) as two:
        for name, target in (("both", 1.7), ("general", None)):
            tastes = tastes_of(Options(tastes=name))
            # In turn, so that a drift in the machine's speed falls on both. The first round warms the workers.
            rounds = [[timed(plan_sample("", job, tastes)) for timed in (one, two)] for _ in range(1 + ROUNDS)]
            (single, single_cpu), (double, double_cpu) = np.transpose(rounds[1:], (1, 2, 0))
            low, median, high = np.percentile(single / double, [25, 50, 75])
            show(f"--tastes {name}: seconds on one worker", np.median(single))
            show(f"--tastes {name}: two workers over one, in speed", median, least=target)
            show("  lower quartile of the rounds", low)
            show("  upper quartile of the rounds", high)
            show("  two workers over one, in CPU time", np.median(double_cpu / single_cpu))


def projection(folder: Path) -> None:
    """A PROJECTION from task times and bytes measured here, with both tastes. No such cluster was run."""
    with cluster_of(2) as timed:
        idle = Plan("")
        for _ in range(1000):
            idle.add(int)
        per_task = timed(idle)[0] / len(idle.graph)
    show("measured: milliseconds to schedule a task", per_task * 1e3)
    _project("30 years of 173", folder, simulated_file(folder, 173, 30), Options(), per_task)
    _project("pooled 1,730", folder, simulated_file(folder, 173, 10), Options(pool=True), per_task)


def _project(name: str, folder: Path, file: Path, options: Options, per_task: float) -> None:
    """Run every task in turn. A cluster is no quicker than the slowest of its workers, scheduler and client."""
    start = time.perf_counter()
    samples = read([file], options).samples
    reading, work, path, tasks, to_client, shared, storing = time.perf_counter() - start, 0.0, 0.0, 0, 0, 0, 0.0
    with threadpool_limits(1), writer.new_results(folder, name) as draft:
        for sample, job in zip(samples, make_jobs(samples, options, []).values(), strict=True):
            plan, values, ready = plan_with_rows(sample, job, options), dict[Any, Any](), {}
            for key, task in plan.graph.items():
                start = time.perf_counter()
                values[key] = task(values) if isinstance(task, Task) else task()
                seconds, size = time.perf_counter() - start, len(pickle.dumps(values[key], protocol=5))
                work += seconds
                ready[key] = max((ready[other] for other in task.dependencies), default=0) + seconds
                ready[key] += size / BYTES_PER_SECOND
                shared += size * (key[0] in ("input", "indices_of", "consumer_of"))
            tasks, to_client, path = tasks + len(plan.graph), to_client + size, max(path, ready[plan.result])
            start = time.perf_counter()
            draft.add(values[plan.result])
            storing += time.perf_counter() - start
        draft.discard()

    client = storing + to_client / BYTES_PER_SECOND
    show(f"{name}, measured: seconds reading, before any task", reading)
    show(f"{name}, measured: seconds of tasks", work)
    show(f"{name}, measured: MB of inputs that the blocks share", shared / 1e6)
    show(f"{name}, measured: MB to the client", to_client / 1e6)
    show(f"{name}, measured: seconds storing", storing)
    show(f"{name}, projected: seconds along the longest chain of tasks", path)
    show(f"{name}, projected: workers at which the scheduler is the limit", work / (tasks * per_task))
    show(f"{name}, projected: workers at which the client is the limit", work / client)
    for workers in (16, 64):
        computing = max(work / workers + path, tasks * per_task)
        total = reading + max(computing + storing / len(samples), client)
        show(f"{name}, projected: seconds on {workers} workers", total)
