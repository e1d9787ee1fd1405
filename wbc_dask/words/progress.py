"""Progress and notices, on standard error."""

import logging
import sys
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Protocol

from rich import progress as bars
from rich.console import Console

LINE_SECONDS = 10.0
log = logging.getLogger("wbc_dask")


def notify(notices: Iterable[str]) -> None:
    """Log notices as warnings, which Python prints unless logging is set up otherwise."""
    for notice in notices:
        log.warning("Notice: %s", notice)


class Advance(Protocol):
    """Marks one part of the work as done. ``step`` says what is at work now."""

    def __call__(self, step: str = "") -> None: ...


@contextmanager
def progress(what: str, total: int | None = None) -> Iterator[Advance]:
    """A terminal shows a bar, and a log file gets a line now and then."""
    console = Console(stderr=True)
    with _bar(what, total, console) if console.is_terminal else _lines(what, total) as advance:
        yield advance


@contextmanager
def _bar(what: str, total: int | None, console: Console) -> Iterator[Advance]:
    columns = (
        bars.TextColumn(what, markup=False),
        bars.BarColumn(24),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.description}", markup=False),
    )
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=total)
        yield lambda step="": bar.update(task, advance=1, description=step)


@contextmanager
def _lines(what: str, total: int | None) -> Iterator[Advance]:
    done, at_work, ended = 0, "", threading.Event()

    def advance(step: str = "") -> None:
        nonlocal done, at_work
        done, at_work = done + 1, step

    def tell() -> None:
        while not ended.wait(LINE_SECONDS):
            count = f": {done:,} of {total:,}" if total else f": {done:,}" if done else ""
            print(what + count + (f" ({at_work})" if at_work else ""), file=sys.stderr, flush=True)

    threading.Thread(target=tell, daemon=True).start()
    try:
        yield advance
    finally:
        ended.set()
