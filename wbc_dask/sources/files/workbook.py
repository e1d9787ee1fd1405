"""The sheets of a workbook: xlsx, xlsb, xls or ods."""

import re
import zipfile
from collections.abc import Iterator
from typing import IO

from python_calamine import CalamineWorkbook, SheetTypeEnum

from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.files.sheet import Sheet, cell_text

BLOCK = 1 << 22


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
                rows = workbook.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
                yield Sheet(place, ([cell_text(cell) for cell in row] for row in rows), name=sheet.name)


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
