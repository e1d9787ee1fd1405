"""A run's options, checked before any file is read."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from wbc_dask.errors import WbcError, listing, suggestion

GOODS_SETS = ("auto", "icp-12", "icp-21", "basic-headings", "all", "groups")
GAPS = ("countries", "goods", "fill")
ADD_UP = ("rows", "month", "quarter", "year")
SUSPECTS = ("keep", "drop")
PLACES = ("countries", "other")
MEASURES: tuple[str, ...] = ("ppp", "price", "expenditure", "quantity", "expenditure_per_capita", "quantity_per_capita")
MEASURES += ("population", "exchange_rate")
ROLES = ("country", "name", "good", "good_name", "group", "year", "quarter", "month", "week", "date", *MEASURES)
ROLES += ("unit", "currency")
OTHER_WORDS = {"place": "country", "period": "year", "spending": "expenditure"}
TASTES = ("general", "homothetic", "both")
HOMOTHETIC_HUBS = ("greedy", "largest")
OUTSIDERS = ("base", "budget")
TIME_LIMIT = 30.0
LEAST_WINDOW = 3


@dataclass(frozen=True)
class Options:
    """Every choice that can change a result."""

    base: str | None = None
    year: tuple[int | str, ...] = ()  # whole years as numbers, and other periods as they were written
    goods: str | tuple[str, ...] = "auto"
    tastes: str = "both"
    hub: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    homothetic_hub: str = "greedy"
    outsiders: str = "base"
    index: tuple[str, ...] = ()
    pool: bool = False
    time_limit: float = TIME_LIMIT
    countries: str | tuple[str, ...] = ()  # text with commas, or a list
    exclude: str | tuple[str, ...] = ()
    residents: bool = False
    columns: tuple[tuple[str, str], ...] = ()  # a role, and its column's header
    scale: tuple[tuple[str, float], ...] = ()  # a measure, and its factor
    currency: str | None = None
    places: str | None = None
    gaps: str = "countries"
    add_up: str | None = None
    suspects: str = "keep"
    window: int | None = None  # of the spliced indices, in periods

    def __post_init__(self) -> None:
        for name, allowed in (("tastes", TASTES), ("homothetic_hub", HOMOTHETIC_HUBS), ("outsiders", OUTSIDERS)):
            check_choice("--" + name.replace("_", "-"), getattr(self, name), allowed)
        check_choice("--gaps", self.gaps, GAPS)
        check_choice("--suspects", self.suspects, SUSPECTS)
        check_choice("--add-up", "rows" if self.add_up is None else self.add_up, ADD_UP)
        check_choice("--places", "other" if self.places is None else self.places, PLACES)
        if self.hub and self.keep:
            raise WbcError("--hub and --keep: the first names the whole hub, and the second a part. Give only one.")
        if self.countries and self.exclude:
            raise WbcError("--countries and --exclude: the first names all that stay. Give only one.")
        if self.hub and self.homothetic_hub == "largest":
            raise WbcError("--hub and --homothetic-hub largest: a named hub needs no search. Give only one.")
        if not isinstance(self.time_limit, Real) or not 0 <= self.time_limit < 1e9:
            raise WbcError(f"--time-limit {self.time_limit}: it must be a number of seconds, such as 30.")

    @property
    def listed_goods(self) -> list[str]:
        """The codes that ``--goods`` lists, if it names no set."""
        return [] if isinstance(self.goods, str) else list(self.goods)


def check_choice(option: str, value: object, allowed: Iterable[str]) -> None:
    """Refuse a value that is not one of an option's."""
    if value not in tuple(allowed):
        raise WbcError(f"{option} {value}: there is no such choice. {suggestion(str(value), allowed)}")


def codes(given: str | Iterable[Any] | None) -> tuple[str, ...]:
    """Codes from ``"A,B"`` or from a list, in which a code may hold a comma."""
    items = given.split(",") if isinstance(given, str) else () if given is None else given
    return tuple(dict.fromkeys(filter(None, (" ".join(str(item).split()) for item in items))))


def places(option: str, given: str | Iterable[Any] | None) -> str | tuple[str, ...]:
    """Places' codes or names. Only the input can tell where text is to be split, and a list is never joined."""
    listed = codes(given if given is None or isinstance(given, Iterable) else [given])
    named = " ".join(given.split()) if isinstance(given, str) and listed else listed
    if option == "--countries" and given is not None and not named:
        raise WbcError("--countries: no country is named. Give codes or names, such as DEU,FRA,Italy.")
    return named


def columns(given: Mapping[str, Any] | None) -> tuple[tuple[str, str], ...]:
    """Roles with their headers. An empty header says that no column has the role."""
    pairs = [
        (role, "".join(codes([] if header is None else [header])))
        for role, header in _by_role("--column", given, ROLES)
    ]
    figures = [header for role, header in pairs if header and role in MEASURES]
    if twice := [header for header in figures if figures.count(header) > 1]:
        raise WbcError(
            f"--column: {twice[0]!r} is given for two measures. If it heads one in each file, name the files after "
            "their measures instead, as in price.csv and expenditure.csv."
        )
    return tuple(pairs)


def scale(given: Mapping[str, Any] | None) -> tuple[tuple[str, float], ...]:
    """Measures with their factors."""
    factors = []
    for measure, factor in _by_role("--scale", given, MEASURES):
        try:
            number = float(factor)
        except (TypeError, ValueError):
            number = 0.0
        if not 0 < number < math.inf:
            raise WbcError(f"--scale {measure}={factor}: the factor must be a positive number, such as 1000 or 1e6.")
        factors.append((measure, number))
    return tuple(factors)


def _by_role(option: str, given: Mapping[str, Any] | None, roles: Iterable[str]) -> list[tuple[str, Any]]:
    if not isinstance(given, Mapping | None):
        raise WbcError(f"{option}: give a dict, such as {{'expenditure': ...}}.")
    pairs = [(str(role).strip().lower(), value) for role, value in (given or {}).items()]
    pairs = [(OTHER_WORDS.get(role, role), value) for role, value in pairs]
    for role, _ in pairs:
        check_choice(option, role, roles)
    return sorted(pairs, key=lambda pair: pair[0])


def of_reading(**given: Any) -> Options:
    """The options that decide how the input is read, from the keywords of ``wbc.run``."""
    return Options(
        year=years(given["year"]),
        goods=goods(given["goods"]),
        pool=bool(given["pool"]),
        countries=places("--countries", given["countries"]),
        exclude=places("--exclude", given["exclude"]),
        residents=bool(given["residents"]),
        columns=columns(given["columns"]),
        scale=scale(given["scale"]),
        currency=" ".join(str(given["currency"] or "").split()) or None,
        places=given["places"],
        gaps=given["gaps"],
        add_up=given["add_up"],
        suspects=given["suspects"],
    )


def years(given: Any) -> tuple[int | str, ...]:
    """Years or other periods, from one or from a list. The input decides whether there are such."""
    items = codes(given if given is None or isinstance(given, Iterable) else [given])
    whole = sorted({int(item) for item in items if item.isdecimal()})
    return (*whole, *(item for item in items if not item.isdecimal()))


def window(given: Any) -> int | None:
    """The length of a rolling window. The input decides whether it has so many periods."""
    if given is None:
        return None
    if not isinstance(given, Integral) or int(given) < LEAST_WINDOW:
        raise WbcError(
            f"--window {given}: it must be a whole number of periods, and at least {LEAST_WINDOW}, since a window of "
            "two is the chained index. A year and one period is usual, such as 13 months."
        )
    return int(given)


def goods(given: str | Iterable[Any]) -> str | tuple[str, ...]:
    """The name of a set of goods, or a list of their codes."""
    if isinstance(given, str) and given.strip().lower() in GOODS_SETS:
        return given.strip().lower()
    if not (listed := codes(given)):
        raise WbcError(f"--goods: no good is named. Give codes, or one of {listing(GOODS_SETS)}.")
    return listed


def index_names(given: Iterable[str], taken: Iterable[str]) -> tuple[str, ...]:
    """The names of a user's indices, which must differ from each other and from the built-in ones."""
    names, seen = tuple(given), set(taken)
    for name in names:
        if not isinstance(name, str) or not re.fullmatch(r"[^\W\d][\w.+-]*( [\w.+-]+)*", name):
            raise WbcError(f"--index {name}: a name starts with a letter, and goes on in letters, digits or _.+-")
        if name.lower() in seen:
            raise WbcError(f"--index {name}: another method has that name. Choose another, such as my_{name}.")
        seen.add(name.lower())
    return names
