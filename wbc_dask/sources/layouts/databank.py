"""The World Bank's tables: DataBank exports, the Indicators' bulk files, and the frames of its client ``wbgapi``.

Each of the four dimensions may be in the rows or in the column headers.
"""

import re

from wbc_dask.description import countries
from wbc_dask.errors import WbcError
from wbc_dask.sources.files.sheet import Column, Layout, Row, Sheet, plain, word
from wbc_dask.sources.layouts.headers import has_measures

CODES = {
    "countrycode": "country",
    "seriescode": "good",
    "indicatorcode": "good",
    "classificationcode": "measure",
    "timecode": "year",
}
NAMES = {"countryname": "name", "seriesname": "good_name", "indicatorname": "good_name"}
NAMES |= {"classificationname": "measure_name"}
# Under a dimension's bare name DataBank puts labels, and `wbgapi` codes.
BARE = {"country": "country", "economy": "country", "series": "good", "indicator": "good", "classification": "measure"}
BARE |= {"time": "year", "year": "year"}
ROLES = {*CODES, *NAMES, *BARE}
LABEL_OF = {"country": "name", "good": "good_name", "measure": "measure_name", "year": "year"}
DIMENSIONS = {"country": "Country", "good": "Series", "measure": "Classification"}

YEAR = re.compile(r"(?:YR|X|X?\d{4}_?YR)?((?:19|20)\d\d)", re.IGNORECASE)
INDICATOR = re.compile(r"(?!PP\.CD)[A-Z]{2}(\.[A-Z\d]+){2,}", re.IGNORECASE)  # PP.CD.ZS is one of the ICP's measures
SERIES = re.compile(rf"\d{{7}}|SP\..+|{INDICATOR.pattern}", re.IGNORECASE)
MEASURE = re.compile(r"PPPGlob|CN|CD|PP\.CD|PCAP\.(CD|PP)|EXR|POP", re.IGNORECASE)
CODE = {"country": re.compile(r"[A-Z\d]{3}", re.IGNORECASE), "good": SERIES, "measure": re.compile(r"[\w.]+")}
LABELLED_CODE = re.compile(r"(?:^|\s-\s)?\s*(.*?)\s*\[\s*([\w.]+)\s*\]")
CODE_AFTER_R = re.compile(r"\.\.([^\W_]+(?:\.[^\W_]+)*)\.(?=\.\.\.|$)")  # which makes dots of " [", "]" and " - "
OF_INDICATORS = ("SP.POP.TOTL", "PA.NUS.FCRF")


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a table whose header names dimensions and then columns of values."""
    for header, row in enumerate(sheet.head):
        if not any(word(cell) in ROLES for cell in row):
            continue
        body = [line for line in sheet.head[header + 1 :] if len(line) > 1 and all(line[1:2])]
        keys = _keys(row, body)
        values = _value_columns(row, keys)
        in_headers = [role for role in DIMENSIONS if any(getattr(column, role) for column in values)]
        series = {plain(line[keys["good"]]) for line in body if len(line) > keys["good"]} if "good" in keys else set()
        series |= {column.good for column in values if column.good}
        indicators = bool(series) and all(INDICATOR.fullmatch(code) for code in series if code)
        named = keys.keys() & {"measure", "measure_name"} or keys.keys() >= {"good", "good_name"} or indicators
        if not values or not (named or in_headers) or _is_tidy(row, keys, values):
            continue
        if indicators and "name" in keys and "country" not in in_headers:
            keys.setdefault("country", keys["name"])
        for role, dimension in DIMENSIONS.items():
            given = role in keys or all(getattr(column, role) for column in values)
            if not given and not (role == "measure" and indicators):
                raise WbcError(
                    f"{sheet.place}, row {header + 1}: this looks like a table from the World Bank, but it has no "
                    f"{dimension} codes. Download it again with both names and codes, or add a column "
                    f"'{dimension} Code'."
                )
        keys.pop("measure_name", None)
        across = [DIMENSIONS[role].lower() for role in in_headers]
        across += ["time"] if any(column.year for column in values) else []
        kind = "World Development Indicators" if indicators and "measure" not in keys else "DataBank export"
        return Layout(f"{kind}, {' and '.join(across) or 'values'} in the columns", header, keys, values)
    return None


def _keys(header: Row, body: list[Row]) -> dict[str, int]:
    """The columns that say what a row is about."""
    words = [word(cell) for cell in header]
    keys = {(CODES | NAMES)[name]: position for position, name in enumerate(words) if name in CODES | NAMES}
    for position, name in enumerate(words):
        if role := BARE.get(name):
            cells = [plain(row[position]) for row in body if position < len(row)]
            codes = role not in CODE or 2 * sum(bool(CODE[role].fullmatch(cell)) for cell in cells) > len(cells)
            keys.setdefault(role if codes and role not in keys else LABEL_OF[role], position)
    return keys


def _is_tidy(header: Row, keys: dict[str, int], values: list[Column]) -> bool:
    """Whether this is a tidy table after all, in which a unit in brackets or ``pop`` looked like a code."""
    if "measure" in keys or any(column.year for column in values):
        return False
    of_countries = all(column.header.upper() in (*OF_INDICATORS, "POP", "EXR") for column in values)
    return has_measures(header) or (of_countries and "good" not in keys)


def _value_columns(row: Row, keys: dict[str, int]) -> list[Column]:
    """Headers read ``2017``, ``label [code]``, several of those joined by dashes, or a bare code."""
    columns = []
    for position, cell in enumerate(row):
        header, about = plain(cell), dict[str, str]()
        if position in keys.values():
            continue
        for label, code in _parts(header, keys):
            if year := YEAR.fullmatch(code):
                about["year"] = year[1]
            elif SERIES.fullmatch(code):
                about |= {"good": code, "good_name": label} if label else {"good": code}
            elif "country" in keys or _is_measure(code, keys):
                about["measure"] = code
            else:
                about |= {"country": code, "name": label} if label else {"country": code}
        if about or word(cell) == "value":
            columns.append(Column(position, header, **about))  # type: ignore[arg-type]
    # R leaves a measure that is of no use unrecognisable.
    known = [column for column in columns if column.measure]
    return known if known and any(".." in column.header for column in known) else columns


def _parts(header: str, keys: dict[str, int]) -> list[tuple[str, str]]:
    """A header's labels and codes."""
    if YEAR.fullmatch(header):
        return [("", header)]
    if labelled := LABELLED_CODE.findall(header):
        return labelled
    if ".." in header:
        return [("", code) for code in CODE_AFTER_R.findall(header) if _is_code(code, keys)]
    code = re.sub(r"^X(?=\d{7}$)", "", header)
    others = keys.keys() & {"measure", "good"}  # without which a bare code may be any table's
    return [("", code)] if others and _is_code(code, keys) else []


def _is_code(code: str, keys: dict[str, int]) -> bool:
    """Whether this is beyond doubt the code of a dimension that the rows lack."""
    if YEAR.fullmatch(code):
        return code.upper().startswith("YR")
    if SERIES.fullmatch(code) or MEASURE.fullmatch(code):
        return ("good" if SERIES.fullmatch(code) else "measure") not in keys
    place = "country" not in keys and bool(re.fullmatch("[A-Z]{3}", code))
    return place and (countries.iso3(code) is not None or countries.is_group(code) or "measure" in keys)


def _is_measure(code: str, keys: dict[str, int]) -> bool:
    return "measure" not in keys and (not re.fullmatch("[A-Za-z]{3}", code) or code.upper() in ("POP", "EXR"))
