"""Periods of time. Each has a length, and those of one length have an order."""

from dataclasses import dataclass
from datetime import date
from enum import StrEnum


class Length(StrEnum):
    """How long a period is. The value is its name in a sentence."""

    YEAR = "year"
    FINANCIAL_YEAR = "financial year"
    QUARTER = "quarter"
    MONTH = "month"
    WEEK = "week"
    DAY = "day"
    NUMBERED = "period"


PARTS = {Length.QUARTER: 4, Length.MONTH: 12}
"""How many make a year."""

WEEKS_A_YEAR = 52
NESTED = (Length.DAY, Length.WEEK, Length.MONTH, Length.QUARTER, Length.YEAR)


@dataclass(frozen=True, order=True)
class Period:
    """One period, whose text is its label: ``2019``, ``2017/18``, ``2019-Q1``, ``2019-03``, ``2019-03-04`` or ``7``.

    ``number`` rises with time. It counts years, quarters or months from the year 0. A week or a day has its date's
    ordinal, and a numbered period its own number.
    """

    length: Length
    number: int

    def __str__(self) -> str:
        match self.length:
            case Length.FINANCIAL_YEAR:
                return f"{self.year}/{(self.year + 1) % 100:02}"
            case Length.QUARTER:
                return f"{self.year}-Q{self.number % 4 + 1}"
            case Length.MONTH:
                return f"{self.year}-{self.number % 12 + 1:02}"
            case Length.WEEK | Length.DAY:
                return date.fromordinal(self.number).isoformat()
        return str(self.number)

    @classmethod
    def holding(cls, day: date, length: Length) -> "Period":
        """The year, quarter or month in which a day lies, or the week or day that it names."""
        if length in (Length.WEEK, Length.DAY):
            return cls(length, day.toordinal())
        parts = PARTS.get(length, 1)
        return cls(length, day.year * parts + (day.month - 1) * parts // 12)

    @property
    def year(self) -> int:
        """The year in which it starts, or the ISO year of a week from Monday. A numbered period has its number."""
        if self.length in (Length.WEEK, Length.DAY):
            day = date.fromordinal(self.number)
            return day.isocalendar().year if self.length is Length.WEEK and day.isoweekday() == 1 else day.year
        return self.number // PARTS.get(self.length, 1)

    @property
    def start(self) -> date | None:
        """Its first day, if the calendar has one for it. A financial year may start in any month."""
        if self.length in (Length.WEEK, Length.DAY):
            return date.fromordinal(self.number)
        if self.length in (Length.NUMBERED, Length.FINANCIAL_YEAR):
            return None
        parts = PARTS.get(self.length, 1)
        return date(self.year, self.number % parts * 12 // parts + 1, 1)

    def within(self, length: Length) -> "Period | None":
        """The longer month, quarter or year in which it starts. A week stays in its own year, though."""
        if self.start and length in NESTED[2:] and NESTED.index(self.length) < NESTED.index(length):
            return Period.holding(max(self.start, date(self.year, 1, 1)), length)
        return None
