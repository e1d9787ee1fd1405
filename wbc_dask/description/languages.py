"""The names of months and quarters in Europe's languages, from Unicode's lists as Babel ships them."""

import re
import unicodedata
from collections import defaultdict
from functools import cache

# Croatian is not among them, since its listopad is October, and that of Polish and Czech is November.
LANGUAGES = "de de_AT fr es it pt nl pl cs sk sl sv da nb fi et lv lt hu ro el bg ru uk tr"
ENGLISH = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
YEAR = re.compile(r"(?<!\d)\d{4}(?!\d)")
WORD = re.compile(r"([^\W\d_]{3,})\.?")


def in_english(cell: str) -> str:
    """``2023K1`` as ``2023q1``, and ``4. März 2019`` as ``4. mar 2019``. Other text only loses its case."""
    text, (months, quarters) = _folded(cell), _names()
    year = YEAR.search(text)
    if year and (quarter := quarters.get(_bare(YEAR.sub("", text)))):
        return f"{year[0]}q{quarter}"
    text = re.sub(" del? ", " ", text)  # as in 4 de marzo de 2019
    return WORD.sub(lambda word: ENGLISH[months[word[1]] - 1] if word[1] in months else word[0], text)


def _folded(text: str) -> str:
    return "".join(sign for sign in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(sign))


def _bare(text: str) -> str:
    return re.sub(r"[\W_]", "", text)


@cache
def _names() -> tuple[dict[str, int], dict[str, int]]:
    """The number of each month and each quarter, by name. A name that two languages use differently has none."""
    from babel import Locale

    months, quarters = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
    for locale in map(Locale.parse, LANGUAGES.split()):
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in locale.months[context][width].items():
                    months[_bare(_folded(name))].add(number)
                for number, name in locale.quarters[context][width].items():
                    quarters[_bare(_folded(name))].add(number)
    for name, numbers in list(quarters.items()):
        if short := re.fullmatch(r"(\D{1,4})(\d)|(\d)(\D{1,4})", name):  # offices write both T1 and 1T
            quarters["".join(filter(None, reversed(short.groups())))] |= numbers
    return _unambiguous(months), _unambiguous(quarters)


def _unambiguous(meanings: dict[str, set[int]]) -> dict[str, int]:
    return {name: min(numbers) for name, numbers in meanings.items() if len(numbers) == 1}
