"""The tables as CSV, Parquet or Stata files, or a workbook. Text stays text in a spreadsheet."""

import math
import re
from collections.abc import Sequence
from itertools import chain
from pathlib import Path
from typing import Any

import duckdb
import pyarrow as pa

from wbc_dask.description.periods import Length, Period
from wbc_dask.errors import listing
from wbc_dask.options import check_choice
from wbc_dask.store import folder, schema
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.store.dta import write_stata

FORMATS = ("csv", "parquet", "dta", "xlsx")
SHEET_ROWS = 1_048_575  # below the header
CELL_CHARACTERS = 32_767
FORMULA_START = r"^\s*[=+\-@]|^[\t\r]"
LIKE_DATES = (Length.FINANCIAL_YEAR, Length.MONTH, Length.WEEK, Length.DAY)  # 2011/12 is December to a spreadsheet


def export(database: Database, kind: str, place: Path, tables: Sequence[str] = ()) -> tuple[list[Path], list[str]]:
    """Write the tables into a folder. Gives the files, and notices of what the format cannot hold."""
    check_choice("--format", kind, FORMATS)
    with database.connection(lean=True) as db:
        names = [database.table_name(name) for name in dict.fromkeys(tables)] or database.tables()
        with folder.writing(place):
            place.mkdir(parents=True, exist_ok=True)
        if kind == "xlsx":
            file = place / "results.xlsx"
            with folder.replacing(file) as draft:
                return [file], _write_workbook({name: labelled(database, db.table(name)) for name in names}, draft)
        files = [place / f"{name}.{kind}" for name in names]
        notices = _taken_for_dates(database.periods) if kind == "csv" else []
        for name, file in zip(names, files, strict=True):
            with folder.replacing(file) as draft:
                rows = labelled(database, db.table(name))
                if kind == "csv":
                    write_csv(rows, draft)
                elif kind == "parquet":
                    rows.write_parquet(str(draft))
                else:
                    notices += _write_dta(name, rows, draft, database.simulated)
        return files, notices


def labelled(database: Database, rows: duckdb.DuckDBPyRelation) -> duckdb.DuckDBPyRelation:
    """Simulated rows say so in a column, since a file travels without its folder."""
    return rows.project("*, true as simulated") if database.simulated and "simulated" not in rows.columns else rows


def as_text(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula, so such text gets a leading apostrophe."""
    return f"'{cell}" if isinstance(cell, str) and re.match(FORMULA_START, cell) else cell


def write_csv(rows: duckdb.DuckDBPyRelation, file: Path) -> None:
    """Write stored rows, with ``as_text`` done in SQL."""
    columns = [
        f"""if(regexp_matches("{name}", '{FORMULA_START}'), '''' || "{name}", "{name}") as "{name}" """
        if kind == "VARCHAR"
        else f'"{name}"'
        for name, kind in zip(rows.columns, map(str, rows.types), strict=True)
    ]
    rows.project(", ".join(columns)).write_csv(str(file), header=True)


def _taken_for_dates(periods: Sequence[Period]) -> list[str]:
    """CSV cannot mark a period as text, short of changing it for the programs that read it rightly."""
    if not periods or periods[0].length not in LIKE_DATES:
        return []
    return [
        f"A spreadsheet that opens a CSV file may turn periods such as {periods[0]} into dates. For a spreadsheet, "
        "export with --format xlsx, or import the columns sample and period as text."
    ]


def _write_dta(name: str, rows: duckdb.DuckDBPyRelation, file: Path, simulated: bool) -> list[str]:
    comments = {"simulated": SIMULATED} | schema.comments()["shared"] | schema.comments()[name]
    about = f"Simulated. {comments['_']}" if simulated else comments["_"]
    infinite = write_stata(rows, file, about, comments)
    if not infinite:
        return []
    return [f"{name}: Stata has no infinity, so the infinite values of {listing(infinite)} are missing (.) there."]


def _write_workbook(tables: dict[str, duckdb.DuckDBPyRelation], file: Path) -> list[str]:
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    options = {"constant_memory": True, "strings_to_formulas": False, "strings_to_urls": False, "use_zip64": True}
    book, notices = Workbook(file, options), []
    bold = book.add_format({"bold": True})
    contents = book.add_worksheet("contents")
    contents.set_column(0, 0, 20)
    contents.write_row(0, 0, ["table", "rows", "content"], bold)
    for line, (name, rows) in enumerate(tables.items(), 1):
        count, about = len(rows), schema.comments()[name]["_"]
        if count > SHEET_ROWS:
            notices.append(
                f"{name} has {count:,} rows, more than a sheet holds, and is left out. Export it as csv or parquet."
            )
            about = notices[-1]
        else:
            if cut := _write_sheet(book.add_worksheet(name), rows, bold):
                notices.append(
                    f"{name}: a cell holds {CELL_CHARACTERS:,} characters, so text in {listing(cut)} is cut."
                )
        contents.write_row(line, 0, [name, count, about])
    if any("simulated" in rows.columns for name, rows in tables.items() if name != "run"):
        contents.write(len(tables) + 2, 0, SIMULATED, bold)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None
    return notices


def _write_sheet(sheet: Any, rows: duckdb.DuckDBPyRelation, header: Any) -> list[str]:
    """Gives the columns with text that is too long for a cell."""
    names, cut = rows.columns, {}
    sheet.set_column(0, len(names) - 1, 16)
    sheet.freeze_panes(1, 0)
    sheet.write_row(0, 0, names, header)
    batches = (zip(*batch.to_pydict().values(), strict=True) for batch in pa.RecordBatchReader.from_stream(rows))
    for line, row in enumerate(chain.from_iterable(batches), 1):
        for column, value in enumerate(row):
            if isinstance(value, bool):
                sheet.write_boolean(line, column, value)
            elif isinstance(value, int | float) and math.isfinite(value):
                sheet.write_number(line, column, value)
            elif value is not None:
                sheet.write_string(line, column, text := str(value))
                if len(text) > CELL_CHARACTERS:
                    cut[names[column]] = True
    return list(cut)
