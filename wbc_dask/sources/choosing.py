"""The countries that are no part of the study: groups among their members, and those that the user leaves out."""

from collections import defaultdict
from collections.abc import Sequence

from wbc_dask.db.records import Record, records, values
from wbc_dask.description import countries
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.options import Options
from wbc_dask.sources.grids import EXCLUDED, GROUP, NOT_CHOSEN, Grid
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.staging import Staging


def set_aside(staging: Staging, options: Options) -> None:
    """Give each such country its reason, in the table ``country_keys``."""
    query = """select *, country in (select id from roles where role in ('price', 'amount') and filled) as has_data
        from country_keys
        where country in (select id from roles where role not in ('parity', 'deflator'))
            or key in (select upper(code) from set_aside where kind = 'country')
        order by country"""
    known = records(staging.db, query)
    wanted = [country for country in known if not country["aside"]]
    if options.countries or options.exclude:
        option = "--countries" if options.countries else "--exclude"
        named = _named(option, options.countries or options.exclude, known)
        unwanted = {c["country"] for c in wanted if (c["country"] in named) == bool(options.exclude)}
        wanted = [country for country in wanted if country["country"] not in unwanted]
        if not any(country["has_data"] and not countries.is_group(country["code"]) for country in wanted):
            raise WbcError(f"{option}: it leaves no country that has data. Name countries one by one, not as a group.")
        _mark(staging, sorted(unwanted), NOT_CHOSEN if options.countries else EXCLUDED)
        # The deflators' country is judged even so, since its PPPs are used.
        staging.db.execute(
            "update country_keys set unwanted = true where country in (select unnest(?::integer[])) "
            "and country not in (select id from roles where role = 'deflator')",
            [sorted(unwanted)],
        )
    if groups := _groups([country for country in wanted if country["has_data"]]):
        _mark(staging, [group["country"] for group in groups], GROUP)
        codes = listing((group["code"] for group in groups), 12)
        staging.notice(f"Groups of countries are left out, since their members would count twice: {codes}.")


def note_missing(staging: Staging, grid: Grid, notices: Notices) -> None:
    """Name each country that was asked for and that a period lacks."""
    query = """select code from country_keys
        where aside is null and country in (select id from roles where role = 'price') order by key"""
    asked = values(staging.db, query)
    for period in grid.periods:
        kept = {country["code"] for country in grid.countries if country["period"] == period}
        if missing := [code for code in asked if code not in kept]:
            notices.add(f"--countries: the data do not suffice for {listing(missing)}. `wbc check` says why.", [period])


def _mark(staging: Staging, numbers: list[int], reason: str) -> None:
    query = "update country_keys set aside = ? where country in (select unnest(?::integer[]))"
    staging.db.execute(query, [reason, numbers])


def _named(option: str, given: Sequence[str], known: list[Record]) -> set[int]:
    """The countries that a user means: by the input's codes, else by its names, else by ISO 3166."""
    by_code = {country["key"]: {country["country"]} for country in known}
    by_name, by_iso = defaultdict(set), defaultdict(set)
    is_iso = countries.are_countries([c["code"] for c in known if not countries.is_group(c["code"])])
    for country in known:
        by_name[(country["name"] or "").upper()].add(country["country"])
        by_iso[countries.iso3(country["code"] if is_iso else country["name"] or "")].add(country["country"])

    def find(text: str) -> set[int] | None:
        return by_code.get(text.upper()) or by_name.get(text.upper()) or by_iso.get(countries.iso3(text) or "")

    named, rest = set[int](), list(given)
    while rest:
        # A list is split at its commas, and a name may hold some: "Korea, Rep."
        length = next((n for n in (3, 2, 1) if n <= len(rest) and find(", ".join(rest[:n]))), 0)
        if not length:
            spellings = [country[field] for field in ("code", "name") for country in known if country[field]]
            remedy = "List its members." if countries.is_group(rest[0]) else suggestion(rest[0], spellings)
            raise WbcError(f"{option} {rest[0]}: there is no such country in the input. {remedy}")
        named |= find(", ".join(rest[:length])) or set()
        del rest[:length]
    return named


def _groups(known: list[Record]) -> list[Record]:
    """The groups, if the rest are countries. A study of regions alone keeps them, as does one of the EU with others."""

    def is_group(country: Record) -> bool:
        code = country["code"]
        if code.isdecimal() and int(code) in countries.UN_REGIONS:
            return True
        return countries.is_group(code) or (countries.is_group_name(country["name"] or "") and not countries.iso3(code))

    groups = [country for country in known if is_group(country)]
    others = [country for country in known if not is_group(country)] if groups else []
    for field in ("code", "name") if others else ():
        written = [country[field] or "" for country in others]
        if countries.are_countries(written):
            if field == "name" or not all(code.isdecimal() for code in written):
                groups = [g for g in groups if not g["code"].isdecimal() or countries.is_group_name(g["name"] or "")]
            if countries.EU_MEMBERS.isdisjoint(map(countries.iso3, written)):
                groups = [group for group in groups if not countries.EUROPEAN.fullmatch(group["key"])]
            return groups
    return []
