"""Reading stored results. The file is held only while a query runs, so it never blocks the next run."""

import json
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb

from wbc_dask.db.records import records
from wbc_dask.db.scripts import connect, literal
from wbc_dask.description.countries import iso3
from wbc_dask.description.dataset import POOLED, Places
from wbc_dask.description.dates import periods_named
from wbc_dask.description.periods import Length, Period
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.store import folder, schema
from wbc_dask.store.naming import observations_named
from wbc_dask.store.reader import Reader
from wbc_dask.store.upgrade import upgraded

SIMULATED = "These figures are simulated. They describe no real country."

LEAN_BYTES, LEAN_BYTES_PER_PRICE, LEAN_THREADS = 600_000_000, 100, 2


class Database(Reader):
    """One ``results.duckdb``, read-only. Its samples and periods are in order of time."""

    def __init__(self, place: str | os.PathLike[str]) -> None:
        path = Path(place).absolute()
        self.file = path / schema.FILE_NAME if path.is_dir() else path
        if not self.file.is_file():
            raise WbcError(f"{place}: there are no results here. Make some with `wbc run INPUT -o {place}`.")
        self._held = threading.local()
        self.run: dict[str, Any] = {}
        self._prices = 0
        with self.connection() as db:
            self._prices = self.column("select sum(countries * goods) from samples")[0]
            query = "select sample, countries from samples join internal.sample_order using (sample) order by position"
            self._sizes = dict(db.execute(query).fetchall())
            query = "select length, number from internal.periods where period is not null order by number"
            self.periods = [Period(Length(length), number) for length, number in db.execute(query).fetchall()]
            self.places: Places = self.column("select min(places) from internal.descriptions")[0]
            self.tastes: list[str] = self.column("select distinct tastes from consistency order by tastes")
        self.samples: list[str] = list(self._sizes)
        self.pooled = self.samples == [POOLED]
        self.simulated: bool = self.run["simulated"]
        self.options: dict[str, Any] = json.loads(self.run["options"])

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _held=threading.local())

    @contextmanager
    def connection(self, lean: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
        """Hold the file open for the queries inside, which is quicker than opening it for each.

        ``lean`` suits queries that pass over many pairs and keep few. A connection that is open already stays as it is.
        """
        if held := getattr(self._held, "db", None):
            yield held
            return
        # Without a limit DuckDB keeps all that it has read, which can be the whole file.
        limits = {"memory_limit": f"{LEAN_BYTES + LEAN_BYTES_PER_PRICE * self._prices}B", "threads": LEAN_THREADS}
        with connect(**(limits if lean else {})) as db:
            self._attach(db, self.file)
            run = _run_row(db, self.file)
            if self.run and run["id"] != self.run["id"]:
                raise WbcError(f"{self.file}: another run has replaced these results. Open them again.")
            self.run = run
            if (current := self.current_file()) != self.file:
                db.execute("use memory; detach results")
                self._attach(db, current)
            self._held.db = db
            try:
                yield db
            finally:
                self._held.db = None

    def current_file(self) -> Path:
        """A file with these results in the present format: the file itself, or an upgraded copy."""
        return self.file if self.run["format_version"] == schema.FORMAT_VERSION else upgraded(self.file)

    def _attach(self, db: duckdb.DuckDBPyConnection, file: Path) -> None:
        try:
            db.execute(f"attach {literal(file)} as results (read_only); use results")
        except duckdb.Error as error:
            if folder.is_in_use(error):
                raise WbcError(f"{self.file} is open for writing in another program. Close it there.") from None
            raise _not_results(self.file, error) from None

    def tables(self) -> list[str]:
        """The public tables that this file has."""
        stored = self.column("select table_name from duckdb_tables() where database_name = 'results'")
        public = (name for name in schema.comments() if name != "shared" and not name.startswith("internal."))
        return [name for name in public if name in stored or name not in schema.STRESS_TABLES]

    def table_name(self, name: str) -> str:
        """The name, if it is a table's, and so safe in SQL."""
        if name not in (tables := self.tables()):
            remedy = "A new `wbc stress` adds it." if name in schema.STRESS_TABLES else suggestion(name, tables)
            raise WbcError(f"{self.file}: there is no table {name!r}. {remedy}")
        return name

    @property
    def compared(self) -> list[str]:
        """The samples that have something to compare. One observation alone is no finding."""
        return [sample for sample, size in self._sizes.items() if size > 1]

    def period(self, name: object) -> str:
        """The label of the one period that a user means."""
        found = periods_named(self.periods, name)
        if len(found) == 1:
            return str(found[0])
        if not self.periods:
            raise WbcError(f"--year {name}: these results have no years or other periods. Leave it out.")
        if found:
            raise WbcError(f"--year {name}: that year has the {found[0].length}s {_some(found)}. Choose one.")
        have = f"pool the {self.periods[0].length}s" if self.pooled else "have the samples"
        raise WbcError(f"--year {name}: these results {have} {_some(self.periods)}. Choose one.")

    def choose(self, year: object, tastes: str | None) -> tuple[str, str]:
        """A sample and a kind of tastes: those asked for, or else the latest comparison and the first.

        Any of a pool's periods gives the pool.
        """
        if tastes is not None and tastes not in self.tastes:
            raise WbcError(f"--tastes {tastes}: these results have {listing(self.tastes)} tastes. Choose from those.")
        if year is None:
            sample = (self.compared or self.samples)[-1]
        else:
            sample = str(year) if str(year) in self.samples else self.period(year)
        return POOLED if self.pooled else sample, tastes or self.tastes[0]

    def country(self, sample: str, name: str, year: object = None) -> str:
        """An observation's stored code, from a code or a name. In a pool it is that of ``year``, or else the latest."""
        name, pool = str(name), self.periods if self.pooled else []
        known = self.frame(
            """select country, place, name, period from countries left join internal.periods using (sample, period)
            where sample = ? order by number""",
            [sample],
        )
        found = observations_named(known, pool, name)
        if not found.any():
            found = observations_named(known, pool, name, by="name")
        if not found.any() and self.places == "countries" and (code := iso3(name)):
            found = observations_named(known, pool, code)
        if not found.any():
            what = "country" if self.places == "countries" else "place"
            if pool and known["place"].nunique() == 1:
                raise WbcError(f"{name}: there is no such {pool[0].length} in the pool. Choose from {_some(pool)}.")
            raise WbcError(f"{name}: there is no such {what} in sample {sample}. {suggestion(name, known['country'])}")
        known = known[found]
        if pool and len(known) > 1 and year not in (None, POOLED):
            known = known[known["period"] == self.period(year)]
            if known.empty:
                raise WbcError(f"{name}: the pool does not have it in {self.period(year)}. Choose another --year.")
        return str(known["country"].iloc[-1])


def _some(periods: list[Period]) -> str:
    return listing(periods, 12) if len(periods) <= 12 else f"{periods[0]}, {periods[1]} and so on to {periods[-1]}"


def _run_row(db: duckdb.DuckDBPyConnection, file: Path) -> dict[str, Any]:
    try:
        version, writer = db.execute("select format_version, package_version from run").fetchall()[0]
        if version > schema.FORMAT_VERSION:
            raise WbcError(
                f"{file}: wbc-dask {writer} wrote it in format {version}, and this version reads up to format "
                f"{schema.FORMAT_VERSION}. Upgrade wbc-dask."
            )
        return records(db, "select id, simulated, options, package_version, format_version from run")[0]
    except (duckdb.Error, IndexError, TypeError) as error:
        raise _not_results(file, error) from None


def _not_results(file: Path, error: Exception) -> WbcError:
    return WbcError(
        f"{file}: it holds no readable results ({str(error).splitlines()[0]}). Upgrade wbc-dask if a newer one "
        "wrote it, or else make it again with `wbc run`."
    )
