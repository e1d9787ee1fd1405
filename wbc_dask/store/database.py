"""Reading stored results. The file is held only while a query runs, so it never blocks the next run."""

import json
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa

from wbc_dask.db.records import records
from wbc_dask.db.scripts import connect, literal
from wbc_dask.description.countries import are_countries, iso3, without_year
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.store import folder, schema

SIMULATED = "These figures are simulated. They describe no real country."


class Database:
    """One ``results.duckdb``, read-only."""

    def __init__(self, place: str | os.PathLike[str]) -> None:
        path = Path(place).absolute()
        self.file = path / schema.FILE_NAME if path.is_dir() else path
        if not self.file.is_file():
            raise WbcError(f"{place}: there are no results here. Make some with `wbc run INPUT -o {place}`.")
        self._held = threading.local()
        self.run: dict[str, Any] = {}
        with self.connection():
            self.samples: list[str] = self.column("select sample from samples order by sample")
            self.tastes: list[str] = self.column("select distinct tastes from consistency order by tastes")
        self.simulated: bool = self.run["simulated"]
        self.options: dict[str, Any] = json.loads(self.run["options"])

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_held": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _held=threading.local())

    @contextmanager
    def connection(self) -> Iterator[duckdb.DuckDBPyConnection]:
        """Hold the file open for the queries inside, which is quicker than opening it for each."""
        if held := getattr(self._held, "db", None):
            yield held
            return
        with connect() as db:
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
        if self.run["format_version"] == schema.FORMAT_VERSION:
            return self.file
        from wbc_dask.store.upgrade import upgraded

        return upgraded(self.file)

    def _attach(self, db: duckdb.DuckDBPyConnection, file: Path) -> None:
        try:
            db.execute(f"attach {literal(file)} as results (read_only); use results")
        except duckdb.Error as error:
            if folder.is_in_use(error):
                raise WbcError(f"{self.file} is open for writing in another program. Close it there.") from None
            raise _not_results(self.file, error) from None

    def frame(self, query: str, parameters: Sequence[object] | dict[str, object] = ()) -> pd.DataFrame:
        """A query's result."""
        with self.connection() as db:
            return db.execute(query, parameters).df()

    def column(self, query: str, *parameters: object) -> list[Any]:
        """A query's first column."""
        with self.connection() as db:
            return [row[0] for row in db.execute(query, parameters).fetchall()]

    def matrix(self, query: str, *parameters: object) -> np.ndarray:
        """A query's one column of lists, as the rows of a matrix."""
        with self.connection() as db:
            lists = pa.table(db.sql(query, params=parameters)).column(0).combine_chunks()
        return np.array(lists.flatten().to_numpy(zero_copy_only=False), float).reshape(len(lists), -1)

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

    def choose(self, year: object, tastes: str | None) -> tuple[str, str]:
        """A sample and a kind of tastes: those asked for, or else the latest and the first."""
        sample = self.samples[-1] if year is None else str(year)
        if sample not in self.samples:
            raise WbcError(f"--year {year}: these results have the samples {listing(self.samples, 12)}. Choose one.")
        if tastes is not None and tastes not in self.tastes:
            raise WbcError(f"--tastes {tastes}: these results have {listing(self.tastes)} tastes. Choose from those.")
        return sample, tastes or self.tastes[0]

    def country(self, sample: str, code: str) -> str:
        """A country's code as it is stored, from its code or its name in any case."""
        known = self.frame("select country, name from countries where sample = ? order by year", [sample])
        bare = known["country"].map(without_year)
        for spelling in (known["country"], known["name"], bare):
            if (found := spelling.str.upper() == str(code).strip().upper()).any():
                return str(known["country"][found].iloc[-1])
        if are_countries(set(bare)) and (found := bare == iso3(str(code))).any():
            return str(known["country"][found].iloc[-1])
        raise WbcError(
            f"{code}: there is no such country in sample {sample}. {suggestion(str(code), known['country'])}"
        )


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
