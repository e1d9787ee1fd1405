"""Open a folder's report, and its dashboard through a tunnel, in Chromium. Each must draw, and log no error."""

import re
import shutil
import socket
import socketserver
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
DRAWN = """() => window.Bokeh && [...Bokeh.index.all_views()].some(
    (view) => view.model.type == "Figure" && view.el.isConnected && view.has_finished())"""


@contextmanager
def dashboard(folder: str) -> Iterator[int]:
    """The port of ``wbc serve``."""
    arguments = [sys.executable, "-m", "wbc_dask.cli", "serve", folder, "--port", "0"]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield int(re.search(r":(\d+)/", server.stdout.readline())[1])
        finally:
            server.kill()


def tunnel(port: int) -> int:
    """Another local port that leads to this one, as ``ssh -L`` makes."""

    def carry(source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            while data := source.recv(65536):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def connect(near: socket.socket, *_: object) -> None:
        with socket.create_connection(("127.0.0.1", port)) as far:
            threading.Thread(target=carry, args=(near, far), daemon=True).start()
            carry(far, near)

    entrance = socketserver.ThreadingTCPServer(("127.0.0.1", 0), connect)
    entrance.daemon_threads = True
    threading.Thread(target=entrance.serve_forever, daemon=True).start()
    return entrance.server_address[1]


def visit(browser: Browser, address: str) -> None:
    page, problems = browser.new_page(), []
    page.route(
        re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda asked: problems.append(asked.request.url) or asked.abort()
    )
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("pageerror", lambda error: problems.append(str(error)))
    try:
        page.goto(address, timeout=180_000)
        page.wait_for_function(DRAWN, timeout=180_000)
    finally:
        if problems:
            sys.exit(f"{address}: {problems}")
    print(f"{address} draws.")
    page.close()


if __name__ == "__main__":
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")):
        sys.exit("Chromium is not installed.")
    with sync_playwright() as playwright, dashboard(sys.argv[1]) as served:
        opened = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        visit(opened, Path(sys.argv[1], "report.html").resolve().as_uri())
        visit(opened, f"http://127.0.0.1:{tunnel(served)}/")
