"""A database's answers, as plain Python."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

Record = dict[str, Any]


def records(db: DuckDBPyConnection, query: str, *parameters: object) -> list[Record]:
    """A query's rows, by column name."""
    result = db.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def first(db: DuckDBPyConnection, query: str, *parameters: object) -> Record | None:
    """A query's first row, if it has any."""
    return next(iter(records(db, f"from ({query}) limit 1", *parameters)), None)


def values(db: DuckDBPyConnection, query: str, *parameters: object) -> list[Any]:
    """A query's first column."""
    return [row[0] for row in db.execute(query, parameters).fetchall()]


def per_period(db: DuckDBPyConnection, query: str, *parameters: object) -> dict[int, list[Record]]:
    """A query's rows for each period. A period that has none gives an empty list."""
    periods = defaultdict(list)
    for record in records(db, query, *parameters):
        periods[record["period"]].append(record)
    return periods
