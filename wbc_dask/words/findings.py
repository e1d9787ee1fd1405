"""The findings in plain sentences, from the stored tables. The summary and the report both open with them."""

import pandas as pd

from wbc_dask.errors import counted, listing
from wbc_dask.store.database import Database
from wbc_dask.words.wording import amount, method_name, percent


def what_was_read(database: Database, sample: str) -> str:
    """The size of the sample, its base, and what was left out."""
    about = database.frame("from samples where sample = ?", [sample]).iloc[0]
    size = counted(about["countries"], *(("country-year",) if sample == "pooled" else ("economy", "economies")))
    goods_set = "" if about["goods_set"] in ("all", "listed") else f" ({about['goods_set']})"
    query = "from exclusions where sample = ? and reason not like 'an aggregate%' order by code"
    left_out = database.frame(query, [sample])
    no_data = left_out["reason"] == "no data for these goods"
    goods, gaps = (left_out["code"][(left_out["kind"] == kind) & ~no_data] for kind in ("good", "country"))
    parts = [
        f"the good{'s' * (len(goods) > 1)} {listing(goods, 5)}" if len(goods) else "",
        f"{listing(gaps, 5)}, for gaps in the data" if len(gaps) else "",
        f"{counted(no_data.sum(), 'economy', 'economies')} with no data" if no_data.any() else "",
    ]
    dropped = "Left out: " + "; ".join(filter(None, parts)) + "." if any(parts) else "Nothing was left out."
    return f"{size} and {counted(about['goods'], 'good')}{goods_set}, against the base {about['base']}. {dropped}"


def who_is_outside(database: Database, sample: str, tastes: str) -> str:
    """Whether one reference consumer exists."""
    found = database.frame("from consistency where sample = ? and tastes = ?", [sample, tastes]).iloc[0]
    query = "select country from hub where sample = ? and tastes = ? and not member order by country"
    outsiders = database.column(query, sample, tastes)
    size, limit = found["hub_size"], found["hub_size_limit"]
    if not outsiders:
        return f"One reference consumer rationalises all {size}."
    if pd.isna(limit):
        kind = "named hub" if pd.isna(found["seed"]) else f"greedy hub, grown from {found['seed']},"
    else:
        kind = "largest hub" if limit == size else f"largest hub found (none exceeds {limit})"
    whole = "One reference consumer fits all" if found["consistent"] else "No one consumer fits all"
    named = f" Outside: {listing(outsiders)}." if len(outsiders) <= 8 or tastes == "general" else ""
    return (
        f"{whole} (efficiency {found['efficiency']:.3f}). The {kind} holds {size} of {size + len(outsiders)}, "
        f"with {percent(found['output_share'])} of output.{named}"
    )


def how_indices_fare(database: Database, sample: str, tastes: str) -> str:
    """GEKS's record, and the best and the worst."""
    rates = appraisal(database, sample).query("tastes == @tastes").set_index("method")
    geks, rates = rates.loc["geks"], rates[rates["pairs"] == rates["pairs"].max()]["error_rate"]
    if not rates.any():
        return "Every index lies inside the bounds for every pair."
    size = f", by {percent(geks['error_magnitude'])} on average" if geks["error_rate"] else ""
    return (
        f"GEKS lies outside the bounds for {percent(geks['error_rate'])} of pairs{size}. The lowest error rate is "
        f"{percent(rates.min())} ({method_name(str(rates.idxmin()))}), and the highest {percent(rates.max())} "
        f"({method_name(str(rates.idxmax()))})."
    )


def how_the_world_changes(database: Database, sample: str, tastes: str) -> str:
    """World output and inequality by the GSS against GEKS, in the sample's latest year."""
    latest = "where sample = ? and tastes = ? qualify year is not distinct from max(year) over ()"
    world = database.frame(f"from world {latest}", [sample, tastes]).set_index("method")
    if world.empty:
        return "World output and inequality need populations, which the input lacks."
    gss, geks = world.loc["gss"], world.loc["geks"]
    gaps = database.frame(f"from base_sensitivity {latest} order by base", [sample, tastes]).set_index("base")[
        "output_gap"
    ]
    when = f" in {int(gss['year'])}" if sample == "pooled" else ""
    return (
        f"World output{when} is {amount(gss['output'])} by the GSS and {amount(geks['output'])} by GEKS, in the base's "
        f"currency: a gap of {percent(gss['output'] / geks['output'] - 1, 1, '+')}. At each hub country's living "
        f"standard it runs from {percent(gaps.min(), 1, '+')} ({gaps.idxmin()}) to {percent(gaps.max(), 1, '+')} "
        f"({gaps.idxmax()}), and is positive for {(gaps > 1e-9).sum()} of {len(gaps)}. The Gini goes from "
        f"{abs(geks['gini']):.3f} by GEKS to {abs(gss['gini']):.3f}."
    )


def appraisal(database: Database, sample: str) -> pd.DataFrame:
    """Each method's record over all pairs, the best first."""
    query = (
        "from appraisal where sample = ? and style = 'laspeyres' and bases = 'all' order by tastes, error_rate, method"
    )
    return database.frame(query, [sample])


def over_time(database: Database) -> pd.DataFrame:
    """The headline figures of each year and kind of tastes."""
    return database.frame(
        """with years as (
            select sample, year, tastes, count(*) as countries, count(*) filter (member) as hub_size
            from countries join hub using (sample, country) group by all
        ),
        rates as (
            select sample, tastes, error_rate from appraisal
            where style = 'laspeyres' and bases = 'all' and method = 'geks'
        ),
        gaps as (
            select sample, tastes, year,
                max(output) filter (method = 'gss') / max(output) filter (method = 'geks') - 1 as output_gap,
                max(gini) filter (method = 'gss') as gini, max(gini) filter (method = 'geks') as geks_gini
            from world group by all
        )
        from years join rates using (sample, tastes) left join gaps using (sample, tastes, year)
        order by year, tastes"""
    )


def how_firm(database: Database, sample: str) -> str:
    """What the stress test found."""
    with database.connection():
        draws, noise = database.frame("select draws, noise from stress").iloc[0]
        found = database.frame("from stress_findings where sample = ? order by year", [sample])
        ranking = database.column("select whole_ranking from stress_ranking where sample = ?", sample)[0]
        first = database.column("select country from influence where sample = ? order by rank limit 3", sample)

    def interval(statistic: str, method: str | None = None) -> list[float]:
        rows = found[(found["statistic"] == statistic) & ((found["method"] == method) | (method is None))]
        return rows[["low", "high"]].iloc[-1].tolist() if len(rows) else []

    hub, rate = interval("hub_size"), interval("error_rate", "geks")
    parts = [
        f"the hub holds {hub[0]:.0f} to {hub[1]:.0f}",
        f"GEKS's error rate is {percent(rate[0])} to {percent(rate[1])}",
    ]
    if gap := interval("output_gap"):
        gini = interval("gini", "gss")
        parts += [
            f"the output gap is {percent(gap[0], 1, '+')} to {percent(gap[1], 1, '+')}",
            f"the GSS's Gini is {gini[0]:.3f} to {gini[1]:.3f}",
        ]
    influence = f" Leaving out one country matters most for {listing(first)}." if first else ""
    return (
        f"With an error of {noise * 100:g}% in each price, in 95% of {counted(int(draws), 'draw')} {listing(parts)}. "
        f"The indices keep their whole order in {percent(ranking, 0)} of the draws.{influence} "
        "These intervals follow from the assumed noise, and are not sampling errors."
    )
