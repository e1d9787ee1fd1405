"""The raw tables of ``sql/ingest/tables.sql``, and how a publisher's whole download gets into them."""

from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, values
from wbc_dask.db.scripts import run_script
from wbc_dask.description.dataset import Dataset, Places
from wbc_dask.description.tables import Source
from wbc_dask.options import Options
from wbc_dask.sources.keys.timeline import Timeline
from wbc_dask.sources.notices import Notices


class Staging:
    """What has been read so far, and what its publishers say about it."""

    def __init__(self, db: DuckDBPyConnection, dataset: Dataset, options: Options) -> None:
        self.db, self.dataset, self.options = db, dataset, options
        self.notices, self.timeline = Notices(), Timeline(db, options)
        self.currencies: dict[int | None, str] = {}  # the one of all places, in a period or always
        self.places: Places = "countries"
        self.identities: dict[str, str] = {}  # the ISO code of each place that is a country, by its code in capitals
        self.groups: set[str] = set()  # the codes of groups of countries
        self.units: dict[int | None, str] = {}
        self.population_advice = ""
        run_script(db, "ingest/tables")
        run_script(db, "ingest/icp")

    def source(self, place: str, layout: str, header: str = "value", unit: str = "row") -> int:
        """Number a table, whose values messages will place as ``place, row 12, column header``."""
        number = self.describe(Source(place, layout), unit)
        self.db.execute("insert into value_columns (source, position, header) values (?, 0, ?)", [number, header])
        return number

    def describe(self, source: Source, unit: str, delimiter: str = "") -> int:
        """Number a table whose columns of values are described apart."""
        number = len(self.dataset.sources)
        self.dataset.sources.append(source)
        self.db.execute(
            "insert into sources values (?, ?, ?, ?, ?)", [number, source.place, unit, delimiter, source.own]
        )
        return number

    def add(self, query: str) -> None:
        """Add rows of source, row, year, country, name, good, good_name, measure and value.

        The measure is a tidy name from ``sql/ingest/icp.sql``. Those of a whole country have no good.
        """
        columns = """source::integer as source, "row", year::integer as year, country::varchar as country,
            name::varchar as name, good::varchar as good, good_name::varchar as good_name, measure, value"""
        self.db.execute(f"create temporary table added as select {columns}, 0 as stamp from ({query})")
        years = values(self.db, "select distinct year from added")
        stamps = self.timeline.add(list(map(str, years)))
        self.db.execute("update added set stamp = list_extract(?, list_position(?, year))", [stamps, years])
        run_script(self.db, "ingest/added")

    def exclude(self, query: str) -> None:
        """Leave out countries or goods, by rows of year (null for all), kind, code and reason."""
        self.db.execute(f"insert into set_aside {query}")

    def currency(self, period: int) -> str | None:
        """The one currency of all the amounts of a period, if that is known."""
        return self.options.currency or self.currencies.get(period) or self.currencies.get(None)

    def observation(self, country: Record) -> str:
        """The code of a grid's row in a sample, which in a pool ends in its period."""
        return f"{country['code']}:{self.timeline.label(country['period'])}" if self.options.pool else country["code"]

    @property
    def nouns(self) -> tuple[str, str]:
        """What one of the places is called in a message, and what several are."""
        return ("country", "countries") if self.places == "countries" else ("place", "places")

    def notice(self, text: str, years: Iterable[int] = ()) -> None:
        """Give a notice once. One about some years is given only if one of them is analysed."""
        self.notices.add(text, years)

    def unit(self, name: str, years: Iterable[int] = ()) -> None:
        """Say whose currency the PPPs are in, in some years or in all."""
        about: list[int | None] = [*years] or [None]
        self.units.update(dict.fromkeys(about, name))

    def needs_populations(self, advice: str) -> None:
        """Say that expenditures are national totals, which are never to be taken as amounts per head."""
        self.population_advice = advice
