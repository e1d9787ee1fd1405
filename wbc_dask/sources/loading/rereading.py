"""The user's tables as they were written. Loading keeps only their keys and figures, so they are opened again."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.description.dataset import Dataset
from wbc_dask.errors import WbcError
from wbc_dask.options import Options
from wbc_dask.sources.files.opening import Given, Opener
from wbc_dask.sources.files.sheet import Layout, Sheet, plain, texts
from wbc_dask.sources.layouts import partitions


@dataclass(frozen=True)
class Written:
    """Some rows of a table as text, indexed by their numbers, with a column for each header that was asked for."""

    cells: pd.DataFrame
    is_whole: bool  # no row was passed over


class Rereader:
    """Knows where each of the user's own tables came from, by its number as a source."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self._layouts: dict[int, Layout] = {}
        self._origins: dict[int, tuple[Given, str]] = {}

    def remember(self, source: int, given: Given, place: str, layout: Layout) -> None:
        """Note a table that was loaded, unless it is a publisher's, or came through a pipe."""
        if layout.own and given.can_be_reopened:
            self._origins[source], self._layouts[source] = (given, place), layout

    def read(self, source: int, headers: Collection[str], most: int, also: Collection[int] = ()) -> Written | None:
        """Some columns of a table's first rows, and ``also`` of some later ones. None if that cannot be done."""
        if source not in self._origins or not headers:
            return None
        given, place = self._origins[source]
        try:
            for sheet in self._sheets(given):
                if sheet.place == place:
                    return _written(sheet, self._layouts[source], headers, most, also)
        except (WbcError, OSError, ValueError, pa.ArrowException):  # a column that is not used may be damaged, or huge
            pass
        return None

    def _sheets(self, given: Given) -> Iterator[Sheet]:
        for file in Opener(Dataset()).open(given, digested=False):
            for sheet in file.sheets:
                yield partitions.with_keys(sheet, file.keys, self.options)


def _written(sheet: Sheet, layout: Layout, headers: Collection[str], most: int, also: Collection[int]) -> Written:
    names = [plain(cell) for cell in sheet.head[layout.header]]
    columns = {str(names.index(name)): names.index(name) for name in headers if name in names}
    kept, count, is_whole = [], 0, True
    for batch in sheet.batches(layout.header, columns, [column.position for column in layout.values]):
        room, count = max(0, most - count), count + len(batch)
        rest = batch.slice(min(room, len(batch)))
        for rows in (batch.slice(0, room), rest.filter(pc.is_in(rest["row"], pa.array(also, pa.int32())))):
            cells = {names[position]: _trimmed(rows[key]) for key, position in columns.items()}
            kept.append(pd.DataFrame(cells, rows["row"].to_numpy()))
        is_whole = count <= most
        if not is_whole and batch["row"][-1].as_py() >= max(also, default=0):
            break
    return Written(pd.concat(kept), is_whole)


def _trimmed(column: pa.ChunkedArray) -> list[str]:
    return pc.utf8_trim(texts(column), " \x01").to_pylist() if len(column) else []
