"""Leaving the user's process as it was found."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def warnings_kept() -> Iterator[None]:
    """Undo what Bokeh, Panel and the libraries that they import late do to the filters and the form of warnings."""
    form = warnings.formatwarning
    try:
        with warnings.catch_warnings():
            yield
    finally:
        warnings.formatwarning = form
