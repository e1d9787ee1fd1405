"""A panel's periods in a few lines, in which none that differs is hidden."""

from collections.abc import Callable

from wbc_dask.errors import listing
from wbc_dask.words import changes
from wbc_dask.words.facts import Facts, Row
from wbc_dask.words.wording import Line, coefficient, columns, named, part, percent, sentence

ALL_SHOWN = 6  # a longer panel's table has the first, the last and the most extreme periods
EXCEPTIONS_NAMED = 4


def lines(facts: Facts, tastes: str) -> list[Line]:
    """Every period's number of outsiders, the periods that compare nothing, and those with estimates."""
    found = (_outsiders_over_time(facts, tastes), _alone(facts, tastes), _estimates(facts, tastes))
    return [line for line in found if line]


def table(facts: Facts, tastes: str) -> str:
    """The headline figures of each period, or of those that bound the rest."""
    periods = facts.trend(tastes)
    figures: dict[str, Callable[[Row], str]] = {
        "in the hub": lambda row: f"{row['hub_size']:,} of {row['countries']:,}",
        "GEKS outside": lambda row: part(row["error_rate"]),
    }
    if any(row["output"] is not None for row in periods):
        figures["GSS against GEKS"] = lambda row: percent(row["output_gap"], 1, "+")
        figures["Gini, GSS"] = lambda row: coefficient(row["gini"])
    goods = {row["sample"]: facts.rows("samples", row["sample"])[0]["goods"] for row in periods}
    if len(set(goods.values())) > 1:
        figures["goods"] = lambda row: f"{goods[row['sample']]:,}"
    if not facts.database.pooled and any(_filled(facts, row) for row in periods):
        figures["estimated"] = lambda row: part(_filled(facts, row))
    shown = periods if len(periods) <= ALL_SHOWN else _notable(periods)
    title = sentence(facts.period_noun.one) if len(shown) == len(periods) else "First, last and extremes"
    return columns(
        [[title, *figures], *([row["period"], *(of(row) for of in figures.values())] for row in shown)], indent=""
    )


def _outsiders_over_time(facts: Facts, tastes: str) -> Line | None:
    periods, place = facts.trend(tastes), facts.place_noun
    if len(periods) < 2:
        return None
    exceptions, every = [row for row in periods if _outside(row)], facts.period_noun.counted(len(periods))
    if not exceptions:
        fit = f"No {place.one} is outside the hub in any of the {every}."
    elif len(exceptions) <= EXCEPTIONS_NAMED and len(exceptions) < len(periods):
        which = listing(f"{facts.when(row['period'])} ({named(_outsiders(facts, row), 3)})" for row in exceptions)
        usual = len(periods) - len(exceptions)
        fit = f"Every {place.one} is in the hub in {usual} of the {every}. Some are outside in {which}."
    else:
        counts = {row["period"]: _outside(row) for row in sorted(periods, key=_outside)}
        fit = f"{sentence(place.many)} outside the hub: {changes.counts(facts, counts, ALL_SHOWN)}."
    return Line("Over time", fit)


def _alone(facts: Facts, tastes: str) -> Line | None:
    rows = [row for sample in facts.database.samples for row in facts.rows("headlines", sample, tastes)]
    if not (alone := [row["period"] for row in rows if row["countries"] == 1]):
        return None
    return Line(
        "No comparison",
        f"There is only one {facts.place_noun.one} in {facts.spans(alone)}, so no figure over time includes "
        f"{'it' if len(alone) == 1 else 'them'}.{facts.gaps_remedy(alone)}",
    )


def _estimates(facts: Facts, tastes: str) -> Line | None:
    periods = facts.trend(tastes)
    if facts.database.pooled or len(periods) < 2 or not (filled := [row for row in periods if _filled(facts, row)]):
        return None
    most = max(filled, key=lambda row: _filled(facts, row))
    weight = facts.rows("estimates", most["sample"])[0]["weight"]
    return Line(
        "All estimates",
        f"Some prices are estimates in {len(filled):,} of the {facts.period_noun.counted(len(periods))}. The most are "
        f"{facts.during(most['period'])}: {part(_filled(facts, most))} of the prices, weighing {part(weight)} of "
        "spending.",
    )


def _notable(periods: list[Row]) -> list[Row]:
    """The first and the last, and those with the most outsiders and the extremes of the error rate and the gap."""
    chosen = [periods[0], periods[-1]]
    measures = (_outside, lambda row: round(row["error_rate"], 3), lambda row: round(row["output_gap"] or 0, 3))
    for measure in measures:
        for extreme in (max, min):
            chosen.append(extreme([*chosen, *periods], key=measure))
    if len(exceptions := [row for row in periods if _outside(row)]) <= EXCEPTIONS_NAMED:
        chosen += exceptions
    return [row for row in periods if row in chosen]


def _outside(period: Row) -> int:
    return int(period["countries"] - period["hub_size"])


def _filled(facts: Facts, period: Row) -> float:
    return sum(row["share"] for row in facts.rows("estimates", period["sample"]))


def _outsiders(facts: Facts, period: Row) -> list[str]:
    rows = facts.rows("outsiders", period["sample"], period["tastes"])
    return [facts.place(row["sample"], row["country"]) for row in rows if row["period"] == period["period"]]
