"""Periods as people write them. One cell may allow several readings, and the whole column decides among them."""

import re
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from datetime import date, timedelta

from wbc_dask.description.languages import in_english
from wbc_dask.description.periods import Length, Period

Reading = Period | date
Readings = list[tuple[str, Reading]]
"""What a cell could be. A date that is written in numbers alone comes with the order of its parts, such as ``dmy``."""

MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
QUARTERS = {"i": "1", "ii": "2", "iii": "3", "iv": "4"}
TIME_OF_DAY = r"[ tT]\d\d?:\d\d.*"
ORDERS = {"dmy": "the day first", "mdy": "the month first", "ymd": "the year first"}
STATA_WEEK = re.compile(r"(\d{4})w([1-9]|[1-4]\d|5[0-2])")  # ISO 8601 has a capital, two digits and a week 53
LAST_CENTURY = 69  # and later two-digit years, as in POSIX


class Unclear(Exception):
    """A column's periods cannot be told. ``cell`` is one that shows why."""

    def __init__(self, cell: str, cause: str) -> None:
        super().__init__(cause)
        self.cell = cell


def _year(digits: str) -> int:
    return int(digits) + (0 if len(digits) == 4 else 1900 if int(digits) >= LAST_CENTURY else 2000)


def _month_number(text: str) -> int:
    if text.isdecimal():
        return int(text)
    return next((number for number, name in enumerate(MONTHS, 1) if len(text) > 2 and name.startswith(text)), 0)


def _day(year: str, month: str, day: str) -> date:
    return date(_year(year), _month_number(month), int(day))


def _month(year: str, month: str) -> Period:
    return Period.holding(_day(year, month, "1"), Length.MONTH)


def _quarter(year: str, quarter: str) -> Period:
    return Period(Length.QUARTER, 4 * _year(year) + int(QUARTERS.get(quarter, quarter)) - 1)


def _financial(first: str, second: str) -> Period:
    if not str(int(first) + 1).endswith(second):
        raise ValueError(second)
    return Period(Length.FINANCIAL_YEAR, int(first))


def _week(start: date) -> Period:
    return Period.holding(start, Length.WEEK)


# Each form: its pattern in lower case, in which _ is any separator, how to read it, and the order that it assumes.
FORMS: list[tuple[str, Callable[..., Reading], str]] = [
    (r"(?:yr|fy ?|[xy])?([1-9]\d{3})(?: ?\[ ?yr\d{4} ?\])?", lambda y: Period(Length.YEAR, int(y)), ""),
    (r"(\d{1,9})", lambda n: Period(Length.NUMBERED, int(n)), ""),
    (r"(?:fy ?)?(\d{4}) ?[-/\u2013] ?(\d\d|\d{4})", _financial, ""),
    (r"(\d{4})_?(?:q|qtr_?|quarter_?)([1-4])", _quarter, ""),
    (r"(\d{4})_(i{1,3}|iv)", _quarter, ""),
    (r"(?:q([1-4])_?|([1-4])q_?)(\d{4})", lambda a, b, y: _quarter(y, a or b), ""),
    (r"(\d{4})(?:_?m|_)(\d\d?)", _month, ""),
    (r"((?:19|20)\d\d)(\d\d)", _month, ""),
    (r"(\d{4})_?([a-z]{3,9})", _month, ""),
    (r"([a-z]{3,9})_?(\d{4})", lambda m, y: _month(y, m), ""),
    (r"([a-z]{3})-(\d\d)", lambda m, y: _month(y, m), ""),  # a spreadsheet's
    (r"(\d\d?)_(\d{4})", lambda m, y: _month(y, m), ""),
    (r"(\d{4})_?(?:w|wk_?|week_?|kw_?)(\d\d?)", lambda y, w: _week(date.fromisocalendar(int(y), int(w), 1)), ""),
    (r"(\d{4}-\d\d-\d\d)/\d{4}-\d\d-\d\d", lambda first: _week(date.fromisoformat(first)), ""),  # pandas'
    (r"(\d{4})_(\d\d?)_(\d\d?)", _day, ""),
    (r"((?:19|20)\d\d)(\d\d)(\d\d)", _day, ""),
    (r"(\d\d?)_?([a-z]{3,9})_?(\d{4}|\d\d)", lambda d, m, y: _day(y, m, d), ""),
    (r"([a-z]{3,9})_(\d\d?)_(\d{4})", lambda m, d, y: _day(y, m, d), ""),
    (r"(\d\d?)_(\d\d?)_(\d{4}|\d\d)", lambda d, m, y: _day(y, m, d), "dmy"),
    (r"(\d\d?)_(\d\d?)_(\d{4}|\d\d)", lambda m, d, y: _day(y, m, d), "mdy"),
    (r"(\d\d)-(\d\d)-(\d\d)", _day, "ymd"),
]
PATTERNS = [(re.compile(form.replace("_", "(?:[-/.,:_] ?| )"), re.ASCII), read, order) for form, read, order in FORMS]


def readings(cell: str) -> Readings:
    """All that a cell could be, the likeliest first. Anything else has no reading."""
    text = re.sub(TIME_OF_DAY, "", cell.strip())
    if (week := STATA_WEEK.fullmatch(text)) and int(week[1]):
        return [("", _week(date(int(week[1]), 1, 1) + timedelta(weeks=int(week[2]) - 1)))]
    found = _readings(text.lower())
    could_be_foreign = re.search(r"\d{4}|-\d\d$", text) and re.search(r"[^\W\d_]", text)
    return _readings(in_english(text)) if could_be_foreign and not found else found


def _readings(text: str) -> Readings:
    found = Readings()
    for pattern, read, order in PATTERNS:
        if parts := pattern.fullmatch(text):
            with suppress(ValueError):  # such as a thirteenth month
                found.append((order, read(*parts.groups())))
    return found


def lengths_of(cell: str) -> set[Length]:
    """The lengths that a cell's period could have. A date counts as a day."""
    return {one.length if isinstance(one, Period) else Length.DAY for _, one in readings(cell)}


def is_financial(cell: str) -> bool:
    """Whether a cell could be a financial year, which may start in any month."""
    return Length.FINANCIAL_YEAR in lengths_of(cell) or cell.lower().startswith("fy")


def has_year(cell: str) -> bool:
    """Whether a cell of quarters, months, weeks or dates says which year it is in."""
    return bool(re.search(r"\d{4}|\d[-/.]\d", cell))


def joined(year: str, part: str, role: str) -> str:
    """One cell from a year and the number or name of its ``quarter``, ``month`` or ``week``, unless that has a year."""
    if not year:
        return part
    if is_financial(year):
        return part if has_year(part) else f"{part} of {year}"  # which cannot be read
    if not year.isdecimal():
        years = [one for _, one in readings(year) if isinstance(one, Period) and one.length is Length.YEAR]
        if not years:  # a whole period itself, or none
            return year
        year = str(years[0])
    return part if has_year(part) else f"{year}-{role[0] if part.isdecimal() else ''}{part}"


def names(name: object, period: Period) -> bool:
    """Whether a user who writes this means the period, as with ``2019Q1``, ``Mar 2019`` or ``2019-03-04``."""
    daily = period.length in (Length.WEEK, Length.DAY)
    return any(
        one == period or (daily and one == period.start) or (isinstance(one, date) and _at_edge(one, period))
        for order, one in readings(str(name))
        if not order
    )


def periods_named(among: Collection[Period], name: object) -> list[Period]:
    """The period that has this name, or else those of the year that it is."""
    exact = [period for period in among if names(name, period)]
    return exact or [period for period in among if str(period.year) == str(name).strip()]


def periods(cells: Collection[str], likely: Length | None = None, headed: Length | None = None) -> dict[str, Period]:
    """The period of each cell of a column. They have one length, which is the ``likely`` one where that is open.

    Dates stand for periods of the length that the column is ``headed`` with, if no two of them then become one.
    """
    found = _in_one_order({cell: readings(cell) for cell in cells})
    # 20190304 is a date before it is a number, if the whole column can be dates.
    days = {cell: one for cell, some in found.items() for one in some if isinstance(one, date)}
    if len(days) < len(found):
        days = {cell: day for cell, day in days.items() if len(found[cell]) == 1}
    elif headed and _one_each(days.values(), headed):
        return {cell: Period.holding(day, headed) for cell, day in days.items()}
    stated = {
        cell: {one.length: one for one in found[cell] if isinstance(one, Period)} for cell in found if cell not in days
    }
    lengths, first = list(Length), next(iter(stated), "")
    for cell, own in stated.items():
        if not (lengths := [length for length in lengths if length in own]):
            raise _mixed(cell, first)
    lengths = [length for length in lengths if _fit(days.values(), length, alone=not stated)]
    if not lengths:
        raise _mixed(next((cell for cell, day in days.items() if day.day > 1), next(iter(days))), first)
    if stated and likely in lengths:
        lengths = [likely]
    if {Length.MONTH, Length.FINANCIAL_YEAR} <= set(lengths):
        month, year = stated[first][Length.MONTH], stated[first][Length.FINANCIAL_YEAR].year
        raise Unclear(
            first,
            f"{first!r} could be a month or a financial year, and no other cell settles it. Write months as "
            f"{str(month).replace('-', 'M')}, or financial years as {year}/{year + 1}.",
        )
    length = lengths[0]
    return {cell: stated[cell][length] if cell in stated else Period.holding(days[cell], length) for cell in found}


def _mixed(cell: str, other: str) -> Unclear:
    return Unclear(cell, f"{cell!r} and {other!r} are not periods of one length. Keep the rows of one length.")


def _unreadable(cell: str) -> Unclear:
    part, _, year = cell.rpartition(" of ")
    if " of " in cell and is_financial(year):
        return Unclear(
            cell,
            f"{part!r} of the financial year {year} could lie in either calendar year, since a financial year may "
            "start in any month. Add a column `date`, or write the periods whole, as 2021-04 or 2021-Q2.",
        )
    cause = f"{cell!r} is not a period" if cell else "a value has no period"
    return Unclear(cell, f"{cause}. Write periods as 2019, 2019-Q1, 2019-03 or 2019-03-04.")


def _in_one_order(found: dict[str, Readings]) -> dict[str, list[Reading]]:
    """The readings in which all dates have day and month in the same order."""
    orders = list(ORDERS)
    for cell, some in found.items():
        if not some:
            raise _unreadable(cell)
        if some[0][0] and not (orders := [order for order, _ in some if order in orders]):
            raise Unclear(cell, f"{cell!r} has day and month in another order than the dates above it. Use one order.")
    for cell, some in found.items():
        days = {one: order for order, one in some if order in orders}
        if len(days) > 1:
            ways = " or ".join(f"{day} (with {ORDERS[order]})" for day, order in days.items())
            raise Unclear(cell, f"{cell!r} could be {ways}, and no other date settles it. Write dates as 2019-03-04.")
    return {cell: [one for order, one in some if order in ("", orders[0])] for cell, some in found.items()}


def _fit(written: Iterable[date], length: Length, alone: bool) -> bool:
    """Whether dates stand for periods of a length. ``alone`` says that nothing else shows the length."""
    days = set(written)
    if not days or length is Length.DAY:
        return True
    if length in (Length.NUMBERED, Length.FINANCIAL_YEAR):
        return False
    if alone and len(days) == 1 and length in (Length.QUARTER, Length.WEEK):
        return False
    if length is Length.WEEK:
        return _one_each(days, length)
    return _one_each(days, length) and all(_at_edge(day, Period.holding(day, length)) for day in days)


def _one_each(written: Iterable[date], length: Length) -> bool:
    """Whether no two dates lie in one period. Those of weeks must all be the same day of the week."""
    days = set(written)
    if length is Length.WEEK:
        return len({day.weekday() for day in days}) == 1
    return len({Period.holding(day, length) for day in days}) == len(days)


def _at_edge(day: date, period: Period) -> bool:
    """Whether this is the first or the last day of a year, a quarter or a month."""
    following = Period(period.length, period.number + 1).start if period.year < date.max.year else None
    return period.length is not Length.DAY and day in (period.start, following and following - timedelta(1))
