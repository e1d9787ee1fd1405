"""Tidy tables: a row for each place and good, and a column for each measure."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace
from shlex import quote

from wbc_dask.description.tables import OWN_CURRENCY, Unit
from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Column, Layout, Row, Sheet, plain, word
from wbc_dask.sources.layouts import headers, units
from wbc_dask.sources.layouts.headers import AMOUNTS, KEYS, MEASURES, OF_COUNTRY, PRICES, TIME, Heading, heading

UNNAMED = "ALL"
"""The one place of a table that has no column for it."""

LABELS = {"country": "name", "good": "good_name"}
FIRST_AMOUNTS = ("quantity_per_capita", "expenditure_per_capita", "quantity", "expenditure")  # the earlier is used
Columns = dict[str, int]


def recognise(sheet: Sheet, options: Options) -> Layout | None:
    """The layout of a table of prices and amounts, of populations and rates alone, or of the items' groups."""
    grouped = options.goods == "groups"
    found = _header(sheet, (*MEASURES, "group") if grouped else MEASURES, options)
    if found is None:
        return None
    header, columns = found
    if columns.keys() & {*PRICES, *AMOUNTS} and not (grouped and "group" in columns):
        _require(sheet, header, columns, "good")
    if not columns.keys() & set(TIME) and columns.keys() & set(MEASURES):
        _require(sheet, header, columns, "country")
    if "ppp" in columns and "price" in columns:
        raise WbcError(
            f"{sheet.place}, row {header + 1}: it has both ppp and price. Choose one, as with "
            f"{column_option('price', sheet.head[header][columns['price']])}."
        )
    if "name" in columns and _names_goods(sheet.head[header + 1 :], columns):
        columns.setdefault("good_name", columns.pop("name"))
    return _layout(sheet, header, columns, options)


def own_index(sheet: Sheet, options: Options, name: str, key: str) -> Layout | None:
    """The layout of a user's parities, by country, by period or by both. ``key`` is asked for if it has neither."""
    if (found := _header(sheet, ("parity", "ppp"), options)) is None:
        return None
    header, columns = found
    if not columns.keys() & set(TIME):
        _require(sheet, header, columns, key)
    position = columns.get("parity", columns.get("ppp", 0))
    keys = {role: position for role, position in columns.items() if role in (*TIME, "country")}
    column = Column(position, "parity", "parity", country=None if "country" in keys else UNNAMED, good=name)
    return Layout("own index", header, keys, [column])


def deflators(sheet: Sheet, options: Options) -> Layout | None:
    """The layout of the price indices that make PPPs comparable over time: good, year, deflator, perhaps country."""
    if (found := _header(sheet, ("deflator", "price"), options)) is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "good", *([] if columns.keys() & set(TIME) else ["year"]))
    position = columns.get("deflator", columns.get("price", 0))
    keys = {role: position for role, position in columns.items() if role in (*TIME, "good", "country")}
    return Layout("deflators", header, keys, [Column(position, "deflator", "deflator", country="*")])


def named_columns(row: Row, options: Options) -> Columns:
    """The roles that ``--column`` gives to some of these headers. Case and punctuation count only if they must."""
    found = {}
    for role, header in options.columns:
        exact = [position for position, cell in enumerate(row) if header and plain(cell) == plain(header)]
        alike = [position for position, cell in enumerate(row) if word(header) and word(cell) == word(header)]
        if exact or alike:
            found[role] = (exact or alike)[0]
    return found


def column_option(role: str, header: str) -> str:
    """The option that gives a column its role, as a shell needs it."""
    return f"--column {quote(f'{role}={plain(header)}')}"


def _header(sheet: Sheet, measures: Collection[str], options: Options) -> tuple[int, Columns] | None:
    """The row with the most known names, if one of them is a measure, and each role's column."""
    rows = [_candidates(row, measures, options) for row in sheet.head]
    header = max(range(len(rows)), key=lambda number: len(rows[number]), default=0)
    if not rows or len(rows[header]) < 2 or not rows[header].keys() & set(measures):
        return None
    names, columns = sheet.head[header], {}
    for role, candidates in rows[header].items():
        (rank, columns[role]), *others = sorted(candidates)
        is_repeated = len({word(names[position]) for _, position in candidates}) < len(candidates)
        is_tied = any(other == rank for other, _ in others)
        first_will_do = rank == 0 and role in KEYS
        if is_repeated or (is_tied and not first_will_do):
            if role in ("group", *TIME[1:]):  # which a table can do without
                continue
            raise WbcError(
                f"{sheet.place}, row {header + 1}: the columns {listing(repr(plain(names[p])) for _, p in candidates)} "
                f"could each be the {role}. Choose one, as with {column_option(role, names[columns[role]])}."
            )
        if role in LABELS and LABELS[role] not in rows[header] and others and others[-1][0] > rank:
            columns[LABELS[role]] = others[-1][1]
    return header, columns


def _candidates(row: Row, measures: Collection[str], options: Options) -> dict[str, list[tuple[int, int]]]:
    """The rank and position of each column that could have each role."""
    chosen, refused = named_columns(row, options), {role for role, header in options.columns if not header}
    refused |= {*chosen, *(PRICES if chosen.keys() & set(PRICES) else ())}
    if (amounts := [role for role in FIRST_AMOUNTS if role in chosen]) and _has_price(row, chosen):
        refused.update(FIRST_AMOUNTS[: FIRST_AMOUNTS.index(amounts[0])])
    ranks = [defaultdict[str, list[tuple[int, int]]](list) for _ in range(3)]
    for position, cell in enumerate(row):
        said = heading(cell)
        if said.role in (*KEYS, *measures) and said.role not in refused and position not in chosen.values():
            ranks[max(0, said.rank - 1)][said.role].append((said.rank, position))
    found = ranks[0] | {role: [(0, position)] for role, position in chosen.items() if role in (*KEYS, *measures)}
    # A header with a unit counts only where no plainer one does its work. A measure may have a column for each year.
    for looser in ranks[1:]:
        priced = (found.keys() | looser.keys()) & set(PRICES)  # without a price, spending needs its quantity
        taken = set(found).union(*(same for same in (PRICES, AMOUNTS) if priced and found.keys() & set(same)))
        for role, own in looser.items():
            own = [
                candidate for candidate in own if heading(row[candidate[1]]).unit.currency in ("", OWN_CURRENCY)
            ] or own
            years = {heading(row[position]).year for _, position in own}
            by_year = None not in years and len(years) == len(own) and "year" not in found
            if role not in taken and (by_year or None in years):
                found[role] = own[:1] if by_year else own
    return found


def _has_price(row: Row, chosen: Columns) -> bool:
    return any(role in PRICES for role in (*chosen, *(heading(cell).role for cell in row)))


def _require(sheet: Sheet, header: int, columns: Columns, *roles: str) -> None:
    for role in roles:
        if role not in columns:
            names = [plain(cell) for cell in sheet.head[header]]
            spare = [name for position, name in enumerate(names) if name and position not in columns.values()]
            raise WbcError(
                f"{sheet.place}, row {header + 1}: no column '{role}' among {listing(filter(None, names), 20)}. Add "
                f"it, or name the one that holds it, as with {column_option(role, spare[0] if spare else 'HEADER')}."
            )


def _names_goods(body: list[Row], columns: Columns) -> bool:
    """Whether the column ``name`` follows the good, and not the place."""
    if not columns.keys() >= {"country", "good"}:
        return "good" in columns
    whole = [row for row in body if len(row) > max(columns.values()) and plain(row[columns["good"]])]

    def distinct(*roles: str) -> int:
        return len({tuple(plain(row[columns[role]]).upper() for role in roles) for row in whole})

    one_each = distinct("country", "name") == distinct("country") == distinct("name")
    return distinct("good", "name") == distinct("good") and not one_each and any(row[columns["name"]] for row in whole)


def _layout(sheet: Sheet, header: int, columns: Columns, options: Options) -> Layout:
    names, named = [plain(cell) for cell in sheet.head[header]], named_columns(sheet.head[header], options)
    keys = {role: position for role, position in columns.items() if role in KEYS}
    titles = [" ".join(filter(None, map(plain, row))) for row in sheet.head[:header]]
    below = _units_row(sheet.head[header + 1 :], keys)
    place, values = None if "country" in keys else UNNAMED, []
    for role in (role for role in columns if role not in KEYS):
        for position, said in _columns_of(role, columns[role], names, role in named):
            texts = [said.unit, _in_titles(role, titles, columns), _in_name(role, sheet, columns)]
            if position < len(below):
                texts.insert(1, headers.unit_in(role, below[position], "the line under the header"))
            unit = units.combined(texts)
            values.append(Column(position, names[position], headers.per_head(role, unit), said.year, place, unit=unit))
    if len(years := {column.year for column in values} - {None}) == 1:  # which then is the whole table's
        of_people = all(column.measure in OF_COUNTRY for column in values if column.year) and "good" in columns
        values = [replace(column, year=None if of_people else min(map(str, years))) for column in values]
    return Layout("tidy table", header, keys, values, own=True, named=tuple(named.values()))


def _columns_of(role: str, position: int, names: Row, is_named: bool) -> Iterator[tuple[int, Heading]]:
    """A measure's column and, if that is of one year, the columns of its other years."""
    own = heading(names[position])
    if is_named:
        own = Heading(role, unit=headers.unit_in(role, names[position], "the header"))
    for other, said in enumerate(map(heading, names)):
        if other == position:
            yield position, own
        elif own.year and said.year and (said.role, said.unit.currency) == (role, own.unit.currency):
            yield other, said


def _units_row(body: list[Row], keys: Columns) -> Row:
    """The line under the header, if it has no keys and so can only give units."""
    row = body[0] if body else []
    is_data = any(plain(row[position]) for position in keys.values() if position < len(row))
    return [] if is_data or any(re.fullmatch(r"[-\d.,]*[1-9][\d.,]*", plain(cell)) for cell in row) else row


def _in_name(role: str, sheet: Sheet, columns: Columns) -> Unit:
    """What a file's name says of the amount or the population that it names."""
    file, kind = headers.file_name(sheet), role.removesuffix("_per_capita")
    if role in PRICES or not (headers.named_measure(file) or "").startswith(kind):
        return Unit()
    unit = headers.unit_in(role, file, "the file's name", is_file_name=True)
    unit = replace(unit, currency="") if columns.keys() & set(PRICES) else unit
    return unit if replace(unit, origin="") != Unit() else Unit()


def _in_titles(role: str, titles: list[str], columns: Columns) -> Unit:
    """A title that names no measure may be about any, so only its currency can be taken, unless there is just one."""
    about = headers.titles_unit(role, [title for title in titles if headers.named_measure(title, role in AMOUNTS)])
    general = headers.titles_unit(
        role, [title for title in titles if not headers.named_measure(title, role in AMOUNTS)]
    )
    scalable = columns.keys() & {*AMOUNTS, "population"}
    if role not in scalable:
        general = Unit(currency=general.currency, origin=general.origin) if general.currency else Unit()
    elif role == "population" and general.unclear.startswith(("per", "real", "constant")):  # which is of amounts
        general = Unit()
    elif general.per_head and not role.endswith("_per_capita"):
        general = replace(general, per_head=False, unclear="per head")
    elif general.scale != 1 and len(scalable) > 1:
        general = replace(general, unclear=f"times {general.scale:,.0f}")
    return units.combined([about, general])
