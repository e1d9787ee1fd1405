"""A rectangle of cells from any kind of file, and the description of what its columns hold."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from itertools import chain, islice

HEAD_ROWS = 60
"""A header is looked for in this many rows."""

NUMBER_MARK = "\x01"
"""Starts a cell that its file stored as a number, so that no decimal separator is guessed for it."""

Row = list[str]


class Sheet:
    """Rows of text, read once, of which the first few can be looked at beforehand."""

    def __init__(self, file: str, rows: Iterable[Row], *, name: str = "", delimiter: str = "") -> None:
        self.name, self.delimiter = name, delimiter
        self.place = f"{file}, sheet {name}" if name else file
        self._rest = iter(rows)
        self.head = list(islice(self._rest, HEAD_ROWS))

    def rows_after(self, header: int) -> Iterator[tuple[int, Row]]:
        """The rows below the header, each with its number in the file."""
        return enumerate(chain(self.head[header + 1 :], self._rest), header + 2)


@dataclass(frozen=True)
class Column:
    """A column of values, with whatever its header says of them."""

    position: int
    header: str
    measure: str | None = None
    year: str | None = None
    country: str | None = None
    name: str | None = None
    good: str | None = None
    good_name: str | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class Layout:
    """Where a sheet's header is, which columns say what a row is about, and which hold values.

    ``keys`` maps year, country, name, good, good_name and measure to positions.
    """

    name: str
    header: int
    keys: dict[str, int]
    values: list[Column]
    ignored: list[str] = field(default_factory=list)


def cell_text(value: object) -> str:
    """A typed cell as text."""
    if isinstance(value, str):
        return value
    if isinstance(value, float | int) and not isinstance(value, bool):
        return NUMBER_MARK + repr(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def plain(cell: str) -> str:
    """A cell without its mark and stray spaces, and a whole number without its decimals."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(re.sub("[\x01\ufeff\u200b]", "", cell).split()))


def word(cell: str) -> str:
    """A header in a form that ignores case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", plain(cell).casefold())
