"""Running plans, on this machine's threads or on a cluster, and handing over each result as it comes."""

import queue
import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from dask import threaded
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Advance, Consume, Key, Plan
from wbc_dask.cluster.window import Window
from wbc_dask.errors import WbcError


@dataclass(frozen=True)
class Runner:
    """Where the work runs."""

    run: Callable[[Sequence[Plan], Consume, Advance], None]
    worker_memory: Callable[[], float] | None = None  # the bytes of the largest worker; None on this machine's threads

    def __call__(self, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
        """Run the plans, several at once, and hand over each result as it comes."""
        self.run(plans, consume, advance)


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
        yield Runner(partial(_run_on_threads, workers or CPU_COUNT))
        return

    from wbc_dask.cluster import remote

    with remote.connected(scheduler, client) as staff:
        yield Runner(partial(remote.run, staff), staff.most_memory)


def _current_client() -> Any:
    if "distributed" not in sys.modules:  # so there is no client, and no need to spend time importing it
        return None
    from distributed import default_client

    try:
        return default_client()
    except ValueError:
        return None


def _run_on_threads(threads: int, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
    """Dask steers each open plan from a thread of its own, so that the work goes on while this one stores."""
    window, events = Window(plans), queue.SimpleQueue[tuple[Key, Future | None]]()
    pool, steering = ThreadPoolExecutor(threads), ThreadPoolExecutor(max(1, len(plans)))

    def start(plan: Plan) -> None:
        callbacks = [(None, None, None, lambda key, *_: events.put((key, None)), None)]
        whole = steering.submit(threaded.get, plan.graph, plan.result, pool=pool, callbacks=callbacks)
        whole.add_done_callback(lambda done: events.put((plan.result, done)))

    try:
        with threadpool_limits(1, "blas"):  # Dask has a thread on every core already
            while window:
                for plan in window.admit(threads):
                    start(plan)
                key, whole = events.get()
                if whole is None:
                    advance(window.finish(key))
                else:
                    consume(window.close(key), whole.result())
    finally:
        for executor in (pool, steering):
            executor.shutdown(wait=False, cancel_futures=True)
