"""The SQL files that ship with the package, and connections to run them on."""

import os
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from importlib.resources import files

import duckdb

_parsed: dict[str, list[duckdb.Statement]] = {}
_idle: dict[tuple[object, ...], list[duckdb.DuckDBPyConnection]] = defaultdict(list)


@cache
def script(name: str) -> str:
    """The text of a file under ``sql/``, such as ``ingest/cells``."""
    folder, file = name.split("/")
    return (files(f"wbc_dask.sql.{folder}") / f"{file}.sql").read_text(encoding="utf-8")


def run_script(db: duckdb.DuckDBPyConnection, name: str, **parameters: object) -> None:
    """Run a file under ``sql/``, which is parsed only the first time. Each statement gets the parameters it names."""
    if name not in _parsed:
        _parsed[name] = db.extract_statements(script(name))
    for statement in _parsed[name]:
        db.execute(statement, {key: parameters[key] for key in statement.named_parameters})


def scratch(**settings: str) -> duckdb.DuckDBPyConnection:
    """An empty database in memory that downloads nothing and prints nothing."""
    return _quiet(duckdb.connect(config={"autoinstall_known_extensions": "false", **settings}))


@contextmanager
def connect(**settings: object) -> Iterator[duckdb.DuckDBPyConnection]:
    """A connection to which the caller attaches a file as ``results``. The file is let go afterwards.

    Starting DuckDB takes longer than most queries, so the engine then waits for the next caller with such settings.
    One that has failed, or has spilled to disk, is closed instead.
    """
    idle = _idle[os.getpid(), *settings]  # a forked process lacks the threads of its parent's engines
    try:
        engine = idle.pop()
    except IndexError:
        engine = scratch(enable_external_file_cache="false")
    try:
        with _quiet(engine.cursor()) as db:
            for name, value in settings.items():
                db.execute(f"set {name} = {literal(value)}")
            yield db
    finally:
        try:
            engine.execute("detach database if exists results")
            engine.execute("reset temp_directory")  # refused once it has been used
            idle.append(engine)
        except duckdb.Error:
            with suppress(duckdb.Error):  # closing checkpoints, which a full disk refuses; the log has it all
                engine.close()


def _quiet(db: duckdb.DuckDBPyConnection) -> duckdb.DuckDBPyConnection:
    return db.execute("set enable_progress_bar = false")


def literal(text: object) -> str:
    """Text as a SQL string, for the few statements that take no parameters."""
    return "'" + str(text).replace("'", "''") + "'"
