"""Writing results into a draft, one transaction a sample, which replaces the earlier results when whole."""

import shutil
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from wbc_dask.store import folder, schema
from wbc_dask.store.queries import connect, literal
from wbc_dask.store.rows import Rows, rows

ROW_GROUP = 2048  # rows are long lists, and a checkpoint writes the last group again
SCRIPTS = ("tables", "baskets", "bounds", "indices", "appraisal")


class Draft:
    """An unfinished results file."""

    def __init__(self, target: Path, name: str) -> None:
        self.file, self.target = target.with_name(name), target
        self.db = connect(threads="1", memory_limit="96MB", temp_directory=f"{self.file}.tmp")

    def attach(self) -> None:
        """Open the draft, or create it."""
        options = f"storage_version {literal(schema.STORAGE_VERSION)}, row_group_size {ROW_GROUP}"
        self.db.execute(f"attach {literal(self.file)} as results ({options}); use results")

    def discard(self) -> None:
        """Close the draft if it is open, and delete it."""
        self.db.execute("use memory; detach database if exists results")
        for file in (self.file, Path(f"{self.file}.wal")):
            file.unlink(missing_ok=True)

    def finished_samples(self) -> set[str]:
        """The samples that the draft holds whole."""
        return {sample for (sample,) in self.db.execute("select sample from samples").fetchall()}

    def add(self, parts: Iterable[Rows], sample: str | None = None) -> None:
        """Insert rows, all or none."""
        tables = defaultdict(list)
        for table, data in parts:
            if len(data):
                tables[table].append(data.append_column("sample", pa.repeat(sample, len(data))) if sample else data)
        size = sum(data.nbytes for pieces in tables.values() for data in pieces)
        self.db.execute("set memory_limit = ?", [f"{96_000_000 + 3 * size}B"])
        with folder.writing(self.target.parent):
            self.db.begin()
            for table, pieces in tables.items():
                self.db.register("new_rows", pa.concat_tables(pieces, promote_options="permissive"))
                self.db.execute(f"insert into {table} by name from new_rows")
            self.db.unregister("new_rows")
            self.db.commit()

    def close_run(self, notices: list[str], **run: object) -> None:
        """Record how the run went."""
        self.db.execute("delete from run; delete from notices")
        totals = self.db.execute("select sum(columns('^lp'))::bigint from internal.axes").fetchall()[0]
        effort = dict(zip(("lps", "lp_fallbacks", "lp_pivots"), totals, strict=True))
        self.add([rows("notices", notice=notices), rows("run", format_version=schema.FORMAT_VERSION, **run, **effort)])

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
    with _opened(place / schema.FILE_NAME, ".unfinished.duckdb") as draft:
        with folder.writing(place):
            if not _resumes(draft, run_id):
                draft.discard()
                draft.attach()
                draft.db.begin()
                schema.create(draft.db, *SCRIPTS)
                draft.db.execute("insert into run (id) values (?)", [run_id])
                draft.db.commit()
        yield draft


@contextmanager
def stress_results(target: Path) -> Iterator[Draft]:
    """A copy of the results in a claimed folder, with empty stress tables."""
    with _opened(target, ".stress.duckdb") as draft:
        try:
            with folder.writing(target.parent):
                draft.discard()
                shutil.copyfile(draft.target, draft.file)
                draft.attach()
                schema.create(draft.db, "stress")
            yield draft
        finally:
            with suppress(duckdb.Error):
                draft.discard()


@contextmanager
def _opened(target: Path, name: str) -> Iterator[Draft]:
    draft = Draft(target, name)
    try:
        yield draft
    finally:
        with suppress(duckdb.Error):  # closing checkpoints, which a full disk refuses; the log has it all
            draft.db.close()


def _resumes(draft: Draft, run_id: str) -> bool:
    if not draft.file.exists():
        return False
    try:
        draft.attach()
        return draft.db.execute("select id from run").fetchall() == [(run_id,)]
    except duckdb.Error:
        return False
