"""Servers for tests: processes on loopback that end with the test."""

import os
import signal
import socket
import subprocess
import time
from contextlib import ExitStack, contextmanager, suppress


def free_ports(count):
    with ExitStack() as stack:
        return [stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1] for _ in range(count)]


@contextmanager
def started(arguments, log, **options):
    """A process group that ends with the block."""
    with log.open("a") as file:
        process = subprocess.Popen(arguments, stdout=file, stderr=file, start_new_session=True, **options)
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for(text, log):
    deadline = time.monotonic() + 120
    while text not in (logged := log.read_text()):
        assert time.monotonic() < deadline and "Traceback" not in logged, logged
        time.sleep(0.1)
