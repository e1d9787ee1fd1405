"""Downloading what a run needs from the World Bank API, as a folder of saved replies."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import requests

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.layouts import api
from wbc_dask.store.folder import claimed, replacing
from wbc_dask.store.queries import connect, script
from wbc_dask.words.progress import notify, progress

API_URL = "https://api.worldbank.org/v2"
PATH = "/sources/{source}/classification/all/country/all/series/{code}/time/YR{year}/data"
EDITIONS = {"icp2017": (78, 2017), "icp2021": (90, 2021)}
AGGREGATE = "9020000"  # whose PPP is the official one
PER_PAGE = 5000
TIMEOUT = 30.0  # seconds of silence
PAUSES = (1.0, 2.0, 4.0, 8.0)  # before each further try
PASSING_STATUS = (408, 425, 429)  # and every 5xx
MOST_PAGES = 100


class _Unavailable(WbcError):
    """The API has no such series."""


def fetch(edition: str, folder: Path, api_url: str = API_URL) -> int:
    """Download the pages that the folder lacks, and give their number.

    The 12 categories must be there. The classes of food, which make 21 goods, are taken if they are published.
    """
    source, year = EDITIONS[edition]
    with connect() as db:
        db.execute(script("ingest/icp"))
        series = db.execute(
            "select good, bool_or(goods_set = 'icp-12') from partitions group by good order by 2 desc, 1"
        ).fetchall()
    downloaded, lacking = 0, []
    with claimed(folder), requests.Session() as session, progress("Downloading", len(series) + 1) as advance:
        for code, needed in [*series, (AGGREGATE, False)]:
            url = api_url.rstrip("/") + PATH.format(source=source, code=code, year=year)
            try:
                downloaded += _fetch_series(folder, f"{year}-{code}", partial(_download, session, url))
            except _Unavailable:
                if needed:
                    raise
                lacking.append(code)
            advance()
    if lacking:
        notify([f"The API has no series {listing(lacking, 11)} for {year}. A run can do without."])
    return downloaded


def _fetch_series(folder: Path, stem: str, download: Callable[[int], tuple[str, api.Reply]]) -> int:
    """One series' pages. Pages of two releases of the database do not go together, so older ones are replaced."""
    downloaded, page, first = 0, 1, None
    while first is None or page <= first.pages:
        file = folder / f"{stem}-page{page}.json"
        reply = _saved(file)
        if reply is None:
            text, reply = download(page)
            if first and (reply.total, reply.updated) != (first.total, first.updated):
                for stale in folder.glob(f"{stem}-page*.json"):
                    stale.unlink()
                raise WbcError(f"{file}: the database changed between this series' pages. Give the same command again.")
            with replacing(file) as draft:
                draft.write_text(text, encoding="utf-8")
            downloaded += 1
        first, page = first or reply, page + 1
    return downloaded


def _saved(file: Path) -> api.Reply | None:
    try:
        return api.parse(file.read_text(encoding="utf-8"))
    except (OSError, UnicodeError, api.BrokenReply, api.ErrorReply):
        return None


def _download(session: requests.Session, url: str, page: int) -> tuple[str, api.Reply]:
    """One page. A status of 200 proves nothing, so the retries cover the content too."""
    address = f"{url}?format=json&per_page={PER_PAGE}&page={page}"
    for pause in (*PAUSES, None):
        try:
            return _request(session, address, page)
        except (requests.exceptions.InvalidURL, requests.exceptions.MissingSchema, requests.exceptions.InvalidSchema):
            raise WbcError(f"--api-url: {address} is not a web address. Give one like {API_URL}.") from None
        except (requests.RequestException, api.BrokenReply) as error:
            cause = "no connection" if isinstance(error, requests.ConnectionError) else str(error)
            cause = f"no answer in {TIMEOUT:g} s" if isinstance(error, requests.Timeout) else cause
        if pause is not None:
            notify([f"{address}: {cause}. Trying again in {pause:g} s."])
            time.sleep(pause)
    raise WbcError(
        f"{address}: {cause}, after {len(PAUSES) + 1} tries. Check the network and give the same command again, "
        "which keeps what it has."
    )


def _request(session: requests.Session, address: str, page: int) -> tuple[str, api.Reply]:
    response = session.get(address, timeout=TIMEOUT)
    status, text = response.status_code, response.content.decode("utf-8-sig", "replace")
    if status >= 500 or status in PASSING_STATUS:
        raise api.BrokenReply(f"status {status}")
    refusal = _Unavailable if page == 1 and status in (200, 400, 404) else WbcError
    remedy = "Check --api-url, or download an export from DataBank."
    try:
        reply = api.parse(text)
    except api.ErrorReply as error:
        if "unavailable" in str(error).lower():
            raise api.BrokenReply(str(error)) from None
        raise refusal(f"{address}: the API answered with an error ({error}). {remedy}") from None
    except api.BrokenReply:
        if status == 200:
            raise
        reply = None
    if reply is None or not reply.total or status != 200:
        raise refusal(f"{address}: the API answered with status {status} and no data. {remedy}")
    if reply.page != page or reply.pages > MOST_PAGES:
        raise api.BrokenReply(f"page {reply.page} of {reply.pages} came for page {page}")
    return text, reply
