"""The ICP's workbooks of basic headings for approved researchers, in the layouts of 2011 and 2017.

The layouts are known only from public scripts that read them, so headers are found by their content.
"""

import re

from wbc_dask.description.tables import Unit
from wbc_dask.errors import WbcError
from wbc_dask.sources.files.sheet import Column, Layout, Sheet, plain, word
from wbc_dask.sources.layouts.headers import titles_unit
from wbc_dask.sources.layouts.units import SPELT

BY_HEADING = {"exp": "expenditure", "expbh": "expenditure", "ppp": "ppp", "pppsbh": "ppp", "pppbh": "ppp"}
BY_COUNTRY = {"exr": "exchange_rate", "exchangerate": "exchange_rate", "pop": "population", "population": "population"}
KEYS = {"year": "year", "itemcode": "good", "code": "good", "itemname": "good_name", "name": "good_name"}
ITEM_CODE = re.compile(r"\d{7}|[19]([,. ]\d{3}){2}")  # a spreadsheet may have put separators in
NOT_COUNTRIES = {"YEAR", "CODE", "NAME", "LCU", "PPP", "EXP", "ISO"}


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of one sheet, whose name says what it holds."""
    if word(sheet.name) in BY_HEADING:
        return _headings_by_country(sheet, BY_HEADING[word(sheet.name)])
    if word(sheet.name) in BY_COUNTRY:
        return _countries_by_year(sheet, BY_COUNTRY[word(sheet.name)])
    return None


def _headings_by_country(sheet: Sheet, measure: str) -> Layout | None:
    """A row for each heading and a column for each country, whose codes may stand above the other headers."""
    rows = [[plain(cell) for cell in row] for row in sheet.head]
    first = next((n for n, row in enumerate(rows) if any(map(ITEM_CODE.fullmatch, row[:6]))), 0)
    code_rows = [[(p, c) for p, c in enumerate(row) if _is_country(c)] for row in rows[:first]]
    countries = max(code_rows, key=len, default=[])
    if len(countries) < 2:
        return None
    start = countries[0][0]
    keys = {KEYS[word(c)]: p for row in rows[:first] for p, c in enumerate(row[:start]) if word(c) in KEYS}
    if "good" not in keys:
        keys["good"] = next(p for p, cell in enumerate(rows[first]) if ITEM_CODE.fullmatch(cell))
        if keys["good"] + 1 < start:
            keys.setdefault("good_name", keys["good"] + 1)

    year = "2011" if word(sheet.name).endswith("bh") else None
    unit = _unit(measure, rows[:first]) if measure == "expenditure" else Unit()
    values = [Column(p, code, measure, year, code, unit=unit) for p, code in countries]
    return Layout("researcher workbook", first - 1, keys, values)


def _countries_by_year(sheet: Sheet, measure: str) -> Layout | None:
    """A row for each country and a column for each year."""
    for header, row in enumerate(sheet.head):
        words = [word(cell) for cell in row]
        years = [
            (position, year[1])
            for position, text in enumerate(words)
            if (year := re.search(r"(?<!\d)((?:19|20)\d\d)(?!\d{1,3}\b)", text)) and "share" not in text
        ]
        if "countrycode" not in words or not years:
            continue
        if len({year for _, year in years}) < len(years):
            raise WbcError(f"{sheet.place}, row {header + 1}: one year heads several columns. Keep one of them.")
        keys = {"country": words.index("countrycode")}
        for name in {"country", "countryname", "economy"}.intersection(words):
            keys["name"] = words.index(name)
        unit = _unit(measure, sheet.head[: header + 1]) if measure == "population" else Unit()
        values = [Column(position, plain(row[position]), measure, year, unit=unit) for position, year in years]
        return Layout("researcher workbook", header, keys, values)
    return None


def _is_country(cell: str) -> bool:
    return bool(re.fullmatch("[A-Za-z]{3}", cell)) and cell.upper() not in NOT_COUNTRIES


def _unit(measure: str, titles: list[list[str]]) -> Unit:
    """The scale that the title rows state."""
    return titles_unit(measure, [cell for row in titles for cell in row if re.search(SPELT, cell.lower())])
