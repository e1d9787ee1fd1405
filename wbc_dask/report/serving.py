"""The web server behind ``wbc serve``: where it listens, and which pages may connect to it."""

import socket
from collections.abc import Callable

from panel.io.server import get_server

from wbc_dask.errors import WbcError
from wbc_dask.report import markup
from wbc_dask.report.dashboard import Dashboard
from wbc_dask.store.database import Database


def serve(database: Database, address: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. Each visitor gets the results that the file holds at that moment."""
    try:
        with socket.create_server(
            (address, port), family=socket.AF_INET6 if ":" in address else socket.AF_INET
        ) as probe:
            port = probe.getsockname()[1]
    except OSError as error:
        raise WbcError(f"--address {address} --port {port}: {error.strerror}. Choose another, or --port 0.") from None
    hosts = {"localhost", "127.0.0.1", socket.gethostname()} | ({address} if ":" not in address else set())
    server = get_server(
        lambda: Dashboard(Database(database.file)).layout,
        address=address,
        port=port,
        websocket_origin=[f"{host}:{port}" for host in hosts],
        title=markup.TITLE + " (simulated)" * database.simulated,
        start=False,
    )
    server.start()
    announce(f"http://{'localhost' if ':' in address else address}:{port}/")
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()
