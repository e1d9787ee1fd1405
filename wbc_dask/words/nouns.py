"""What places, periods and observations are called. Regions are not economies, and months are not years."""

from collections.abc import Sequence
from typing import NamedTuple

from wbc_dask.description.dataset import Places
from wbc_dask.description.periods import Length, Period


class Noun(NamedTuple):
    """A word in the singular and the plural."""

    one: str
    many: str

    def of(self, count: int) -> str:
        """The form that follows this number."""
        return self.one if count == 1 else self.many

    def counted(self, count: int) -> str:
        """``1 economy`` or ``173 economies``."""
        return f"{count:,} {self.of(count)}"


def place_noun(places: Places) -> Noun:
    """Economies or places."""
    return Noun("economy", "economies") if places == "countries" else Noun("place", "places")


def period_noun(periods: Sequence[Period]) -> Noun:
    """Years, quarters, months and so on. An input without periods is taken to lack years."""
    length = periods[0].length if periods else Length.YEAR
    return Noun(length.value, f"{length.value}s")


def member_noun(places: Places) -> Noun:
    """Countries or places, for where "an economy's way of life" would read badly."""
    return Noun("country", "countries") if places == "countries" else place_noun(places)


def pair_noun(places: Places, periods: Sequence[Period]) -> Noun:
    """Country-years, place-quarters and so on."""
    pair = f"{member_noun(places).one}-{period_noun(periods).one.split()[-1]}"
    return Noun(pair, f"{pair}s")


def observation_noun(places: Places, periods: Sequence[Period], pooled: bool, place_count: int) -> Noun:
    """What a sample compares: places, one place's periods, or pairs of the two."""
    if not pooled:
        return place_noun(places)
    return period_noun(periods) if place_count == 1 else pair_noun(places, periods)
