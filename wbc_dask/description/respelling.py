"""What a column's header and its other cells say of a period that is written in numbers alone, such as ``2021.2``."""

import re
from collections.abc import Collection

from wbc_dask.description.dates import STATA_WEEK, Unclear
from wbc_dask.description.periods import Length

YEAR_FIRST = re.compile(r"(?P<year>(?:19|20)\d\d)(?P<mark>[-/.,:_ ]?)(?P<part>\d\d?)")
YEAR_LAST = re.compile(r"(?P<part>\d\d?)(?P<mark>[-/.,:_ ])(?P<year>(?:19|20)\d\d)")
LETTERS = {Length.QUARTER: ("Q", 4), Length.MONTH: ("M", 12), Length.WEEK: ("W", 53)}  # and how many a year has
Parts = dict[str, tuple[str, int]]
"""Each cell's year, and the number of its part of that year."""


def respelt(cells: Collection[str], length: Length | None) -> dict[str, str]:
    """Each cell of a column, in a form that can be read alone. ``length`` is what the header says, if anything."""
    same = {cell: cell for cell in cells}
    if all(re.fullmatch(r"\d{4}[wW]\d\d?", cell) for cell in cells) and not all(map(STATA_WEEK.fullmatch, cells)):
        return {cell: cell.upper() for cell in cells}  # one week that Stata would not write makes them all ISO's
    found = [match for cell in cells if (match := YEAR_FIRST.fullmatch(cell) or YEAR_LAST.fullmatch(cell))]
    if len(found) < len(cells):
        return same
    parts = {match[0]: (match["year"], int(match["part"])) for match in found}
    padded = any(match["part"].startswith("0") for match in found)
    if length is not Length.QUARTER and all(re.fullmatch(r"\d{4}[.,]\d+", cell) for cell in cells):
        length = length or Length.MONTH
        parts = _with_lost_zeros(parts, padded, length)
    if length not in LETTERS:
        return same
    numbers = {number for _, number in parts.values()}
    if length is Length.QUARTER and max(numbers) > 4 and len({number % 3 for number in numbers}) == 1:
        parts = {cell: (year, (month + 2) // 3) for cell, (year, month) in parts.items()}  # named by one month each
    letter, most = LETTERS[length]
    if not all(1 <= number <= most for _, number in parts.values()):
        return same
    return {cell: f"{year}-{letter}{number}" for cell, (year, number) in parts.items()}


def _with_lost_zeros(parts: Parts, padded: bool, length: Length) -> Parts:
    """As a number, 2022.10 becomes 2022.1. That is October if January is written 2022.01."""
    written, mended = set(parts.values()), dict(parts)
    for cell, (year, number) in parts.items():
        tens = 10 * number
        if len(cell) > len("2022.1") or tens > LETTERS[length][1]:
            continue
        has_tens = (year, tens) in written
        has_neighbour = (year, tens + 1) in written or (number > 1 and (year, tens - 1) in written)
        if padded and not has_tens:
            mended[cell] = year, tens
        elif padded or (has_neighbour and not has_tens):
            letter = LETTERS[length][0]
            raise Unclear(
                cell,
                f"{cell!r} could be {length} {number}, or {length} {tens} with its zero lost, as happens to a number. "
                f"Write them as {year}-{letter}{number:02} and {year}-{letter}{tens}.",
            )
    return mended
