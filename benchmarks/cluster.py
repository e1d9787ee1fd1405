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

from benchmarks import pools
from benchmarks.measure import show, show_cost, wbc

HOSTS = Path(__file__).parents[1] / "deploy/hosts.sh"


@contextmanager
def started(workers: int) -> Iterator[Client]:
    """A cluster from deploy/hosts.sh."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = str(probe.getsockname()[1])
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    with ExitStack() as stack:
        for arguments in (["scheduler", "127.0.0.1", port], ["workers", "127.0.0.1", port, str(workers)]):
            process = subprocess.Popen(
                [HOSTS, *arguments], env=environment, stderr=subprocess.DEVNULL, start_new_session=True
            )
            stack.callback(os.killpg, process.pid, signal.SIGKILL)
        client = stack.enter_context(Client(f"tcp://127.0.0.1:{port}", timeout=60))
        client.wait_for_workers(workers, timeout=60)
        yield client


def cluster(folder: Path) -> None:
    """the pool of 15 years on two worker processes, with no report"""
    file = pools.persistent_file(folder, pools.YEARS)
    with started(2) as client:
        cost = wbc("run", file, "--pool", "--scheduler", client.scheduler.address, "--no-report", "-o", folder)
        peak = max(client.run(lambda: resource.getrusage(resource.RUSAGE_SELF).ru_maxrss).values())
    show_cost("the client", cost, most_gigabytes=pools.GIGABYTES)
    show("GB of the larger worker", peak * (1 if sys.platform == "darwin" else 1024) / 1e9, most=pools.GIGABYTES)
