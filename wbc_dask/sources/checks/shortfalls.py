"""Why a year cannot be compared, and what to add to it."""

from wbc_dask.db.records import UNDATED, Record, records, values
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.sources.checks import unmatched
from wbc_dask.sources.staging import Staging

DATABANK = "DataBank (databank.worldbank.org), or run `wbc fetch icp2017` or `wbc fetch icp2021`"
ICP_MEASURES = {"CN", "CD", "PP.CD", "PCAP.CD", "PCAP.PP", "PPPGlob"}


class Insufficient(WbcError):
    """A year lacks what a comparison needs. Other years may still have it."""


def origin(staging: Staging, year: int) -> str:
    """The files that hold a year's data, and the year."""
    query = """select distinct place, source from sources join valued using (source)
        where year = ? and role not in ('parity', 'deflator') order by source"""
    places = values(staging.db, query, year) or [source.place for source in staging.dataset.sources]
    return listing(places, 3) + ("" if year == UNDATED else f", year {year}")


def lacks_goods(staging: Staging, year: int) -> str:
    """For a year in which no country has some of the chosen goods."""
    db = staging.db
    goods_set = values(db, "select goods_set from choice where year = ?", year)[0]
    lacking = records(
        db, "from chosen join good_keys using (good, key) where year = ? and not usable order by good", year
    )
    absent = [good["key"] for good in lacking if not good["present"]]
    reasons = values(db, "select distinct aside from economies where year = ? order by 1", year)
    if reasons and None not in reasons:
        return f"every country in it is left out ({'; '.join(reasons)}). Add other countries, or choose others."
    if goods_set == "listed" and absent:
        absent = [good for good in values(db, "select getvariable('listed')")[0] if good.upper() in absent] or absent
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
        needs.append(_lacks_measure(staging, year, present))
    return " Also, ".join(needs)


def lacks_countries(staging: Staging, year: int) -> str:
    """For a year that has the goods, and keeps no country."""
    db = staging.db
    reasons = set(values(db, "select reason from verdicts where year = ? and has_data", year))
    if reasons == {"no population"} and (apart := unmatched.apart(db, year, "country", "amount", "population")):
        return apart
    query = """select min(kind || ' ' || code || ': ' || reason) from exclusions
        where year = ? and code not in (select code from country_keys where aside is not null)
        group by kind order by kind"""
    return (
        f"no country has a price and an expenditure for every good ({'; '.join(values(db, query, year))}). "
        "Fill the gaps, or choose fewer goods with --goods."
    )


def lacks_populations(staging: Staging, year: int) -> str:
    """For a year whose amounts are known to be national totals."""
    advice = staging.population_advice or (
        f"Add the series SP.POP.TOTL.ICP with the measure POP, or the measures CD and PCAP.CD, from {DATABANK}."
    )
    return f"the expenditures are national totals, and {no_populations(staging, year)}. {advice}"


def no_populations(staging: Staging, year: int) -> str:
    """That a year has none, and which years have, if any."""
    places, years = _other_years(staging, year, "population")
    return (
        f"there are no populations for {year} (those in {places} are for {years})"
        if years
        else "there are no populations"
    )


def _other_years(staging: Staging, year: int, role: str) -> tuple[str, str]:
    query = """select list(distinct place order by place), list(distinct year order by year)
        from mentions join sources using (source) where role = ? and filled > 0 and year <> ?"""
    places, years = staging.db.execute(query, [role, year]).fetchall()[0]
    return listing(places or [], 3), listing(years or [], 6)


def _lacks_measure(staging: Staging, year: int, goods: list[Record]) -> str:
    db, codes = staging.db, [good["code"] for good in goods]
    query = "select distinct label from numbers where year = ? and value is not null and good in (select unnest(?))"
    has = set(values(db, query, year, [good["good"] for good in goods] or [-1]))
    if apart := unmatched.apart(db, year, "country", "amount", "population"):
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
        if apart := unmatched.apart(db, year, kind, "price", "amount"):
            return apart
    prices = has & {"ppp", "price"}
    if prices and has - prices:
        return f"no country has both a price and an expenditure for {listing(codes, 4)}. Fill the gaps."
    role, missing = ("amount", "expenditure or quantity") if prices else ("price", "ppp or price")
    places, years = _other_years(staging, year, role)
    elsewhere = "select count(*) from mentions where role = ? and filled > 0 and coalesce(year, ?) = ?"
    if years and not values(db, elsewhere, role, year, year)[0]:
        return f"there is no {missing} for this year. Those in {places} are for {years}."
    if codes and not has:
        return f"every cell of {listing(codes, 4)} is empty. Save or download it again with its values."
    missing += "" if has else ", and no expenditure or quantity"
    unused = dict.fromkeys(repr(column) for source in staging.dataset.sources for column in source.ignored)
    return (
        f"there is no {missing}{f' for {listing(codes, 4)}' if codes else ''}. Add that column, or rename the one "
        f"that holds it.{f' Columns not used: {listing(unused, 12)}.' if unused else ''}"
    )
