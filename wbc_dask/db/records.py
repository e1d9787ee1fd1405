"""A database's answers, as plain Python."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

Record = dict[str, Any]
UNDATED = -1
"""The year of input that has none."""


def records(db: DuckDBPyConnection, query: str, *parameters: object) -> list[Record]:
    """A query's rows, by column name."""
    result = db.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def values(db: DuckDBPyConnection, query: str, *parameters: object) -> list[Any]:
    """A query's first column."""
    return [row[0] for row in db.execute(query, parameters).fetchall()]


def by_year(db: DuckDBPyConnection, query: str, *parameters: object) -> dict[int, list[Record]]:
    """A query's rows for each year. A year that has none gives an empty list."""
    years = defaultdict(list)
    for record in records(db, query, *parameters):
        years[record["year"]].append(record)
    return years


def code_of(db: DuckDBPyConnection, number: int) -> str:
    """The code of the country or the good that has this number."""
    return str(values(db, "select coalesce(code, key) from spellings where id = ?", number)[0])
