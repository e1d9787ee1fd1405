"""Which pages may connect to ``wbc serve``. Every connection is to loopback, and names other hosts in headers only."""

import os
import re
import socket
import subprocess
import sys
from contextlib import closing
from http.client import HTTPConnection

import pytest

from wbc_dask.report.dashboard.server import ForeignRequests, own_names

ON_A_NETWORK = """
import socket, types, psutil
socket.gethostname, socket.getfqdn = lambda: "ECON-7", lambda: "Econ-7.Campus.test"
psutil.net_if_addrs = lambda: {"eth0": [types.SimpleNamespace(family=socket.AF_INET, address="192.0.2.7")]}
bind = socket.socket.bind
socket.socket.bind = lambda own, place: bind(own, ("127.0.0.1", place[1]))
from wbc_dask.cli import main
main()
"""
UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@pytest.fixture(scope="module")
def server(small_folder, tmp_path_factory):
    """The port and the log of a server that takes itself to be on all interfaces of a made-up machine.

    It is on loopback alone.
    """
    log = tmp_path_factory.mktemp("serve") / "log"
    arguments = [sys.executable, "-c", ON_A_NETWORK, "serve", small_folder, "--address", "0.0.0.0", "--port", "0"]
    variables = os.environ | {"BOKEH_ALLOW_WS_ORIGIN": "Proxy.test,alias.test:8443"}
    with (
        log.open("w") as errors,
        subprocess.Popen(arguments, env=variables, stdout=subprocess.PIPE, stderr=errors, text=True) as process,
    ):
        try:
            yield int(re.search(r"http://econ-7:(\d+)/", process.stdout.readline())[1]), log
        finally:
            process.kill()


def ask(port, path, **headers):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        reply = connection.getresponse()
        return reply.status, reply.read().decode() if reply.status == 403 else ""


@pytest.mark.parametrize(
    "place",
    [
        "localhost:8000",
        "127.0.0.1:8000",
        "[::1]:8000",
        "localhost",
        "econ-7:{port}",
        "ECON-7:{port}",
        "econ-7.campus.test:{port}",
        "econ-7.local:{port}",
        "192.0.2.7:{port}",
        "198.51.100.1:{port}",  # a public address that is forwarded to the machine
        "proxy.test",
        "alias.test:8443",
    ],
)
def test_a_page_opened_through_a_tunnel_or_under_a_name_of_the_machine_connects(server, place):
    place = place.format(port=server[0])
    assert ask(server[0], "/ws", Host=place, Origin=f"http://{place}", **UPGRADE)[0] == 101


@pytest.mark.parametrize(
    "place", ["other.test", "localhost.other.test", "econ-7.other.test", "198.51.100.1", "alias.test", "null"]
)
def test_another_sites_page_is_refused_and_the_terminal_says_what_to_do(server, place):
    port, log = server
    assert ask(port, "/ws", Origin=f"http://{place}:{port}", **UPGRADE)[0] == 403
    assert f"set BOKEH_ALLOW_WS_ORIGIN={place} and" in log.read_text()


def test_a_name_that_was_pointed_at_the_machine_gets_an_explanation_and_no_results(server):
    for path, headers in (("/", {}), ("/ws", UPGRADE | {"Origin": "http://other.test"})):
        status, text = ask(server[0], path, Host="other.test", **headers)
        assert status == 403 and "BOKEH_ALLOW_WS_ORIGIN=other.test" in text


def test_on_loopback_a_tunnel_connects_and_the_network_does_not():
    foreign = ForeignRequests(own_names("127.0.0.1"), [])
    assert foreign.refused("localhost:8000", "http://localhost:8000") is None
    assert foreign.refused("127.0.0.1:5006", "http://192.0.2.7:5006") == "192.0.2.7"
    assert foreign.refused("127.0.0.1:5006", "http://[oops") == "[oops"


def test_a_port_in_use_is_refused(small_folder, command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "or --port 0" in command("serve", small_folder, "--port", taken.getsockname()[1], status=2).stderr
