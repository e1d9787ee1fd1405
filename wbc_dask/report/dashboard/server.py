"""The web server behind ``wbc serve``: where it listens, and which pages may connect to it."""

import ipaddress
import socket
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

import psutil
from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from panel.io.server import get_server
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler

from wbc_dask.errors import WbcError
from wbc_dask.report.dashboard.app import Dashboard
from wbc_dask.report.pages import markup
from wbc_dask.store.database import Database
from wbc_dask.words.progress import notify

LOOPBACK = ("localhost", "127.0.0.1", "::1")
EVERYWHERE = ("", "0.0.0.0", "::")


def serve(database: Database, address: str, port: int, announce: Callable[[str], None]) -> None:
    """Serve until interrupted. Each visitor gets the results that the file holds at that moment."""
    port = _free_port(address, port)
    foreign = ForeignRequests(own_names(address), settings.allowed_ws_origin())
    # Bokeh's own list knows no tunnels and no IPv6. It sees only the requests that `foreign` lets pass.
    settings.allowed_ws_origin.set_value(["*"])
    server = get_server(
        lambda: Dashboard(Database(database.file)).layout,
        address=address,
        port=port,
        title=markup.window_title(database),
        start=False,
    )
    server._tornado.add_handlers(".*", [(foreign, _Refusal)])
    server.start()
    host = socket.gethostname().lower() if address in EVERYWHERE else f"[{address}]" if ":" in address else address
    announce(f"http://{host}:{port}/")
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()


def _free_port(address: str, port: int) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.create_server((address, port), family=family) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise WbcError(f"--address {address} --port {port}: {error.strerror}. Choose another, or --port 0.") from None


def own_names(address: str) -> set[str]:
    """The names and addresses under which a browser can reach a server that listens at this address."""
    machine = socket.gethostname()
    names = {*LOOPBACK, address, machine}
    if address.lower() not in LOOPBACK:
        short = machine.partition(".")[0]
        links = (link for card in psutil.net_if_addrs().values() for link in card)
        names |= {short, f"{short}.local", socket.getfqdn()}
        names |= {link.address for link in links if link.family in (socket.AF_INET, socket.AF_INET6)}
    return {name.lower() for name in names if name}


class ForeignRequests(Matcher):
    """Matches the requests that another site's page could have sent. Any port is fine, since tunnels change it.

    Such a page shows in ``Origin`` or, if the site has pointed its own name at this machine, in ``Host``.
    """

    def __init__(self, names: set[str], allowed: list[str]) -> None:
        self.names, self.allowed = names, [pattern.strip().lower() for pattern in allowed]

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        name = self.refused(request.host, request.headers.get("Origin"))
        return None if name is None else {"target_kwargs": {"name": name}}

    def refused(self, host: str, origin: str | None) -> str | None:
        """The name that is refused, if any. An IP address cannot be pointed elsewhere, so any may be asked for."""
        host = host.lower()
        if not (self._knows(host) or _is_ip_address(_name(host))):
            return _name(host)
        page = host if origin is None else origin.lower().rpartition("://")[2]
        return None if page == host or self._knows(page) else _name(page)

    def _knows(self, place: str) -> bool:
        return _name(place) in self.names or check_allowlist(place, self.allowed)


def _name(place: str) -> str:
    """``host:port`` without the port."""
    try:
        return (urlsplit(f"//{place}").hostname or "").removesuffix(".")
    except ValueError:
        return place


def _is_ip_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True


class _Refusal(RequestHandler):
    def initialize(self, name: str) -> None:
        self.name = name.encode("unicode_escape").decode()

    def prepare(self) -> None:
        message = (
            f"A page at {self.name} was refused, since that is not known as a name of this machine. If it is one, "
            f"or your proxy's, set BOKEH_ALLOW_WS_ORIGIN={self.name} and start `wbc serve` again."
        )
        notify([message])
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        self.finish(message)
