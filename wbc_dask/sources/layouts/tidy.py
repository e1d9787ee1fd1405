"""Tidy tables: a row for each country and good, and a column for each measure."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import replace

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.files.sheet import Column, Layout, Row, Sheet, plain, word
from wbc_dask.sources.layouts.headers import AMOUNTS, KEYS, LOOSE, MEASURES, OF_COUNTRY, PRICES, TIME, heading


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a table of prices and amounts, or of populations and rates alone."""
    found = _header(sheet, MEASURES)
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "country", *(["good"] if columns.keys() & {*PRICES, *AMOUNTS} else []))
    if "ppp" in columns and "price" in columns:
        raise WbcError(f"{sheet.place}, row {header + 1}: it has both ppp and price. Keep one of the two.")
    _check_currency(sheet, header, columns)
    return _layout("tidy table", sheet, header, columns)


def own_index(sheet: Sheet, name: str) -> Layout | None:
    """The layout of a user's parities: country, parity and perhaps year."""
    found = _header(sheet, ("parity", "ppp"))
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "country")
    position = columns.get("parity", columns.get("ppp", 0))
    keys = {role: position for role, position in columns.items() if role in (*TIME, "country")}
    return Layout("own index", header, keys, [Column(position, "parity", "parity", good=name)])


def deflators(sheet: Sheet) -> Layout | None:
    """The layout of the price indices that make PPPs comparable over time: good, year, deflator, perhaps country."""
    found = _header(sheet, ("deflator", "price"))
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "good", "year")
    position = columns.get("deflator", columns.get("price", 0))
    keys: dict[str, int] = {role: columns[role] for role in (*TIME, "good", "country") if role in columns}
    return Layout("deflators", header, keys, [Column(position, "deflator", "deflator", country="*")])


def _header(sheet: Sheet, measures: Collection[str]) -> tuple[int, dict[str, int]] | None:
    """The row with the most known names, if one of them is a measure, and each role's column."""
    rows = [_candidates(row, measures) for row in sheet.head]
    header = max(range(len(rows)), key=lambda number: len(rows[number]), default=0)
    if not rows or len(rows[header]) < 2 or not rows[header].keys() & set(measures):
        return None

    columns = {}
    for role, candidates in rows[header].items():
        (rank, columns[role]), *others = sorted(candidates)
        same = {word(sheet.head[header][p]) for _, p in candidates}
        if others and (len(same) < len(candidates) or (others[0][0] == rank and (rank or role not in KEYS))):
            names = listing(repr(plain(sheet.head[header][position])) for _, position in candidates)
            raise WbcError(
                f"{sheet.place}, row {header + 1}: the columns {names} could each be the {role}. "
                "Rename or remove all but one."
            )
        label = {"country": "name", "good": "good_name"}.get(role)
        if label and label not in rows[header] and others and others[-1][0] > rank:
            columns[label] = others[-1][1]
    return header, columns


def _candidates(row: Row, measures: Collection[str]) -> dict[str, list[tuple[int, int]]]:
    """The rank and position of each column that could have each role."""
    named, loose = (defaultdict[str, list[tuple[int, int]]](list) for _ in range(2))
    for position, cell in enumerate(row):
        said = heading(cell)
        if said.role in KEYS or said.role in measures:
            (loose if said.rank == LOOSE else named)[said.role].append((said.rank, position))
    # A header with a unit counts only where no plain name does its work, and no other header could. A measure may
    # have a column for each year, as in ppp2017.
    taken = {*named, *(PRICES if named.keys() & set(PRICES) else ()), *(AMOUNTS if named.keys() & set(AMOUNTS) else ())}
    for role, found in loose.items():
        own = [candidate for candidate in found if not heading(row[candidate[1]]).currency] or found
        years = {heading(row[position]).year for _, position in own}
        by_year = None not in years and len(years) == len(own) and "year" not in named
        if role not in taken and (by_year or (len(own) == 1 and None in years)):
            named[role] = own[:1]
    return named


def in_another_currency(place: str, what: str, currency: str) -> WbcError:
    """The refusal of amounts that may not be in the currency of their prices."""
    return WbcError(
        f"{place}: {what} is in {currency}, and prices and expenditures must be in each country's own currency. "
        "Convert it. Or, if that is the currency of all the prices and amounts, take it out of the name."
    )


def _check_currency(sheet: Sheet, header: int, columns: dict[str, int]) -> None:
    """A named currency will do only if all the money is in it."""
    money = {
        plain(sheet.head[header][position]): heading(sheet.head[header][position]).currency
        for role, position in columns.items()
        if role in (*PRICES, "expenditure", "expenditure_per_capita", "exchange_rate")
    }
    whole = "price" in columns and columns.keys() & set(AMOUNTS) and len(set(money.values())) == 1
    for name, currency in money.items():
        if currency and not whole:
            raise in_another_currency(f"{sheet.place}, row {header + 1}", f"the column {name!r}", currency)


def _require(sheet: Sheet, header: int, columns: dict[str, int], *roles: str) -> None:
    for role in roles:
        if role not in columns:
            raise WbcError(
                f"{sheet.place}, row {header + 1}: no column '{role}' among "
                f"{listing(filter(None, map(plain, sheet.head[header])), 12)}. Add it, or rename the one that holds it."
            )


def _layout(name: str, sheet: Sheet, header: int, columns: dict[str, int]) -> Layout:
    headers = [plain(cell) for cell in sheet.head[header]]
    values = []
    for role, position in columns.items():
        first = heading(headers[position])
        for p, said in enumerate(map(heading, headers)) if role not in KEYS else ():
            another_year = first.year and said.year and (said.role, said.currency) == (role, first.currency)
            if p == position or another_year:
                values.append(Column(p, headers[p], role, said.year, scale=said.scale))
    if len(years := {column.year for column in values} - {None}) == 1:  # which then is the whole table's
        of_people = all(column.measure in OF_COUNTRY for column in values if column.year) and "good" in columns
        values = [replace(column, year=None if of_people else min(map(str, years))) for column in values]
    keys = {role: position for role, position in columns.items() if role in KEYS}
    used = {*keys.values(), *(column.position for column in values)}
    return Layout(name, header, keys, values, [text for p, text in enumerate(headers) if text and p not in used], True)
