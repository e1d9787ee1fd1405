"""A cluster's workers. There may be none at first, and each is checked as it joins."""

import math
import pkgutil
import time
import uuid
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from typing import Any

from distributed import Client, Scheduler, SpecCluster, Worker, WorkerPlugin
from threadpoolctl import threadpool_limits

from wbc_dask.errors import WbcError, listing
from wbc_dask.version import VERSION
from wbc_dask.words.progress import notify

FIRST_WORKER_SECONDS = 3600.0  # long enough for a batch queue
NO_WORKER_SECONDS = 60.0  # in mid-run, when no more are to come but one may be restarting
POLL_SECONDS = 1.0
RESUME = "Finished periods are kept, and the same command resumes."

# A standard function does the asking, since one of ours could not be unpickled where we are missing.
ASK_VERSION = pkgutil.resolve_name, "wbc_dask.version:VERSION"


class Workers:
    """The workers of a client's cluster, as they were at the last look."""

    def __init__(self, client: Client) -> None:
        self.client, self.address = client, client.scheduler.address
        self.threads = 0
        self._name = f"wbc-dask-{uuid.uuid4().hex}"  # of this run's plugin, and of the events that it sends
        self._checked: set[str] = set()
        self._looked = -math.inf
        self._seen: set[object] = set()  # by the names that the cluster's manager gave them
        self._empty_since: float | None = None
        self._expecting = False  # whether workers are taken to be on their way to the empty cluster

    def __enter__(self) -> "Workers":
        self.check()
        with suppress(OSError):  # a worker that is just leaving; the scheduler has the plugin all the same
            self.client.register_plugin(_announcer(self._name), name=self._name)
        return self

    def __exit__(self, *_: object) -> None:
        """Leave the cluster as it was, and give the workers' BLAS its own number of threads again."""
        _limit_blas(False)  # for a worker that ran in this process, and has gone
        if self.client.status == "running":
            with suppress(OSError, ValueError):
                self.client.run(
                    _limit_blas, False, workers=sorted(self._checked & self.client.nthreads().keys()), on_error="ignore"
                )
                self.client.unregister_worker_plugin(self._name)

    def check(self) -> None:
        """Refuse a cluster whose scheduler, or a worker that has joined so far, holds another version or none."""
        self._look(at_scheduler=True)

    def watch(self, begun: bool) -> None:
        """Call this often while tasks wait. It checks newcomers, and gives up on a cluster that stays empty.

        The wait is long, unless the work has ``begun`` and the cluster cannot grow again.
        """
        if time.monotonic() - self._looked > POLL_SECONDS:
            self._look()
        if self.threads:
            self._empty_since, self._expecting = None, False
            return
        if self._empty_since is None:
            self._empty_since = time.monotonic()
        waited, minutes = time.monotonic() - self._empty_since, f"{FIRST_WORKER_SECONDS / 60:.3g} minutes"
        if self._expecting:
            if waited > FIRST_WORKER_SECONDS:
                raise WbcError(
                    f"The cluster at {self.address} has no workers, after {minutes} of waiting. Start some with "
                    f"`dask worker {self.address}`, or see why the queued ones do not start. {RESUME}"
                )
        elif not begun or waited > NO_WORKER_SECONDS:
            if begun and not self._can_grow():
                raise WbcError(f"The cluster has had no workers for {NO_WORKER_SECONDS:g} s. Start some. {RESUME}")
            self._expecting = True
            state = "has lost its workers, and may get more" if begun else "has no workers yet"
            notify([f"The cluster at {self.address} {state}. The work waits for up to {minutes}. Ctrl+C stops it."])

    def most_memory(self) -> float:
        """The largest memory limit among the workers; infinite if one has none, or none has come yet."""
        limits = self.client.run(_memory_limit, on_error="ignore")
        return max((limit or math.inf for limit in limits.values()), default=math.inf)

    def _can_grow(self) -> bool:
        """Whether workers that were asked for have yet to come, as from a batch queue, or the cluster is adaptive."""
        if isinstance(self.client.cluster, SpecCluster) and self.client.cluster.plan - self._seen:
            return True
        try:
            return self.client.run_on_scheduler(_is_adaptive)
        except OSError:
            raise CancelledError from None

    def _look(self, at_scheduler: bool = False) -> None:
        if self.client.status != "running":
            raise CancelledError
        try:
            threads = self.client.nthreads()
            new = sorted(threads.keys() - self._checked)
            versions = self.client.run(*ASK_VERSION, workers=new, on_error="return") if new else {}
            for _, event in self.client.get_events(self._name):
                versions[event["address"]] = event["version"] or ImportError()
            self._refuse_others(versions | ({"the scheduler": self._schedulers_version()} if at_scheduler else {}))
            if new:
                self._seen.update(self.client.run(_name, workers=new, on_error="ignore").values())
                # Dask's nannies limit BLAS already, but a worker may have none.
                self.client.run(_limit_blas, True, workers=new, on_error="ignore")
        except OSError:
            raise CancelledError from None
        self._checked.update(new)
        self._looked, self.threads = time.monotonic(), sum(threads.values())

    def _schedulers_version(self) -> str | ImportError:
        try:
            return self.client.run_on_scheduler(*ASK_VERSION)
        except ImportError as error:
            return error

    def _refuse_others(self, versions: dict[str, Any]) -> None:
        wrong = [
            f"{place} {'lacks wbc-dask' if isinstance(held, ImportError) else f'holds wbc-dask {held}'}"
            for place, held in sorted(versions.items())
            if isinstance(held, str | ImportError) and held != VERSION
        ]
        if wrong:
            raise WbcError(
                f"The cluster at {self.address}: {listing(wrong, 4)}. Install wbc-dask {VERSION} there and restart."
            )


def _announcer(topic: str) -> WorkerPlugin:
    """Has a worker that joins with another version say so before its first task, which it could not unpickle and
    would die of. The class is local, so that it travels whole and needs nothing of ours there."""
    expected, (resolve, name) = VERSION, ASK_VERSION

    class Announcer(WorkerPlugin):
        async def setup(self, worker: Worker) -> None:
            try:
                version = resolve(name)
            except ImportError:
                version = None
            if version != expected:
                await worker.scheduler.log_event(topic=topic, msg={"address": worker.address, "version": version})

    return Announcer()


def _is_adaptive(dask_scheduler: Scheduler) -> bool:
    """Whether anything asks the scheduler how many workers it wants. A client with only an address cannot tell."""
    return "adaptive_target" in dask_scheduler.counters["op"].components[0]


def _name(dask_worker: Worker) -> object:
    return dask_worker.name


def _memory_limit(dask_worker: Worker) -> int | None:
    return dask_worker.memory_manager.memory_limit


_blas_limit = ExitStack()


def _limit_blas(limited: bool) -> None:
    _blas_limit.close()
    if limited:
        _blas_limit.enter_context(threadpool_limits(1, "blas"))
