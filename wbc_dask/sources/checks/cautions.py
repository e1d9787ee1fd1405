"""Notices about years that can be analysed, but perhaps not as their owner expects."""

from collections import Counter

from wbc_dask.db.records import Record, by_year, records
from wbc_dask.errors import counted, listing
from wbc_dask.sources.checks import shortfalls, unmatched
from wbc_dask.sources.checks.faults import about, place_of
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.staging import Staging

LARGE_SHARE = 0.05  # of spending, of the people or of the countries
BASIC_HEADINGS = 115


def note_year(staging: Staging, year: Record, routes: list[Record], notices: Notices) -> None:
    """Doubts about one year's units and measures. ``year`` is a row of the view ``years``."""
    when = [year["year"]]
    if year["in_dollars"]:
        notices.add(
            "There are no exchange rates, so everything is in US dollars and parities are price levels. For local "
            "currencies, add the measures CN and CD of any one series.",
            when,
        )
    if not year["has_populations"]:
        lack = shortfalls.no_populations(staging, year["year"])
        remedy = "add that year's" if lack.endswith(")") else "add a table with country and population"
        warning = f" If they are national totals, every result is wrong: {remedy}."
        notices.add(
            f"{lack[0].upper()}{lack[1:]}, so amounts count as per head and world statistics are left out."
            + warning * any(route["from_total"] for route in routes),
            when,
            topic="no populations",
        )
    if disagreeing := [route for route in routes if route["disagrees_with"]]:
        first = min(disagreeing, key=lambda route: route["first_cell"])
        used, other = first["spending_from"], first["disagrees_with"]
        cell = dict(zip(("country", "good"), divmod(first["first_cell"], 1 << 32), strict=True))
        remedy = "Check that the files are of one edition." if used.isupper() else "If it is the wrong one, remove it."
        notices.add(
            f"{used} and {other} give spending that differs by over 1% in "
            f"{counted(sum(route['cells'] for route in disagreeing), 'cell')}, first for {about(staging.db, cell)}. "
            f"{used} is used. {remedy}",
            when,
            topic=(used, other),
        )
    if any(route["mixed"] for route in routes):
        _note_totals(staging, year["year"], notices)
    if year["goods_set"] == "basic-headings" and year["goods"] < BASIC_HEADINGS:
        notices.add(f"The input has {year['goods']} of the {BASIC_HEADINGS} basic headings of consumption.", when)


def note_losses(staging: Staging, dropped: dict[int, list[Record]], notices: Notices) -> None:
    """Name the goods and countries whose loss matters, in the years in hand."""
    db = staging.db
    large = [
        good
        for goods in dropped.values()
        for good in goods
        if good["dropped"] == "negative expenditure" and (good["share"] or 0) >= LARGE_SHARE
    ]
    for good in large:
        query = """from placed semi join (from economies where aside is null) using (year, country)
            where year = ? and good = ? and value < 0 order by source, "row" limit 1"""
        place = place_of(db, records(db, query, good["year"], good["good"])[0])
        notices.add(
            f"A negative value ({place}) removes the good {good['code']}, {good['share']:.0%} of spending. If it is "
            "a mistake, correct it.",
            [good["year"]],
            topic=("negative", good["code"]),
        )
    unmatched.note_goods(db, dropped, notices)
    losses = by_year(db, "from losses")
    named = unmatched.note_countries(db, losses, notices) if staging.dataset.sources[1:] else set()
    for year, countries in losses.items():
        _note_gaps(year, [country for country in countries if country["country"] not in named], notices)


def _note_totals(staging: Staging, year: int, notices: Notices) -> None:
    """With no populations, a total over an amount per head must still be the same for all of a country's goods."""
    query = """select country, null as good, min(spending_from) as used from basket where year = ? group by country
        having max(implied_heads) > 1.02 * min(implied_heads) order by country"""
    if countries := records(staging.db, query, year):
        used = countries[0]["used"]
        notices.add(
            f"{used} and the national totals give spending that differs by over 1%, whatever the populations, in "
            f"{counted(len(countries), 'country', 'countries')}, first for {about(staging.db, countries[0])}. {used} "
            "is used. If it is the wrong one, remove it.",
            [year],
            topic=(used, "totals"),
        )


def _note_gaps(year: int, losses: list[Record], notices: Notices) -> None:
    for country in losses:
        if country["of_world"] >= LARGE_SHARE:
            notices.add(
                f"{country['code']}, {country['of_world']:.0%} of the people or of spending, is left out: "
                f"{country['reason']}.",
                [year],
                topic=(country["code"], country["reason"]),
            )
    share = sum(country["of_countries"] for country in losses)
    if share >= LARGE_SHARE and len(losses) > 1:
        causes = Counter(cause for country in losses for cause in sorted(country["lacking"]) or [country["reason"]])
        commonest = listing(f"{cause} ({times})" for cause, times in causes.most_common(3))
        notices.add(
            f"Gaps remove {len(losses)} countries, {share:.0%} of those with data. The commonest: {commonest}. "
            "Fill the gaps, or leave such goods out with --goods.",
            [year],
            topic="gaps",
        )
