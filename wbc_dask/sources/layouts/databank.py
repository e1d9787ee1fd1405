"""World Bank DataBank exports. Each of the four dimensions may be in the rows or in the column headers."""

import re

from wbc_dask.errors import WbcError
from wbc_dask.sources.files.sheet import Column, Layout, Row, Sheet, plain, word

ROLES = {
    "countrycode": "country",
    "countryname": "name",
    "country": "name",
    "seriescode": "good",
    "seriesname": "good_name",
    "series": "good_name",
    "classificationcode": "measure",
    "classificationname": "measure_name",
    "classification": "measure_name",
    "timecode": "year",
    "time": "year",
    "year": "year",
}
DIMENSIONS = {"country": "Country", "good": "Series", "measure": "Classification"}
YEAR = re.compile(r"(?:YR)?((?:19|20)\d\d)", re.IGNORECASE)
SERIES = re.compile(r"\d{7}|SP\..+", re.IGNORECASE)
LABELLED_CODE = re.compile(r"(?:^|\s-\s)?\s*(.*?)\s*\[\s*([\w.]+)\s*\]")


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of an export, whose header names dimensions and then columns of values."""
    for header, row in enumerate(sheet.head):
        keys = {ROLES[word(cell)]: position for position, cell in enumerate(row) if word(cell) in ROLES}
        values = _value_columns(row, keys) if keys else []
        in_headers = {role for column in values for role in DIMENSIONS if getattr(column, role)}
        named = keys.keys() & {"measure", "measure_name"} or ("good" in keys and "good_name" in keys)
        if not values or not (named or in_headers):
            continue
        for role, dimension in DIMENSIONS.items():
            if role not in keys and not all(getattr(column, role) for column in values):
                raise WbcError(
                    f"{sheet.place}, row {header + 1}: this looks like a DataBank export, but it has no "
                    f"{dimension} codes. Download it again from an ICP database, with both names and codes."
                )
        keys.pop("measure_name", None)
        arrangement = [DIMENSIONS[role].lower() for role in DIMENSIONS if role in in_headers]
        across = " and ".join(arrangement + ["time"] * any(column.year for column in values))
        return Layout(f"DataBank export, {across or 'values'} in the columns", header, keys, values)
    return None


def _value_columns(row: Row, keys: dict[str, int]) -> list[Column]:
    """Headers read ``2017``, ``label [code]``, or several of those joined by dashes."""
    columns = []
    for position, cell in enumerate(row):
        header, about = plain(cell), dict[str, str]()
        parts = [("", header)] if YEAR.fullmatch(header) else LABELLED_CODE.findall(header)
        for label, code in parts:
            if year := YEAR.fullmatch(code):
                about["year"] = year[1]
            elif SERIES.fullmatch(code):
                about |= {"good": code, "good_name": label}
            elif "country" in keys or _is_measure(code, keys):
                about["measure"] = code
            else:
                about |= {"country": code, "name": label}
        if about or word(cell) == "value":
            columns.append(Column(position, header, **about))  # type: ignore[arg-type]
    return columns


def _is_measure(code: str, keys: dict[str, int]) -> bool:
    return "measure" not in keys and (not re.fullmatch("[A-Za-z]{3}", code) or code.upper() in ("POP", "EXR"))
