"""Downloading what a run needs of one of Eurostat's data sets of PPPs, as a folder of saved replies."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from urllib.parse import urlencode

from wbc_dask.errors import listing
from wbc_dask.fetch.transfer import Download, Lacking, Publisher, fetch_all
from wbc_dask.sources.layouts import jsonstat
from wbc_dask.words.progress import notify


@dataclass(frozen=True)
class Edition:
    """A data set's code, and its names for the dimensions of measures and of categories."""

    data_set: str
    measure: str
    category: str


API_URL = "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data"
EDITIONS = {
    "eurostat": Edition("prc_ppp_ind", "na_item", "ppp_cat"),
    "eurostat-coicop18": Edition("prc_ppp_ind_1", "indic_ppp", "ppp_cat18"),
}
LATER_YEARS = (
    "This data set, prc_ppp_ind, ends in 2024. Later years are in prc_ppp_ind_1, which `wbc fetch eurostat-coicop18` "
    "downloads. That one groups the goods differently (COICOP 2018), so do not pool the two."
)
CONSUMPTION = ("A01", *(f"A01{division:02}" for division in range(1, 13)))
# A request for each measure has some 20,000 cells, far below the 500,000 at which Eurostat defers its answer.
# Amounts in euros serve only for rates and populations, which the largest series give best.
CATEGORIES = {
    "PPP_EU27_2020": CONSUMPTION,
    "EXP_NAC": ("GDP", *CONSUMPTION),
    "EXP_EUR": ("GDP", "A01"),
    "EXP_EUR_HAB": ("GDP", "A01"),
}


def fetch(name: str, folder: Path, api_url: str | None = None) -> int:
    """Download the measures that the folder lacks, for all countries and years, and give their number."""
    edition = EDITIONS[name]
    publisher = Publisher(API_URL, f"download {edition.data_set} from Eurostat's Data Browser")
    url = (api_url or API_URL).rstrip("/").removesuffix(f"/{edition.data_set}") + f"/{edition.data_set}"

    def fetch_measure(download: Download, measure: str) -> None:
        query = {"format": "JSON", "lang": "EN", edition.measure: measure, edition.category: CATEGORIES[measure]}
        address = f"{url}?{urlencode(query, doseq=True)}"
        download.part(f"{edition.data_set}-{measure}.json", address, partial(_parse, edition, measure))

    if name == "eurostat":  # first, since it is also the remedy if Eurostat withdraws the data set
        notify([LATER_YEARS])
    return fetch_all(folder, publisher, list(CATEGORIES), fetch_measure)


def _parse(edition: Edition, measure: str, text: str) -> jsonstat.Cube:
    """Eurostat answers for a code that it does not know with status 200, and leaves its values out."""
    cube, dimensions = jsonstat.parse(text), {edition.measure, edition.category, "geo", "time"}
    if not cube.codes.keys() >= dimensions or cube.present(edition.measure) != {measure}:
        raise Lacking(f"the reply has no data for the measure {measure}")
    if absent := sorted(set(CATEGORIES[measure]) - {"GDP"} - cube.present(edition.category)):
        raise Lacking(f"the reply has no {measure} for {listing(absent)}")
    return cube
