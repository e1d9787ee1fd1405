"""The stored figures that sentences are made of, fetched once for all samples, and what things are called."""

import re
from collections import defaultdict
from functools import cached_property
from typing import Any

import pandas as pd

from wbc_dask.db.records import records
from wbc_dask.description.countries import UNITED_STATES, without_year
from wbc_dask.description.countries import name as iso_name
from wbc_dask.store.database import Database

Row = dict[str, Any]
WORLD_COUNTRIES, WORLD_PEOPLE = 100, 3e9  # a sample with fewer is not called the world
TAKES_THE = re.compile(
    r"United .*|Netherlands|Philippines|Maldives|[\w ]+ (Republic|Islands|Federation)|District of .*"
)
QUERIES = {
    "samples": "from samples",
    "countries": "select sample, country, name, year, population, expenditure from countries order by year, country",
    "exclusions": "from exclusions where reason not like 'an aggregate%' order by code",
    "consistency": "from consistency left join internal.greedy_limits using (sample, tastes)",
    "outsiders": "select sample, tastes, country from hub where not member order by country",
    "appraisal": "from appraisal where style = 'laspeyres' and bases = 'all' order by error_rate, method",
    "reversals": "from reversals",
    "headlines": "from internal.headlines order by year, tastes",
    "living": "from world_living_standard order by year",
    "bases": """select sample, tastes, count(*) as bases, count(*) filter (output_gap > 1e-9) as larger,
            min(output_gap) as least, first(base order by output_gap, base) as least_base,
            max(output_gap) as most, first(base order by output_gap desc, base) as most_base
        from (from base_sensitivity qualify year is not distinct from max(year) over (partition by sample))
        group by sample, tastes""",
}


class Facts:
    """The small tables of some results."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._rows: dict[tuple[str, str, str | None], list[Row]] = defaultdict(list)
        with database.connection() as db:
            for table, query in QUERIES.items():
                for row in records(db, query):
                    self._rows[table, row["sample"], row.get("tastes")].append(row)
            self._all_in_dollars = bool(
                database.column("from notices where notice like '%everything is in US dollars%'")
            )

    def rows(self, table: str, sample: str, tastes: str | None = None) -> list[Row]:
        """A sample's rows of one of ``QUERIES``."""
        return self._rows.get((table, sample, tastes), [])

    def by_method(self, table: str, sample: str, tastes: str) -> dict[str, Row]:
        """The same, by their method."""
        return {row["method"]: row for row in self.rows(table, sample, tastes)}

    def years(self, tastes: str) -> list[Row]:
        """Each year's headline figures, in order."""
        return [row for sample in self.database.samples for row in self.rows("headlines", sample, tastes)]

    @cached_property
    def over_time(self) -> pd.DataFrame:
        """The headline figures of each year and kind of tastes."""
        return self.database.frame(QUERIES["headlines"])

    def base(self, sample: str) -> str:
        """The code of the country against which parities are stated."""
        return str(self.rows("samples", sample)[0]["base"])

    def one_country(self, sample: str) -> bool:
        """Whether the sample is a single country's years."""
        return (
            sample == "pooled" and len({_bare(sample, row["country"]) for row in self.rows("countries", sample)}) == 1
        )

    def units(self, sample: str) -> tuple[str, str]:
        """What is compared, in the singular and the plural."""
        if sample != "pooled":
            return "economy", "economies"
        return ("year", "years") if self.one_country(sample) else ("country-year", "country-years")

    def total_name(self, sample: str) -> str:
        """What the sum of everyone's real spending is called."""
        countries = self.rows("countries", sample)
        people = [row["population"] or 0 for row in countries if row["year"] == countries[-1]["year"]]
        chosen = self.database.options.get("countries") or self.database.options.get("exclude")
        whole = len(people) >= WORLD_COUNTRIES and sum(people) >= WORLD_PEOPLE and not chosen
        return "world output" if whole else "total spending"

    def currency(self, sample: str, country: str | None = None) -> str:
        """The name of a country's currency; by default the base's."""
        country = country or self.base(sample)
        place = self.place(sample, country)
        if self._all_in_dollars or {place.upper(), _bare(sample, country).upper()}.intersection(UNITED_STATES):
            return "US dollars"
        return f"{with_article(place)}'{'' if place.endswith('s') else 's'} money"

    def money(self, sample: str, figure: str, country: str | None = None) -> str:
        """A figure with its currency."""
        currency = self.currency(sample, country)
        return f"{figure} {currency}" if currency == "US dollars" else f"{figure} in {currency}"

    def place(self, sample: str, country: str) -> str:
        """A country's name, without the year that it has in a pool."""
        code = _bare(sample, country)
        return self._names.get(code, code)

    def name(self, sample: str, country: str) -> str:
        """A country's name for a table or a list, with its year if the sample is pooled."""
        place = self.place(sample, country)
        return f"{place} {country.rpartition(':')[2]}" if sample == "pooled" else place

    def called(self, sample: str, country: str) -> str:
        """A country's name in a sentence."""
        place, year = with_article(self.place(sample, country)), country.rpartition(":")[2]
        return place if sample != "pooled" else year if self.one_country(sample) else f"{place} in {year}"

    @cached_property
    def _names(self) -> dict[str, str]:
        """The input's names. Where it gives none, and its codes are plainly ISO's, ISO's names."""
        samples = self.database.samples
        names = {_bare(s, row["country"]): row["name"] for s in samples for row in self.rows("countries", s)}
        left_out = {
            _bare(s, row["code"]) for s in samples for row in self.rows("exclusions", s) if row["kind"] == "country"
        }
        unnamed = {code for code in left_out | names.keys() if names.get(code, code) == code}
        if not unnamed or any(len(code) != 3 for code in names):
            return names
        import pycountry

        known = {code for code in unnamed | names.keys() if pycountry.countries.get(alpha_3=code)}
        if len(known & names.keys()) < 0.9 * len(names):
            return names
        return names | {code: iso_name(code) for code in unnamed & known}


def with_article(place: str) -> str:
    """``Chad``, but ``the United States``."""
    return f"the {place}" if TAKES_THE.fullmatch(place) else place


def _bare(sample: str, country: str) -> str:
    return without_year(country) if sample == "pooled" else country
