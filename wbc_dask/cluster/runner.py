"""Where plans run: on this machine's threads, or on a cluster."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from dask.system import CPU_COUNT

from wbc_dask.cluster import threads
from wbc_dask.cluster.plan import Advance, Consume, Plan
from wbc_dask.errors import WbcError

if TYPE_CHECKING:
    from wbc_dask.cluster.workers import Workers


@dataclass(frozen=True)
class Runner:
    """Where the work runs."""

    run: Callable[[Sequence[Plan], Consume, Advance], None]
    threads: int  # at the start
    cluster: "Workers | None" = None  # None on this machine's threads

    def __call__(self, plans: Sequence[Plan], consume: Consume, advance: Advance) -> None:
        """Run the plans, several at once, and hand over their results in the same order."""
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
        yield Runner(partial(threads.run, workers or CPU_COUNT), workers or CPU_COUNT)
        return

    from wbc_dask.cluster import remote

    with remote.connected(scheduler, client) as cluster:
        yield Runner(partial(remote.run, cluster), cluster.threads, cluster)


def _current_client() -> Any:
    if "distributed" not in sys.modules:  # so there is no client, and no need to spend time importing it
        return None
    from distributed import default_client

    try:
        return default_client()
    except ValueError:
        return None
