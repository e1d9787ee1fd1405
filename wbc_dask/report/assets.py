"""The scripts, styles and templates that ship beside the modules which use them."""

from functools import cache
from importlib.resources import files


@cache
def asset(path: str) -> str:
    """The text of a file under ``report/``."""
    return (files(__package__) / path).read_text(encoding="utf-8")
