"""Tables of one measure, which the corner cell, the sheet's name, the file's name or a title names.

Most are matrices of goods by places, either way round. The columns may also be periods, or one column of values.
"""

import re

from wbc_dask.description import countries, dates
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import NUMBER_MARK, Column, Layout, Row, Sheet, plain, word
from wbc_dask.sources.layouts import headers, units
from wbc_dask.sources.layouts.headers import AMOUNTS, KEYS, OF_COUNTRY, PRICES, TIME, Heading, heading, named_measure
from wbc_dask.sources.layouts.tidy import LABELS, UNNAMED, named_columns

ANY_SHEET = re.compile(r"(sheet|feuil|tabelle|hoja|foglio|table|data|matrix)?\d*")
NUMBER = re.compile(r"[-+\u2212]?[\d.,][\d.,'\u2019 ]*([eE][-+]?\d+)?|\.+|:|n/?a|nan", re.IGNORECASE)
YEAR = re.compile(r"(?:X|Y|YR)?(?:19|20)\d\d", re.IGNORECASE)
VALUE = {"value", "values", "obsvalue"}
ROW_NUMBERS = re.compile(r"|x|unnamed0|index|no|nr|num|number|id|code|row|rank|serial|sno")


def recognise(sheet: Sheet, options: Options) -> Layout | None:
    """The layout of a table whose measure has a name, but no column of its own."""
    if (header := header_row(sheet.head)) is None:
        return None
    names = [plain(cell) for cell in sheet.head[header]]
    body = [row for row in sheet.head[header + 1 :] if sum(map(bool, row)) > 1]
    columns = [[row[position] for row in body if position < len(row)] for position in range(len(names))]
    chosen = named_columns(names, options)
    keys = _keys(names, columns, chosen, options.goods == "groups")
    places = keys.keys() & {"country", "good", "group", *TIME}
    usable = [
        p for p, column in enumerate(columns) if any(column) and not (places and _numbers_rows(names, columns, p))
    ]
    if not usable or (measure := _measure(sheet, names[usable[0]], header)) is None:
        return None
    corner, roles = usable[0], [heading(name).role for name in names]
    if measure.role in roles[corner + 1 :] or _has_own_measures(sheet.head, header, corner):
        return None

    candidates = usable if places - set(TIME) and not roles[corner] else usable[1:]
    numeric = [p for p in candidates if names[p] and p not in keys.values() and _numbers(columns[p])]
    across = {position: names[position] for position in numeric if roles[position] not in OF_COUNTRY}
    lacking = {"country"} if measure.role in OF_COUNTRY else {"country", "good"}
    lacking -= {"good" if role == "group" else role for role in keys}
    dimension = _across(list(across.values()), lacking, columns[corner], corner in map(keys.get, TIME))
    if dimension is None or not _complete(keys, lacking - {dimension}, corner, dimension == "year"):
        return None

    year = None if keys.keys() & set(TIME) else measure.year
    place = None if "country" in keys else UNNAMED
    values = []
    for position, name in across.items():
        said = re.sub(r"^X(?=\d)", "", name)  # R puts an X before a number
        about = {"country": place, "year": year, "good": None} | {dimension: said}
        values.append(
            Column(position, name, measure.role, about["year"], about["country"], good=about["good"], unit=measure.unit)
        )
    if dimension != "country":  # then a column of populations or rates may stand beside the others
        for position in sorted(set(numeric) - set(across)):
            beside = heading(names[position])
            values.append(Column(position, names[position], beside.role, beside.year or year, place, unit=beside.unit))
    plural = {"country": "places", "year": "periods"}.get(dimension, f"{dimension}s")
    name = f"table of {measure.role}, {plural} in the columns"
    return Layout(name, header, keys, values, own=True, named=tuple(chosen.values()))


def advice(sheet: Sheet) -> str:
    """What a table of no known layout lacks, if it looks like one of a single measure."""
    header = header_row(sheet.head)
    names = [] if header is None else [plain(cell) for cell in sheet.head[header]]
    roles, others = {heading(name).role for name in names}, [name for name in names if name and not heading(name).role]
    if "country" in roles and others and all(map(YEAR.fullmatch, others)):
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


def _has_own_measures(rows: list[Row], header: int, corner: int) -> bool:
    """Whether the columns name their measures, as ``ppp`` or ``ppp_food`` do, so that the table's name says nothing."""
    names = rows[header][corner + 1 :]
    tidy = any(headers.has_measures(row[corner + 1 :]) for row in rows[header : header + 3])
    return tidy or 2 * sum(named_measure(name) in (*PRICES, *AMOUNTS) for name in names) > len(names)


def _keys(names: Row, columns: list[Row], chosen: dict[str, int], grouped: bool) -> dict[str, int]:
    """The columns whose headers name a key. Codes win over names. A column of figures may be a good called Goods."""
    ranked = sorted(((heading(name).rank, position) for position, name in enumerate(names)), reverse=True)
    keys = {role: p for _, p in ranked if (role := heading(names[p]).role) in KEYS and p not in chosen.values()}
    keys = {role: p for role, p in keys.items() if (grouped or role != "group") and not _are_figures(role, columns[p])}
    others = [name for name, column in zip(names, columns, strict=True) if not heading(name).role and _numbers(column)]
    others = [name for name in others if not _is_period(name) and not ROW_NUMBERS.fullmatch(word(name))]
    if keys.keys() >= {"country", "good"} and others and not VALUE.intersection(map(word, others)):
        last = max(("country", "good"), key=keys.__getitem__)
        keys = {role: position for role, position in keys.items() if role != last or not _numbers(columns[position])}
    return keys | {role: position for role, position in chosen.items() if role in KEYS}


def _complete(keys: dict[str, int], lacking: set[str], corner: int, periods_across: bool) -> bool:
    """Find the key that the rows lack, in a column of names or under a nameless corner, and say if that was done."""
    for role in sorted(lacking):
        if LABELS[role] in keys:
            keys[role] = keys[LABELS[role]]
        elif corner not in keys.values():
            keys[role] = corner
        elif role == "good" or not (periods_across or keys.keys() & set(TIME)):  # else it is one place's series
            return False
    if "name" in keys and "country" not in keys:
        keys.setdefault("good_name", keys.pop("name"))
    return True


def header_row(rows: list[Row]) -> int | None:
    """The first row that is about as wide as the table. Its corner may be empty."""
    widths = [sum(map(bool, row)) for row in rows]
    least = max(2, max(widths, default=0) - 1 - max(widths, default=0) // 4)
    return next((number for number, width in enumerate(widths) if width >= least), None)


def _numbers_rows(names: Row, columns: list[Row], position: int) -> bool:
    """Whether a column holds the rows' numbers or codes: by its header, unless that is Norway's, or by counting."""
    cells = [plain(cell) for cell in columns[position]]
    if heading(names[position]).role or not all(map(str.isdecimal, filter(None, cells))):
        return False
    counts = len(cells) > 3 and cells == list(map(str, range(1, len(cells) + 1)))
    is_code = names[position] in ("NO", "NR", "ID") and sum(len(name) == 2 for name in names) > 1
    return (counts and position == 0) or (bool(ROW_NUMBERS.fullmatch(word(names[position]))) and not is_code)


def _numbers(cells: Row) -> bool:
    filled = [cell for cell in cells if plain(cell)]
    numbers = [cell for cell in filled if cell.startswith(NUMBER_MARK) or NUMBER.fullmatch(plain(cell))]
    return 2 * len(numbers) >= len(filled)


def _are_figures(role: str, cells: Row) -> bool:
    """Whether a column that is headed like a period holds a good's figures, as one of dried ``Date`` may."""
    is_known = all(dates.readings(plain(cell)) for cell in cells if plain(cell))
    return role in TIME[1:] and _numbers(cells) and not is_known


def _is_period(header: str) -> bool:
    """A bare number that is no year may be a good or a store, and so may ``2019.1``."""
    lengths = dates.lengths_of(re.sub(r"^X(?=\d)", "", header))
    return bool(YEAR.fullmatch(header)) or (bool(lengths) and not re.fullmatch(r"X?\d+(\.\d+)*", header))


def _measure(sheet: Sheet, corner: str, header: int) -> Heading | None:
    """The nearest text that names a measure decides. Any of them may give its unit, and a name its year."""
    file = headers.file_name(sheet)
    titles = [" ".join(filter(None, map(plain, row))) for row in sheet.head[:header] if any(row)]
    names = [corner, sheet.name, *([file] if ANY_SHEET.fullmatch(word(sheet.name)) else [])]
    role = next(filter(None, map(named_measure, [*names, *titles[:1]])), None)
    if role is None:
        return None
    said = [headers.unit_in(role, corner, "the corner"), headers.titles_unit(role, titles)]
    said += [headers.unit_in(role, sheet.name, "the sheet's name")]
    said += [headers.unit_in(role, file, "the file's name", True)] if file in names and named_measure(file) else []
    unit = units.combined(said)
    dated = (corner, sheet.name, file, *(title for title in titles if named_measure(title) == role))
    return Heading(headers.per_head(role, unit), unit=unit, year=next(filter(None, map(headers.year_in, dated)), None))


def _across(names: Row, lacking: set[str], first: Row, periods_down: bool) -> str | None:
    """What the columns of values stand for: ``country``, ``good``, ``year``, or just the ``value``."""
    if names and all(map(_is_period, names)):
        return "year"
    if len(names) == 1 and word(names[0]) in VALUE:
        return "value"
    if len(names) < 2 or not lacking:
        return None
    if len(lacking) == 1:
        return next(iter(lacking))
    in_header = countries.are_countries(names)
    if in_header == countries.are_countries([plain(cell) for cell in first if cell]) and not periods_down:
        return None
    return "country" if in_header else "good"
