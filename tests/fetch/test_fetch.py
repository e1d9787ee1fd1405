"""``wbc fetch`` against a loopback server that replays saved replies."""

import json
import re
import threading
import time
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import layouts
import pandas as pd
import pytest

from wbc_dask.fetch import world_bank as fetch
from wbc_dask.sources.reading import read

JSON_ERROR = '[{"message":[{"id":"120","key":"Invalid value","value":"The provided parameter value is not valid"}]}]'
XML_ERROR = '\ufeff<?xml version="1.0"?><wb:error><wb:message key="Data not found.">None</wb:message></wb:error>'
PATH = r"/v2/sources/(\d+)/classification/all/country/all/series/(\d+)/time/YR(\d+)/data"
QUERY = r"\?format=json&per_page=5000&page=(\d+)"


class Replay(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        source, series, year, page = re.fullmatch(PATH + QUERY, self.path).groups()
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silence":
            time.sleep(0.6)
            return
        records = self.server.records(source, series, year)
        status, text = (
            fault
            if isinstance(fault, tuple)
            else (200, layouts.reply(records, int(page), 2000) if records else XML_ERROR)
        )
        body = text.encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body[:1000] if fault == "cut" else body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(shared, monkeypatch):
    @cache
    def records(source, series, year):
        if (source, year) == ("78", "2017"):
            tidy = pd.read_csv(shared / "data/icp2017/tidy.csv").replace(
                {"good": {1101110: int(series)} if series == "1101000" else {}}
            )
            return layouts.api_records(layouts.measures(tidy[tidy.good == int(series)], "CN CD PPPGlob PCAP.CD"))
        file = shared / f"data/icp2021/api/{series}.json"
        return (
            json.loads(file.read_text())["source"]["data"] if file.exists() and (source, year) == ("90", "2021") else []
        )

    monkeypatch.setattr(fetch, "PAUSES", (0.01, 0.02, 0.04, 0.08))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Replay) as running:
        running.records, running.requests, running.faults = records, [], []
        running.options = ("--api-url", f"http://127.0.0.1:{running.server_port}/v2")
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        yield running
        running.shutdown()


def test_a_download_survives_faults_follows_pages_and_keeps_what_it_has(server, command, tmp_path, shared):
    server.faults = [(503, "busy"), "cut", (200, "<html>Maintenance</html>"), (429, ""), None]
    assert "Downloaded 26 files" in command("fetch", "icp2021", "-o", tmp_path, *server.options).stdout
    (ours,), (saved,) = read([tmp_path]).samples, read([shared / "data/icp2021/api"]).samples
    assert (
        ours.prices.shape == (173, 12)
        and (ours.prices == saved.prices).all()
        and ours.quantities == pytest.approx(saved.quantities)
    )

    (tmp_path / "2021-1103000-page2.json").write_text('{"page": 2, "pa')
    server.requests.clear()
    assert "Downloaded 1 file." in command("fetch", "icp2021", "-o", tmp_path, *server.options).stdout
    assert [path[-1] for path in server.requests if "1103000" in path] == ["2"]


def test_icp_2017_comes_from_its_own_source_with_21_goods(server, command, tmp_path):
    command("fetch", "icp2017", "-o", tmp_path, *server.options)
    assert "Sample 2017: 173 economies, 21 goods" in command("check", tmp_path).stdout


@pytest.mark.parametrize(
    ("faults", "cause", "requests"),
    [
        ([(200, JSON_ERROR)], "Invalid value", 1),
        ([(200, XML_ERROR)], "Data not found", 1),
        ([(404, "gone")], "status 404", 1),
        (["cut"] * 5, "after 5 tries", 5),
        (["silence"] * 5, "no answer in 0.2 s", 5),
    ],
)
def test_a_failed_download_says_why_and_leaves_no_file(server, command, tmp_path, monkeypatch, faults, cause, requests):
    if "silence" in faults:
        monkeypatch.setattr(fetch, "TIMEOUT", 0.2)
    server.faults = list(faults)
    assert cause in command("fetch", "icp2021", "-o", tmp_path, *server.options, status=2).stderr.splitlines()[-1]
    assert len(server.requests) == requests
    assert {file.name for file in tmp_path.iterdir()} <= {".wbc.lock"}
