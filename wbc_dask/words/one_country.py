"""The findings of a cost-of-living study: one country's years, pooled."""

from wbc_dask.words.facts import Facts
from wbc_dask.words.wording import Line, amount, apart, between


def lines(facts: Facts, sample: str, tastes: str) -> tuple[Line, Line]:
    """The cost of living and the living standard, between the base year and the year furthest from it."""
    years = {row["country"]: row for row in facts.rows("countries", sample)}
    base = years[facts.base(sample)]
    far = max(years.values(), key=lambda row: abs(row["year"] - base["year"]))
    query = """select p.parity, p.lower_bound, p.upper_bound, s.lower_bound, s.upper_bound
        from parities as p join living_standards as s using (sample, tastes, country)
        where sample = ? and tastes = ? and country = ? and method = 'geks'"""
    geks, lower, upper, least, most = facts.database.frame(query, [sample, tastes, far["country"]]).to_numpy()[0]
    earlier, later = sorted((base["year"], far["year"]))
    if far["year"] == earlier:
        geks, lower, upper = 1 / geks, 1 / upper, 1 / lower
    low, high, index = apart(lower, upper, geks)
    times = low if low == high else f"between {low} and {high}"
    per_head = "" if base["population"] is None else " a head"
    return (
        Line(
            "Cost of living",
            f"The living standard of {base['year']} cost {times} times as much in {later} as in {earlier}. The GEKS "
            f"index says {index}, and the generalised star system (GSS) takes the middle of those bounds.",
        ),
        Line(
            "Living standard",
            f"To live as people did in {far['year']} would cost {facts.money(sample, between(least, most))}{per_head} "
            f"at the prices of {base['year']}, when people spent {amount(base['expenditure'])}.",
        ),
    )
