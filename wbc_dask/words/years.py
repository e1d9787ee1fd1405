"""A panel's years in a few lines, in which no year that differs is hidden."""

from collections import defaultdict
from collections.abc import Callable

from wbc_dask.errors import listing
from wbc_dask.words.facts import Facts, Row
from wbc_dask.words.wording import Line, columns, named, percent, spans

ALL_SHOWN = 6  # a longer panel's table has the first, the last and the most extreme years
EXCEPTIONS_NAMED = 4


def lines(facts: Facts, tastes: str) -> list[Line]:
    """Every year's number of outsiders, and the size of the sample if it changes."""
    years = facts.trend(tastes)
    by_outsiders, by_size = _grouped(years, _outside), _grouped(years, lambda row: row["countries"])
    exceptions = [row for row in years if _outside(row)]
    if not exceptions:
        fit = f"No economy is outside the hub in any of the {len(years)} years."
    elif len(exceptions) <= EXCEPTIONS_NAMED and len(exceptions) < len(years):
        which = listing(f"{row['year']} ({named(_outsiders(facts, row), 3)})" for row in exceptions)
        usual = len(years) - len(exceptions)
        fit = f"Every economy is in the hub in {usual} of the {len(years)} years. Some are outside in {which}."
    else:
        counts = [f"{count or 'none'} in {spans(when)}" for count, when in by_outsiders.items()]
        fit = f"Economies outside the hub: {'; '.join(counts)}."
    sizes = "; ".join(f"{count:,} in {spans(when)}" for count, when in by_size.items())
    changing = f"Totals cover different economies from year to year: {sizes}."
    return [Line("Over the years", fit)] + [Line("Sample", changing)] * (len(by_size) > 1)


def table(facts: Facts, tastes: str) -> str:
    """The headline figures of each year, or of those that bound the rest."""
    years = facts.trend(tastes)
    figures: dict[str, Callable[[Row], str]] = {
        "in the hub": lambda row: f"{row['hub_size']:,} of {row['countries']:,}",
        "GEKS outside": lambda row: percent(row["error_rate"]),
    }
    if any(row["output"] is not None for row in years):
        figures["GSS against GEKS"] = lambda row: percent(row["output_gap"], 1, "+")
        figures["Gini, GSS"] = lambda row: "-" if row["gini"] is None else f"{abs(row['gini']):.3f}"
    shown = years if len(years) <= ALL_SHOWN else _notable(years)
    title = "Year" if len(shown) == len(years) else "First, last and extreme years"
    return columns(
        [[title, *figures], *([row["year"], *(of(row) for of in figures.values())] for row in shown)], indent=""
    )


def _notable(years: list[Row]) -> list[Row]:
    """The first and the last year, and those with the most outsiders and the extremes of the error rate and the gap."""
    chosen = [years[0], years[-1]]
    measures = (_outside, lambda row: round(row["error_rate"], 3), lambda row: round(row["output_gap"] or 0, 3))
    for measure in measures:
        for extreme in (max, min):
            chosen.append(extreme([*chosen, *years], key=measure))
    if len(exceptions := [row for row in years if _outside(row)]) <= EXCEPTIONS_NAMED:
        chosen += exceptions
    return [row for row in years if row in chosen]


def _outside(row: Row) -> int:
    return int(row["countries"] - row["hub_size"])


def _outsiders(facts: Facts, year: Row) -> list[str]:
    sample = year["sample"]
    codes = [row["country"] for row in facts.rows("outsiders", sample, year["tastes"])]
    return [facts.place(sample, code) for code in codes if sample != "pooled" or code.endswith(f":{year['year']}")]


def _grouped(years: list[Row], key: Callable[[Row], int]) -> dict[int, list[int]]:
    groups = defaultdict(list)
    for row in sorted(years, key=key):
        groups[key(row)].append(row["year"])
    return groups
