"""What a header, a title or a file's name says that a column holds, and in which unit."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import PurePath

from wbc_dask.description.tables import NO_UNIT, Unit
from wbc_dask.sources.files.sheet import Row, Sheet, plain, word
from wbc_dask.sources.layouts import units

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
    "group": ("group",),
    "year": ("year time yr period time_period",),
    "quarter": ("quarter qtr",),
    "month": ("month",),
    "week": ("week",),
    "date": ("date day",),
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
TIME = ("year", "month", "quarter", "week", "date")
KEYS = (*TIME, "country", "name", "good", "good_name", "group")
LABEL_NAMES = {  # roles that only a column without any other can have
    "unit": "unit units uom unit_of_measure unit_of_measurement measurement_unit quantity_unit",
    "currency": "currency currency_code currency_unit ccy",
}
PRICES = ("ppp", "price")
AMOUNTS = ("expenditure", "quantity", "expenditure_per_capita", "quantity_per_capita")
OF_COUNTRY = ("population", "exchange_rate")
MEASURES = (*PRICES, *AMOUNTS, *OF_COUNTRY)

# Names that count only where no column has one of those above.
OTHER_NAMES = {
    "population": "sp_pop_totl sp_pop_totl_icp total_population populations",
    "exchange_rate": "pa_nus_fcrf official_exchange_rate nominal_exchange_rate exchange_rates",
    "ppp": "purchasing_power_parities",
    "country": "countries economies country_iso3 country_iso3_code country_code_iso3 "
    "place region state province city town market store shop outlet",
    "good": "items products categories basic_headings",
}
OTHER_ROLES = {word(name): role for role, line in OTHER_NAMES.items() for name in line.split()}
LOOSE, UNCLEAR = 2, 3  # the rank of such a name or of one with a unit, and of one whose unit is not understood
SHARES_ALONE = (
    "budget shares, and shares alone give no bounds: those rest on whether one place could afford another's basket, "
    "which needs the level of its spending. Multiply each share by the place's total, and call that expenditure."
)
SHARES = re.compile(r"(?:budget|expenditure|spending|exp)?(?:shares?|weights?)|(?:expenditure|spending)(?:pct|percent)")


@dataclass(frozen=True)
class Heading:
    """A column's role. Of two columns for one role, the lower rank wins."""

    role: str = ""
    rank: int = LOOSE
    unit: Unit = NO_UNIT
    year: str | None = None


@lru_cache(maxsize=1 << 14)
def heading(header: str) -> Heading:
    """The meaning of ``ppp``, ``Expenditure (millions, LCU)``, R's ``PPP..US..1.``, or ``pop2017``.

    Any other word after the measure's name makes it another measure, unless a part of the unit is unclear too.
    """
    if not re.search("[a-df-z]", header, re.IGNORECASE):  # most cells are numbers
        return Heading()
    said = units.words(header)
    if len(said) > 20 or "%" in said:
        return Heading()
    if word(header) in ROLES:
        role, rank = ROLES[word(header)]  # only signs, such as $, can stand beside the name
        return Heading(role, rank, unit_in(role, header, "the header") if re.search("[$€£]", header) else NO_UNIT)
    length = next((length for length in range(len(said), 0, -1) if _role(said[:length])), 0)
    role, rest = _role(said[:length]), said[length:]
    if not role or not rest or role in KEYS or _says(rest, units.ANOTHER_MEASURE):
        return Heading("" if rest else role)
    unit, left = units.read(role, [units.DONE, *rest], f"the header {plain(header)!r}")
    of_size = re.search(rf"{units.SPELT}|000", unit.unclear)  # else "Population per km" is another measure
    if role == "population" and unit.unclear and not of_size:
        return Heading()
    if unit.unclear:
        takes_a_scale = role in (*PRICES, *AMOUNTS, "population")
        return Heading(per_head(role, unit), UNCLEAR, unit, year_in(header)) if takes_a_scale else Heading()
    if left:  # plain words, as in "Population growth", make it another measure
        return Heading()
    return Heading(per_head(role, unit), LOOSE, unit, year_in(header))


def has_measures(row: Row) -> bool:
    """Whether some of these headers name prices or amounts, as those of a tidy table do."""
    return any(heading(cell).role in (*PRICES, *AMOUNTS) for cell in row)


def is_share(header: str) -> bool:
    """Whether this heads budget shares."""
    said = units.words(header)
    return bool(SHARES.fullmatch(word(header))) or ("%" in said and _role(said[:1]) == "expenditure")


def named_measure(name: str, of_amounts: bool = False) -> str | None:
    """The one measure that a file's name or a title mentions, as in ``icp_expenditure_2017``."""
    said, found = _mentions(name, of_amounts)
    return found.pop() if len(found) == 1 and not _says(said, units.ANOTHER_MEASURE) else None


def unit_in(role: str, text: str, origin: str, is_file_name: bool = False) -> Unit:
    """What a title, a name or a header that the user chose says of a measure's unit. Plain words may be among it."""
    at_ppps = re.sub(r"(?i)\(\s*ppps?\s*\)", "at PPPs", text) if role in AMOUNTS else text
    said, found = _mentions(at_ppps, role in AMOUNTS)
    unit, left = units.read(role, said, f"{origin} {plain(text)!r}", is_file_name)
    other = [part for part in left if role in AMOUNTS and re.fullmatch(units.ANOTHER_MEASURE, part)]
    if other and not unit.unclear:
        return replace(unit, unclear=other[0], origin=f"{origin} {plain(text)!r}")
    per_capita = role in AMOUNTS and any(name.endswith("_per_capita") for name in found)
    return replace(unit, per_head=True, origin=f"{origin} {plain(text)!r}") if per_capita else unit


def titles_unit(role: str, titles: Iterable[str]) -> Unit:
    """What the titles above a table say of a measure, less those that are about another or name a source."""
    kind = role.removesuffix("_per_capita")
    about = [text for text in titles if (named_measure(text, role in AMOUNTS) or kind).startswith(kind)]
    return units.combined(unit_in(role, text, "the title") for text in about if not word(text).startswith("source"))


def per_head(role: str, unit: Unit) -> str:
    """A measure's name, once its unit is known."""
    return f"{role}_per_capita" if unit.per_head and role in ("expenditure", "quantity") else role


def year_in(text: str) -> str | None:
    """The one year that some text has, with its quarter or month, unless that is a base or a part of a day."""
    if shorter := re.search(rf"(?<!\d){units.YEAR}([-_ ]?(Q[1-4]|M\d\d?)|-(0\d|1[0-2]))(?![-.]?\d)", text, re.I):
        return shorter[0]
    said = re.sub(rf"{units.BASE_YEAR}\b|{units.YEAR} \d\d \d\d\b", "", " ".join(units.words(text)))
    years = set(re.findall(rf"\b{units.YEAR}\b", said))
    return years.pop() if len(years) == 1 else None


def _mentions(text: str, of_amounts: bool = False) -> tuple[list[str], set[str]]:
    """Some text's words with the names of measures marked as understood, and those measures."""
    rest, said, found = units.words(text)[:60], list[str](), set[str]()
    while rest:
        length = next((n for n in range(min(4, len(rest)), 0, -1) if _role(rest[:n]) in MEASURES), 0)
        measure = _role(rest[:length]) if length else ""
        only_values_spending = measure in PRICES and _values_spending(said, of_amounts or bool(found))
        if measure and not only_values_spending:
            found.add(measure)
            said.append(units.DONE)
        else:
            said.append(rest[0])
            length = 1
        del rest[:length]
    return said, found


def _values_spending(before: list[str], of_amounts: bool) -> bool:
    """Whether the prices after these words are those at which spending is valued, as in ``at market prices``."""
    kinds = f"at|constant|{units.KINDS_OF_PRICES}|{units.YEAR}" if of_amounts else "at|constant|current"
    return _says(before[-1:], kinds)


def _role(said: list[str]) -> str:
    name = "".join(part for part in said if part != units.BREAK) if units.BREAK not in said[-1:] else ""
    return ROLES[name][0] if name in ROLES else OTHER_ROLES.get(name, "")


def _says(said: list[str], pattern: str) -> bool:
    return any(re.fullmatch(pattern, part) for part in said)


def file_name(sheet: Sheet) -> str:
    """The name of a sheet's file, without its folder and its endings."""
    file = PurePath(sheet.place.removesuffix(f", sheet {sheet.name}")).name
    return re.sub(r"(\.[a-z]{2,7})?(\.gz)?$", "", file, count=1)
