"""Results of an earlier format, as a temporary copy in the present one. The user's file is never changed.

Formats 1 and 2 kept places, periods and currencies only in their codes and notices. So this module, and no other,
reads them from there.
"""

import json
import tempfile
import threading
from functools import lru_cache
from pathlib import Path

from wbc_dask.db.scripts import literal, run_script
from wbc_dask.description.countries import are_countries
from wbc_dask.store import folder, schema
from wbc_dask.store.writer import Draft, opened

_one_at_a_time = threading.Lock()


def upgraded(file: Path) -> Path:
    """The copy, which is made once in a process for as long as the file stays the same."""
    status = file.stat()
    with _one_at_a_time:
        return Path(_copy(file, status.st_mtime_ns, status.st_size).name) / schema.FILE_NAME


@lru_cache(maxsize=4)
def _copy(file: Path, *_: int) -> tempfile.TemporaryDirectory[str]:
    scratch = tempfile.TemporaryDirectory(prefix="wbc-", ignore_cleanup_errors=True)
    with opened(Path(scratch.name) / schema.FILE_NAME, "draft.duckdb") as draft, folder.writing(Path(scratch.name)):
        draft.create()
        draft.db.execute(f"reset memory_limit; attach {literal(file)} as earlier (read_only)")
        try:
            _copy_tables(draft)
        finally:
            draft.db.execute("detach earlier")
        (version,) = draft.column("select format_version from run")
        if version < 3:
            _describe(draft)
        from wbc_dask.store import derived  # the method takes a second to import

        derived.add_all(draft, version)
        draft.publish()
    return scratch


def _copy_tables(draft: Draft) -> None:
    """Every row as it was. A stress table that the file lacks stays absent."""
    tables = draft.column(
        """select if(schema_name = 'main', '', schema_name || '.') || table_name
        from duckdb_tables() where database_name = 'earlier'"""
    )
    if "stress" in tables:
        schema.create(draft.db, "stress")
        for table in set(schema.STRESS_TABLES).difference(tables):
            draft.db.execute(f"drop table {table}")
    for table in tables:
        rows = f"from earlier.{table}"
        if table == "internal.year_tallies":
            draft.db.execute(f"insert into internal.period_tallies by name select * rename (year as period) {rows}")
        elif table == "exclusions":
            draft.db.execute(f"insert into internal.left_out by name {rows}")
        elif table == "internal.bounds":
            run_script(draft.db, "results/upgrade_bounds")
        elif table in schema.comments():  # not what is now a view, or a table that a user has added
            draft.db.execute(f"insert into {table} by name {rows}")
    if "stress" in tables:
        draft.db.execute("update stress_findings set period = year")


def _describe(draft: Draft) -> None:
    run_script(draft.db, "results/upgrade")
    places = "countries" if are_countries(draft.column("select distinct place from countries")) else "other"
    draft.db.execute("insert into internal.descriptions select sample, ? from samples", [places])
    options = json.loads(draft.column("select options from run")[0])
    for option in ("hub", "keep"):
        draft.db.execute(
            """insert into internal.named select sample, country, $option from countries
            where list_has_any($codes::varchar[], [upper(country), upper(place)])""",
            {"option": option, "codes": [code.upper() for code in options[option]]},
        )
