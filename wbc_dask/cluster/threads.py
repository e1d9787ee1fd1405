"""Running on this machine's threads."""

import queue
from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from dask.local import get_async
from dask.task_spec import DataNode
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Advance, Consume, Key, Plan, Stage
from wbc_dask.cluster.window import Window

Futures = dict[Key, Future[Any]]


def run(threads: int, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
    """Dask steers each open stage from a thread of its own, so that the work goes on while this one stores."""
    window, events, lent = Window(plans), queue.SimpleQueue[tuple[Key, Any] | BaseException](), Futures()
    pool, steering = ThreadPoolExecutor(threads), ThreadPoolExecutor(1 + sum(len(plan.stages) for plan in plans))

    def start(stage: Stage) -> None:
        needed = {key: lent[key] if window.is_needed(key) else lent.pop(key) for key in stage.needs}
        own = {key: Future[Any]() for key in stage.graph if window.is_needed(key)}
        lent.update(own)
        steering.submit(steer, stage, needed, own)

    def steer(stage: Stage, needed: Futures, own: Futures) -> None:
        def ended(key: Key, result: Any, *_: object) -> None:
            events.put((key, result if stage.has_result and key == stage.last else None))

        try:
            graph = stage.graph | {key: DataNode(key, future.result()) for key, future in needed.items()}
            # Told of a worker for each task, Dask hands over all that are ready. Else it would put off a long search.
            callbacks = [(None, None, None, ended, None)]
            *results, _ = get_async(
                pool.submit, len(graph), graph, [*own, stage.last], callbacks=callbacks, chunksize=1
            )
            for future, result in zip(own.values(), results, strict=True):
                future.set_result(result)
        except BaseException as error:  # passed on, both to the caller and to the stages that wait for this one
            events.put(error)
            for future in own.values():
                future.set_exception(error)

    try:
        with threadpool_limits(1, "blas"):  # there is a thread on every core already
            while window:
                for stage in window.admit(threads):
                    start(stage)
                if isinstance(event := events.get(), BaseException):
                    raise event
                advance(window.finish(event[0]))
                if window.is_result(event[0]):
                    for due in window.close(*event):
                        consume(*due)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # which ends the steering too
        steering.shutdown(wait=False)
