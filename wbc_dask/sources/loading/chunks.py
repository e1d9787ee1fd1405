"""A chunk of a sheet's rows made ready for SQL: its keys numbered, and its plain numbers parsed."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from wbc_dask.description.clocks import Clock, clock
from wbc_dask.description.dates import TIME_OF_DAY
from wbc_dask.sources.files.sheet import NUMBER_MARK, Column, Layout, Sheet, gathered, is_numeric, texts
from wbc_dask.sources.layouts.headers import OF_COUNTRY, TIME

Numbers = NDArray[np.int32]

CELLS_PER_CHUNK = 600_000
NUMBER = r"^-?\d+(\.\d+)?([eE][+-]?\d+)?$"
POINT_OR_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}([eE].*)?")
WITNESSES = 200  # cells searched for one that settles that points are decimal
TIMES_SEEN = 200  # cells of each chunk, evenly spread, whose time of day is looked at


class Chunk(NamedTuple):
    """The stamps, the locations and the series that some rows are the first to have, and their cells."""

    stamps: pa.Table
    locations: pa.Table
    series: pa.Table
    cells: pa.Table
    clocks: set[Clock]


class Numbering:
    """Numbers the combinations of some keys, which repeat from row to row, so that each is cleaned only once."""

    def __init__(self, name: str, keys: Sequence[str], start: int = 0) -> None:
        self.name, self.keys, self.start = name, keys, start
        self.known: dict[tuple[str, ...], int] = {}

    def of(self, chunk: pa.Table) -> tuple[Numbers, pa.Table]:
        """Each row's number, and a table of the combinations that no earlier chunk had."""
        columns = {key: _hashable(key, chunk[key].combine_chunks()) for key in self.keys if key in chunk.column_names}
        combined = np.zeros(len(chunk), np.int64)
        for column in columns.values():
            coded = column.dictionary_encode()
            combined = combined * (len(coded.dictionary) + 1) + coded.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        inverse, distinct = pd.factorize(combined)
        example = np.empty(len(distinct), np.int64)
        example[inverse] = np.arange(len(chunk))
        blank = [""] * len(distinct)
        written = [texts(columns[key].take(example)).to_pylist() if key in columns else blank for key in self.keys]

        before, known = len(self.known), self.known
        combinations = list(zip(*written, strict=True))
        numbers = [known.setdefault(combination, len(known)) for combination in combinations]
        new = {number: keys for number, keys in zip(numbers, combinations, strict=True) if number >= before}
        table = {self.name: pa.array([self.start + number for number in new], pa.int32())}
        for i, key in enumerate(self.keys):
            table[f"raw_{key}"] = pa.array([keys[i] for keys in new.values()], pa.string())
        return (self.start + np.array(numbers, np.int32))[inverse], pa.table(table)


def of_sheet(sheet: Sheet, layout: Layout, numberings: Sequence[Numbering]) -> Iterator[Chunk]:
    """The chunks of the rows below a sheet's header. ``numberings`` are of stamps, locations and series."""
    amounts = {f"value {column.position}": column for column in layout.values}
    columns = layout.keys | {name: column.position for name, column in amounts.items()}
    names = sheet.head[layout.header] if layout.header >= 0 else []
    header = {name: names[position] for name, position in columns.items() if position < len(names)}
    batches = sheet.batches(layout.header, columns, [column.position for column in layout.values])
    for batch in gathered(batches, CELLS_PER_CHUNK // len(columns)):
        if len(chunk := _without_headers(batch, header)):
            (stamp, stamps), (location, locations), (series, new_series) = (one.of(chunk) for one in numberings)
            dated = pa.array(stamp) if layout.keys.keys() & set(TIME) else pa.nulls(len(chunk), pa.int32())
            keys = {"row": chunk["row"].combine_chunks(), "stamp": dated, "location": location, "series": series}
            moved = (location[1:] != location[:-1]) | (stamp[1:] != stamp[:-1])
            yield Chunk(stamps, locations, new_series, _cells(chunk, amounts, pa.table(keys), moved), _clocks(chunk))


def _clocks(chunk: pa.Table) -> set[Clock]:
    """Some of the times of day that stand beside the dates."""
    some = np.arange(0, len(chunk), max(1, len(chunk) // TIMES_SEEN))
    cells = {cell for key in TIME if key in chunk.column_names for cell in texts(chunk[key].take(some)).to_pylist()}
    return {time for cell in cells if (found := re.search(TIME_OF_DAY, cell)) and (time := clock(found[0]))}


def _without_headers(chunk: pa.Table, header: Mapping[str, str]) -> pa.Table:
    """The chunk without the rows that are the header again."""
    again = None
    for name, written in header.items():
        if not (pa.types.is_string(chunk[name].type) or pa.types.is_large_string(chunk[name].type)):
            return chunk
        same = pc.equal(pc.ascii_ltrim(chunk[name], " "), written.lstrip(" ")).fill_null(False)
        again = same if again is None else pc.and_(again, same)
        if not pc.any(again).as_py():
            return chunk
    return chunk if again is None else chunk.filter(pc.invert(again))


def _cells(chunk: pa.Table, columns: Mapping[str, Column], keys: pa.Table, moved: NDArray[np.bool_]) -> pa.Table:
    """A row for each cell of the columns of values, which is ``stored`` as a number or left as text in ``cell``.

    ``moved`` says whether each row after the first is of another place or period than the one above.
    """
    stacked = []
    for name, column in columns.items():
        rows, written = keys, chunk[name].combine_chunks()
        if column.measure in OF_COUNTRY and not pa.types.is_nested(written.type):
            new = np.r_[True, moved | _changes(written)]
            rows, written = keys.filter(new), written.filter(new)
        stored, cell = _parsed(written)
        position = pa.repeat(pa.scalar(column.position, pa.int32()), len(rows))
        added = [position, pc.if_else(pc.is_nan(stored), None, stored), cell]
        stacked.append(pa.table([*rows.columns, *added], names=[*rows.column_names, "position", "stored", "cell"]))
    return pa.concat_tables(stacked) if stacked else keys.slice(0, 0)


def _changes(column: pa.Array) -> NDArray[np.bool_]:
    """Whether each cell after the first may differ from the one above."""
    if pa.types.is_null(column.type) or pa.types.is_float16(column.type):
        return np.ones(len(column) - 1, bool)
    return pc.not_equal(column[1:], column[:-1]).fill_null(True).to_numpy(zero_copy_only=False)


def _hashable(key: str, column: pa.Array) -> pa.Array:
    """A column of keys that Arrow can number. Times lose their time of day, in which every sale may differ."""
    if key in TIME and pa.types.is_timestamp(column.type):
        column = pc.local_timestamp(column).cast(pa.date32())
    if pa.types.is_dictionary(column.type) or pa.types.is_integer(column.type) or pa.types.is_date(column.type):
        return column
    column = texts(column)
    timed = key in TIME and re.search(TIME_OF_DAY, column[0].as_py())
    return pc.replace_substring_regex(column, TIME_OF_DAY, "") if timed else column


def _parsed(column: pa.Array) -> tuple[pa.Array, pa.Array]:
    """A column's numbers, and as text the cells whose meaning depends on the rest of the file."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if is_numeric(column.type):
        if not (pa.types.is_float64(column.type) or pa.types.is_integer(column.type)):
            column = column.cast(pa.string())  # 0.1 in single precision stands for 0.1
        return column.cast(pa.float64(), safe=False), pa.nulls(len(column), pa.string())
    written = texts(column)
    try:
        stored = written.cast(pa.float64())
        plain, marked = pc.is_finite(stored), pa.scalar(False)
    except pa.ArrowInvalid:
        plain, marked = pc.match_substring_regex(written, NUMBER), pc.starts_with(written, NUMBER_MARK)
        stored = pc.if_else(pc.or_(plain, marked), pc.ascii_ltrim(written, NUMBER_MARK), None).cast(pa.float64())
    settled = pc.or_(marked, _settled(written, plain))
    return pc.if_else(settled, stored, None), pc.if_else(pc.or_(settled, pc.equal(written, "")), None, written)


def _settled(written: pa.Array, plain: pa.Array) -> pa.Array:
    """The plain numbers that have no point, and all the others too once one shows that points are decimal.

    That witness stays text, so that a decimal comma elsewhere in the file is still refused.
    """
    settled = plain.to_numpy(zero_copy_only=False).copy()
    pointed = np.flatnonzero(settled & pc.match_substring(written, ".").to_numpy(zero_copy_only=False))
    first = zip(pointed, written.take(pointed[:WITNESSES]).to_pylist(), strict=False)
    settled[next((row for row, cell in first if not POINT_OR_THOUSANDS.fullmatch(cell)), pointed)] = False
    return pa.array(settled)
