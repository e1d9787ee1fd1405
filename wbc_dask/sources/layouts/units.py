"""Text about units, which is understood whole or not at all.

Each phrase that is understood becomes a mark. What is left is plain words, which do no harm, or ``unclear``.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

from wbc_dask.description.dataset import US_DOLLARS
from wbc_dask.description.tables import OWN_CURRENCY, Unit
from wbc_dask.sources.files.sheet import plain

DONE, BREAK = "§", "|"
YEAR = r"(?:19|20)\d\d"
FACTORS = {
    10.0: "ten|tens of",
    1e2: "hundreds?(?: of)?",
    1e3: "thousands?|ths|tsd|000s?|k",
    1e5: "lakhs?",
    1e6: "millions?|mn|mln|mil|mill|mio|mm|m",
    1e7: "crores?",
    1e9: "billions?|bn|bln|bil|b",
    1e12: "trillions?|tn|trn",
}
LETTERS = ("k", "m", "mm", "b")  # which are scales only beside a currency: m may be metres, men or months
FACTOR = rf"{'|'.join(FACTORS.values())}|10*s?"
SCALE = rf"(?:x )?(?:(?:{FACTOR}) )*(?:{FACTOR})"
SPELT = r"thousands?|[mb]illions?|trillions?|lakhs?|crores?"
OTHER_SCALES = (
    r"millones|miles de|milliers|milliards?|millionen|milliarden|milioni|milhões|tausend|mrd|mld|\w*[万亿千]\w*"
)
LOCAL = "(?:local|national|domestic|own) currenc(?:y|ies)(?: units?)?|lcus?|ncu|nac"
CURRENCIES = {
    US_DOLLARS: r"usd|u ?s (?:dollars?|\$)",
    "euros": "eur|euros?|€",
    "pounds sterling": "gbp|£|(?:pounds )?sterling",
    "dollars": r"dollars?|\$",
    "yuan": "cny|rmb|yuan|renminbi",
    "yen": "jpy|yen",
}
OTHER_CURRENCIES = (
    "rupees|rupiahs?|pesos|francs|kron(?:er|or)|z[lł]otys?|forints?|rou?bles|liras?|reais|rand|won|baht|dong|naira|"
    "shillings|dinars|dirhams|riyals|ringgit|shekels|cents|pence"
)
ALSO_WORDS = {"all", "bob", "che", "cup", "gel", "mad", "mop", "pen", "sar", "sos", "top", "try"}  # and currencies
MONEY = "|".join(CURRENCIES.values())
PER_HEAD = "per (?:capita|head|person|inhabitant)|a head|pc"
PHYSICAL = {
    "kg": "kgs?|kilos?|kilograms?",
    "g": "g|grams?",
    "tonnes": "t|tonnes?|tons?",
    "litres": "l|litres?|liters?",
    "lb": "lbs?",
    "pieces": "pieces?",
}
SIZES = {
    PHYSICAL["g"]: (1, "g"),
    PHYSICAL["kg"]: (1e3, "g"),
    PHYSICAL["tonnes"]: (1e6, "g"),
    f"{PHYSICAL['lb']}|pounds?": (453.592, "g"),
    "oz|ounces?": (28.3495, "g"),
    "ml": (1, "ml"),
    "cl": (10, "ml"),
    PHYSICAL["litres"]: (1e3, "ml"),
    "hl": (1e5, "ml"),
    f"{PHYSICAL['pieces']}|pcs?|each|ea": (1, "pieces"),
    "dozens?|doz": (12, "pieces"),
}
SIGNS = {"zł": "PLN", "kč": "CZK", "ft": "HUF", "kn": "HRK", "lei": "RON", "₹": "INR", "₩": "KRW", "r$": "BRL"}
DOLLARS = {"dollars", US_DOLLARS, "CAD", "AUD", "NZD", "SGD", "HKD", "TWD", "MXN", "ARS", "CLP", "COP"}
NUMERAIRE = rf"(?:{MONEY}|us|usa|united states|eu ?\d*|oecd|world|base|pps|(?:international|intl) (?:\$|dollar))"
PER_NUMERAIRE = rf"{NUMERAIRE} (?:= )?1|(?:{LOCAL}) (?:per )?{NUMERAIRE}|per {NUMERAIRE}|{MONEY}|us"
BASE_YEAR = rf"{YEAR} (?:= )?(?:100|1)"
KINDS_OF_PRICES = "current|market|purchasers?|basic|producers?"  # at which spending may be valued
HARMLESS = (
    rf"euro (?:area|zone)|real estate|(?:table|annex|figure|sheet) \d+(?: \d+)*|{YEAR}(?: \d\d \d\d)?|per units?|"
    r"per (?:year|annum|quarter|month|week|day|country|economy|region|state|city|store|good|item|product|category)|"
    rf"total|(?:at )?(?:{KINDS_OF_PRICES}) prices|current|nominal|annual|units?"
)
# What else each measure's text may say.
ALLOWED = {
    "ppp": f"{PER_NUMERAIRE}|conversion factor",
    "parity": PER_NUMERAIRE,
    "exchange_rate": f"{PER_NUMERAIRE}|(?:period|annual) average",
    "price": BASE_YEAR,
    "population": "persons|people|inhabitants|number|mid ?year",
    "deflator": BASE_YEAR,
}
ANOTHER_MEASURE = "%|percent(?:age)?|shares?|weights?|growth|levels?|index|indices|log|ln"
NOT_NOMINAL = (
    r"real|constant|deflated|chained|at ppps?|ppp (?:\$|dollars|terms|adjusted)|pps|international (?:\$|dollars)|"
    rf"inflation adjusted|{YEAR} prices|(?<!{DONE} ){YEAR} (?:{MONEY})"
)
SUSPECT = (
    rf"per \S+|(?:x )?1?0{{3,}}s?|(?:= )10*|10 \^ \d+|1 e \d+|{SPELT}|mn|mln|mio|bn|bln|{OTHER_SCALES}|real|constant"
)


def words(text: str) -> list[str]:
    """Words, numbers and signs in lower case, with a break for punctuation. ``10 000`` is one number."""
    text = re.sub(r"(?<![\d.])\d{1,3}([ ,.'\u2019]000)+(?!\d)", lambda n: re.sub(r"\D", "", n[0]), plain(text))
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text).casefold().replace("\u00d7", " x ")
    text = re.sub(rf"(?:/ ?|\bper)(?=(?:capita|head|person|inhabitant|{'|'.join(PHYSICAL.values())})\b)", " per ", text)
    text = re.sub(r"\b([kmb])(?=(?:eur|usd|gbp)\b)", r"\1 ", re.sub(r"eu ?27.2020", "eu27", text))
    found = re.findall(r"[^\W\d_]+|0*\d*000s\b|\d+|[%$€£=^]|[(),:;\[\]]| [-\u2013] ", text)
    return [BREAK if re.fullmatch(r"[(),:;\[\]]| . ", word) else word for word in found]


def read(role: str, said: Iterable[str], origin: str, is_file_name: bool = False) -> tuple[Unit, list[str]]:
    """The unit that some words give a measure, whose own name is ``DONE`` among them, and the plain words left."""
    text, role = _Text(said), role.removesuffix("_per_capita")
    amount = role in ("expenditure", "quantity")
    unclear = text.take(NOT_NOMINAL) if role == "expenditure" else []
    if role in ("ppp", "parity", "exchange_rate"):  # R makes "US$ per LCU" and "LCU/US$" differ only in their order
        unclear += text.take(rf"(?:{MONEY}|us) (?:per )?(?:{LOCAL})")
    text.take(ALLOWED.get(role, DONE))
    per_head = amount and bool(text.take(PER_HEAD))
    physical = _physical(text, role)
    is_local = bool(text.take(LOCAL))
    text.take(HARMLESS)
    currencies = []
    if role in ("price", "expenditure"):
        named = _currencies(text)
        currencies = [OWN_CURRENCY] if is_local else named
    scales = _scales(text, is_file_name) if amount or role == "population" else []
    if not currencies:
        unclear += [] if is_file_name else [scale for scale in scales if scale in LETTERS]
        scales = [scale for scale in scales if scale not in LETTERS]
    if is_file_name:  # where an abbreviation may stand for anything
        unclear += [scale for scale in scales if not re.search(rf"{SPELT}|000", scale)]
        text.take("mn|mln|mio|bn|bln")
    unclear += text.take(SUSPECT)
    if len(set(map(_factor, scales))) > 1:
        unclear += scales
    if len(set(currencies)) > 1:
        unclear += currencies
    unit = Unit(_factor(scales[0]) if scales else 1.0, "".join(currencies[:1]), per_head, "".join(physical[:1]))
    unit = replace(unit, unclear=" ".join(unclear).replace(f" {DONE}", "").replace(f" {BREAK}", ""))
    left = [word for word in text.words if word not in (DONE, BREAK, "in", "of", "=")]
    return (unit if unit == Unit() else replace(unit, origin=origin)), left


def combined(units: Iterable[Unit]) -> Unit:
    """What several texts say together. Two scales or two currencies are unclear."""
    said = [unit for unit in units if unit != Unit()]
    scales, currencies = {unit.scale for unit in said} - {1.0}, {unit.currency for unit in said} - {""}
    currencies = {OWN_CURRENCY} if OWN_CURRENCY in currencies else currencies
    unclear = [unit for unit in said if unit.unclear]
    doubt, sources = "", said
    if unclear:
        doubt, sources = unclear[0].unclear, [unclear[0]]
    elif len(scales) > 1:
        doubt = "two scales"
    elif len(currencies) > 1:
        doubt = "two currencies"
    return Unit(
        max(scales, default=1.0),
        max(currencies, default=""),
        any(unit.per_head for unit in said),
        max((unit.physical for unit in said), default=""),
        doubt,
        " and ".join(dict.fromkeys(unit.origin for unit in sources)),
    )


def size_of(label: str) -> str | None:
    """What a label such as ``kg``, ``500 g`` or ``per litre`` is a measure of and how much, if that is known."""
    found = re.fullmatch(r"(?:per |/ ?)?(\d+(?:[.,]\d+)?)? ?([^\W\d]+)\.?", label.casefold())
    for pattern, (size, base) in SIZES.items():
        if found and re.fullmatch(pattern, found[2]):
            return f"{size * float((found[1] or '1').replace(',', '.')):.6g} {base}"
    return None


def currency_of(label: str) -> str | None:
    """The currency that a code, a name or a sign stands for, if it is a known one."""
    unit, left = read("price", words(label), "")
    if unit.currency and not left and not unit.unclear:
        return unit.currency
    return label.upper() if label.lower() in _currency_codes() else SIGNS.get(label.casefold())


def could_be_same(one: str, other: str) -> bool:
    """Whether two known sizes or currencies could be one. A dollar may be any country's."""
    pair = {one, other}
    return len(pair) == 1 or ("dollars" in pair and pair <= DOLLARS)


class _Text:
    def __init__(self, said: Iterable[str]) -> None:
        self.text = f" {BREAK} {' '.join(said)} {BREAK} "

    @property
    def words(self) -> list[str]:
        return self.text.split()

    def take(self, pattern: str, before: str = "", after: str = "") -> list[str]:
        """Mark the phrases of a pattern as understood, and give them."""
        phrase = re.compile(rf"{before}(?<= )(?:{pattern})(?= ){after}")
        found, self.text = phrase.findall(self.text), phrase.sub(DONE, self.text)
        return found


def _physical(text: _Text, role: str) -> list[str]:
    """Take the physical units from the words of a price, such as ``per 100 g``, or of a quantity."""
    if role not in ("price", "quantity"):
        return []
    units = []
    for name, pattern in PHYSICAL.items():
        for found in text.take(rf"per (?:\d+ )?(?:{pattern})" if role == "price" else pattern):
            number = " ".join(found.split()[1:-1])
            units.append(f"{number} {name}".strip())
    return units


def _currencies(text: _Text) -> list[str]:
    found = [name for name, pattern in CURRENCIES.items() if text.take(pattern)] + text.take(OTHER_CURRENCIES)
    codes = [word for word in text.words if len(word) == 3 and word not in ALSO_WORDS and word in _currency_codes()]
    return found + [code.upper() for code in codes if text.take(code)]


@cache
def _currency_codes() -> set[str]:
    import pycountry

    return {currency.alpha_3.lower() for currency in pycountry.currencies}


def _scales(text: _Text, is_file_name: bool) -> list[str]:
    """The scales that stand where a unit does: among other words about the unit, and not in ``over 10,000 people``."""
    opens = rf"(?:(?<=[{DONE}{BREAK}] )|(?<= in ))"
    closes = rf"(?= [{DONE}{BREAK}]| by | for | (?:of |in )?(?:\w+ )?{DONE})"
    found = text.take(rf"(?!(?:ten|1|10|100) [^\w]){SCALE}", opens, closes)
    found += text.take("thousands|[mb]illions", after="(?! of)" if is_file_name else rf"(?= [{DONE}{BREAK}])")
    return found


def _factor(scale: str) -> float:
    factors = []
    for part in re.findall(rf"(?<!\S)(?:{FACTOR})(?!\S)", scale):
        named = [factor for factor, pattern in FACTORS.items() if re.fullmatch(pattern, part)]
        factors.append(named[0] if named else float(part.rstrip("s")))
    return math.prod(factors)
