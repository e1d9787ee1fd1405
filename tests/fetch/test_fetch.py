"""``wbc fetch`` against a loopback server that answers as the World Bank and Eurostat do, with simulated figures."""

import json
import re
import threading
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import europe
import layouts
import pytest
from helpers import assert_sample_is

from wbc_dask import WbcError
from wbc_dask.fetch import transfer
from wbc_dask.sources.layouts import replies
from wbc_dask.sources.reading import read
from wbc_dask.sources.simulated import simulate

JSON_ERROR = '[{"message":[{"id":"120","key":"Invalid value","value":"The provided parameter value is not valid"}]}]'
XML_ERROR = '\ufeff<?xml version="1.0"?><wb:error><wb:message key="Data not found.">None</wb:message></wb:error>'
DEFERRED = '{"warning": {"status": 413, "label": "ASYNCHRONOUS_RESPONSE. Please try again later."}}'
NO_DATA_SET = '{"error": [{"status": 404, "id": 100, "label": "ERR_NOT_FOUND_4: it is not available."}]}'
PATH = r"/api/sources/(\d+)/classification/all/country/all/series/(\d+)/time/YR(\d+)/data"
CATEGORIES = "9020000 1101000 1102000 1103000 1105000 1107000 1108000 1111000 9060000 9080000 9110000 9120000 9140000"
SERIES = [*CATEGORIES.split(), *map(str, range(1101110, 1101201, 10))]
FILES = {"icp2021": 2 * len(SERIES), "eurostat": 4, "eurostat-coicop18": 4}
EACH = pytest.mark.parametrize("edition", FILES)
DIMENSIONS = {"/api/prc_ppp_ind": ("na_item", "ppp_cat"), "/api/prc_ppp_ind_1": ("indic_ppp", "ppp_cat18")}


@cache
def icp_records(series, year):
    rows = simulate(5, len(SERIES), seed=2).tidy().astype({"country": str, "good": str})
    rows = rows[rows.good == f"g{SERIES.index(series) + 1:03}"].assign(good=series, year=year)
    rows = rows.assign(ppp=rows.price, expenditure=rows.price * rows.quantity_per_capita * rows.population)
    return layouts.api_records(layouts.measures(rows, "CN CD PPPGlob PCAP.CD"))


@cache
def eurostat_observations():
    return europe.observations(europe.tidy())


class Publishers(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        fault = self.server.faults.pop(0) if self.server.faults else None
        if fault == "silence":
            self.rfile.read()  # until the client gives up
            return
        if fault == "revision":
            self.server.updated += "+"
        status, text, *headers = fault if isinstance(fault, tuple) else (200, self.reply())
        body = text.encode()
        self.send_response(status)
        for name, value in [("Content-Length", len(body)), *headers]:
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:100] if fault == "cut" else body)

    def reply(self):
        url, server = urlsplit(self.path), self.server
        query = parse_qs(url.query)
        if url.path in DIMENSIONS:
            rows, (measure, category) = eurostat_observations(), DIMENSIONS[url.path]
            assert query.keys() == {"format", "lang", measure, category}
            asked = rows.na_item.isin(query[measure]) & rows.ppp_cat.isin(query[category])
            lost = rows.na_item.isin(server.lost) | rows.ppp_cat.isin(server.lost)
            reply = europe.json_stat(rows[asked & ~lost], server.updated)
            return reply.replace('"na_item"', f'"{measure}"').replace('"ppp_cat"', f'"{category}"')
        source, series, year = re.fullmatch(PATH, url.path).groups()
        if series in server.lost or (source, year) not in (("78", "2017"), ("90", "2021")):
            return XML_ERROR
        records = server.saved.get(series) or icp_records(series, year)
        return layouts.reply(records, int(query["page"][0]), len(records) // 2 + 1, server.updated)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, command, tmp_path):
    def fetch(edition, status=0):
        url = f"http://127.0.0.1:{running.server_port}/api"
        return command("fetch", edition, "-o", tmp_path, "--api-url", url, status=status)

    monkeypatch.setattr(transfer, "PAUSES", (0.001, 0.002, 0.004, 0.008))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Publishers) as running:
        running.requests, running.faults, running.lost, running.saved = [], [], [], {}
        running.updated, running.fetch = "2024-08-04", fetch
        threading.Thread(target=running.serve_forever, args=(0.005,), daemon=True).start()
        yield running
        running.shutdown()


def contents(folder):
    return {file.name: file.read_text() for file in folder.iterdir() if file.name != ".wbc.lock"}


@EACH
def test_passing_faults_change_nothing_and_sound_files_are_kept(server, tmp_path, edition):
    assert f"Downloaded {FILES[edition]} files" in server.fetch(edition).stdout
    sound = contents(tmp_path)
    for name in sorted(sound)[1:3]:
        (tmp_path / name).write_text(sound[name][:50])
    server.requests.clear()
    deferred = (200, JSON_ERROR.replace("not valid", "unavailable") if edition == "icp2021" else DEFERRED)
    server.faults = [(503, "busy"), "cut", (200, "<html>Down</html>"), (429, ""), None, (400, ""), deferred, (413, "")]
    assert "Downloaded 2 files" in server.fetch(edition).stdout
    assert contents(tmp_path) == sound
    assert len(server.requests) == 9


def test_a_passing_400_for_a_class_of_food_still_gives_21_goods(server, tmp_path):
    server.faults = [None] * 30 + [(400, "Bad Request"), None, None, (400, XML_ERROR)]
    server.fetch("icp2017")
    (sample,) = read([tmp_path]).samples
    assert (sample.label, sample.prices.shape) == ("2017", (5, 21))


@pytest.mark.parametrize(
    ("edition", "a0108"), [("eurostat", "Communication"), ("eurostat-coicop18", "Information and communication")]
)
def test_eurostats_downloads_need_nothing_else_and_the_old_one_points_to_the_new(server, tmp_path, edition, a0108):
    said = server.fetch(edition).stderr
    assert ("Later years" in said and "`wbc fetch eurostat-coicop18`" in said) == (edition == "eurostat")
    for sample, (_, tidy) in zip(read([tmp_path]).samples, europe.tidy().groupby("year"), strict=True):
        assert_sample_is(tidy, sample)
        assert sample.goods.set_index("good").name["A0108"] == a0108


@pytest.mark.parametrize(
    ("edition", "lost"),
    [("icp2021", "1101150"), ("icp2021", "9020000"), ("eurostat", "A0107"), ("eurostat-coicop18", "EXP_EUR_HAB")],
)
def test_a_download_that_lacks_a_series_fails_and_can_be_finished(server, tmp_path, edition, lost):
    server.lost = [lost]
    assert lost in server.fetch(edition, status=2).stderr.splitlines()[-1]
    kept = len(list(tmp_path.glob("*.json")))
    with pytest.raises(WbcError, match="download did not finish" if kept else "it is empty"):
        read([tmp_path])
    server.lost = []
    assert f"Downloaded {FILES[edition] - kept} file" in server.fetch(edition).stdout
    assert len(contents(tmp_path)) == FILES[edition]


@EACH
@pytest.mark.parametrize("interrupted", [False, True])
def test_files_of_two_releases_are_never_left_together(server, tmp_path, edition, interrupted):
    if interrupted:
        server.faults = [None, None, (404, "")]
        server.fetch(edition, status=2)
    server.faults = ["revision"] if interrupted else [None, None, "revision"]
    assert "has changed" in server.fetch(edition).stderr
    assert [server.updated in text for text in contents(tmp_path).values()] == [True] * FILES[edition]


@pytest.mark.parametrize(
    ("edition", "faults", "cause", "requests"),
    [
        ("icp2021", [(200, JSON_ERROR)], "Invalid value", 1),
        ("icp2021", [(200, XML_ERROR)], "Data not found", 1),
        ("icp2021", [(404, "gone")], "status 404", 1),
        ("icp2021", [(400, "")] * 5, "status 400, after 5 tries", 5),
        ("icp2021", [(200, layouts.reply([]))] * 5, "no data for the series", 5),
        ("icp2021", ["cut"] * 5, "broke off, after 5 tries", 5),
        ("icp2021", ["silence"] * 5, "no answer in 0.03 s", 5),
        ("eurostat", [(404, NO_DATA_SET)], "ERR_NOT_FOUND_4", 1),
        ("eurostat-coicop18", [(404, NO_DATA_SET)], "download prc_ppp_ind_1 from", 1),
        ("eurostat", [(200, DEFERRED)] * 5, "ASYNCHRONOUS_RESPONSE", 5),
        ("eurostat", [(200, "[]")] * 5, "not a JSON-stat data set", 5),
    ],
)
def test_a_failed_download_says_why_and_leaves_no_file(server, tmp_path, monkeypatch, edition, faults, cause, requests):
    if "silence" in faults:
        monkeypatch.setattr(transfer, "TIMEOUT", 0.03)
    server.faults = list(faults)
    failure = server.fetch(edition, status=2).stderr
    assert cause in failure.splitlines()[-1]
    assert failure.count("Trying again") == requests - 1
    assert not contents(tmp_path)


def test_a_pause_that_the_server_asks_for_is_kept_within_a_limit(server, monkeypatch):
    monkeypatch.setattr(transfer, "LONGEST_PAUSE", 0.02)
    server.faults = [(429, "", ("Retry-After", "3600"))]
    assert "status 429. Trying again in 0.02 s" in server.fetch("eurostat").stderr


def test_an_api_url_that_is_no_address_is_refused(command, tmp_path):
    assert "--api-url" in command("fetch", "eurostat", "-o", tmp_path, "--api-url", "nonsense", status=2).stderr


def test_the_world_banks_own_replies_pass_through_unchanged(server, tmp_path, shared):
    folder = shared / "data/icp2021/api"
    server.saved = {file.stem: json.loads(file.read_text())["source"]["data"] for file in folder.iterdir()}
    server.fetch("icp2021")
    for code in server.saved.keys() & set(SERIES):
        pages = [replies.parse(file.read_text(encoding="utf-8")) for file in sorted(tmp_path.glob(f"*-{code}-*"))]
        assert (
            pages[0].rows + pages[1].rows == replies.parse((folder / f"{code}.json").read_text(encoding="utf-8")).rows
        )
