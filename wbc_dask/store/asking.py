"""Users' own queries of stored results."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import duckdb

from wbc_dask.errors import WbcError
from wbc_dask.store.database import Database


@contextmanager
def asking(
    database: Database, query: str, parameters: Sequence[object] | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """Run a user's query, which may read but not write, and give its pending result."""
    with database.connection() as db:
        try:
            statements = db.extract_statements(query)
            if not statements or not all(map(_only_reads, statements)):
                raise WbcError("The query: results are read-only. Give a SELECT; `wbc export` writes files.")
            yield db.execute(query, parameters)
        except duckdb.Error as error:
            hint = "`show tables` lists the tables, and `describe NAME` a table's columns."
            raise WbcError(f"The query: {error}\n{hint}") from None


def _only_reads(statement: duckdb.Statement) -> bool:
    """The file is attached read-only in any case. This refuses what would write elsewhere, such as COPY."""
    if statement.type == duckdb.StatementType.MULTI:  # what DuckDB makes of any statement with a PIVOT
        text = re.sub(r"--.*|/\*[\s\S]*?\*/", " ", statement.query)
        return bool(re.match(r"[\s(]*(pivot|select|from|with)\b", text, re.IGNORECASE))
    return bool(statement.type == duckdb.StatementType.SELECT)
