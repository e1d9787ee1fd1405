"""The rows of delimited text. Arrow splits each regular block of lines, and Python's reader any other."""

import csv
import io
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import chain

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from wbc_dask.errors import WbcError
from wbc_dask.sources.files.sheet import HEAD_ROWS, Row, Sheet
from wbc_dask.sources.layouts.headers import KEYS, heading

BLOCK = 1 << 20  # characters
LONGEST_CELL = 1 << 25  # such as a country's outline; Python's own limit is 131,072


class TextSheet(Sheet):
    """A text file, with one row for each line, so that rows are numbered as an editor numbers them."""

    def __init__(self, place: str, text: io.TextIOBase, delimiter: str) -> None:
        super().__init__(place, [], delimiter=delimiter)
        self._text, self._line, self._widest = text, 0, 0
        self.head = list(self._rows(text, HEAD_ROWS))
        self._rest = self._rows(text)
        if _has_row_names(self.head, delimiter):
            self.head[0].insert(0, "")

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """See ``Sheet.batches``."""
        yield from self._from_rows(enumerate(self.head[header + 1 :], header + 2), header, columns, values)
        width = self.width(header)
        while block := self._text.read(BLOCK) + self._text.readline():
            first = self._line + 1
            if (table := _regular(block, self.delimiter, width, columns)) is not None:
                self._line += len(table)
                yield table.add_column(0, "row", pa.array(np.arange(first, self._line + 1, dtype=np.int32)))
            else:
                lines = io.StringIO(block, newline="").readlines()
                rows = self._rows(chain(lines, self._text), len(lines))
                yield from self._from_rows(enumerate(rows, first), header, columns, values)

    def _rows(self, lines: Iterable[str], enough: float = np.inf) -> Iterator[Row]:
        """Whole records until enough lines are read. A record of several lines counts as its last."""
        reader, start = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True), self._line
        try:
            for row in _with_long_cells(reader):
                self._line += 1
                if further := start + reader.line_num - self._line:
                    # A note of several lines leaves its row whole, and has fewer separators than a row has.
                    enough_for_row = self._widest - 1 if len(row) == self._widest else 0
                    if any(cell.count(self.delimiter) >= max(2, enough_for_row) and "\n" in cell for cell in row):
                        raise csv.Error("a quotation mark opens here and swallows the lines below")
                    self._line += further
                    yield from [[]] * further
                self._widest = max(self._widest, len(row))
                yield row
                if reader.line_num >= enough:
                    return
        except csv.Error as error:
            raise WbcError(
                f"{self.place}, near row {max(self._line, 1)}: {error}. Close or remove the stray quote."
            ) from None


def _with_long_cells(reader: Iterator[Row]) -> Iterator[Row]:
    """Python's limit on a cell is the whole process's, so it is raised only while a row is read."""
    while True:
        limit = csv.field_size_limit(LONGEST_CELL)
        try:
            row = next(reader, None)
        finally:
            csv.field_size_limit(limit)
        if row is None:
            return
        yield row


def _has_row_names(rows: list[Row], delimiter: str) -> bool:
    """Whether each row starts with a name or a number for which the header has no cell, as R's write.table has it."""
    body = [row for row in rows[1:] if row]
    if not body or any(len(row) != len(rows[0]) + 1 for row in body) or not any(row[-1].strip() for row in body):
        return False
    names, roles = [row[0] for row in body], [heading(cell).role for cell in rows[0]]
    if len(set(names)) < len(names) or not any(rows[0][:1]):
        return False
    if any(roles):
        # A decimal comma in every row also makes a cell too many.
        no_comma = delimiter != "," or (roles[0] in KEYS and not any(row[1].isdecimal() for row in body))
        serial = names == [str(number + 1) for number in range(len(names))]
        return serial or (no_comma and all(map(str.isdecimal, names)))
    return True


def _regular(block: str, delimiter: str, width: int, columns: Mapping[str, int]) -> pa.Table | None:
    """The block's columns, if each of its lines is one record with a cell for every column of the header."""
    if '"' in block and not _plainly_quoted(block, delimiter):
        return None
    cells = max(width, max(columns.values()) + 1, _cells(block[: block.find("\n") + 1], delimiter))
    names = [str(position) for position in range(cells)]
    wanted = {str(position) for position in columns.values()}.union(names[width:])
    data = block.encode()
    try:
        table = arrow_csv.read_csv(
            pa.py_buffer(data),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            arrow_csv.ParseOptions(delimiter=delimiter, newlines_in_values=True, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(
                check_utf8=False, column_types=dict.fromkeys(names, pa.string()), include_columns=list(wanted)
            ),
        )
    except pa.ArrowInvalid:
        return None
    lines = np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")) + (not data.endswith((b"\n", b"\r")))
    lines += data.count(b"\r") - data.count(b"\r\n") if b"\r" in data else 0
    if len(table) != lines or any(pc.max(pc.binary_length(table[name])).as_py() for name in names[width:]):
        return None
    return pa.table({name: table[str(position)] for name, position in columns.items()})


def _plainly_quoted(block: str, delimiter: str) -> bool:
    """Whether no quoted cell starts after a space, which Arrow would not see, or runs on past the block."""
    if ' "' in block and re.search(rf'(?m)(^|[\r{re.escape(delimiter)}]) +"', block):
        return False
    last = block[max(block.rfind(end, 0, len(block.rstrip("\r\n"))) for end in "\r\n") + 1 :]
    try:
        return len(list(csv.reader([last.rstrip("\r\n"), "."], delimiter=delimiter))) == 2
    except csv.Error:
        return False


def _cells(line: str, delimiter: str) -> int:
    try:
        return len(next(csv.reader([line], delimiter=delimiter), []))
    except csv.Error:
        return 0
