"""The format of ``results.duckdb``: its version, its tables and views, and their comments."""

import tomllib
from functools import cache
from importlib.resources import files

from duckdb import DuckDBPyConnection

from wbc_dask.db.scripts import literal, run_script

FORMAT_VERSION = 4
"""Raise this, and add a step to ``upgrade.py``, when a stored table changes."""

FILE_NAME = "results.duckdb"
STORAGE_VERSION = "v1.2.0"  # the oldest DuckDB that is to open the file
SCRIPTS = ("tables", "input", "bounds", "indices", "appraisal", "periods")
STRESS_TABLES = (
    "stress",
    "stress_hub",
    "stress_parities",
    "stress_findings",
    "stress_ranking",
    "influence",
    "stress_power",
    "stress_efficiency",
)


@cache
def comments() -> dict[str, dict[str, str]]:
    """The comments by table, in the order in which tables are presented."""
    return tomllib.loads((files("wbc_dask.sql.results") / "comments.toml").read_text(encoding="utf-8"))


def create(db: DuckDBPyConnection, *scripts: str) -> None:
    """Run scripts of ``sql/results``, and comment every table and column."""
    for name in scripts:
        run_script(db, f"results/{name}")
    columns = db.execute(
        """select if(schema_name = 'main', '', schema_name || '.') || table_name, column_name,
            table_oid in (select view_oid from duckdb_views())
        from duckdb_columns() where database_name = current_database() and not internal and comment is null"""
    ).fetchall()
    statements = {}
    for table, column, is_view in columns:
        about = comments()[table]
        statements[table] = f"comment on {'view' if is_view else 'table'} {table} is {literal(about['_'])}"
        text = about.get(column) or comments()["shared"][column]
        statements[f"{table}.{column}"] = f'comment on column {table}."{column}" is {literal(text)}'
    db.execute(";".join(statements.values()))
