"""Figures as Arrow rows of the stored tables. Nothing is computed here."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
import pyarrow as pa

from wbc_dask.description.periods import Period

Rows = tuple[str, pa.Table]
Tables = dict[str, pa.Table]
"""Rows by table, ready to insert. Dask sends a plain dict of Arrow tables with the fewest copies."""


def by_table(parts: Iterable[Rows], sample: str | None = None) -> Tables:
    """Rows joined by their table, and labelled with their sample if one is given."""
    pieces = defaultdict(list)
    for table, data in parts:
        if len(data):
            pieces[table].append(data)
    joined = [(table, pa.concat_tables(data, promote_options="permissive")) for table, data in pieces.items()]
    return dict(joined if sample is None else labelled(joined, sample=sample))


def rows(table: str, **columns: Any) -> Rows:
    """Rows for a table. A single value fills its column, a matrix gives a list a row, and NaN is null."""
    arrays = {name: _array(column) for name, column in columns.items() if not _is_single(column)}
    count = min(map(len, arrays.values()), default=1)
    singles = {name: pa.repeat(pa.scalar(column), count) for name, column in columns.items() if name not in arrays}
    return table, pa.table(arrays | singles)


def when(period: Period | None) -> dict[str, Any]:
    """The columns ``year`` and ``period``."""
    return {"year": period.year, "period": str(period)} if period else {"year": None, "period": None}


def labelled(parts: Iterable[Rows], **label: str) -> Iterable[Rows]:
    """The same rows with one more column, such as their sample."""
    ((name, value),) = label.items()
    return [(table, data.append_column(name, pa.repeat(value, len(data)))) for table, data in parts]


def _is_single(column: Any) -> bool:
    return column is None or np.isscalar(column)


def _array(column: Any) -> pa.Array:
    if isinstance(column, np.ndarray) and column.ndim == 2:
        starts = np.arange(len(column) + 1, dtype=np.int32) * column.shape[1]
        return pa.ListArray.from_arrays(starts, pa.array(column.ravel(), from_pandas=True))
    return column if isinstance(column, pa.Array) else pa.array(column, from_pandas=True)
