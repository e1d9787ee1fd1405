"""Running on this machine's threads."""

import queue
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from dask.local import get_async
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Advance, Consume, Key, Plan
from wbc_dask.cluster.window import Window


def run(threads: int, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
    """Dask steers each open plan from a thread of its own, so that the work goes on while this one stores."""
    window, events = Window(plans), queue.SimpleQueue[tuple[Key, Future | None]]()
    pool, steering = _InOrder(threads, plans), ThreadPoolExecutor(max(1, len(plans)))
    callbacks = [(None, None, None, lambda key, *_: events.put((key, None)), None)]

    def start(plan: Plan) -> None:
        # Told of a worker for each task, Dask hands over all that are ready, and the pool chooses among them.
        whole = steering.submit(
            get_async, pool.submit, len(plan.graph), plan.graph, plan.result, callbacks=callbacks, chunksize=1
        )
        whole.add_done_callback(lambda done: events.put((plan.result, done)))

    try:
        with threadpool_limits(1, "blas"):  # there is a thread on every core already
            while window:
                for plan in window.admit(threads):
                    start(plan)
                key, whole = events.get()
                if whole is None:
                    advance(window.finish(key))
                else:
                    consume(window.close(key), whole.result())
    finally:
        pool.close()
        steering.shutdown(wait=False)


class _InOrder:
    """Threads that take the earliest waiting task first, as a cluster does. Plans put their longest chains early."""

    def __init__(self, threads: int, plans: Sequence[Plan]) -> None:
        self._places = {key: place for place, key in enumerate(key for plan in plans for key in plan.graph)}
        self._waiting = queue.PriorityQueue[tuple[int, Future, Callable[..., Any], Any]]()
        self._pool, self._closed = ThreadPoolExecutor(threads), False

    def submit(self, execute: Callable[..., Any], batch: list[tuple[Any, ...]]) -> Future:
        """Take a batch of one task from Dask, whose first item is the task's key."""
        future: Future = Future()
        self._waiting.put((self._places[batch[0][0]], future, execute, batch))
        self._pool.submit(self._run_earliest)
        return future

    def close(self) -> None:
        """Start no more tasks. Those that wait fail, which ends their plans' steering."""
        self._closed = True
        self._pool.shutdown(wait=False)

    def _run_earliest(self) -> None:
        _, future, execute, batch = self._waiting.get()
        try:
            if self._closed:
                raise RuntimeError("the run has ended")
            future.set_result(execute(batch))
        except BaseException as error:
            future.set_exception(error)
