"""The commands that read stored results."""

import csv
import json
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any

import click

import wbc_dask as wbc
from wbc_dask.words.wording import columns

TABLE_ROWS = 1000
folder = click.argument("folder", metavar="DIR")


@click.command()
@folder
@click.argument("query")
@click.option(
    "--format",
    "kind",
    type=click.Choice(["table", "csv", "json"]),
    default="table",
    show_default=True,
    help="A table shows 7 digits and 1,000 rows; csv and json give all.",
)
def sql(folder: str, query: str, kind: str) -> None:
    """Query the results in DuckDB's SQL, read-only.

    For example: wbc sql out "select * from appraisal". The query "show tables" lists the tables.
    """
    from wbc_dask.store.asking import asking
    from wbc_dask.store.database import SIMULATED, Database
    from wbc_dask.words.progress import notify

    database = Database(folder)
    with asking(database, query) as result:
        names = [column[0] for column in result.description]
        rows = chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))
        {"table": _print_table, "csv": _print_csv, "json": _print_json}[kind](names, rows)
    notify([SIMULATED] * database.simulated)


def _print_table(names: list[str], rows: Iterable[Sequence[Any]]) -> None:
    shown = list(islice(rows, TABLE_ROWS + 1))
    words = {i for row in shown for i, cell in enumerate(row) if isinstance(cell, str | list)}
    click.echo(columns([names, *([_cell(cell) for cell in row] for row in shown[:TABLE_ROWS])], words, indent=""))
    if len(shown) > TABLE_ROWS:
        click.echo(f"... only the first {TABLE_ROWS:,} rows are shown. --format csv gives them all.")


def _cell(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return "" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


def _print_csv(names: list[str], rows: Iterable[Sequence[Any]]) -> None:
    from wbc_dask.store.export import as_text

    csv.writer(sys.stdout, lineterminator="\n").writerows(map(as_text, row) for row in chain([names], rows))


def _print_json(names: list[str], rows: Iterable[Sequence[Any]]) -> None:
    keys = [name if name not in names[:i] else f"{name}_{i + 1}" for i, name in enumerate(names)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        cells = (None if isinstance(cell, float) and not math.isfinite(cell) else cell for cell in row)
        text = json.dumps(dict(zip(keys, cells, strict=True)), default=_json_value)
        sys.stdout.write(("," if number else "") + "\n" + text)
    sys.stdout.write("\n]\n")


def _json_value(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)


@click.command()
@folder
@click.argument("base")
@click.argument("partner")
@click.option("--year", metavar="YEAR", help="Default: the latest.")
@click.option("--tastes", type=click.Choice(["general", "homothetic"]), help="Default: general, if the run has them.")
def explain(folder: str, base: str, partner: str, year: str | None, tastes: str | None) -> None:
    """Show why a pair's bounds are what they are.

    The bounds are on the cost, in PARTNER, of the living standard of BASE. Give codes or names.
    """
    click.echo(wbc.open_results(folder).explain(base, partner, year=year, tastes=tastes))


@click.command()
@folder
def report(folder: str) -> None:
    """Write DIR/report.html, one file that works offline."""
    click.echo(f"Wrote {wbc.open_results(folder).report()}.")


@click.command()
@folder
@click.option(
    "--port", type=click.IntRange(0, 65535), metavar="PORT", default=5006, show_default=True, help="0 takes a free one."
)
@click.option(
    "--address", metavar="HOST", default="127.0.0.1", show_default=True, help="Where to listen. There is no password."
)
def serve(folder: str, port: int, address: str) -> None:
    """Serve the report live, with a view of any pair."""
    from wbc_dask.store.database import Database

    database = Database(folder)
    from wbc_dask.report.serving import serve

    serve(database, address, port, lambda url: click.echo(f"Serving {url} until Ctrl+C."))


@click.command()
@folder
@click.option(
    "--format",
    "kind",
    type=click.Choice(["csv", "parquet", "xlsx"]),
    default="csv",
    show_default=True,
    help="A file for each table, or one workbook.",
)
@click.option("-o", "--output", metavar="DIR", help="Folder for the files. Default: DIR/export.")
@click.option("--table", "tables", metavar="NAME", multiple=True, help="Repeatable. Default: every table.")
def export(folder: str, kind: str, output: str | None, tables: tuple[str, ...]) -> None:
    """Write the tables as CSV, Parquet or a workbook."""
    files = wbc.open_results(folder).export(kind, output=output, tables=tables)
    click.echo(f"Wrote {files[0]}." if len(files) == 1 else f"Wrote {len(files)} files in {files[0].parent}.")


COMMANDS = [sql, explain, report, serve, export]
