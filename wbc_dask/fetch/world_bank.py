"""Downloading what a run needs from the World Bank API, as a folder of saved replies."""

from functools import partial
from pathlib import Path

from wbc_dask.db.scripts import run_script, scratch
from wbc_dask.fetch.transfer import Download, Lacking, Publisher, fetch_all
from wbc_dask.sources.layouts import replies
from wbc_dask.store.folder import writing

WORLD_BANK = Publisher("https://api.worldbank.org/v2", "download an export from DataBank")
PATH = "/sources/{source}/classification/all/country/all/series/{code}/time/YR{year}/data"
EDITIONS = {"icp2017": (78, 2017), "icp2021": (90, 2021)}
AGGREGATE = "9020000"  # whose PPP is the official one
PER_PAGE = 5000
MOST_PAGES = 100


def fetch(edition: str, folder: Path, api_url: str | None = None) -> int:
    """Download the pages that the folder lacks, and give their number.

    Both editions publish the 12 categories and the classes of food. One missing class would turn a run's 21 goods
    into 12, so every series must come.
    """
    source, year = EDITIONS[edition]
    with scratch() as db:
        run_script(db, "ingest/icp")
        query = "select good from partitions group by good order by bool_or(goods_set = 'icp-12') desc, good"
        series = [AGGREGATE, *(good for (good,) in db.execute(query).fetchall())]

    def fetch_series(download: Download, code: str) -> None:
        url = (api_url or WORLD_BANK.api_url).rstrip("/") + PATH.format(source=source, code=code, year=year)
        _fetch_pages(download, url, f"{year}-{code}", code)

    return fetch_all(folder, WORLD_BANK, series, fetch_series)


def _fetch_pages(download: Download, url: str, stem: str, code: str) -> None:
    """One series' pages, and no others that an earlier release had."""

    def page(number: int) -> replies.Reply:
        address = f"{url}?format=json&per_page={PER_PAGE}&page={number}"
        return download.part(f"{stem}-page{number}.json", address, partial(_parse, code, number))

    first = page(1)
    for number in range(2, first.pages + 1):
        if page(number).total != first.total:
            download.start_again()
    current = {f"{stem}-page{number}.json" for number in range(1, first.pages + 1)}
    with writing(download.folder):
        for file in download.folder.glob(f"{stem}-page*.json"):
            if file.name not in current:
                file.unlink()


def _parse(code: str, page: int, text: str) -> replies.Reply:
    reply = replies.parse(text)
    if reply is None or {row[replies.KEYS["good"]] for row in reply.rows} != {code}:
        raise Lacking(f"the reply has no data for the series {code}")
    if reply.pages == 1 and not any(row[-1] for row in reply.rows):
        raise Lacking(f"the reply has no values for the series {code}")
    if reply.page != page or reply.pages > MOST_PAGES:
        raise replies.BrokenReply(f"page {reply.page} of {reply.pages} came for page {page}")
    return reply
