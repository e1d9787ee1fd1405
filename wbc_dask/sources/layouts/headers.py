"""What a header, a title or a file's name says that a column holds, and in which unit."""

import re
from dataclasses import dataclass
from functools import lru_cache

from wbc_dask.sources.files.sheet import Row, plain, word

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
KEYS = (*TIME, "country", "name", "good", "good_name")
PRICES = ("ppp", "price")
AMOUNTS = ("expenditure", "quantity", "expenditure_per_capita", "quantity_per_capita")
OF_COUNTRY = ("population", "exchange_rate")
MEASURES = (*PRICES, *AMOUNTS, *OF_COUNTRY)

# Names that count only where no column has one of those above.
OTHER_NAMES = {
    "population": "sp_pop_totl sp_pop_totl_icp total_population populations",
    "exchange_rate": "pa_nus_fcrf official_exchange_rate nominal_exchange_rate exchange_rates",
    "ppp": "purchasing_power_parities",
    "country": "countries economies country_iso3 country_iso3_code country_code_iso3",
    "good": "items products categories basic_headings",
}
OTHER_ROLES = {word(name): role for role, line in OTHER_NAMES.items() for name in line.split()}
LOOSE = 2  # the rank of such a name, and of one with a unit

SCALES = {
    1e3: "thousands?|000s?|1 ?000s?|ths",
    1e6: "millions?|mn|mln|mil|mill|mio",
    1e9: "billions?|bn|bln|bil",
    1e12: "trillions?|tn",
}
CURRENCIES = {"US dollars": r"usd|us dollars?|us \$|us|dollars?|\$", "euros": "eur|euros?|€"}
MONEY = "|".join(CURRENCIES.values())
LOCAL = "(?:local|national|domestic|own) currency(?: units?)?|lcus?|ncu|nac"
PER_HEAD = "per (?:capita|head|person|inhabitant)|pc"
YEAR = r"(?:19|20)\d\d"
PLAIN = "in|of|total|current(?: prices)?|nominal|annual|per year|units?"
NUMERAIRE = rf"(?:{MONEY}|usa|united states|eu ?\d*(?: 2020)?|oecd|world|base|pps|(?:international|intl) (?:\$|dollar))"
PER_NUMERAIRE = rf"{NUMERAIRE} 1|(?:{LOCAL}) (?:per )?{NUMERAIRE}|per {NUMERAIRE}|{LOCAL}"
PHYSICAL = "kg|kilos?|kilograms?|tonnes?|tons?|litres?|liters?|pieces?"
# All that a header may say after its name. Anything else, such as "real" or "% of GDP", makes it another measure.
UNITS = {
    "ppp": f"{PER_NUMERAIRE}|{MONEY}|conversion factor",
    "parity": f"{PER_NUMERAIRE}|{MONEY}",
    "exchange_rate": f"{PER_NUMERAIRE}|(?:period|annual) average",
    "price": f"{LOCAL}|{MONEY}|per (?:unit|{PHYSICAL})",
    "expenditure": f"{LOCAL}|{MONEY}|{PER_HEAD}|{'|'.join(SCALES.values())}",
    "quantity": f"{PHYSICAL}|{PER_HEAD}|{'|'.join(SCALES.values())}",
    "population": f"persons|people|inhabitants|number|mid ?year|{'|'.join(SCALES.values())}",
    "deflator": f"{YEAR} (?:100|1)",
}
ANOTHER_MEASURE = r"%|percent(age)?|shares?|weights?|real|constant|growth|levels?|index|indices|log|ln"


@dataclass(frozen=True)
class Heading:
    """A column's role. Of two columns for one role, the lower rank wins."""

    role: str = ""
    rank: int = LOOSE
    scale: float = 1.0
    currency: str = ""  # where it is not each country's own
    year: str | None = None


@lru_cache(maxsize=1 << 14)
def heading(header: str) -> Heading:
    """The meaning of ``ppp``, ``Expenditure (millions, LCU)``, R's ``PPP..US..1.``, or ``pop2017``."""
    if not re.search("[a-df-z]", header, re.IGNORECASE):  # most cells are numbers
        return Heading()
    words = _words(header)
    if "%" in words or len(words) > 16:
        return Heading()
    if word(header) in ROLES:
        return Heading(*ROLES[word(header)])
    for length in range(len(words), 0, -1):
        role, rest = _role(words[:length]), " ".join(words[length:])
        allowed = UNITS.get(role.removesuffix("_per_capita"))
        if role and not rest:
            return Heading(role)
        if allowed and re.fullmatch(rf"(?:(?:{allowed}|{PLAIN}|{YEAR}) )+", rest + " "):
            # R has made "US$ per LCU" and "LCU/US$" hard to tell apart, so the order of the words decides.
            inverted = role in ("ppp", "parity", "exchange_rate") and _says(rest, f"(?:{MONEY}) (?:per )?(?:{LOCAL})")
            return Heading() if inverted else described(role, rest)
    return Heading()


def has_measures(row: Row) -> bool:
    """Whether some of these headers name prices or amounts, as those of a tidy table do."""
    return any(heading(cell).role in (*PRICES, *AMOUNTS) for cell in row)


def named_measure(name: str) -> str | None:
    """The one measure that a file's name or a title mentions, as in ``icp_expenditure_2017``."""
    words, found, start = _words(name)[:30], set(), 0
    while start < len(words):
        ends = range(min(start + 4, len(words)), start, -1)
        end = next((end for end in ends if _role(words[start:end]) in MEASURES), None)
        found |= {_role(words[start:end])} if end else set()
        start = end or start + 1
    if "expenditure" in found and _says(" ".join(words), "current prices"):
        found.discard("price")
    return found.pop() if len(found) == 1 and not _says(" ".join(words), ANOTHER_MEASURE) else None


def described(role: str, text: str) -> Heading:
    """A measure with the scale, the currency and the year that some text gives it."""
    text = " ".join(_words(text))
    text = re.sub(rf"\beu ?27 2020\b|\b{YEAR} (?:100|1|\d\d \d\d)\b", "", text)  # a base, or a day
    if role in ("expenditure", "quantity") and _says(text, PER_HEAD):
        role += "_per_capita"
    scales = [scale for scale, names in SCALES.items() if role in (*AMOUNTS, "population") and _says(text, names)]
    currencies = [name for name, names in CURRENCIES.items() if _says(text, names) and not _says(text, LOCAL)]
    years = set(re.findall(rf"\b{YEAR}\b", text))
    if len(scales) > 1:
        return Heading()
    currency = currencies[0] if currencies and role.startswith(("price", "expenditure")) else ""
    return Heading(role, LOOSE, scales[0] if scales else 1.0, currency, years.pop() if len(years) == 1 else None)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+|\d+|[%$€]", plain(text).casefold())


def _role(words: list[str]) -> str:
    name = "".join(words)
    return ROLES[name][0] if name in ROLES else OTHER_ROLES.get(name, "")


def _says(text: str, pattern: str) -> bool:
    return bool(re.search(rf"(?<!\S)(?:{pattern})(?!\S)", text))
