"""Running on a dask.distributed cluster, which is checked before any work is sent."""

import pkgutil
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask
from distributed import Client, Future, KilledWorker
from threadpoolctl import threadpool_limits

from wbc_dask.cluster.plan import Plan
from wbc_dask.errors import WbcError, listing
from wbc_dask.version import VERSION

CONNECT_SECONDS = 5.0
FIRST_WORKER_SECONDS = 10.0
NO_WORKER_SECONDS = 60.0  # in mid-run, when a worker may be restarting
POLL_SECONDS = 1.0
RESUME = "Finished years are kept, and the same command resumes."


@contextmanager
def connected(scheduler: str | None, client: Client | None) -> Iterator[Client]:
    """The caller's client, left open afterwards, or a new one for an address."""
    if client is not None:
        if not isinstance(client, Client) or client.status != "running":
            raise WbcError("client: it is not a running dask.distributed Client. Connect one, or leave it out.")
        yield _checked(client)
        return
    try:
        own = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise WbcError(
            f"--scheduler {scheduler}: no scheduler could be reached ({str(error).splitlines()[0]}). Check that it "
            "runs, the address (such as tcp://host:8786), and for tls:// the certificates in Dask's configuration."
        ) from None
    with own:
        yield _checked(own)


def _checked(client: Client) -> Client:
    address = client.scheduler.address
    try:
        client.wait_for_workers(1, timeout=FIRST_WORKER_SECONDS)
    except TimeoutError:
        raise WbcError(
            f"The cluster at {address} has no workers. Start some with `dask worker {address}`, or wait until "
            "queued ones have joined."
        ) from None

    # A standard function does the asking, since one of ours could not be unpickled where we are missing.
    name = "wbc_dask.version:VERSION"
    found = client.run(pkgutil.resolve_name, name, on_error="return")
    try:
        found["the scheduler"] = client.run_on_scheduler(pkgutil.resolve_name, name)
    except ImportError as error:
        found["the scheduler"] = error
    wrong = [
        f"{place} {'lacks wbc-dask' if isinstance(held, ImportError) else f'holds wbc-dask {held}'}"
        for place, held in sorted(found.items())
        if isinstance(held, str | ImportError) and held != VERSION
    ]
    if wrong:
        raise WbcError(f"The cluster at {address}: {listing(wrong, 4)}. Install wbc-dask {VERSION} there and restart.")
    return client


@contextmanager
def blas_on_one_thread(client: Client) -> Iterator[None]:
    """Limit BLAS on the workers for a while. Dask's nannies do so already, but a worker may have none."""
    client.run(_limit_blas, True, on_error="ignore")
    try:
        yield
    finally:
        if client.status == "running":
            with suppress(OSError):
                client.run(_limit_blas, False, on_error="ignore")


_blas_limit = ExitStack()


def _limit_blas(limited: bool) -> None:
    _blas_limit.close()
    if limited:
        _blas_limit.enter_context(threadpool_limits(1, "blas"))


def run(
    client: Client, plans: Sequence[Plan], consume: Callable[[str, Any], None], advance: Callable[[], None]
) -> None:
    """Submit every plan, earlier tasks at a higher priority, and let go of each task as it finishes."""
    finished: queue.SimpleQueue[Future] = queue.SimpleQueue()
    labels, waiting = {plan.result: plan.label for plan in plans}, dict[Any, Future]()
    gatherer = ThreadPoolExecutor(1)  # so that a slow transfer can be watched without being cut off
    try:
        for plan in plans:
            priorities = {key: -number for number, key in enumerate(plan.graph, len(waiting))}
            with dask.annotate(priority=priorities.get):
                futures = client.get(plan.graph, list(plan.graph), sync=False)
            for future in futures:
                waiting[future.key] = future
                future.add_done_callback(finished.put)
        while waiting:
            future = _while_staffed(client, finished.get)
            if future.key in labels:
                consume(labels[future.key], _while_staffed(client, gatherer.submit(future.result).result))
            elif future.status in ("error", "cancelled"):
                future.result()
            waiting.pop(future.key).release()
            advance()
    except KilledWorker:
        raise WbcError(
            f"One task killed several workers, most likely for lack of memory. Give them more. {RESUME}"
        ) from None
    except CancelledError:
        raise WbcError(f"The scheduler cancelled the work or went away. Check the cluster. {RESUME}") from None
    finally:
        gatherer.shutdown(wait=False)
        for future in waiting.values():
            future.release()


def _while_staffed(client: Client, get: Callable[..., Any]) -> Any:
    """Wait for something for as long as the cluster has a scheduler and workers."""
    staffed = time.monotonic()
    while True:
        with suppress(queue.Empty, TimeoutError):
            return get(timeout=POLL_SECONDS)
        if client.status != "running":
            raise CancelledError
        try:
            staffed = time.monotonic() if client.nthreads() else staffed
        except OSError:
            raise CancelledError from None
        if time.monotonic() - staffed > NO_WORKER_SECONDS:
            raise WbcError(f"The cluster has had no workers for {NO_WORKER_SECONDS:g} s. Start some. {RESUME}")
