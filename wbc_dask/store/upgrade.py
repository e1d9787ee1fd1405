"""Results of an earlier format, as a temporary copy in the present one. The user's file is never changed."""

import shutil
import tempfile
import threading
from functools import lru_cache
from pathlib import Path

import pyarrow as pa

from wbc_dask.description.dataset import by_period
from wbc_dask.method import analysis, living
from wbc_dask.method.bounds import CONSUMERS
from wbc_dask.store import folder, schema
from wbc_dask.store.database import Database
from wbc_dask.store.outcomes import yardstick_rows
from wbc_dask.store.restore import Restored, restore
from wbc_dask.store.rows import Tables, labelled
from wbc_dask.store.writer import Draft, opened

_one_at_a_time = threading.Lock()


class _AsStored(Database):
    """The file itself, whatever its format."""

    def current_file(self) -> Path:
        return self.file


def upgraded(file: Path) -> Path:
    """The copy, which is made once in a process for as long as the file stays the same."""
    status = file.stat()
    with _one_at_a_time:
        return Path(_copy(file, status.st_mtime_ns, status.st_size).name) / schema.FILE_NAME


@lru_cache(maxsize=4)
def _copy(file: Path, *_: int) -> tempfile.TemporaryDirectory[str]:
    stored, scratch = _AsStored(file), tempfile.TemporaryDirectory(prefix="wbc-", ignore_cleanup_errors=True)
    with opened(Path(scratch.name) / schema.FILE_NAME, "draft.duckdb") as draft, folder.writing(Path(scratch.name)):
        shutil.copyfile(file, draft.file)
        draft.attach()
        schema.create(draft.db, "yardsticks")
        with stored.connection():
            for label in stored.samples:
                sample = restore(stored, label)
                for tastes in sample.hubs:
                    _from_format_1(stored, sample, tastes, draft)
        draft.publish()
    return scratch


def _from_format_1(stored: Database, sample: Restored, tastes: str, draft: Draft) -> None:
    """Derive format 2's tables from the stored bounds and parities. Coverage needs the input, and stays null."""
    market, hub, key = sample.market, sample.hubs[tastes], [sample.label, tastes]
    rows = "from internal.{} join internal.axes using (sample) where sample = ? and {} = ?"
    rows += " order by list_position(countries, base)"
    lower, upper = (
        stored.matrix(f"select {side} {rows.format('bounds', 'tastes')}", *key) for side in ("lower", "upper")
    )

    methods = stored.column("select distinct method from internal.bilateral where sample = ? order by 1", sample.label)
    query = f"""select "values" {rows.format("bilateral", "method")}"""
    indices = {method: stored.matrix(query, sample.label, method) for method in methods} | sample.levels
    parities = stored.frame("from parities where sample = ? and tastes = ?", key).set_index("country")
    real = {
        str(method): own["real_expenditure"].reindex(sample.codes).to_numpy(float)
        for method, own in parities.groupby("method", sort=False)
    }
    years = by_period(sample.countries, sample.periods)

    above = living.revealed_above(CONSUMERS[tastes](market, hub))
    found = analysis.yardsticks_of(market, sample.base, years, indices, hub, above, lower, upper, real)
    new = yardstick_rows(pa.array(sample.codes), hub, found, list(indices))
    draft.add(Tables(labelled(new, tastes=tastes), sample.label))

    # Format 1 took an efficiency of 1 for consistency, which a tie in a violating cycle also gives.
    query = "select consistent from consistency where sample = ? and tastes = ?"
    consistent = stored.column(query, *key)[0] and (hub.all() or CONSUMERS[tastes].passes(market.weights))
    query = "update consistency set error_floor = ?, consistent = ? where sample = ? and tastes = ?"
    draft.db.execute(query, [found.error_floor, bool(consistent), *key])
