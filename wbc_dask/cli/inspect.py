"""The commands that read stored results."""

from itertools import chain

import click

import wbc_dask as wbc
from wbc_dask.cli import printing

folder = click.argument("folder", metavar="DIR")


@click.command()
@folder
@click.argument("query")
@click.option(
    "--format",
    "kind",
    type=click.Choice(list(printing.FORMATS)),
    default="table",
    show_default=True,
    help="table shows 1,000 rows, the others all. csv and json give every digit, the others 7.",
)
def sql(folder: str, query: str, kind: str) -> None:
    """Query the results in DuckDB's SQL, read-only.

    For example: wbc sql out "select * from appraisal". The query "show tables" lists the tables.
    """
    from wbc_dask.store.database import SIMULATED, Database
    from wbc_dask.store.queries import asking
    from wbc_dask.words.progress import notify

    database = Database(folder)
    with asking(database, query) as result:
        names = [column[0] for column in result.description]
        rows = chain.from_iterable(iter(lambda: result.fetchmany(10_000), []))
        notices = printing.print_rows(kind, names, rows)
    notify([SIMULATED, *notices] if database.simulated else notices)


@click.command()
@folder
@click.argument("base")
@click.argument("partner")
@click.option("--year", metavar="PERIOD", help="Such as 2019 or 2019-Q1. Default: the latest.")
@click.option("--tastes", type=click.Choice(["general", "homothetic"]), help="Default: general, if the run has them.")
def explain(folder: str, base: str, partner: str, year: str | None, tastes: str | None) -> None:
    """Show why a pair's bounds are what they are.

    The bounds are on the cost, in PARTNER, of the living standard of BASE. Give codes or names. In a pool, add a
    period, as in DEU:2017, or give just the period if there is one place.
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
    from wbc_dask.report.dashboard.server import serve

    serve(database, address, port, lambda url: click.echo(f"Serving {url} until Ctrl+C."))


@click.command()
@folder
@click.option(
    "--format",
    "kind",
    type=click.Choice(["csv", "parquet", "dta", "xlsx"]),
    default="csv",
    show_default=True,
    help="A file for each table (dta is Stata's), or one workbook.",
)
@click.option("-o", "--output", metavar="DIR", help="Folder for the files. Default: DIR/export.")
@click.option("--table", "tables", metavar="NAME", multiple=True, help="Repeatable. Default: every table.")
def export(folder: str, kind: str, output: str | None, tables: tuple[str, ...]) -> None:
    """Write the tables as CSV, Parquet, Stata files or a workbook."""
    files = wbc.open_results(folder).export(kind, output=output, tables=tables)
    click.echo(f"Wrote {files[0]}." if len(files) == 1 else f"Wrote {len(files)} files in {files[0].parent}.")


COMMANDS = [sql, explain, report, serve, export]
