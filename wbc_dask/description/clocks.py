"""Times of day. A date is read without its time, unless that shows that the date may be a day early."""

import re
from collections.abc import Collection
from datetime import date, timedelta
from typing import NamedTuple

CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\.?)?(.*)", re.IGNORECASE)
UTC = re.compile(r" ?(z|utc|gmt|[+-]00(:?00)?)", re.IGNORECASE)
NOON, MIDNIGHT = 12, 24
EARLIEST, EARLIEST_UNMARKED = 10, 21  # hours of UTC at which it is midnight in the Pacific, and in eastern Europe


class Clock(NamedTuple):
    """A time of day in hours, from just after 0 to 24, and whether it was marked as UTC."""

    hours: float
    in_utc: bool

    def __str__(self) -> str:
        return f"{int(self.hours) % MIDNIGHT:02}:{round(self.hours % 1 * 60):02}"


def clock(text: str) -> Clock | None:
    """The time of day in a cell, if it has one."""
    if not (found := CLOCK.search(text)):
        return None
    hour, minute, second, half, zone = found.groups()
    whole = int(hour) % NOON + NOON * (half.lower() == "p") if half else int(hour)
    return Clock(whole + int(minute) / 60 + int(second or 0) / 3600 or MIDNIGHT, bool(UTC.fullmatch(zone)))


def are_midnights_in_utc(clocks: Collection[Clock]) -> bool:
    """Whether these could all be midnight in one place east of Greenwich, in winter and in summer."""
    hours = {one.hours for one in clocks}
    if not hours or hours in ({NOON}, {MIDNIGHT}) or any(4 * hour % 1 for hour in hours):
        return False
    earliest = EARLIEST if all(one.in_utc for one in clocks) else EARLIEST_UNMARKED
    return min(hours) >= earliest and hours <= {min(hours), min(hours) + 1}


def start_months(days: Collection[date], clocks: Collection[Clock]) -> bool:
    """Whether such midnights would all be the start of a month."""
    on_the_day = any(one.hours == MIDNIGHT for one in clocks)  # as in London's winter
    return all((day + timedelta(1)).day == 1 or (on_the_day and day.day == 1) for day in days)
