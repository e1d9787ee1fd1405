"""The SQL files that ship with the package, and connections to run them on."""

from functools import cache
from importlib.resources import files

import duckdb


@cache
def script(name: str) -> str:
    """The text of a file under ``sql/``, such as ``ingest/cells``."""
    folder, file = name.split("/")
    return (files(f"wbc_dask.sql.{folder}") / f"{file}.sql").read_text(encoding="utf-8")


def connect(**settings: str) -> duckdb.DuckDBPyConnection:
    """An empty database in memory that downloads nothing and prints nothing."""
    connection = duckdb.connect(config={"autoinstall_known_extensions": "false", **settings})
    connection.execute("set enable_progress_bar = false")
    return connection


def literal(text: object) -> str:
    """Text as a SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
