"""Downloads of the Eurostat-OECD PPP programme, gathered for ``sql/ingest/eurostat_oecd.sql``."""

from collections import defaultdict
from itertools import groupby
from typing import Any

import pyarrow as pa

from wbc_dask.db.records import first, records, values
from wbc_dask.db.scripts import run_script
from wbc_dask.description.dataset import US_DOLLARS
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.files.sheet import Sheet, plain
from wbc_dask.sources.layouts import data_browser, eurostat_oecd_cells, sdmx, series
from wbc_dask.sources.loading.staging import Staging

BY_NAME = {data_set.name: data_set for data_set in series.DATA_SETS}
CURRENCIES = {"EUR": "euros", "USD": US_DOLLARS}
FAULTS = {
    "year": "{text!r} is not a year. Download annual figures, or write the year as four digits.",
    "text": "{text!r} is not a number. Correct it, or write ':' if the value is missing.",
    "notation": "{text!r} could hold a decimal or a thousands separator. Give the file as it was downloaded.",
}


class Programme:
    """Takes the sheets that are Eurostat's or the OECD's, and gives their divisions of consumption as facts."""

    def __init__(self, staging: Staging) -> None:
        self.staging, self.db = staging, staging.db
        self.tables: list[pa.Table] = []
        self.places: dict[int, tuple[str, str]] = {}  # by source: its place, and what its rows are called
        self.data_sets: list[series.DataSet] = []

    def take(self, sheet: Sheet) -> bool:
        """Keep a sheet's observations, if it is one of the programme's."""
        if data_browser.is_contents(sheet):
            return True
        found = data_browser.recognise(sheet) or sdmx.recognise(sheet)
        if found is None:
            return False
        layout = f"{found.data_set.publisher.removeprefix('the ')} {found.data_set.name}, {found.form}"
        source = self.staging.source(sheet.place, layout, "value", found.unit)
        self.places[source] = sheet.place, found.unit
        if found.unscaled:
            text = f"{sheet.place} has no column UNIT_MULT, so its totals are taken to be in millions."
            self.staging.notices.add(text, inferred=True)
        self.data_sets.append(found.data_set)
        self.tables += [eurostat_oecd_cells.numbered(table, source, found.data_set) for table in found.tables]
        return True

    def finish(self) -> None:
        """Choose and derive the figures, and say what the download lacks."""
        if not self.places:
            return
        tables = eurostat_oecd_cells.tables(self.tables)
        self.tables.clear()
        for name in list(tables):
            self.db.register(f"programme_{name}", tables.pop(name))
        run_script(self.db, "ingest/eurostat_oecd_values")
        self.db.unregister("programme_cells")
        self._check_cells()
        run_script(self.db, "ingest/eurostat_oecd")
        years = records(self.db, "from programme_years order by year")
        if not years:
            files = dict.fromkeys(place.partition(", sheet ")[0] for place, _ in self.places.values())
            raise WbcError(f"{listing(files, 3)}: {self._what_to_add()}")
        self._check_conflicts()
        self.staging.add("from programme_facts")
        self.staging.exclude("from programme_exclusions")
        used = BY_NAME[years[-1]["name"]]
        self.staging.needs_populations(
            f"Add the measures {used.populations} from {used.source}. Or add a table with country, year and population."
        )
        for unit, some in _years_by(years, "unit").items():
            self.staging.unit(unit, some)
        self._notices(years)
        self.db.execute("drop table programme_values; drop table programme_figures")

    def _place(self, source: int, row: int) -> str:
        return "{}, {} {}".format(*self.places[source], row)

    def _check_cells(self) -> None:
        if cell := first(self.db, 'from programme_values where fault is not null order by source, "row"'):
            cause = FAULTS[cell["fault"]["kind"]].format(text=plain(cell["fault"]["text"]))
            raise WbcError(f"{self._place(cell['source'], cell['row'])}: {cause}")

    def _check_conflicts(self) -> None:
        if cell := first(self.db, "from programme_conflicts order by year, country, good"):
            low, high = (self._place(cell[end]["source"], cell[end]["row"]) for end in ("low", "high"))
            raise WbcError(
                f"{low}, and {high}: two values of one measure for {cell['country']}, {cell['good']}, {cell['year']} "
                f"({cell['low']['written']:.12g} and {cell['high']['written']:.12g}). Give downloads of one date."
            )

    def _what_to_add(self) -> str:
        """Why no year has a price and spending for two divisions."""
        data_set = self.data_sets[0]
        query = "select list(distinct kind), count(distinct good) from programme_values where is_division(good)"
        found, goods = self.db.execute(query).fetchall()[0]
        kinds = set(found or [])
        needs = {"ppp": ("PPPs", data_set.prices), "national": ("spending in national currency", data_set.spending)}
        lacks = dict(need for kind, need in needs.items() if kind not in kinds)
        wanted = list(lacks.values())
        if goods < 2:
            cause = f"it has {'only one' if goods else 'none'} of the divisions of actual individual consumption"
            wanted = [data_set.prices, data_set.spending]
        elif wanted:
            cause = f"it has no {' and no '.join(lacks)} for the divisions of consumption"
        else:
            cause = "its PPPs and its spending are for different countries, years or categories"
            wanted = [data_set.prices, data_set.spending]
        return (
            f"{cause}. Add the {'measures' if wanted[1:] else 'measure'} {listing(wanted)} for the categories A01 and "
            f"A0101 to A0112, from {data_set.source}. The measures {data_set.populations} give populations and "
            "exchange rates."
        )

    def _notices(self, years: list[dict[str, Any]]) -> None:
        notice = self.staging.notice
        query = "select distinct year from programme_values anti join programme_years using (year) order by year"
        if others := values(self.db, query):
            text = f"Years without both PPPs and spending by division are left out: {_spans(others)}."
            self.staging.notices.add(text, inferred=True)
        for name, some in _years_by([year for year in years if year["provisional"]], "name").items():
            notice(f"Some figures are marked by {BY_NAME[name].publisher} as provisional or estimated.", some)
        if some := [year["year"] for year in years if year["derived"]]:
            notice("Some PPPs are not in the download, and are derived from its other, rounded measures.", some)
        for currency, some in _years_by([year for year in years if year["in_common"]], "currency").items():
            currency = CURRENCIES[currency]
            self.staging.currencies |= dict.fromkeys(some, currency)
            notice(
                f"The download has nothing in national currencies, so everything is in {currency} and parities are "
                "price levels.",
                some,
            )
        for lacking, some in _years_by([year for year in years if year["lacking"]], "lacking").items():
            notice(
                f"The download lacks the PPPs or the spending of {listing(lacking.split(), 12)}, so the goods cover "
                "only a part of consumption. Add those categories, unless that is meant.",
                some,
            )
        if len(units := _years_by(years, "unit")) > 1:
            notice(f"The PPPs' unit is {_by_span(units)}. No year mixes two.")
        if len(set(self.data_sets)) > 1:
            notice(
                f"Each year comes from the one data set that covers it best: {_by_span(_years_by(years, 'name'))}. "
                "COICOP 2018 moved goods between divisions, so prc_ppp_ind's do not compare with the others'."
            )


def _years_by(years: list[dict[str, Any]], column: str) -> dict[str, list[int]]:
    found = defaultdict(list)
    for year in years:
        found[year[column]].append(year["year"])
    return found


def _spans(years: list[int]) -> str:
    """``1995 to 2002 and 2025``."""
    runs = [[year for _, year in run] for _, run in groupby(enumerate(years), lambda pair: pair[1] - pair[0])]
    return listing(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)


def _by_span(years: dict[str, list[int]]) -> str:
    return "; ".join(f"{name} for {_spans(some)}" for name, some in years.items())
