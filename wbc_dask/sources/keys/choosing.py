"""The countries that are no part of the study: groups among their members, and those that the user leaves out."""

from collections import defaultdict
from collections.abc import Sequence

from wbc_dask.db.records import Record, records, values
from wbc_dask.description import countries
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.grids import EXCLUDED, GROUP, NOT_CHOSEN, Grid

ICP_REGIONS = ("EAB", "ECB", "LCB", "MEB", "NAB", "SAB", "SSB", "HIB", "LIB", "LMB", "UMB")


def set_aside(staging: Staging) -> None:
    """Give each such country its reason, in the table ``country_keys``."""
    query = """select *, country in (select id from roles where role in ('price', 'amount') and filled) as has_data
        from country_keys
        where country in (select id from roles where role not in ('parity', 'deflator'))
            or key in (select upper(code) from set_aside where kind = 'country')
        order by country"""
    known, options = records(staging.db, query), staging.options
    totals = _totals(staging, known)
    _mark(staging, [country["country"] for country in totals], GROUP)
    wanted = [country for country in known if country not in totals]
    if options.countries or options.exclude:
        option = "--countries" if options.countries else "--exclude"
        named = _named(staging, option, options.countries or options.exclude, known)
        unwanted = {c["country"] for c in wanted if (c["country"] in named) == bool(options.exclude)}
        wanted = [country for country in wanted if country["country"] not in unwanted]
        if not any(country["has_data"] and country["key"] not in staging.groups for country in wanted):
            raise WbcError(f"{option}: it leaves no country that has data. Name countries one by one, not as a group.")
        _mark(staging, sorted(unwanted), NOT_CHOSEN if options.countries else EXCLUDED)
        # The deflators' country is judged even so, since its PPPs are used.
        staging.db.execute(
            "update country_keys set unwanted = true where country in (select unnest(?::integer[])) "
            "and country not in (select id from roles where role = 'deflator')",
            [sorted(unwanted)],
        )
    if groups := _groups(staging, [country for country in wanted if country["has_data"]]):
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


def _named(staging: Staging, option: str, given: str | Sequence[str], known: list[Record]) -> set[int]:
    """The places that a user means: by the input's codes, else by its names, else by ISO 3166."""
    by_code = {country["key"]: {country["country"]} for country in known}
    by_name, by_iso = defaultdict(set), defaultdict(set)
    for country in known:
        by_name[(country["name"] or "").upper()].add(country["country"])
        by_iso[staging.identities.get(country["key"])].add(country["country"])

    def find(text: str) -> set[int] | None:
        return by_code.get(text.upper()) or by_name.get(text.upper()) or by_iso.get(countries.iso3(text) or "")

    def spelt(text: str) -> bool:
        return text.upper() in by_code or text.upper() in by_name

    named = set[int]()
    pieces = [[piece.strip() for piece in given.split(",") if piece.strip()]] if isinstance(given, str) else []
    for rest in pieces or [[name] for name in given]:
        while rest:
            # A name may hold commas, as "Korea, Rep." does. But "China,Hong Kong" is two, unless the input has it so.
            joined = [(length, ", ".join(rest[:length])) for length in (3, 2) if length <= len(rest)]
            whole = [n for n, name in joined if spelt(name) or (find(name) and not all(map(find, rest[:n])))]
            length = whole[0] if whole else 1
            if not (found := find(", ".join(rest[:length]))):
                spellings = [country[field] for field in ("code", "name") for country in known if country[field]]
                remedy = "List its members." if countries.is_group(rest[0]) else suggestion(rest[0], spellings)
                raise WbcError(f"{option} {rest[0]}: there is no such {staging.nouns[0]} in the input. {remedy}")
            named |= found
            del rest[:length]
    return named


def _groups(staging: Staging, known: list[Record]) -> list[Record]:
    """The groups among countries. A study of regions alone keeps them, as does one of the EU with others."""
    others = {staging.identities.get(country["key"]) for country in known if country["key"] not in staging.groups}
    groups = [country for country in known if country["key"] in staging.groups] if others else []
    if countries.EU_MEMBERS.isdisjoint(others):
        return [group for group in groups if not countries.EUROPEAN.fullmatch(group["key"])]
    return groups


def _totals(staging: Staging, known: list[Record]) -> list[Record]:
    """The places that are called the total, and the ICP's own regions, whether or not they have data."""
    if staging.options.places == "other":
        return []
    of_world = staging.places == "countries" or all(countries.is_group(country["key"]) for country in known)
    codes = {"TOTAL", "WORLD", *(["WLD"] if of_world else [])}
    if values(staging.db, "from good_keys where icp and code is not null limit 1"):
        codes |= staging.groups.intersection(ICP_REGIONS)
    return [country for country in known if country["key"] in codes]
