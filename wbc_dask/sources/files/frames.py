"""Tables with typed columns: DataFrames and Parquet files. Their numbers never pass through text."""

import hashlib
import sys
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from itertools import zip_longest
from typing import IO, Any

import numpy as np
import pandas as pd
import pyarrow as pa

from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.files import typed
from wbc_dask.sources.files.sheet import HEAD_ROWS, Row, Sheet, cell_text, plain, texts

BATCH = 100_000
Columns = Callable[[Sequence[int], int], Iterator[list[pa.Array]]]
"""Gives the columns at some positions, so many rows at a time."""


class TypedSheet(Sheet):
    """A table whose header counts as row 1. Of a column that is not used, only the first cells are looked at."""

    def __init__(self, place: str, names: Sequence[object], columns: Columns) -> None:
        self._columns = columns
        first_cells = zip_longest(*map(self._first_cells, range(len(names))), fillvalue="")
        super().__init__(place, [[_header(name) for name in names], *map(list, first_cells)])

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """See ``Sheet.batches``. The columns keep their types."""
        first = 2
        for arrays in self._columns(list(columns.values()), BATCH):
            rows = pa.array(np.arange(first, first + len(arrays[0]), dtype=np.int32))
            yield pa.table([rows, *arrays], names=["row", *columns]).slice(min(max(0, header + 2 - first), len(rows)))
            first += len(rows)

    def _first_cells(self, position: int) -> Row:
        try:
            return next((texts(array).to_pylist() for (array,) in self._columns([position], HEAD_ROWS)), [])
        except (pa.ArrowException, OSError, ValueError, WbcError):  # which comes again if the column is used
            return []


def is_frame(source: object) -> bool:
    """Whether this is a pandas or a Dask DataFrame."""
    lazy = sys.modules.get("dask.dataframe")  # whoever has one has imported it
    return isinstance(source, pd.DataFrame) or (lazy is not None and isinstance(source, lazy.DataFrame))


def in_memory(place: str, frame: Any) -> pd.DataFrame:
    """A DataFrame as pandas has it."""
    if isinstance(frame, pd.DataFrame):
        return frame
    try:
        return frame.compute()
    except Exception as error:  # of the user's own computation
        cause = " ".join(str(error).split())[:300]
        raise WbcError(f"{place}: Dask could not compute it ({cause}). Mend that, or give its files.") from error


def from_frame(place: str, frame: pd.DataFrame) -> Sheet:
    """A DataFrame's cells. Named levels of its index count as columns."""
    levels = [(level, name) for level, name in enumerate(frame.index.names) if name is not None and name not in frame]
    series = [pd.Series(frame.index.get_level_values(level)) for level, _ in levels]
    series += [column for _, column in frame.items()]

    def columns(positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        for start in range(0, len(frame), rows):
            yield [typed.of_series(series[position].iloc[start : start + rows]) for position in positions]

    return TypedSheet(place, [*(name for _, name in levels), *frame.columns], columns)


def checksum(frame: pd.DataFrame) -> str:
    """A digest of a DataFrame's headers and values."""
    digest = hashlib.sha256(repr(list(frame.columns)).encode())
    try:
        digest.update(pd.util.hash_pandas_object(frame).to_numpy().tobytes())
    except Exception:  # pandas cannot hash lists and the like, and an object may fail in any way
        levels = (pd.Series(frame.index.get_level_values(level)) for level in range(frame.index.nlevels))
        for column in (*levels, *(column for _, column in frame.items())):
            digest.update("\0".join(texts(typed.of_series(column)).to_pylist()).encode())
    return digest.hexdigest()


def from_parquet(place: str, file: IO[bytes]) -> Sheet:
    """A Parquet file's cells, a batch at a time."""
    from pyarrow.parquet import ParquetFile

    table = ParquetFile(file)
    fields, about = list(table.schema_arrow), table.metadata
    sizes: dict[str, int] = {}
    for group in map(about.row_group, range(about.num_row_groups)):
        for chunk in map(group.column, range(group.num_columns)):
            sizes[chunk.path_in_schema] = sizes.get(chunk.path_in_schema, 0) + chunk.total_uncompressed_size

    def columns(positions: Sequence[int], rows: int) -> Iterator[list[pa.Array]]:
        wanted = [fields[position] for position in positions]
        limits.check_size(place, sum(max(8 * about.num_rows, sizes.get(field.name, 0)) for field in wanted))
        for batch in table.iter_batches(rows, columns=list({field.name for field in wanted}), use_threads=False):
            yield [typed.of_arrow(batch.column(batch.schema.names.index(field.name)), field) for field in wanted]

    return TypedSheet(place, [field.name for field in fields], columns)


def _header(name: object) -> str:
    """A column's name. That of several levels, as a pivot gives, reads ``ppp 2017``."""
    return " ".join(plain(cell_text(part)) for part in name).strip() if isinstance(name, tuple) else cell_text(name)
