"""What the codes and labels of Eurostat's and the OECD's PPP data sets mean."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from wbc_dask.sources.files.sheet import plain, word

PARTS = "\x1f"  # between the OECD's measure, unit, reference area and multiplier
MILLION = 1e6

COICOP_1999 = {
    "A0101": "Food and non-alcoholic beverages",
    "A0102": "Alcoholic beverages, tobacco and narcotics",
    "A0103": "Clothing and footwear",
    "A0104": "Housing, water, electricity, gas and other fuels",
    "A0105": "Household furnishings, equipment and maintenance",
    "A0106": "Health",
    "A0107": "Transport",
    "A0108": "Communication",
    "A0109": "Recreation and culture",
    "A0110": "Education",
    "A0111": "Restaurants and hotels",
    "A0112": "Miscellaneous goods and services",
}
COICOP_2018 = COICOP_1999 | {
    "A0105": "Furnishings, household equipment and routine household maintenance",
    "A0108": "Information and communication",
    "A0109": "Recreation, sport and culture",
    "A0110": "Education services",
    "A0111": "Restaurants and accommodation services",
}
TOTALS = {
    "GDP": "Gross domestic product",
    "A01": "Actual individual consumption",
    "E011": "Household final consumption expenditure",
}
CATEGORIES = {word(name): code for names in (COICOP_1999, COICOP_2018, TOTALS) for code, name in names.items()}

# Each kind's code and label, in which the group is the PPPs' unit or the currency.
EUROSTAT_MEASURES = {
    "ppp": r"PPP_(E[UA]\w*)|PURCHASING POWER PARITIES \((\w+) ?= ?1\)",
    "level": r"PLI_(E[UA]\w*)|PRICE LEVEL INDICES \((\w+) ?= ?100\)",
    "national": r"EXP_NAC|NOMINAL EXPENDITURE \(?IN NATIONAL CURRENCY\)?",
    "nominal": r"EXP_(EUR)|NOMINAL EXPENDITURE \(?IN (EUR)O\)?",
    "nominal_per_head": r"EXP_(EUR)_HAB|NOMINAL EXPENDITURE PER (?:INHABITANT|CAPITA) \(?IN (EUR)O\)?",
    "real_per_head": r"EXP_PPS_(\w+)_HAB|REAL EXPENDITURE PER (?:INHABITANT|CAPITA) \(IN PPS_(\w+)\)",
    "real": r"EXP_PPS_(E[UA]\w*)|REAL EXPENDITURE \(IN PPS_(\w+)\)",
}
OECD_MEASURES = {
    "ppp": "PPP|PURCHASING POWER PARITIES",
    "level": "PL|PRICE LEVEL",
    "nominal": "NE|NOMINAL EXPENDITURE",
    "nominal_per_head": "NE_HB|NOMINAL EXPENDITURE PER CAPITA",
    "real": "RE|REAL EXPENDITURE",
    "real_per_head": "RE_HB|REAL EXPENDITURE PER CAPITA",
}
OECD_CURRENCIES = {"XDC": "XDC|NATIONAL CURRENCY", "EUR": "EUR", "USD": "USD|US DOLLAR"}
OECD_AREAS = {"EU27_2020": "EU27_2020|EUROPEAN UNION", "USA": "USA|UNITED STATES", "OECD": "OECD"}
POWERS = {"UNITS": 0, "THOUSANDS": 3, "MILLIONS": 6, "BILLIONS": 9}
TOTAL_KINDS = ("national", "nominal", "real")


@dataclass(frozen=True)
class Measure:
    """What a series' values are. ``sql/ingest/eurostat_oecd.sql`` describes the kinds."""

    kind: str
    basis: str  # the unit of PPPs, levels and real amounts; the currency of nominal ones; else empty
    scale: float


@dataclass(frozen=True, eq=False)
class DataSet:
    """One of the programme's data sets, and the words in which to ask for more of it."""

    name: str
    publisher: str
    divisions: dict[str, str]
    measure: Callable[[str], Measure | None]
    prices: str
    spending: str
    populations: str
    source: str


def code_of(cell: str) -> str:
    """The code in ``A01``, ``A01:label`` or ``label [A01]``. A cell with only a label comes back whole."""
    found = re.fullmatch(r"(\w+) ?:.*|.*\[(\w+)\]", plain(cell))
    return (found[1] or found[2]) if found else plain(cell)


@lru_cache(maxsize=4096)
def category(cell: str) -> str | None:
    """The code of a division or of a total. Finer categories, which are most of a download, have none."""
    code = code_of(cell).upper()
    return code if re.fullmatch(r"A01\d\d|A01?|GDP|E011", code) else CATEGORIES.get(word(cell))


@lru_cache(maxsize=4096)
def eurostat_measure(cell: str) -> Measure | None:
    """The meaning of a code or label of ``na_item`` or ``indic_ppp``, if it is of use."""
    for kind, pattern in EUROSTAT_MEASURES.items():
        if found := re.fullmatch(pattern, code_of(cell).upper()):
            return Measure(kind, next(filter(None, found.groups()), ""), MILLION if kind in TOTAL_KINDS else 1.0)
    return None


@lru_cache(maxsize=4096)
def oecd_measure(cells: str) -> Measure | None:
    """The meaning of a measure with its unit, reference area and multiplier, if it is of use."""
    measure, unit, area, power = (code_of(cell).upper() for cell in cells.split(PARTS))
    kind = next((kind for kind, pattern in OECD_MEASURES.items() if re.fullmatch(pattern, measure)), None)
    nominal = kind in ("nominal", "nominal_per_head")
    known, given = (OECD_CURRENCIES, unit) if nominal else (OECD_AREAS, area)
    basis = next((basis for basis, pattern in known.items() if re.match(pattern, given)), None)
    if kind is None or basis is None or (kind, basis) == ("nominal_per_head", "XDC"):
        return None
    if basis == "XDC":
        kind, basis = "national", ""
    usual = 6 if kind in TOTAL_KINDS else 0
    return Measure(kind, basis, 10.0 ** (int(power) if re.fullmatch(r"-?\d\d?", power) else POWERS.get(power, usual)))


def _eurostat(name: str, divisions: dict[str, str], source: str) -> DataSet:
    words = ("PPP_EU27_2020", "EXP_NAC", "EXP_EUR and EXP_EUR_HAB")
    return DataSet(name, "Eurostat", divisions, eurostat_measure, *words, source)


EUROSTAT = _eurostat("prc_ppp_ind", COICOP_1999, "Eurostat's Data Browser, or run `wbc fetch eurostat`")
SUCCESSOR = _eurostat("prc_ppp_ind_1", COICOP_2018, "Eurostat's Data Browser, or run `wbc fetch eurostat-coicop18`")
OECD = DataSet(
    "DF_PPP",
    "the OECD",
    COICOP_2018,
    oecd_measure,
    prices="PPP in XDC_USD",
    spending="NE in XDC",
    populations="NE in USD and NE_HB in USD_PS",
    source="the OECD's Data Explorer",
)
DATA_SETS = (SUCCESSOR, EUROSTAT, OECD)  # of two that cover a year equally well, the first is used
