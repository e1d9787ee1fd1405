"""Tables with typed columns: DataFrames, Parquet and Stata files."""

import hashlib
from collections.abc import Iterable, Iterator
from typing import IO

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.sources import limits
from wbc_dask.sources.files.sheet import NUMBER_MARK, Row, Sheet, cell_text

BATCH = 10_000


def from_frame(place: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame's cells. Named levels of its index count as columns."""
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    batches = (frame.iloc[start : start + BATCH] for start in range(0, len(frame), BATCH))
    return Sheet(place, _rows(frame.columns, ([_column(c) for _, c in batch.items()] for batch in batches)))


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
    batches = ([_texts(column) for column in batch.columns] for batch in table.iter_batches(BATCH))
    return Sheet(place, _rows(table.schema_arrow.names, batches))


def from_stata(place: str, file: IO[bytes]) -> Sheet:
    """A Stata file's cells, with value labels in place of their numbers."""
    return from_frame(place, pd.read_stata(file))


def _rows(header: Iterable[object], batches: Iterable[list[list[str]]]) -> Iterator[Row]:
    yield [cell_text(name) for name in header]
    for columns in batches:
        yield from map(list, zip(*columns, strict=True))


def _column(column: pd.Series) -> list[str]:
    try:
        return _texts(pa.array(column))
    except pa.ArrowException:  # mixed types
        return [cell_text(value) for value in column.astype(object).where(column.notna(), None)]


def _texts(column: pa.Array) -> list[str]:
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_nested(column.type):
        return [cell_text(value) for value in column.to_pylist()]
    texts = column.cast(pa.string())
    if pa.types.is_floating(column.type) or pa.types.is_integer(column.type) or pa.types.is_decimal(column.type):
        texts = pc.binary_join_element_wise(NUMBER_MARK, texts, "")
    return texts.fill_null("").to_pylist()
