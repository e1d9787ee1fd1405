"""Tidy tables: a row for each country and good, and a column for each measure."""

from collections import defaultdict
from collections.abc import Collection

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.files.sheet import Column, Layout, Sheet, plain, word

# Each role's names. A name on a role's first line is a code, and wins over one on its second.
NAMES = {
    "country": (
        "iso3 iso3c iso iso_code iso3_code iso_a3 iso2 iso2c country_code economy_code ccode cty geo ref_area",
        "country economy nation location",
    ),
    "good": (
        "good_code item_code basic_heading_code bh_code heading_code product_code series_code category_code coicop",
        "good goods item basic_heading bh heading product commodity category series",
    ),
    "name": ("name country_name economy_name",),
    "good_name": ("good_name item_name basic_heading_name bh_name heading_name product_name series_name",),
    "year": ("year time yr period time_period",),
    "ppp": ("ppp ppps purchasing_power_parity",),
    "price": ("price prices",),
    "expenditure": ("expenditure expenditures exp spending nominal_expenditure expenditure_lcu",),
    "quantity": ("quantity quantities qty volume",),
    "expenditure_per_capita": (
        "expenditure_per_capita expenditure_per_head expenditure_pc exp_pc per_capita_expenditure",
    ),
    "quantity_per_capita": ("quantity_per_capita quantity_per_head quantity_pc qty_pc per_capita_quantity",),
    "population": ("population pop",),
    "exchange_rate": ("exchange_rate xr exr xrat xrate fx fx_rate exch_rate market_exchange_rate",),
    "parity": ("parity",),
    "deflator": ("deflator price_index index cpi",),
}
ROLES = {
    word(name): (role, rank)
    for role, lines in NAMES.items()
    for rank, line in enumerate(lines)
    for name in line.split()
}
KEYS = ("year", "country", "name", "good", "good_name")
PRICES = ("ppp", "price")
AMOUNTS = ("expenditure", "quantity", "expenditure_per_capita", "quantity_per_capita")
OF_COUNTRY = ("population", "exchange_rate")


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a table of prices and amounts, or of populations and rates alone."""
    found = _header(sheet, (*PRICES, *AMOUNTS, *OF_COUNTRY))
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "country", *(["good"] if columns.keys() & {*PRICES, *AMOUNTS} else []))
    if "ppp" in columns and "price" in columns:
        raise WbcError(f"{sheet.place}, row {header + 1}: it has both ppp and price. Keep one of the two.")
    return _layout("tidy table", sheet, header, columns)


def own_index(sheet: Sheet, name: str) -> Layout | None:
    """The layout of a user's parities: country, parity and perhaps year."""
    found = _header(sheet, ("parity", "ppp"))
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "country")
    position = columns.get("parity", columns.get("ppp", 0))
    keys = {role: position for role, position in columns.items() if role in ("year", "country")}
    return Layout("own index", header, keys, [Column(position, "parity", "parity", good=name)])


def deflators(sheet: Sheet) -> Layout | None:
    """The layout of the price indices that make PPPs comparable over time: good, year, deflator, perhaps country."""
    found = _header(sheet, ("deflator", "price"))
    if found is None:
        return None
    header, columns = found
    _require(sheet, header, columns, "good", "year")
    position = columns.get("deflator", columns.get("price", 0))
    keys = {role: columns[role] for role in ("year", "good", "country") if role in columns}
    return Layout("deflators", header, keys, [Column(position, "deflator", "deflator", country="*")])


def _header(sheet: Sheet, measures: Collection[str]) -> tuple[int, dict[str, int]] | None:
    """The row with the most known names, if one of them is a measure, and each role's column."""
    rows = []
    for row in sheet.head:
        named = defaultdict(list)
        for position, cell in enumerate(row):
            role, rank = ROLES.get(word(cell), ("", 0))
            if role in KEYS or role in measures:
                named[role].append((rank, position))
        rows.append(named)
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


def _require(sheet: Sheet, header: int, columns: dict[str, int], *roles: str) -> None:
    for role in roles:
        if role not in columns:
            raise WbcError(
                f"{sheet.place}, row {header + 1}: no column '{role}' among "
                f"{listing(filter(None, map(plain, sheet.head[header])), 12)}. Add it, or rename the one that holds it."
            )


def _layout(name: str, sheet: Sheet, header: int, columns: dict[str, int]) -> Layout:
    headers = [plain(cell) for cell in sheet.head[header]]
    return Layout(
        name,
        header,
        keys={role: position for role, position in columns.items() if role in KEYS},
        values=[Column(p, headers[p], role) for role, p in columns.items() if role not in KEYS],
        ignored=[text for position, text in enumerate(headers) if text and position not in columns.values()],
    )
