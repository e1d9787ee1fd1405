"""The commands that compute results."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

import wbc_dask as wbc
from wbc_dask import options as given
from wbc_dask.errors import WbcError

Command = Callable[..., None]


def together(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Several options as one decorator."""

    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def _pairs(_: click.Context, option: click.Parameter, pairs: tuple[str, ...]) -> dict[str, str]:
    """A repeated option of the form ``NAME=VALUE``."""
    found: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not name or not equals or name in found:
            raise WbcError(f"{option.opts[0]} {pair}: give {option.metavar}, and each name once.")
        found[name] = value
    return found


output = click.option("-o", "--output", metavar="DIR", default="out", show_default=True, help="Folder for the results.")
tastes = click.option(
    "--tastes",
    type=click.Choice(given.TASTES),
    default="both",
    show_default=True,
    help="The reference consumer's tastes.",
)
reading = together(
    click.argument("inputs", metavar="INPUT...", nargs=-1, required=True),
    click.option(
        "--column",
        "columns",
        metavar="ROLE=HEADER",
        multiple=True,
        callback=_pairs,
        help="The column that holds the country (or other place), good, year, quarter, month, week, date, group, "
        "price, ppp, unit, currency, expenditure, quantity, population and so on. Repeatable.",
    ),
    click.option(
        "--scale",
        metavar="MEASURE=FACTOR",
        multiple=True,
        callback=_pairs,
        help="Multiply a measure of your own tables, whatever their text says, as in expenditure=1e6. Repeatable.",
    ),
    click.option("--currency", metavar="NAME", help="All places' amounts are in this one currency."),
    click.option(
        "--places", type=click.Choice(given.PLACES), help="What the places are, whatever their codes suggest."
    ),
    click.option(
        "--add-up",
        type=click.Choice(given.ADD_UP),
        help="The rows are sales or purchases: add them into unit values, in their own periods or in longer ones.",
    ),
    click.option(
        "--year",
        metavar="PERIOD",
        multiple=True,
        help="A year, or one period such as 2019-Q1. Repeatable. Default: all that have the goods.",
    ),
    click.option(
        "--goods",
        metavar="SET|CODE,...",
        default="auto",
        help="auto (the default: the finest set that keeps the countries), icp-12, icp-21, basic-headings, all, "
        "groups (those of the column group), or a list of codes.",
    ),
    click.option("--countries", metavar="A,B,C", help="Use only these countries, by code or name."),
    click.option("--exclude", metavar="A,B", help="Leave these countries out, by code or name."),
    click.option(
        "--residents",
        is_flag=True,
        help="Scale each country's goods to the published aggregate, which leaves out what visitors buy.",
    ),
    click.option(
        "--gaps",
        type=click.Choice(given.GAPS),
        default="countries",
        help="What a missing price costs: its place (the default, as in the paper), its good, or nothing, since it is "
        "filled with an estimate.",
    ),
    click.option(
        "--suspects",
        type=click.Choice(given.SUSPECTS),
        default="keep",
        help="Keep the sales and prices that look wrong (the default), or drop them. They are listed either way.",
    ),
    click.option("--pool", is_flag=True, help="One reference consumer across all the periods."),
    click.option(
        "--deflators",
        metavar="FILE",
        help="To pool PPPs: one country's price indices, as country, good, year, deflator.",
    ),
)
computing = together(
    click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster."),
    click.option("--workers", type=int, metavar="N", help="Run on this many of this machine's cores. Default: all."),
    click.option("--no-report", "report", flag_value=False, default=True, help="Do not write report.html."),
)


@click.command()
@together(output, tastes, computing)
def demo(**options: Any) -> None:
    """Run the whole job on a simulated world.

    It has the paper's size, 173 countries and 114 goods, for two years.
    """
    _show(wbc.demo(**options), options)


@click.command()
@together(output, reading, tastes)
@click.option(
    "--base", metavar="CODE", help="Whose currency and living standard. Default: USA, else the largest economy."
)
@click.option("--hub", metavar="A,B,C", help="Name the hub, instead of searching for it.")
@click.option("--keep", metavar="A,B", help="Countries that the hub must hold.")
@click.option(
    "--homothetic-hub",
    type=click.Choice(given.HOMOTHETIC_HUBS),
    default="greedy",
    help="The paper's construction (the default), or a search for the largest, with a proven limit on its size.",
)
@click.option(
    "--outsiders",
    type=click.Choice(given.OUTSIDERS),
    default="base",
    help="Value outsiders at the base's living standard (the default), or from their own budgets.",
)
@click.option(
    "--index",
    metavar="NAME=FILE",
    callback=_pairs,
    multiple=True,
    help="Appraise your parities: country, parity, optional year. Repeatable.",
)
@click.option(
    "--window",
    type=int,
    metavar="N",
    help="For one place's pooled periods: add five spliced indices, from a rolling window of N periods.",
)
@click.option(
    "--time-limit", type=float, metavar="SECONDS", default=given.TIME_LIMIT, show_default=True, help="For each search."
)
@click.option("--simulated", is_flag=True, help="Mark every output as simulated.")
@computing
def run(inputs: tuple[str, ...], index: dict[str, str], **options: Any) -> None:
    """Bound the cost of living and appraise the indices.

    INPUT is any mix of files and folders: DataBank exports, World Bank API replies, researcher workbooks, or
    tidy tables with the columns country, good, ppp or price, and expenditure or quantity.
    """
    for name, file in index.items():
        if not file:
            raise WbcError(f"--index {name}=: give NAME=FILE.")
    files = {name: str(Path(file).expanduser()) for name, file in index.items()}
    _show(wbc.run(inputs, index=files, **options), options)


@click.command()
@reading
def check(inputs: tuple[str, ...], deflators: str | None, **chosen: Any) -> None:
    """Show how the input is read, and write nothing.

    It gives each column's role and unit, the kind of places, the goods, what is left out and a few resulting
    figures, and says whether a reference consumer exists.
    """
    from wbc_dask.runs.check import check

    click.echo(check(inputs, given.of_reading(**chosen), deflators))


@click.command()
@click.argument("folder", metavar="DIR")
@click.option("--draws", type=int, default=200, show_default=True, help="Perturbed copies of each sample.")
@click.option(
    "--noise", type=float, default=0.05, show_default=True, help="Standard deviation of each log price's error."
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the random numbers.")
@computing
def stress(folder: str, **options: Any) -> None:
    """See how far the findings can be trusted.

    It repeats the general-tastes analysis with error in the prices, and without each country in turn, and adds
    the stress tables to DIR. The intervals follow from the assumed noise, and are not sampling errors.
    """
    from wbc_dask.store.database import Database
    from wbc_dask.words.summary import stress_summary

    wbc.open_results(folder).stress(**options)
    click.echo(stress_summary(Database(folder)))


def _show(results: "wbc.Results", options: dict[str, Any]) -> None:
    folder = Path(options["output"])
    report = f" and {folder / 'report.html'}" if options["report"] else ""
    click.echo(f"{results}\n\nWrote {folder / 'results.duckdb'}{report}.")


COMMANDS = [check, run, stress]
