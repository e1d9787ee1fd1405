"""Running on a dask.distributed cluster."""

import queue
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from typing import Any

import dask
from distributed import Client, Future, KilledWorker

from wbc_dask.cluster.plan import INPUT, Advance, Consume, Plan
from wbc_dask.cluster.window import Window
from wbc_dask.cluster.workers import POLL_SECONDS, RESUME, Workers
from wbc_dask.errors import WbcError

CONNECT_SECONDS = 5.0


@contextmanager
def connected(scheduler: str | None, client: Client | None) -> Iterator[Workers]:
    """The cluster of the caller's client, which is left open afterwards, or that at an address."""
    if isinstance(client, Client) and client.asynchronous:
        raise WbcError(
            "client: this Dask client is asynchronous, and a run would block the loop that it needs. Make the call "
            "from another thread, as in `await asyncio.to_thread(wbc.run, data, client=client)`, or give an ordinary "
            "Client. Or give workers=2, say, and no client, to run on this machine."
        )
    if client is not None and (not isinstance(client, Client) or client.status != "running"):
        raise WbcError("client: it is not a running dask.distributed Client. Connect one, or leave it out.")
    with ExitStack() as stack:
        workers = Workers(client or stack.enter_context(_connect(scheduler)))
        with _explained():
            stack.enter_context(workers)
        yield workers


def _connect(scheduler: str | None) -> Client:
    try:
        return Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise WbcError(
            f"--scheduler {scheduler}: no scheduler could be reached ({str(error).splitlines()[0]}). Check that it "
            "runs, the address (such as tcp://host:8786), and for tls:// the certificates in Dask's configuration."
        ) from None


def run(workers: Workers, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
    """Submit the stages as there is room, earlier tasks at a higher priority, and let go of what is done with."""
    window, numbers, held, ended = Window(plans), count(), dict[Any, Future](), set[Any]()
    finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
    gatherer = ThreadPoolExecutor(1)  # so that a slow transfer can be watched without being cut off
    begun = False

    def submit() -> None:
        for stage in window.admit(workers.threads):
            priorities = {key: -next(numbers) for key in stage.graph}
            with dask.annotate(priority=priorities.get):
                futures = workers.client.get(stage.graph, list(stage.graph), sync=False)
            for future in futures:
                held[future.key] = future
                future.add_done_callback(finished.put)
            for key in stage.needs & ended:
                let_go(key)

    def let_go(key: Any) -> None:
        """Dask itself keeps a result for the tasks that it has been given."""
        if not window.is_needed(key):
            held.pop(key).release()

    def wait_for(get: Callable[..., Any]) -> Any:
        while True:
            if workers.client.status != "running":
                raise CancelledError
            workers.watch(begun)
            submit()  # even with no workers, since an adaptive cluster starts none until it sees tasks
            with suppress(queue.Empty, TimeoutError):
                return get(timeout=POLL_SECONDS)

    try:
        with _explained():
            while window:
                future = wait_for(finished.get)
                if future.status in ("error", "cancelled"):
                    workers.check()  # the likeliest cause is a newcomer with another version
                    future.result()
                begun = True
                if future.key[0] != INPUT:
                    advance(window.finish(future.key))
                if window.is_result(future.key):
                    for label, due in window.close(future.key, future):
                        consume(label, wait_for(gatherer.submit(due.result).result))
                        let_go(due.key)
                else:
                    ended.add(future.key)
                    let_go(future.key)
    finally:
        gatherer.shutdown(wait=False)
        for future in held.values():
            future.release()


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except KilledWorker:
        raise WbcError(
            f"One task killed several workers, most likely for lack of memory. Give them more. {RESUME}"
        ) from None
    except CancelledError:
        raise WbcError(f"The scheduler cancelled the work or went away. Check the cluster. {RESUME}") from None
