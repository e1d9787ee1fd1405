"""A pool on worker processes, on loopback: the memory that the client and a worker need."""

import os
import resource
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from distributed import Client

from benchmarks.measure import has_shared, largest_difference, show, show_cost, wbc, written_by
from wbc_dask.store.database import Database

HOSTS = Path(__file__).parents[1] / "deploy/hosts.sh"
LIMIT = ("--memory-limit", "2GiB")
SOME_BASES = "hash(base) % 100 = 0"


@contextmanager
def started(workers: int) -> Iterator[Client]:
    """A cluster from deploy/hosts.sh."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with ExitStack() as stack:
        for arguments in (["scheduler", "127.0.0.1", port], ["workers", "127.0.0.1", port, str(workers), *LIMIT]):
            process = subprocess.Popen(
                [HOSTS, *arguments], env=environment, stderr=subprocess.DEVNULL, start_new_session=True
            )
            stack.callback(os.killpg, process.pid, signal.SIGKILL)
        client = stack.enter_context(Client(f"tcp://127.0.0.1:{port}", timeout=60))
        client.wait_for_workers(workers, timeout=60)
        yield client


def cluster(folder: Path) -> None:
    """30 drifting years, pooled, with both tastes and the report, on two workers that are limited to 2 GiB each"""
    if not has_shared():
        return
    run, remote, local = (
        ["run", written_by("drifting_panel", folder, 30), "--pool"],
        folder / "remote",
        folder / "local",
    )
    with started(2) as client:
        workers = set(client.nthreads())
        cost = wbc(*run, "--scheduler", client.scheduler.address, "-o", remote)
        peak = max(client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss).values())
        show("workers that were lost", len(workers - set(client.nthreads())), most=0)
    show_cost("the client", cost, most_gigabytes=2)
    show("GB of the larger worker", peak * (1 if sys.platform == "darwin" else 1024) / 1e9, most=2**31 / 1e9)
    show_cost("the same on this machine's threads", wbc(*run, "-o", local))
    if any(Database(place).column("select bool_or(hub_timed_out) from consistency")[0] for place in (remote, local)):
        print("  The tables are not compared, since a search for the hub met its time limit on this machine.")
        return
    show("the largest difference in a table, for 1 base in 100", largest_difference(local, remote, SOME_BASES), most=0)
