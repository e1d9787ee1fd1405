"""The command ``wbc``. Each command imports what it needs when it runs, so that help is instant."""

import atexit
import gc
import io
import logging
import sys
from functools import cache
from typing import Any

import click

from wbc_dask.cli import analyse, download, inspect
from wbc_dask.errors import WbcError
from wbc_dask.version import VERSION

USER_MISTAKE = 2
INTERRUPTED = 130


class _Notices(logging.Handler):
    """Writes to standard error as it is at that moment, so that a notice appears above a progress bar, not in it."""

    def emit(self, record: logging.LogRecord) -> None:
        print(self.format(record), file=sys.stderr, flush=True)


@cache
def _collect_garbage_seldom() -> None:
    """The libraries make a million objects that last. Searching them makes a run of ICP 2017 a third longer."""
    gc.set_threshold(100_000, 10, 10)
    atexit.register(gc.freeze)


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        _collect_garbage_seldom()
        handler = _Notices()
        logging.getLogger("wbc_dask").addHandler(handler)
        try:
            return super().invoke(ctx)
        except WbcError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(USER_MISTAKE)
        except (KeyboardInterrupt, RuntimeError) as error:  # inside a query, DuckDB turns one into the other
            if isinstance(error, RuntimeError) and str(error) != "Query interrupted":
                raise
            resumes = " The same command resumes." if ctx.invoked_subcommand in ("run", "demo", "fetch") else ""
            click.echo(f"Interrupted. Earlier results are intact.{resumes}", err=True)
            ctx.exit(INTERRUPTED)
        finally:
            logging.getLogger("wbc_dask").removeHandler(handler)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)


@click.group(
    cls=_Commands,
    commands=[analyse.demo, download.fetch, *analyse.COMMANDS, *inspect.COMMANDS],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(VERSION, prog_name="wbc-dask")
def main() -> None:
    """Welfare-bounded comparisons: can a purchasing power parity be read as a cost of living?

    Start with `wbc demo`. For real data, `wbc fetch icp2021` and then `wbc run icp2021`.
    """
