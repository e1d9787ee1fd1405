"""Downloading what a run needs of Eurostat's ``prc_ppp_ind``, as a folder of saved replies."""

from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from wbc_dask.errors import listing
from wbc_dask.fetch.transfer import Download, Lacking, Publisher, fetch_all
from wbc_dask.sources.layouts import jsonstat

EUROSTAT = Publisher(
    "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data",
    "download prc_ppp_ind from Eurostat's Data Browser",
)
DATA_SET = "prc_ppp_ind"
CONSUMPTION = ("A01", *(f"A01{division:02}" for division in range(1, 13)))
# A request for each measure has some 20,000 cells, far below the 500,000 at which Eurostat defers its answer.
# Amounts in euros serve only for rates and populations, which the largest series give best.
CATEGORIES = {
    "PPP_EU27_2020": CONSUMPTION,
    "EXP_NAC": ("GDP", *CONSUMPTION),
    "EXP_EUR": ("GDP", "A01"),
    "EXP_EUR_HAB": ("GDP", "A01"),
}


def fetch(folder: Path, api_url: str | None = None) -> int:
    """Download the measures that the folder lacks, for all countries and years, and give their number."""
    url = (api_url or EUROSTAT.api_url).rstrip("/").removesuffix(f"/{DATA_SET}")

    def fetch_measure(download: Download, measure: str) -> None:
        query = urlencode({"format": "JSON", "lang": "EN", "na_item": measure, "ppp_cat": CATEGORIES[measure]}, True)
        download.part(f"{DATA_SET}-{measure}.json", f"{url}/{DATA_SET}?{query}", partial(_parse, measure))

    return fetch_all(folder, EUROSTAT, list(CATEGORIES), fetch_measure)


def _parse(measure: str, text: str) -> jsonstat.Cube:
    """Eurostat answers for a code that it does not know with status 200, and leaves its values out."""
    cube = jsonstat.parse(text)
    if not cube.codes.keys() >= {"na_item", "ppp_cat", "geo", "time"} or cube.present("na_item") != {measure}:
        raise Lacking(f"the reply has no data for the measure {measure}")
    if absent := sorted(set(CATEGORIES[measure]) - {"GDP"} - cube.present("ppp_cat")):
        raise Lacking(f"the reply has no {measure} for {listing(absent)}")
    return cube
