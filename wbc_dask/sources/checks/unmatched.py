"""Goods and countries that one file has and another lacks, put into words with what they cost."""

import difflib

import numpy as np
from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, records, values
from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Vector
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.gaps import UNBOUGHT, UNUSABLE, Verdict
from wbc_dask.sources.sampling.grids import Grid

NOUNS = {"price": "prices", "amount": "spending", "population": "populations", "exchange_rate": "exchange rates"}
LACKING = {"no price": "price", "no expenditure": "amount", "no population": "population"}
SIZES = {"of_world": "the people or of spending", "of_volume": "real spending", "of_countries": "those with data"}
PLURALS = {"good": "goods", "country": "countries"}


def apart(db: DuckDBPyConnection, period: int, kind: str, first: str, second: str) -> str:
    """A refusal, if the files that have two roles in a period share no good, or no country."""
    query = f"""select distinct code from placed join spellings on id = {kind}
        where period = ? and role = ? and value is not null order by 1"""
    a, b = (values(db, query, period, role) for role in (first, second))
    if not a or not b or set(a) & set(b):
        return ""
    return (
        f"the {PLURALS[kind]} do not match. {_places(db, first)} has {NOUNS[first]} for {listing(a, 5)}, and "
        f"{_places(db, second)} has {NOUNS[second]} for {listing(b, 5)}. Write them the same way in both."
        + (" If they are countries under different codes, give --places countries." if kind == "country" else "")
    )


def note_goods(db: DuckDBPyConnection, verdict: Verdict, lost: Vector, notices: Notices) -> None:
    """Name the goods that have a price or spending and not both. ``lost`` is each one's share of spending."""
    grid = verdict.grid

    def codes(columns: list[int]) -> str:
        return listing(grid.goods[column]["code"] for column in columns)

    if unbought := [column for column, reason in verdict.goods.items() if reason == UNBOUGHT]:
        notices.add(f"Goods that nobody buys, and that have no price, are left out: {codes(unbought)}.", grid.periods)
    unusable = [column for column, reason in verdict.goods.items() if reason == UNUSABLE]
    unpriced = [column for column in unusable if np.isfinite(grid.amounts[:, column]).any()]
    unspent = [column for column in unusable if column not in unpriced and np.isfinite(grid.prices[:, column]).any()]
    parts = []
    if unpriced:
        cost = f" ({_percent(lost[unpriced].sum())} of spending)" if lost[unpriced].any() else ""
        parts.append(f"spending in {_places(db, 'amount')} and no price for {codes(unpriced)}{cost}")
    if unspent:
        parts.append(f"a price in {_places(db, 'price')} and no spending for {codes(unspent)}")
    if parts:
        remedy = "If they are the same goods, write them the same way." if parts[1:] else "Add what is missing."
        text = f"Some goods are left out. There is {', and '.join(parts)}. {remedy}"
        notices.add(text, grid.periods, topic=codes(unusable))


def note_countries(db: DuckDBPyConnection, kept: Grid, losses: list[Record], notices: Notices) -> set[int]:
    """Name the countries that are lost, or have no rate, because a file lacks them altogether. Gives the lost."""
    unrated = [country for country in kept.countries if country["rate"] is None]
    query = """select role, list(distinct id) as ids from roles
        where kind = 'country' and source in (select source from roles as r where r.role = roles.role and filled)
        group by role"""
    mentioned = {row["role"]: set(row["ids"]) for row in records(db, query)} if losses or unrated else {}
    named = set()
    for start, role in LACKING.items():
        known = mentioned.get(role)
        if lost := [one for one in losses if known and one["reason"].startswith(start) and one["id"] not in known]:
            named |= {country["id"] for country in lost}
            codes = list(dict.fromkeys(country["code"] for country in lost))
            shares = ((sum(country[size] for country in lost), whole) for size, whole in SIZES.items())
            cost = next(f"{_percent(share)} of {whole}" for share, whole in shares if share)
            text = f"{listing(codes, 12)}, {cost}, {'are' if codes[1:] else 'is'} left out"
            notices.add(f"{text}: {_no_match(db, role, codes)}", kept.periods, topic=(role, *codes))
    rated = mentioned.get("exchange_rate")
    if codes := list(dict.fromkeys(one["code"] for one in unrated if rated and one["id"] not in rated)):
        text = f"{listing(codes, 12)} cannot be compared at market rates"
        notices.add(f"{text}: {_no_match(db, 'exchange_rate', codes)}", kept.periods)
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
