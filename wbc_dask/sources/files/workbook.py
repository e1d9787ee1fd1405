"""The sheets of a workbook: xlsx, xlsb, xls or ods."""

import re
import zipfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import IO

import pyarrow as pa
from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum

from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.files.sheet import Row, Sheet, cell_text

BLOCK = 1 << 22


class Worksheet(Sheet):
    """A sheet in which a merged cell holds its value in its first row only."""

    def __init__(self, place: str, sheet: CalamineSheet) -> None:
        self._cells, self._merged = sheet.to_python(skip_empty_area=False), sheet.merged_cell_ranges or []
        super().__init__(place, map(_texts, self._cells), name=sheet.name)

    def batches(self, header: int, columns: Mapping[str, int], values: Collection[int] = ()) -> Iterator[pa.Table]:
        """A merged key stands for all its rows. A merged amount does not, or it would count once for each."""
        keys = set(columns.values()) - set(values) if values else set()
        for (top, left), (bottom, _) in self._merged:
            if left in keys and header < top < len(self._cells):
                for row in self._cells[top + 1 : bottom + 1]:
                    row[left] = self._cells[top][left]
        return self._from_rows(enumerate(map(_texts, self._cells[header + 1 :]), header + 2), header, columns, values)


def _texts(row: Sequence[object]) -> Row:
    return [cell_text(cell) for cell in row]


def sheets(place: str, file: IO[bytes]) -> Iterator[Sheet]:
    """Each worksheet, with its rows numbered as a spreadsheet numbers them."""
    if zipfile.is_zipfile(file):
        with zipfile.ZipFile(file) as archive:
            limits.check_size(place, sum(member.file_size for member in archive.infolist()))
            for name in archive.namelist():
                if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                    _check_extent(place, archive.open(name))
    file.seek(0)
    with CalamineWorkbook.from_filelike(file) as workbook:
        for sheet in workbook.sheets_metadata:
            if sheet.typ == SheetTypeEnum.WorkSheet:
                yield Worksheet(place, workbook.get_sheet_by_name(sheet.name))


def _check_extent(place: str, xml: IO[bytes]) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away could take all the memory."""
    rows = columns = 0
    while block := xml.read(BLOCK):
        cells = re.findall(rb'c r="([A-Z]+)(\d+)"[^>/]*>', block)
        for letters in {letters for letters, _ in cells}:
            columns = max(columns, sum((letter - 64) * 26**i for i, letter in enumerate(reversed(letters))))
        rows = max(rows, int(cells[-1][1])) if cells else rows
        if rows * columns > limits.SHEET_CELLS:
            raise WbcError(
                f"{place}: a sheet spans {rows:,} rows by {columns:,} columns, and the limit is "
                f"{limits.SHEET_CELLS:,} cells. Delete stray cells far from the table, or save it as CSV."
            )
