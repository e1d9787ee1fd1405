"""Running on this machine's threads."""

import queue
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor

from dask.local import get_async
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Advance, Consume, Key, Plan
from wbc_dask.cluster.window import Window


def run(threads: int, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
    """Dask steers each open plan from a thread of its own, so that the work goes on while this one stores."""
    window, events = Window(plans), queue.SimpleQueue[tuple[Key, Future | None]]()
    pool, steering = ThreadPoolExecutor(threads), ThreadPoolExecutor(max(1, len(plans)))
    callbacks = [(None, None, None, lambda key, *_: events.put((key, None)), None)]

    def start(plan: Plan) -> None:
        # Told of a worker for each task, Dask hands over all that are ready. Else it would put off a long search.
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
                    for due in window.close(key, whole.result()):
                        consume(*due)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # which ends the steering too
        steering.shutdown(wait=False)
