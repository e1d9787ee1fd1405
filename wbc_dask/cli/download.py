"""The command that gets data."""

import shlex
from pathlib import Path

import click

from wbc_dask.errors import counted


@click.command()
@click.argument("edition", type=click.Choice(["icp2017", "icp2021", "eurostat", "eurostat-coicop18"]))
@click.option("-o", "--output", metavar="DIR", help="Folder for the replies. Default: the edition's name.")
@click.option(
    "--api-url",
    metavar="URL",
    help="Another address than https://api.worldbank.org/v2, or for Eurostat than "
    "https://ec.europa.eu/eurostat/api/dissemination/statistics/1.0/data.",
)
def fetch(edition: str, output: str | None, api_url: str | None) -> None:
    """Download an ICP edition from the World Bank, or Eurostat's annual PPPs.

    eurostat has the years 2003 to 2024. eurostat-coicop18 is the current data set, from 2022 on.
    Files that the folder has already are kept, so an interrupted download goes on where it stopped.
    """
    from wbc_dask.fetch import eurostat, world_bank

    folder = output or edition
    if edition in eurostat.EDITIONS:
        downloaded = eurostat.fetch(edition, Path(folder), api_url)
    else:
        downloaded = world_bank.fetch(edition, Path(folder), api_url)
    click.echo(f"Downloaded {counted(downloaded, 'file')}. Next: wbc run {shlex.quote(folder)}")
