"""A table that is split over folders such as ``store=A``, whose keys are columns of it."""

from collections.abc import Collection, Iterator, Mapping

import pyarrow as pa

from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Sheet, plain, word
from wbc_dask.sources.layouts import matrix, tidy
from wbc_dask.sources.layouts.headers import KEYS, MEASURES, has_measures, heading
from wbc_dask.sources.layouts.replies import ReplySheet


class Partition(Sheet):
    """A sheet with some more columns, each of which has one value."""

    def __init__(self, sheet: Sheet, header: int, keys: Mapping[str, str]) -> None:
        self._sheet, self._width, self._values = sheet, sheet.width(header), list(keys.values())
        super().__init__(sheet.place, sheet.head[:header], delimiter=sheet.delimiter)
        self.name = sheet.name
        for number, row in enumerate(sheet.head[header:]):
            own = [*row[: self._width], *[""] * (self._width - len(row))]
            self.head.append([*own, *(self._values if number else keys)] if any(row) else row)

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """See ``Sheet.batches``."""
        own = {name: position for name, position in columns.items() if position < self._width}
        added = {name: self._values[position - self._width] for name, position in columns.items() if name not in own}
        for batch in self._sheet.batches(header, own or {"first": 0}, [at for at in values if at < self._width]):
            for name, value in added.items():
                batch = batch.append_column(name, pa.repeat(value, len(batch)))
            yield batch


def with_keys(sheet: Sheet, keys: Mapping[str, str], options: Options) -> Sheet:
    """The sheet with a column for each of its folders' keys that it lacks.

    In a matrix a column with no role would pass for a good or a place, so only a tidy table gets those.
    """
    if not keys or not sheet.head or isinstance(sheet, ReplySheet):
        return sheet
    named = (has_measures(row) or tidy.named_columns(row, options).keys() & set(MEASURES) for row in sheet.head)
    header = next((number for number, is_tidy in enumerate(named) if is_tidy), None)
    if header is None:
        header, chosen = matrix.header_row(sheet.head) or 0, {word(name) for _, name in options.columns}
        keys = {key: value for key, value in keys.items() if heading(key).role in KEYS or word(key) in chosen}
    present = {plain(cell).casefold() for cell in sheet.head[header]}
    lacking = {key: value for key, value in keys.items() if key.casefold() not in present}
    return Partition(sheet, header, lacking) if lacking else sheet
