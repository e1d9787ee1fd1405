"""Goods and countries that one file has and another lacks, put into words with what they cost."""

import difflib

from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, by_year, records, values
from wbc_dask.errors import listing
from wbc_dask.sources.notices import Notices

NOUNS = {"price": "prices", "amount": "spending", "population": "populations", "exchange_rate": "exchange rates"}
LACKING = {"no price": "price", "no expenditure": "amount", "no population": "population"}
SIZES = {"of_world": "the people or of spending", "of_volume": "real spending", "of_countries": "the countries"}
PLURALS = {"good": "goods", "country": "countries"}
UNUSABLE = "no country has both its price and its expenditure"


def apart(db: DuckDBPyConnection, year: int, kind: str, first: str, second: str) -> str:
    """A refusal, if the files that have two roles in a year share no good, or no country."""
    query = f"""select distinct code from placed join spellings on id = {kind}
        where year = ? and role = ? and value is not null order by 1"""
    a, b = (values(db, query, year, role) for role in (first, second))
    if not a or not b or set(a) & set(b):
        return ""
    return (
        f"the {PLURALS[kind]} do not match. {_places(db, first)} has {NOUNS[first]} for {listing(a, 5)}, and "
        f"{_places(db, second)} has {NOUNS[second]} for {listing(b, 5)}. Write them the same way in both."
    )


def note_goods(db: DuckDBPyConnection, dropped: dict[int, list[Record]], notices: Notices) -> None:
    """Name the goods that have a price or spending and not both."""
    unusable = {year: [good for good in goods if good["dropped"] == UNUSABLE] for year, goods in dropped.items()}
    if not any(unusable.values()):
        return
    query = """select year, good, bool_or(has_amount) as amount, bool_or(stated_price is not null) as price
        from observations semi join (from chosen where not usable) using (year, good) group by all"""
    has = {(good["year"], good["good"]): good for good in records(db, query)}
    prices, amounts = _places(db, "price"), _places(db, "amount")
    for year, goods in unusable.items():
        unpriced = [good for good in goods if has[year, good["good"]]["amount"]]
        unspent = [good["code"] for good in goods if good not in unpriced and has[year, good["good"]]["price"]]
        parts = []
        if unpriced:
            shares = [good["share"] for good in unpriced if good["share"] is not None]
            cost = f" ({_percent(sum(shares))} of spending)" if shares else ""
            parts.append(f"spending in {amounts} and no price for {listing(g['code'] for g in unpriced)}{cost}")
        if unspent:
            parts.append(f"a price in {prices} and no spending for {listing(unspent)}")
        if parts:
            remedy = "If they are the same goods, write them the same way." if parts[1:] else "Add what is missing."
            text = f"Some goods are left out. There is {', and '.join(parts)}. {remedy}"
            notices.add(text, [year], topic=tuple(good["code"] for good in goods))


def note_countries(db: DuckDBPyConnection, losses: dict[int, list[Record]], notices: Notices) -> set[int]:
    """Name the countries that are lost, or have no rate, because a file lacks them altogether. Gives the lost."""
    query = """select role, list(distinct id) as ids from roles
        where kind = 'country' and source in (select source from roles as r where r.role = roles.role and filled)
        group by role"""
    mentioned, named = {row["role"]: set(row["ids"]) for row in records(db, query)}, set()
    for year, countries in losses.items():
        for start, role in LACKING.items():
            known = mentioned.get(role)
            lost = [c for c in countries if known and c["reason"].startswith(start) and c["country"] not in known]
            if lost:
                named |= {country["country"] for country in lost}
                codes = [country["code"] for country in lost]
                shares = ((sum(country[size] for country in lost), whole) for size, whole in SIZES.items())
                cost = next(f"{_percent(share)} of {whole}" for share, whole in shares if share)
                text = f"{listing(codes, 12)}, {cost}, {'are' if codes[1:] else 'is'} left out"
                notices.add(f"{text}: {_no_match(db, role, codes)}", [year], topic=(role, *codes))
    if "exchange_rate" in mentioned:
        query = "from verdicts join country_keys using (country) where reason is null and rate is null order by key"
        for year, countries in by_year(db, query).items():
            if codes := [c["code"] for c in countries if c["country"] not in mentioned["exchange_rate"]]:
                text = f"{listing(codes, 12)} cannot be compared at market rates"
                notices.add(f"{text}: {_no_match(db, 'exchange_rate', codes)}", [year])
    return named


def _no_match(db: DuckDBPyConnection, role: str, codes: list[str]) -> str:
    """That a file lacks these countries, and which of its own nothing else has, the most alike first."""
    query = """select code from spellings where kind = 'country' and id in (select id from roles where role = ?)
        and id not in (select id from roles where role = ?) order by key"""
    spare = values(db, query, role, "amount" if role == "price" else "price")
    alike = [match for code in codes[:12] for match in difflib.get_close_matches(code, spare, 1)]
    hint = f" It has {listing(dict.fromkeys(alike + spare), 6)}, which the other files lack." if spare else ""
    return (
        f"nothing matches {'them' if codes[1:] else 'it'} among the {NOUNS[role]} in {_places(db, role)}.{hint} "
        "Write each country the same way in every file, or add what is missing."
    )


def _places(db: DuckDBPyConnection, role: str) -> str:
    query = "select place from sources semi join (from roles where role = ? and filled) using (source) order by source"
    return listing(values(db, query, role), 3) or "the input"


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.01 else "under 1%"
