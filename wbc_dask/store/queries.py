"""Users' own queries of stored results. A query may read any file, and can write none.

The results are attached read-only, which leaves three ways to write elsewhere: statements such as COPY, a COPY inside
WITH, and table functions with effects. DuckDB gives no syntax tree for a query with a PIVOT, so they are looked for
among its tokens.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache
from itertools import pairwise

import duckdb

from wbc_dask.db.scripts import connect
from wbc_dask.errors import WbcError
from wbc_dask.store.database import Database

QUERY_STARTS = re.compile(r"select|from|with|values|table|(un)?pivot\w*|desc(ribe)?|show|summarize")
QUERY_TYPES = ("SELECT", "MULTI")  # DuckDB 2 calls any statement with a PIVOT a MULTI
READING_FUNCTIONS = re.compile(
    r"(read|parquet|duckdb|pragma|histogram)(_\w+)?|sniff_csv|glob|range|generate_series|repeat(_row)?|unnest"
    r"|json_each|json_tree|query_table|summary|pg_timezone_names|icu_calendar_names"
)
"""The table functions that a query may call. One that a later DuckDB adds is refused until it is listed."""

READING_EXTENSIONS = ("excel", "httpfs")
ODD_SPACES = re.compile("[\u00a0\u2000-\u200f\u202f\u205f\u2060\u3000\ufeff]")  # spaces to the parser alone
DOLLAR_QUOTE = re.compile(r"\$[\w\x80-\U0010ffff]*(?=\$)")
STARTS_OF_SOURCES = re.compile(r"""[("'$\w\x80-\U0010ffff]""")  # of a COPY: a query, a file or a table
TOKEN = re.compile(r"""(?:u&|[ebxn])?(?:"(?:[^"]|"")*"|')|\$\w*\$|\w+|.""", re.DOTALL)


@contextmanager
def asking(
    database: Database, query: str, parameters: Sequence[object] | None = None
) -> Iterator[duckdb.DuckDBPyConnection]:
    """Run a user's query, which may read but not write, and give its pending result."""
    with database.connection() as db:
        try:
            _load_only_readers(db)
            _check_only_reads(db, query)
            yield db.execute(query, parameters)
        except duckdb.Error as error:
            hint = "`show tables` lists the tables, and `describe NAME` a table's columns."
            raise WbcError(f"The query: {error}\n{hint}") from None


def _check_only_reads(db: duckdb.DuckDBPyConnection, query: str) -> None:
    tokens = _tokens(query)
    starts = [word for before, word in pairwise([";", *(t for t in tokens if t != "(")]) if before == ";" != word]
    for word in starts:
        if not QUERY_STARTS.fullmatch(word):
            raise _refusal(f"it starts with {word.upper()}")
    for before, word, after in zip(["", *tokens], tokens, tokens[1:], strict=False):
        if (before, word) == ("(", "copy") and STARTS_OF_SOURCES.match(after):
            raise _refusal('it holds a COPY (a column of that name is written "copy")')
        if after == "(" and not _is_harmless_call(word):
            raise _refusal(f"it calls {word}(), which could change something")
    # DuckDB 1 splits a PIVOT into statements without text. The first only lists the new columns.
    kinds = [statement.type.name for statement in db.extract_statements(query) if statement.query]
    if not starts or any(kind not in QUERY_TYPES for kind in kinds):
        raise _refusal("it is not a SELECT")


def _refusal(cause: str) -> WbcError:
    return WbcError(f"The query: {cause}. Queries are read-only. Give a SELECT; `wbc export` writes files.")


def _tokens(query: str) -> list[str]:
    """The query's words, quoted names and signs in lower case, without comments. A string is its opening quote."""
    if re.search("[\ud800-\udfff]", query) or any(map(ODD_SPACES.search, DOLLAR_QUOTE.findall(query))):
        raise WbcError("The query: it holds a character that cannot be read. Type it again, rather than pasting it.")
    text = ODD_SPACES.sub(" ", query)
    encoded, kinds = text.encode(), dict(duckdb.tokenize(text))  # by position in bytes
    pieces = (
        encoded[start:end].decode(errors="replace").lower()
        for start, end in pairwise([*kinds, len(encoded)])
        if kinds[start].name != "comment"
    )
    return [found[0] for piece in pieces if (found := TOKEN.match(piece))]


def _is_harmless_call(name: str) -> bool:
    """A name that is spelt as a string, or with escapes, could be any function's."""
    if name.endswith(("'", "$")) or name.startswith("u&"):
        return False
    return name.strip('"') not in _functions_with_effects()


@cache
def _functions_with_effects() -> frozenset[str]:
    with connect() as db:
        _load_only_readers(db)
        rows = db.execute("select function_name from duckdb_functions() where function_type like 'table%'").fetchall()
    plans_any_text = "json_serialize_plan"
    return frozenset([plans_any_text, *(name for (name,) in rows if not READING_FUNCTIONS.fullmatch(name))])


def _load_only_readers(db: duckdb.DuckDBPyConnection) -> None:
    """Of the extensions that the user has installed, others could bring functions that write."""
    db.execute("set autoload_known_extensions = false")
    for extension in READING_EXTENSIONS:
        with suppress(duckdb.Error):
            db.execute(f"load {extension}")
