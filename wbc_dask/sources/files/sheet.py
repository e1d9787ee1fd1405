"""A rectangle of cells from any kind of file, and the description of what its columns hold."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from functools import lru_cache
from itertools import chain, islice

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.description.tables import NO_UNIT, Unit
from wbc_dask.errors import WbcError

BATCH_ROWS = 10_000

HEAD_ROWS = 60
"""A header is looked for in this many rows."""

NUMBER_MARK = "\x01"
"""Starts a cell that its file stored as a number, so that no decimal separator is guessed for it."""

NUMBERS = (float, int, Decimal, np.floating, np.integer)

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

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """Some columns of the rows below the header, under the names given, with each row's number as ``row``.

        In text, a row that has a figure in the ``values`` (by default, in any column) must fit the header.
        """
        return self._from_rows(self.rows_after(header), header, columns, values)

    def width(self, header: int) -> int:
        """The number of columns up to the last that the header names."""
        names = self.head[header] if header >= 0 else []
        return max((position + 1 for position, cell in enumerate(names) if cell.strip()), default=0)

    def _from_rows(
        self, rows: Iterable[tuple[int, Row]], header: int, columns: Mapping[str, int], values: Collection[int]
    ) -> Iterator[pa.Table]:
        filled: Iterator[tuple[int, Row]] = ((number, row) for number, row in rows if any(row))
        if self.delimiter:
            filled = self._fitting(filled, self.width(header), values or columns.values())
        while batch := list(islice(filled, BATCH_ROWS)):
            cells = {
                name: pa.array([row[position] if position < len(row) else "" for _, row in batch], pa.string())
                for name, position in columns.items()
            }
            yield pa.table({"row": pa.array([number for number, _ in batch], pa.int32()), **cells})

    def _fitting(
        self, rows: Iterable[tuple[int, Row]], width: int, values: Collection[int]
    ) -> Iterator[tuple[int, Row]]:
        first, last = min(values), max(values)
        for number, row in rows:
            if len(row) != width:
                numeric = any(cell.strip()[-1:].isdigit() for cell in row[first:])
                if numeric and (len(row) <= last or any(cell.strip() for cell in row[width:])):
                    raise WbcError(
                        f"{self.place}, row {number}: {len(row)} cells under a header of {width}, so its values may "
                        f"be in the wrong columns. Give it one cell for each column, and quote any that holds "
                        f"{self.delimiter!r}."
                    )
            yield number, row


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
    unit: Unit = NO_UNIT


@dataclass(frozen=True)
class Layout:
    """Where a sheet's header is, which columns say what a row is about, and which hold values.

    ``keys`` maps the roles in ``headers.KEYS``, and ``measure``, to positions.
    """

    name: str
    header: int
    keys: dict[str, int]
    values: list[Column]
    own: bool = False  # the user's table, and no publisher's
    named: Collection[int] = ()  # the columns that --column chose


def gathered(batches: Iterable[pa.Table], rows: int) -> Iterator[pa.Table]:
    """Batches joined into tables of about so many rows, as far as their columns have the same types."""
    held: list[pa.Table] = []
    count = 0
    for batch in batches:
        if held and (count >= rows or batch.schema != held[0].schema):
            yield pa.concat_tables(held)
            held, count = [], 0
        held.append(batch)
        count += len(batch)
    if held:
        yield pa.concat_tables(held)


def is_numeric(kind: pa.DataType) -> bool:
    """Whether a column of this type holds numbers."""
    return pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind)


def texts(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    """A typed column as text, in which a missing cell is empty."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    if pa.types.is_dictionary(column.type):
        return texts(column.dictionary).take(column.indices).fill_null("")
    try:
        written = column.cast(pa.string())
    except pa.ArrowException:  # lists, records, and bytes that are no text
        return pa.array([cell_text(_shown(cell)) for cell in column], pa.string())
    if is_numeric(column.type):
        written = pc.binary_join_element_wise(NUMBER_MARK, written, "")
    return written.fill_null("")


def _shown(cell: pa.Scalar) -> object:
    try:
        return cell.as_py()
    except (ValueError, OverflowError, KeyError):  # such as a time in no known zone
        return f"a {cell.type}"


def cell_text(value: object) -> str:
    """A typed cell as text."""
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, NUMBERS) and not isinstance(value, bool):
        return NUMBER_MARK + str(value)
    if isinstance(value, date):
        return re.sub(r" 00:00:00$", "", str(value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    try:
        return "" if value is None else cell_text(str(value))
    except Exception:  # an object's own code
        return f"a {type(value).__name__}"


def plain(cell: str) -> str:
    """A cell without its mark and stray spaces, and a whole number without its decimals."""
    return re.sub(r"^(\d+)\.0+$", r"\1", " ".join(re.sub("[\x01\ufeff\u200b]", "", cell).split()))


@lru_cache(maxsize=4096)
def word(cell: str) -> str:
    """A header in a form that ignores case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", plain(cell).casefold())
