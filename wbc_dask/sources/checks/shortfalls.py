"""Why a period cannot be compared, and what to add to it."""

from wbc_dask.db.records import Record, records, values
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.sources.checks import unmatched
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.layouts.headers import SHARES_ALONE, is_share
from wbc_dask.sources.layouts.tidy import column_option
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import NO_DATA, Grid

DATABANK = "DataBank (databank.worldbank.org), or run `wbc fetch icp2017` or `wbc fetch icp2021`"
ICP_MEASURES = {"CN", "CD", "PP.CD", "PCAP.CD", "PCAP.PP", "PPPGlob"}


class Insufficient(WbcError):
    """A period lacks what a comparison needs. Other periods may still have it."""


def origin(staging: Staging, period: int) -> str:
    """The files that hold a period's data, and the period."""
    query = """select distinct place, source from sources join valued using (source)
        where period = ? and role not in ('parity', 'deflator') order by source"""
    places = values(staging.db, query, period) or [source.place for source in staging.dataset.sources]
    return listing(places, 3) + (
        "" if period == UNDATED else f", {staging.timeline.noun} {staging.timeline.label(period)}"
    )


def lacks_goods(staging: Staging, period: int) -> str:
    """For a period of the batch in hand, in which no country has some of the chosen goods."""
    db = staging.db
    goods_set = values(db, "select goods_set from choice where period = ?", period)[0]
    lacking = records(
        db, "from chosen join good_keys using (good, key) where period = ? and not usable order by good", period
    )
    absent = [good["key"] for good in lacking if not good["present"]]
    reasons = values(db, "select distinct aside from economies where period = ? order by 1", period)
    if reasons and None not in reasons:
        return f"every country in it is left out ({'; '.join(reasons)}). Add other countries, or choose others."
    if goods_set == "listed" and absent:
        absent = [good for good in staging.options.listed_goods if good.upper() in absent] or absent
        known = values(db, "select code from good_keys where code is not null order by good")
        return f"--goods names {listing(absent)}, which the input does not have. {suggestion(absent[0], known)}"
    if goods_set == "basic-headings" and not lacking:
        return "there are no basic headings, which the ICP gives to approved researchers only. Use --goods auto."

    present = [good for good in lacking if good["present"]]
    needs = []
    if absent:
        needs.append(
            f"the goods {goods_set} need the series {listing(absent, 21)}. Add them, with the measures CN and "
            f"PPPGlob or CD and PP.CD, from {DATABANK}. To use the goods as they are, give --goods all."
        )
    if present or not absent:
        needs.append(_lacks_measure(staging, period, present))
    return " Also, ".join(needs)


def lacks_countries(staging: Staging, verdict: Verdict, choices: str) -> str:
    """For a grid that has the goods, and keeps no country. ``choices`` says what other rules for gaps would keep."""
    grid, reasons = verdict.grid, set(verdict.countries.values()) - {NO_DATA}
    period = grid.periods[-1]
    if reasons == {"no population"} and (
        apart := unmatched.apart(staging.db, period, "country", "amount", "population")
    ):
        return apart
    if apart := unmatched.apart(staging.db, period, "country", "price", "amount"):
        return apart
    if not verdict.columns.any() and staging.options.gaps == "goods":
        return f"every good has a gap in some {staging.nouns[0]}, so --gaps goods leaves none. {choices}".strip()
    sides = ((staging.nouns[0], grid.countries, verdict.countries), ("good", grid.goods, verdict.goods))
    examples = [f"{kind} {among[min(gone)]['code']}: {gone[min(gone)]}" for kind, among, gone in sides if gone]
    return f"no {staging.nouns[0]} has a price and an expenditure for every good ({'; '.join(examples)}). " + (
        choices or "Add the missing figures, or choose fewer goods with --goods."
    )


def needs_populations(staging: Staging, grid: Grid) -> bool:
    """Whether a publisher's amounts, which are known to be national totals, come without populations."""
    totals = ("CN", "CD", "PP.CD", "expenditure") if staging.population_advice else ("CN", "CD", "PP.CD")
    return not grid.about["has_populations"] and any(route["spending_from"] in totals for route in grid.routes)


def lacks_populations(staging: Staging, period: int) -> str:
    """For a period whose amounts are known to be national totals."""
    advice = staging.population_advice or (
        f"Add the series SP.POP.TOTL.ICP with the measure POP, or the measures CD and PCAP.CD, from {DATABANK}."
    )
    return f"the expenditures are national totals, and {no_populations(staging, period)}. {advice}"


def no_populations(staging: Staging, period: int) -> str:
    """That a period has none, and which periods have, if any."""
    places, periods = _other_periods(staging, period, "population")
    return (
        f"there are no populations for {staging.timeline.label(period)} (those in {places} are for {periods})"
        if periods
        else "there are no populations"
    )


def _other_periods(staging: Staging, period: int, role: str) -> tuple[str, str]:
    query = """select list(distinct place order by place), list(distinct period order by period)
        from mentions join sources using (source) where role = ? and filled > 0 and period <> ?"""
    places, periods = staging.db.execute(query, [role, period]).fetchall()[0]
    return listing(places or [], 3), listing(map(staging.timeline.label, periods or []), 6)


def _lacks_measure(staging: Staging, period: int, goods: list[Record]) -> str:
    db, codes = staging.db, [good["code"] for good in goods]
    query = "select distinct label from numbers where period = ? and value is not null and good in (select unnest(?))"
    has = set(values(db, query, period, [good["good"] for good in goods] or [-1]))
    if apart := unmatched.apart(db, period, "country", "amount", "population"):
        return apart
    if has & ICP_MEASURES:
        if "PPPGlob" in has:
            wanted = "CN or PP.CD"
        else:
            wanted = "CD or CN" if has & {"PP.CD", "PCAP.PP"} else "PP.CD" if "CN" not in has else "PP.CD or PPPGlob"
        return (
            f"the series {listing(codes, 21)} have {listing(sorted(has))}, which give no price with an expenditure. "
            f"Add the measure {wanted} for them, and the series SP.POP.TOTL.ICP if it is missing, from {DATABANK}."
        )
    for kind in ("good", "country"):
        if apart := unmatched.apart(db, period, kind, "price", "amount"):
            return apart
    prices = has & {"ppp", "price"}
    if prices and has - prices:
        return f"no country has both a price and an expenditure for {listing(codes, 4)}. Fill the gaps."
    role, missing = ("amount", "expenditure or quantity") if prices else ("price", "ppp or price")
    places, periods = _other_periods(staging, period, role)
    elsewhere = "select count(*) from mentions where role = ? and filled > 0 and coalesce(period, ?) = ?"
    if periods and not values(db, elsewhere, role, period, period)[0]:
        return f"there is no {missing} for this {staging.timeline.noun}. Those in {places} are for {periods}."
    if codes and not has:
        return f"every cell of {listing(codes, 4)} is empty. Save or download it again with its values."
    unused = list(dict.fromkeys(column for source in staging.dataset.sources for column in source.ignored))
    shares = list(filter(is_share, unused))
    if shares and (role == "amount" or not has):
        return f"the column {shares[0]!r} holds {SHARES_ALONE}"
    missing += "" if has else ", and no expenditure or quantity"
    option = column_option("expenditure" if prices else "price", "HEADER")
    return (
        f"there is no {missing}{f' for {listing(codes, 4)}' if codes else ''}. Add that column, or name the one that "
        f"holds it with {option}.{f' Columns not used: {listing(map(repr, unused), 20)}.' if unused else ''}"
    )
