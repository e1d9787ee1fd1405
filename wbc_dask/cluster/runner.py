"""Running plans, on this machine's threads or on a cluster, and handing over each result as it comes."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from typing import Any, Protocol

from dask import threaded
from dask.system import CPU_COUNT
from dask.task_spec import Task, TaskRef
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Key, Plan
from wbc_dask.errors import WbcError

Consume = Callable[[str, Any], None]


class Runner(Protocol):
    """Runs all the plans at once. ``consume`` gets each label and result, and ``advance`` marks each task."""

    def __call__(self, plans: Sequence[Plan], consume: Consume, advance: Callable[[], None]) -> None: ...


@contextmanager
def runner_for(scheduler: str | None, workers: int | None, client: Any) -> Iterator[Runner]:
    """The given client or scheduler, else the current Dask client if there is one, else threads."""
    if sum(choice is not None for choice in (scheduler, workers, client)) > 1:
        raise WbcError("--scheduler, --workers and client each say where to run. Give only one.")
    if workers is not None and (not isinstance(workers, int) or workers < 1):
        raise WbcError(f"--workers {workers}: it must be a whole number, 1 or more.")
    if (scheduler, workers, client) == (None, None, None):
        client = _current_client()
    if scheduler is None and client is None:
        yield partial(_run_on_threads, workers or CPU_COUNT)
        return

    from wbc_dask.cluster import remote

    with remote.connected(scheduler, client) as checked, remote.blas_on_one_thread(checked):
        yield partial(remote.run, checked)


def _current_client() -> Any:
    if "distributed" not in sys.modules:  # so there is no client, and no need to spend time importing it
        return None
    from distributed import default_client

    try:
        return default_client()
    except ValueError:
        return None


def _run_on_threads(threads: int, plans: Sequence[Plan], consume: Consume, advance: Callable[[], None]) -> None:
    labels = {plan.result: plan.label for plan in plans}
    graph = {key: task for plan in plans for key, task in plan.graph.items()}
    # Dask keeps what is asked for until the end, so ask only for tasks that let go of each result.
    ends = {("release", *key[1:]): key for key in labels}
    graph |= {end: Task(end, id, TaskRef(key)) for end, key in ends.items()}

    def after_task(key: Key, result: Any, *_: object) -> None:
        if key in labels:
            consume(labels[key], result)
        advance()

    pool = ThreadPoolExecutor(threads)
    try:
        with threadpool_limits(1, "blas"):  # Dask has a thread on every core already
            threaded.get(graph, list(ends), pool=pool, callbacks=[(None, None, None, after_task, None)])
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
