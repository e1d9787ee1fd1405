"""Writing results into a draft, which replaces the earlier results when it is whole.

A sample's bounds come first, a block at a time. Its other rows come last and together, and mark it as finished.
"""

import math
import shutil
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from wbc_dask.db.scripts import connect, literal
from wbc_dask.store import folder, schema
from wbc_dask.store.reader import Reader
from wbc_dask.store.rows import Tables, by_table, rows

ROW_GROUP = 2048  # rows are long lists, and a checkpoint writes the last group again
LEAST_MEMORY = 96_000_000
# Compressing would save an eighth of the room at three times the cost, and vacuuming would write it all again.
SETTINGS = {
    "threads": 1,
    "memory_limit": f"{LEAST_MEMORY}B",
    "force_compression": "uncompressed",
    "max_vacuum_tasks": 0,
}
BATCH_SECONDS, BATCH_BYTES = 1.0, 15_000_000


class Draft(Reader):
    """An unfinished results file."""

    def __init__(self, db: duckdb.DuckDBPyConnection, file: Path, target: Path) -> None:
        self.db, self.file, self.target = db, file, target

    def connection(self) -> AbstractContextManager[duckdb.DuckDBPyConnection]:
        return nullcontext(self.db)

    def attach(self) -> None:
        """Open the draft, or create it."""
        options = f"storage_version {literal(schema.STORAGE_VERSION)}, row_group_size {ROW_GROUP}"
        self.db.execute(f"attach {literal(self.file)} as results ({options}); use results")

    def discard(self) -> None:
        """Close the draft if it is open, and delete it."""
        self.db.execute("use memory; detach database if exists results")
        for file in (self.file, Path(f"{self.file}.wal")):
            file.unlink(missing_ok=True)

    def create(self) -> None:
        """Open a new draft with empty tables, in the place of any other."""
        self.discard()
        self.attach()
        self.db.begin()
        schema.create(self.db, *schema.SCRIPTS)
        self.db.commit()

    def finished_samples(self) -> set[str]:
        """The samples that the draft holds whole."""
        return set(self.column("select sample from samples"))

    def add(self, tables: Tables) -> None:
        """Insert rows, all or none."""
        in_hand = sum(data.nbytes * min(1, ROW_GROUP / len(data)) for data in tables.values())
        self.db.execute("set memory_limit = ?", [f"{LEAST_MEMORY + 4 * int(in_hand)}B"])
        with folder.writing(self.target.parent):
            self.db.begin()
            for table, data in tables.items():
                self._insert(table, data)
            self.db.commit()

    def _insert(self, table: str, new_rows: pa.Table) -> None:
        self.db.execute(f"insert into {table} by name from new_rows")  # DuckDB finds the variable by its name

    @contextmanager
    def batches(self) -> Iterator[Callable[[Tables], None]]:
        """A function like ``add``. Small samples that come in quick succession share a transaction, whose fixed
        cost is most of theirs. Whatever ends the block, the rows that wait are added."""
        waiting, last = list[Tables](), -math.inf

        def flush() -> None:
            nonlocal last
            parts, waiting[:] = [part for tables in waiting for part in tables.items()], []
            if parts:
                self.add(by_table(parts))
            last = time.monotonic()

        def add(tables: Tables) -> None:
            waiting.append(tables)
            size = sum(data.nbytes for own in waiting for data in own.values())
            if ("samples" in tables and time.monotonic() - last > BATCH_SECONDS) or size > BATCH_BYTES:
                flush()

        try:
            yield add
        finally:
            flush()

    def close_run(self, notices: list[str], inferred: Sequence[str] = (), **run: object) -> None:
        """Record how the run went. What reading ``inferred`` is the first of the notices."""
        with folder.writing(self.target.parent):
            self.db.execute("delete from run; delete from notices; delete from internal.inferred")
        totals = self.db.execute("select sum(columns('^lp'))::bigint from internal.axes").fetchall()[0]
        effort = dict(zip(("lps", "lp_fallbacks", "lp_pivots"), totals, strict=True))
        about = rows("run", format_version=schema.FORMAT_VERSION, **run, **effort)
        said = rows("notices", notice=list(dict.fromkeys([*inferred, *notices])))
        self.add(by_table([said, rows("internal.inferred", sentence=list(inferred)), about]))

    def publish(self) -> None:
        """Put the draft in the place of the earlier results, in one step."""
        with folder.writing(self.target.parent):
            self.db.execute("checkpoint results; use memory; detach results")
            folder.check_not_open(self.target)
            Path(f"{self.target}.wal").unlink(missing_ok=True)
            self.file.replace(self.target)


@contextmanager
def new_results(place: Path, run_id: str) -> Iterator[Draft]:
    """The draft that an interrupted run with this id left in a claimed folder, or else an empty one."""
    with opened(place / schema.FILE_NAME, ".unfinished.duckdb") as draft:
        with folder.writing(place):
            if not _resumes(draft, run_id):
                draft.create()
                draft.db.execute("insert into run (id) values (?)", [run_id])
            draft.db.execute("delete from internal.bounds where sample not in (select sample from samples)")
        yield draft


@contextmanager
def stress_results(target: Path, current: Path) -> Iterator[Draft]:
    """A copy of the results in a claimed folder, with empty stress tables. ``current`` has them in this format."""
    with opened(target, ".stress.duckdb") as draft:
        try:
            with folder.writing(target.parent):
                draft.discard()
                shutil.copyfile(current, draft.file)
                draft.attach()
                schema.create(draft.db, "stress")
                draft.db.execute("update run set format_version = ?", [schema.FORMAT_VERSION])
            yield draft
        finally:
            with suppress(duckdb.Error):
                draft.discard()


@contextmanager
def opened(target: Path, name: str) -> Iterator[Draft]:
    """A draft of this name beside its target, not yet attached."""
    file = target.with_name(name)
    with connect(temp_directory=f"{file}.tmp", **SETTINGS) as db:
        yield Draft(db, file, target)


def _resumes(draft: Draft, run_id: str) -> bool:
    if not draft.file.exists():
        return False
    try:
        draft.attach()
        return draft.db.execute("select id from run").fetchall() == [(run_id,)] and bool(draft.finished_samples())
    except duckdb.Error:
        return False
