"""The workbooks of Eurostat's Data Browser. Each dimension is in a sheet's titles, its rows or its columns."""

import re
from collections.abc import Iterator

import pyarrow as pa

from wbc_dask.errors import WbcError
from wbc_dask.sources.files.sheet import Row, Sheet, plain, texts
from wbc_dask.sources.layouts import sdmx, series

DIMENSIONS = (*sdmx.KEYS, "year")
NAMES = {"measure": "indicator", "category": "analytical category", "geo": "country", "year": "time"}
HEADER = re.compile(r"(FREQ|NA_ITEM|INDIC_PPP|PPP_CAT(?:18)?|GEO|TIME|TIME_PERIOD)(?: \((Codes|Labels)\))?")


def is_contents(sheet: Sheet) -> bool:
    """Whether this is one of the two sheets that describe the others."""
    return sheet.name in ("Summary", "Structure") and any(
        sdmx.role_of(cell)[0] == "category" for row in sheet.head for cell in row
    )


def recognise(sheet: Sheet) -> sdmx.Observations | None:
    """The observations of a sheet whose title names the data set."""
    titles = [cell for row in sheet.head[:4] for cell in row[:3] if "[prc_ppp_ind" in cell.lower()]
    if not titles:
        return None
    rows = [[plain(cell) for cell in row] or [""] for row in sheet.head]
    headers = [number for number, row in enumerate(rows) if HEADER.fullmatch(row[0])]
    if len(headers) < 2:
        raise _lacking(sheet, "no table under its titles")
    *across, down = headers
    fixed = {_role(row[0]): next(filter(None, row[1:]), "") for row in rows[: across[0]]}
    in_rows = _codes_first([(cell, position) for position, cell in enumerate(rows[down]) if cell])
    in_columns = _codes_first([(rows[number][0], number) for number in across])
    for role in DIMENSIONS:
        if not fixed.get(role) and role not in in_rows | in_columns:
            raise _lacking(sheet, f"no {NAMES[role]}")

    # A column of values has a header of its own, and one of flags may follow it.
    innermost, columns = rows[across[-1]], []
    for position in range(sum(map(bool, rows[down])), len(innermost)):
        if innermost[position]:
            about = {role: next(filter(None, rows[number][position::-1])) for role, number in in_columns.items()}
            flags = position + 1 if innermost[position + 1 : position + 2] == [""] else None
            columns.append((position, flags, fixed | about))
    tables = _tables(sheet, down, in_rows, columns)
    return sdmx.Observations(sdmx.data_set_of(titles), "Data Browser workbook", tables)


def _role(title: str) -> str:
    header = HEADER.fullmatch(title)
    return sdmx.role_of(header[1] if header else title)[0] or ("measure" if "indicator" in title.lower() else "")


def _codes_first(headers: list[tuple[str, int]]) -> dict[str, int]:
    """Each dimension's place. Of its codes and its labels, the codes come first."""
    return {_role(header): place for header, place in reversed(headers) if _role(header)}


def _tables(
    sheet: Sheet, header: int, in_rows: dict[str, int], columns: list[tuple[int, int | None, dict[str, str]]]
) -> Iterator[pa.Table]:
    positions = {str(at): at for position, flags, _ in columns for at in (position, flags) if at is not None}
    records: list[tuple[object, ...]] = []
    for batch in sheet.batches(header, in_rows | positions):
        cells: dict[str, Row] = {name: texts(batch[name]).to_pylist() for name in in_rows | positions}
        for index, number in enumerate(batch["row"].to_pylist()):
            keys = {role: cells[role][index] for role in in_rows}
            if re.match("special value|(available|observation) flags|confidentiality", "".join(keys.values()), re.I):
                break  # the legend
            for position, flags, about in columns:
                measure, category, geo, year = ((about | keys)[role] for role in DIMENSIONS)
                if series.category(category) and geo:
                    flag = "" if flags is None else cells[str(flags)][index]
                    records.append((number, measure, category, geo, year, cells[str(position)][index], flag))
    if records:
        yield pa.table(list(map(list, zip(*records, strict=True))), names=sdmx.COLUMNS)


def _lacking(sheet: Sheet, what: str) -> WbcError:
    return WbcError(
        f"{sheet.place}: this looks like a sheet of Eurostat's Data Browser, but it has {what}. Download it again "
        "in English, or as SDMX-CSV."
    )
