"""Progress and notices, on standard error."""

import logging
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from rich import progress as bars
from rich.console import Console

LINE_SECONDS = 10.0
log = logging.getLogger("wbc_dask")


def notify(notices: Iterable[str]) -> None:
    """Log notices as warnings, which Python prints unless logging is set up otherwise."""
    for notice in notices:
        log.warning("Notice: %s", notice)


@contextmanager
def progress(what: str, total: int | None = None) -> Iterator[Callable[[], None]]:
    """A function to call after each step. A terminal shows a bar, and a log file gets a line now and then."""
    console = Console(stderr=True)
    if console.is_terminal:
        columns = (
            bars.TextColumn(what, markup=False),
            bars.BarColumn(),
            bars.TaskProgressColumn(),
            bars.TimeElapsedColumn(),
        )
        with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(what, total=total)
            yield lambda: bar.advance(task)
        return

    done, shown = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, shown
        done += 1
        if time.monotonic() - shown > LINE_SECONDS:
            shown = time.monotonic()
            print(f"{what}: {done:,}" + (f" of {total:,}" if total else ""), file=sys.stderr, flush=True)

    yield advance
