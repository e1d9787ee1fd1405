"""What the user is told about compiling: that it is going on, that it cannot be kept, or that it is switched off."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

from numba.core import event
from numba.core.caching import FunctionCache

from wbc_dask.errors import WbcError

FIRST_USE = "Compiling the solver for this machine, which takes up to a minute. Later runs start at once."
EVERY_USE = (
    "Compiling the solver, which takes up to a minute. To keep it for later runs, set NUMBA_CACHE_DIR to a folder "
    "that you can write to."
)
NOT_KEPT = (
    "The compiled solver could not be kept in {folder} ({cause}), so the next run will compile it again. Make room "
    "there, or set NUMBA_CACHE_DIR to another folder."
)


class _Announcer(event.Listener):
    """Says once that compiling has begun. numba sends this event only for code that its cache lacks."""

    def __init__(self) -> None:
        self.messages: dict[Any, str] = {}
        self.has_spoken = False

    def watch(self, dispatcher: Any, is_kept: bool) -> None:
        self.messages[dispatcher] = FIRST_USE if is_kept else EVERY_USE

    def on_start(self, started: event.Event) -> None:
        if not self.has_spoken and (message := self.messages.get(started.data["dispatcher"])):
            self.has_spoken = True
            print(message, file=sys.stderr, flush=True)

    def on_end(self, ended: event.Event) -> None:
        """Nothing more is said."""


ANNOUNCER = _Announcer()
event.register("numba:compile", ANNOUNCER)


class OptionalCache(FunctionCache):
    """numba's cache on disk, except that a full disk or quota does not stop the work."""

    has_warned = False

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except OSError as error:
            with suppress(OSError):  # the index is written first, and could now point to an earlier version's code
                Path(self._cache_file._index_path).unlink()
            if not OptionalCache.has_warned:
                OptionalCache.has_warned = True
                print(NOT_KEPT.format(folder=self.cache_path, cause=error.strerror), file=sys.stderr, flush=True)


def refuse_without_compiler(*_: object, **__: object) -> NoReturn:
    """Stands in for compiled code when numba is switched off. The solver's vector steps have no form in Python."""
    raise WbcError(
        "NUMBA_DISABLE_JIT is set, but the solver exists only as compiled code. Unset that variable, or set it to 0, "
        "and give the command again."
    )
