"""What the stress test found."""

import pandas as pd

from wbc_dask.errors import counted
from wbc_dask.words.facts import Facts
from wbc_dask.words.wording import Line, named, percent


def lines(facts: Facts, sample: str) -> list[Line]:
    """The findings under error in the prices, without each country, and against random choices."""
    database = facts.database
    with database.connection():
        draws, noise = database.frame("select draws, noise from stress").iloc[0]
        found = database.frame("from stress_findings where sample = ? order by year", [sample])
        ranking = database.column("select whole_ranking from stress_ranking where sample = ?", sample)[0]
        first = database.column("select country from influence where sample = ? order by rank limit 3", sample)
        has_power = "stress_power" in database.tables()
        power = database.frame("from stress_power where sample = ?", [sample]) if has_power else None

    def spread(statistic: str, method: str | None = None) -> list[float]:
        rows = found[(found["statistic"] == statistic) & ((found["method"] == method) | (method is None))]
        return rows[["low", "high"]].iloc[-1].tolist() if len(rows) else []

    plural, hub = facts.units(sample)[1], _from_to([f"{size:,.0f}" for size in spread("hub_size")])
    result = [
        Line(
            "What was done",
            f"The analysis was repeated {counted(int(draws), 'time')}, with a random error of about {noise * 100:g}% "
            "in each price. Each range holds 95% of the repetitions. The ranges follow from that assumed error, and "
            "are not sampling errors.",
        ),
        Line("Same tastes?", f"One consumer could have chosen the baskets of {hub} {plural}."),
        Line(
            "Price indices",
            f"GEKS lies outside the bounds for {_from_to([percent(rate) for rate in spread('error_rate', 'geks')])} of "
            f"pairs. The indices keep their order, from best to worst, in {percent(ranking, 0)} of the repetitions.",
        ),
    ]
    if (gaps := spread("output_gap")) and not facts.one_country(sample):
        gap, gini = (
            _from_to([percent(gap, 1, "+") for gap in gaps]),
            _from_to([f"{g:.3f}" for g in spread("gini", "gss")]),
        )
        result.append(Line(facts.total_name(sample).capitalize(), f"The GSS differs from GEKS by {gap}."))
        result.append(Line("Inequality", f"The Gini index by the GSS is {gini}."))
    if first:
        names = named(facts.name(sample, country) for country in first)
        result.append(Line("Most influence", f"Leaving out one of the {plural} changes the findings most for {names}."))
    return [*result, Line("By chance", _power(power, plural))]


def _power(power: pd.DataFrame | None, plural: str) -> str:
    if power is None:
        return "A new `wbc stress` shows how many would fit if choices were random."
    shuffled, uniform = (power[power["rival"] == rival].iloc[0] for rival in ("shuffled", "uniform"))
    as_good = round(shuffled["as_good"] * shuffled["draws"])
    verdict = (
        "The fit is better than chance."
        if shuffled["as_good"] <= 0.05 and shuffled["draws"] >= 20
        else "The fit is not shown to be better than chance."
    )
    return (
        f"{verdict} The data leave {shuffled['outsiders']:,} outside the hub. Dealing the budget shares out to the "
        f"{plural} at random typically leaves {shuffled['median']:,g}, and does as well as the data in {as_good:,} of "
        f"{counted(shuffled['draws'], 'draw')}. Wholly random shares leave {uniform['median']:,g}."
    )


def _from_to(ends: list[str]) -> str:
    return " to ".join(dict.fromkeys(ends))
