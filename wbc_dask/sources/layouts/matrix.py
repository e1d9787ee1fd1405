"""Tables of one measure, which the corner cell, the sheet's name, the file's name or a title names.

Most are matrices of goods by countries, either way round. The columns may also be years, or one column of values.
"""

import re
from pathlib import PurePath

from wbc_dask.description import countries
from wbc_dask.sources.files.sheet import NUMBER_MARK, Column, Layout, Row, Sheet, plain, word
from wbc_dask.sources.layouts.headers import (
    AMOUNTS,
    KEYS,
    MEASURES,
    OF_COUNTRY,
    PRICES,
    Heading,
    described,
    has_measures,
    heading,
    named_measure,
)
from wbc_dask.sources.layouts.tidy import in_another_currency

ANY_SHEET = re.compile(r"(sheet|feuil|tabelle|hoja|foglio|table|data|matrix)?\d*")
NUMBER = re.compile(r"[-+\u2212]?[\d.,][\d.,'\u2019 ]*([eE][-+]?\d+)?|\.+|:|n/?a|nan", re.IGNORECASE)
YEAR = re.compile(r"(?:X|Y|YR)?((?:19|20)\d\d)", re.IGNORECASE)


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a table whose measure has a name, but no column of its own."""
    header = _header(sheet.head)
    if header is None:
        return None
    names = [plain(cell) for cell in sheet.head[header]]
    roles = [heading(name).role for name in names]
    body = [row for row in sheet.head[header + 1 :] if sum(map(bool, row)) > 1]
    columns = [[row[position] for row in body if position < len(row)] for position in range(len(names))]
    corner = next((p for p, column in enumerate(columns) if any(column) and not _is_index(names, p)), None)
    if corner is None or (measure := _measure(sheet, names[corner], header)) is None:
        return None
    if measure.role in roles[corner + 1 :] or _has_own_measures(sheet.head, header, corner):
        return None

    keys = _keys(names)
    first = corner if keys.keys() & {"country", "good"} and not roles[corner] else corner + 1
    numeric = [p for p in range(first, len(names)) if names[p] and roles[p] not in KEYS and _numbers(columns[p])]
    across = {position: names[position] for position in numeric if roles[position] not in OF_COUNTRY}
    lacking = ({"country"} if measure.role in OF_COUNTRY else {"country", "good"}) - keys.keys()
    dimension = _across(list(across.values()), lacking, columns[corner])
    if dimension is None or not _complete(keys, lacking - {dimension}, corner):
        return None
    if measure.currency:
        raise in_another_currency(sheet.place, f"the {measure.role.replace('_', ' ')}", measure.currency)

    year = None if "year" in keys else measure.year
    values = _values(across, dimension, measure, year)
    for position in sorted(set(numeric) - set(across)) if "country" in keys else ():
        said = heading(names[position])
        values.append(Column(position, names[position], said.role, said.year or year, scale=said.scale))
    used = {*keys.values(), *(column.position for column in values)}
    ignored = [name for position, name in enumerate(names) if name and position not in used]
    plural = "countries" if dimension == "country" else f"{dimension}s"
    return Layout(f"table of {measure.role}, {plural} in the columns", header, keys, values, ignored, True)


def _has_own_measures(rows: list[Row], header: int, corner: int) -> bool:
    """Whether the columns name their measures, as ``ppp`` or ``ppp_food`` do, so that the table's name says nothing."""
    names = rows[header][corner + 1 :]
    tidy = any(has_measures(row[corner + 1 :]) for row in rows[header : header + 3])
    return tidy or 2 * sum(named_measure(name) in (*PRICES, *AMOUNTS) for name in names) > len(names)


def advice(sheet: Sheet) -> str:
    """What a table of no known layout lacks, if it looks like one of a single measure."""
    header = _header(sheet.head)
    names = [] if header is None else [plain(cell) for cell in sheet.head[header]]
    keys, others = _keys(names), [name for name in names if name and not heading(name).role]
    if "country" in keys and others and all(map(YEAR.fullmatch, others)):
        return (
            "Its columns are years, but nothing says what their values are. Name the file or sheet after the measure, "
            "as in population.csv or ppp.csv. Or add the World Bank's codes in columns series and classification."
        )
    if len(others) > 1 and (countries.are_countries(others) or not names[0]):
        return (
            "If it is a matrix of goods by countries, head its first column good or country, and name the file or "
            "sheet after the measure, as in ppp.csv and expenditure.csv."
        )
    return ""


def _keys(names: Row) -> dict[str, int]:
    """The columns whose headers name a key. Codes win over names."""
    ranked = sorted(((heading(name).rank, position) for position, name in enumerate(names)), reverse=True)
    return {role: position for _, position in ranked if (role := heading(names[position]).role) in KEYS}


def _complete(keys: dict[str, int], lacking: set[str], corner: int) -> bool:
    """Find the key that the rows lack, in a column of names or under a nameless corner, and say if that was done."""
    for role in sorted(lacking):
        if (label := "name" if role == "country" else "good_name") in keys:
            keys[role] = keys[label]
        elif corner in keys.values():
            return False
        else:
            keys[role] = corner
    if "name" in keys and "country" not in keys:
        keys.setdefault("good_name", keys.pop("name"))
    return True


def _header(rows: list[Row]) -> int | None:
    """The first row that is about as wide as the table. Its corner may be empty."""
    widths = [sum(map(bool, row)) for row in rows]
    least = max(2, max(widths, default=0) - 1 - max(widths, default=0) // 4)
    return next((number for number, width in enumerate(widths) if width >= least), None)


def _is_index(headers: Row, position: int) -> bool:
    """Whether this is the column of row numbers that R and pandas write before the keys."""
    nameless = word(headers[position]) in ("", "x", "unnamed0", "index")
    return nameless and any(heading(cell).role in ("country", "good") for cell in headers[position + 1 :])


def _numbers(cells: Row) -> bool:
    filled = [cell for cell in cells if plain(cell)]
    return 2 * sum(cell.startswith(NUMBER_MARK) or bool(NUMBER.fullmatch(plain(cell))) for cell in filled) >= len(
        filled
    )


def _measure(sheet: Sheet, corner: str, header: int) -> Heading | None:
    """The nearest text that names a measure decides. Any of them may give its unit, and a name its year."""
    file = PurePath(sheet.place.removesuffix(f", sheet {sheet.name}")).name
    file = re.sub(r"(\.[a-z]{2,7})?(\.gz)?$", "", file, count=1)
    titles = [" ".join(map(plain, row)) for row in sheet.head[:header] if any(row)]
    names = [corner, sheet.name, *([file] if ANY_SHEET.fullmatch(word(sheet.name)) else [])]
    role = next(filter(None, map(named_measure, [*names, *titles[:1]])), None)
    if role not in MEASURES:
        return None
    named = [name for name in (*names, *titles) if named_measure(name) == role]
    about = named + [title for title in titles if re.search("thousand|[mb]illion|per (capita|head)", title.lower())]
    unit = described(role, " ".join(about))
    year = next(filter(None, (described(role, name).year for name in (corner, sheet.name, file, *named))), None)
    return Heading(unit.role, unit.rank, unit.scale, unit.currency, year) if unit.role else None


def _across(headers: Row, lacking: set[str], first: Row) -> str | None:
    """What the columns of values stand for: ``country``, ``good``, ``year``, or just the ``value``."""
    if headers and all(map(YEAR.fullmatch, headers)):
        return "year"
    if len(headers) == 1 and word(headers[0]) in ("value", "values", "obsvalue"):
        return "value"
    if len(headers) < 2 or not lacking:
        return None
    if len(lacking) == 1:
        return next(iter(lacking))
    in_header = countries.are_countries(headers)
    if in_header == countries.are_countries([plain(cell) for cell in first if cell]):
        return None
    return "country" if in_header else "good"


def _values(across: dict[int, str], dimension: str, measure: Heading, year: str | None) -> list[Column]:
    columns = []
    for position, header in across.items():
        said = re.sub(r"^X(?=\d+$)", "", header)  # R puts an X before a number
        country, good = (said if dimension == role else None for role in ("country", "good"))
        when = said[-4:] if dimension == "year" else year
        columns.append(Column(position, header, measure.role, when, country, good=good, scale=measure.scale))
    return columns
