"""Columns of any type as Arrow arrays that mean what they show. Nothing that a column holds makes these fail."""

import json

import pandas as pd
import pyarrow as pa

from wbc_dask.sources.files.sheet import cell_text

PERIOD = b"pandas.period"


def of_series(column: pd.Series) -> pa.Array:
    """A pandas column. One of mixed or of unusual types becomes text, cell by cell."""
    try:
        array = pa.array(column)
        array = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
        return of_arrow(array, pa.field("", array.type))
    except (pa.ArrowException, TypeError, ValueError, OverflowError):
        cells = [None if pd.api.types.is_scalar(cell) and pd.isna(cell) else cell for cell in column.to_numpy(object)]
        return pa.array([cell_text(cell) for cell in cells], pa.string())


def of_arrow(array: pa.Array, field: pa.Field) -> pa.Array:
    """An Arrow column. pandas stores a period as its distance from 1970, and notes its length beside it."""
    notes = field.metadata or {}
    if pa.types.is_dictionary(array.type) and isinstance(array.type.value_type, pa.BaseExtensionType):
        return of_arrow(array.dictionary, field).take(array.indices)
    if isinstance(array.type, pa.BaseExtensionType):
        is_period = array.type.extension_name == PERIOD.decode()
        return _periods(array.storage, array.type.__arrow_ext_serialize__()) if is_period else array.storage
    if notes.get(b"ARROW:extension:name") == PERIOD:
        return _periods(array, notes[b"ARROW:extension:metadata"])
    return array.cast(pa.float32()) if pa.types.is_float16(array.type) else array


def _periods(ordinals: pa.Array, note: bytes) -> pa.Array:
    length, coded = json.loads(note)["freq"], ordinals.dictionary_encode()
    yearly = length.startswith(("A", "Y"))  # which pandas has written in both ways
    shown = [
        str(1970 + n) if yearly else _shown(pd.Period(ordinal=n, freq=length)) for n in coded.dictionary.to_pylist()
    ]
    return pa.array(shown, pa.string()).take(coded.indices)


def _shown(period: pd.Period) -> str:
    """pandas numbers the quarters of a financial year from its start, so those are given by their first day."""
    is_financial = period.freqstr.startswith("Q") and period.freqstr != "Q-DEC"
    return str(period.start_time.date() if is_financial else period)
