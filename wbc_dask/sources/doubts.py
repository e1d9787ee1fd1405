"""Notices about a year that can be analysed, but perhaps not as its owner expects."""

from collections import Counter
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from wbc_dask.errors import counted, listing
from wbc_dask.sources.faults import place_of, records, values

LARGE_SHARE = 0.05  # of spending, of the people or of the countries
BASIC_HEADINGS = 115


def doubts(db: DuckDBPyConnection, goods_set: str) -> Iterator[str]:
    """Each notice about the year in hand."""
    yield from _units(db)
    yield from _losses(db)
    query = """select count(*) as cells, first({'country': country, 'good': good, 'used': spending_from,
        'other': disagrees_with} order by country, good) as first from basket where disagrees_with is not null"""
    found = records(db, query)[0]
    if found["cells"]:
        cell = found["first"]
        yield (
            f"{cell['used']} and {cell['other']} give spending that differs by over 1% in "
            f"{counted(found['cells'], 'cell')}, first for {cell['country']}, {cell['good']}. {cell['used']} is "
            "used. Check that the files are of one edition."
        )
    headings = values(db, "select count(*) from chosen")[0]
    if goods_set == "basic-headings" and headings < BASIC_HEADINGS:
        yield f"The input has {headings} of the {BASIC_HEADINGS} basic headings of consumption."


def _units(db: DuckDBPyConnection) -> Iterator[str]:
    year = records(db, "select bool_or(in_dollars) as in_dollars, bool_or(needs_population) as people from economies")[
        0
    ]
    if year["in_dollars"]:
        yield (
            "There are no exchange rates, so everything is in US dollars and parities are price levels. For local "
            "currencies, add the measures CN and CD of any one series."
        )
    if not year["people"]:
        warning = values(db, "select bool_or(from_total) from basket")[0] * (
            " If they are national totals, every result is wrong: add a table with country and population."
        )
        yield f"There are no populations, so amounts count as per head and world statistics are left out.{warning}"


def _losses(db: DuckDBPyConnection) -> Iterator[str]:
    query = """from good_shares join spellings on kind = 'good' and key = good
        where dropped = 'negative expenditure' and share >= ? order by good"""
    for good in records(db, query, LARGE_SHARE):
        query = """from numbers semi join (from economies where not aggregate) using (country)
            where good = ? and value < 0 order by source, "row" limit 1"""
        yield (
            f"A negative value ({place_of(db, records(db, query, good['good'])[0])}) removes the good "
            f"{good['code']}, {good['share']:.0%} of spending. If it is a mistake, correct it."
        )
    losses = records(db, "from losses join spellings on kind = 'country' and key = country order by key")
    for country in losses:
        if country["of_world"] >= LARGE_SHARE:
            yield (
                f"{country['code']}, {country['of_world']:.0%} of the people or of spending, is left out: "
                f"{country['reason']}."
            )
    share = sum(country["of_countries"] for country in losses)
    if share >= LARGE_SHARE and len(losses) > 1:
        causes = Counter(cause for country in losses for cause in sorted(country["lacking"]) or [country["reason"]])
        commonest = listing(f"{cause} ({times})" for cause, times in causes.most_common(3))
        yield (
            f"Gaps remove {len(losses)} countries, {share:.0%} of those with data. The commonest: {commonest}. "
            "Fill the gaps, or leave such goods out with --goods."
        )
