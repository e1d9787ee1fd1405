"""Tables with typed columns: DataFrames, Parquet and Stata files. Their numbers never pass through text."""

import hashlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa

from wbc_dask.sources import limits
from wbc_dask.sources.files.sheet import HEAD_ROWS, Row, Sheet, cell_text, texts

BATCH = 25_000
Columns = Callable[[Sequence[int], int], Iterable[Sequence[pa.Array]]]
"""Gives the columns at some positions, so many rows at a time."""


class TypedSheet(Sheet):
    """A table whose first row is its columns' names."""

    def __init__(self, place: str, names: Sequence[object], columns: Columns) -> None:
        self._columns = columns
        super().__init__(place, self._rows(names))

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """See ``Sheet.batches``. The columns keep their types."""
        first = 2
        for arrays in self._columns(list(columns.values()), BATCH):
            rows = pa.array(np.arange(first, first + len(arrays[0]), dtype=np.int32))
            yield pa.table([rows, *arrays], names=["row", *columns]).slice(min(max(0, header + 2 - first), len(rows)))
            first += len(rows)

    def _rows(self, names: Sequence[object]) -> Iterator[Row]:
        yield [cell_text(name) for name in names]
        for arrays in self._columns(range(len(names)), 10 * HEAD_ROWS):
            yield from map(list, zip(*(texts(array).to_pylist() for array in arrays), strict=True))


def from_frame(place: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame's cells. Named levels of its index count as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame

    def columns(positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        series = [frame.iloc[:, position] for position in positions]
        for start in range(0, len(frame), rows):
            yield [_array(column.iloc[start : start + rows]) for column in series]

    return TypedSheet(place, list(frame.columns), columns)


def from_arrow(place: str, table: pa.Table) -> Sheet:
    """An Arrow table's cells."""

    def columns(positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        return (batch.columns for batch in table.select(list(positions)).to_batches(rows))

    return TypedSheet(place, table.column_names, columns)


def checksum(frame: pd.DataFrame) -> str:
    """A digest of a DataFrame's headers and values."""
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
    return digest.hexdigest()


def from_parquet(place: str, file: IO[bytes]) -> Sheet:
    """A Parquet file's cells, a batch at a time."""
    from pyarrow.parquet import ParquetFile

    table = ParquetFile(file)
    groups = [table.metadata.row_group(i) for i in range(table.num_row_groups)]
    plain_size = 8 * table.metadata.num_rows * table.metadata.num_columns
    limits.check_size(place, max(plain_size, sum(group.total_byte_size for group in groups)))

    def columns(positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        for batch in table.iter_batches(rows, use_threads=False):
            yield [batch.column(position) for position in positions]

    return TypedSheet(place, table.schema_arrow.names, columns)


def from_stata(place: str, file: IO[bytes]) -> Sheet:
    """A Stata file's cells, with value labels in place of their numbers."""
    return from_frame(place, pd.read_stata(file))


def _array(column: pd.Series) -> pa.Array:
    try:
        array = pa.array(column)
    except pa.ArrowException:  # mixed types
        return pa.array([cell_text(value) for value in column.astype(object).where(column.notna(), None)], pa.string())
    return array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
