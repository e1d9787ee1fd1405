"""The letters that pdflatex cannot print by itself, and what to do about them."""

import unicodedata
from collections.abc import Iterable

from wbc_dask.errors import listing

NEED_T1 = set("«»ÐÞðþĄąĐđĘęĮįŊŋŲųǪǫ‚„")  # noqa: RUF001
LATIN = {chr(code) for code in (*range(0x20, 0x7F), *range(0xA0, 0x17F))}  # ASCII, Latin-1 and Latin Extended-A
NEED_NOTHING = (LATIN | set("ȘșȚț–—‘’“”…€")) - NEED_T1 - set("ĦħĸĿŀŉŦŧ")  # noqa: RUF001


def notices(letters: Iterable[str]) -> list[str]:
    """What a document needs if it is to print all these letters."""
    special = set(letters) - NEED_NOTHING
    if unknown := special - NEED_T1:
        return [
            f"pdflatex may stop at {_named(unknown)} in this table. Use XeLaTeX or LuaLaTeX, with a font that has "
            "all its letters."
        ]
    if special:
        return [rf"For {_named(special)} in this table, pdflatex needs \usepackage[T1]{{fontenc}} in your preamble."]
    return []


def _named(letters: set[str]) -> str:
    """By number if they cannot be seen on their own."""
    return listing(c if unicodedata.category(c)[0] in "LNPS" else f"U+{ord(c):04X}" for c in sorted(letters))
