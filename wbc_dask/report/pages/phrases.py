"""The words and axes that the pages share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Columns, Layer
from wbc_dask.report.pages.view import View
from wbc_dask.words.wording import apart, number, percent

NO_PEOPLE = "This needs populations, which the input lacks."
POORER = "real income by GEKS"


def numbers(values: np.ndarray, digits: int = 4) -> list[str]:
    """Figures to a few digits, or a dash where there is none."""
    return [number(value, digits) if value == value else "-" for value in values.tolist()]


def shares(values: Any, digits: int = 1, sign: str = "") -> list[str]:
    """Fractions as percentages."""
    return [percent(value, digits, sign) for value in np.asarray(values, float).tolist()]


def near_one(values: np.ndarray) -> list[str]:
    """Percentages with enough digits to show on which side of 100% they lie."""
    return [apart(value, 1, digits=2, form=percent)[0] for value in values.tolist()]


def one(view: View, whole: bool = False) -> str:
    """What a row of this year is, or of the ``whole`` sample: a country, an economy that may be none, or a year."""
    if view.stored.one_country:
        return "year"
    return "country-year" if whole and view.stored.pooled else "country" if view.stored.on_map else "economy"


def many(view: View, whole: bool = False) -> str:
    """The plural of ``one``."""
    noun = one(view, whole)
    return noun[:-1] + "ies" if noun.endswith("y") else noun + "s"


def when(view: View) -> str:
    """The year of a pool that an exhibit is about, to end a title."""
    return "" if view.year is None else f" in {view.year}"


def base(view: View, code: str | None = None) -> str:
    """The name of the base, or of another, as it stands in a sentence."""
    return view.stored.findings.called(view.sample, code or view.base)


def money(view: View) -> str:
    """The unit of real incomes at the run's base."""
    return view.stored.findings.currency(view.sample)


def in_money(view: View, figure: str) -> str:
    """A figure with that unit."""
    return view.stored.findings.money(view.sample, figure)


def income_axis(view: View) -> Axis:
    """Real income by GEKS."""
    return Axis(f"Real income a head by GEKS, in {money(view)}", "log")


def line_up(view: View, rows: Columns, by: str = POORER) -> tuple[np.ndarray, Axis]:
    """Positions for these rows and their axis: countries from the poorest, or one country's years along time."""
    if view.stored.one_country:
        return rows["year"], Axis("Year", "year")
    names = [chart.short(name, 16) for name in rows["name"]]
    return np.arange(len(names)), Axis(f"{many(view).capitalize()}, from the poorest ({by})", "names", names)


def named(view: View, rows: Columns) -> dict[str, np.ndarray]:
    """The first line of a tooltip."""
    return {"Year" if view.stored.one_country else "Name": rows["who"]}


def keys(view: View, rows: Columns, **more: Any) -> Columns:
    """A figure's table: who each row is, and its figures."""
    return chart.pick(rows, "country", "name", *["year"] * view.stored.pooled, **more)


def by_place(rows: Columns, x: Any, y: Any, tips: Mapping[str, Any], size: int = 7, tag: bool = True) -> list[Layer]:
    """A dot for each country, coloured by whether it is in the hub. The chosen one is ringed, and perhaps named."""
    return [
        chart.dots(x, y, colours.HUB, "in the hub", tips, size).only(rows["in_hub"]),
        chart.dots(x, y, colours.OUTSIDER, "outside the hub", tips, size).only(~rows["in_hub"]),
        *(chart.chosen(x, y, rows) if tag else [chart.ring(x, y, rows["country"], size + 15)]),
    ]


def bar_width(count: int) -> int:
    """The width of intervals that stand side by side."""
    return 8 if count < 30 else 3 if count < 300 else 1


def by_side(x: Any, y: Any, above: np.ndarray, below: np.ndarray, tips: Mapping[str, Any]) -> list[Layer]:
    """A dot for each index, coloured by where it lies."""
    return [
        chart.dots(x, y, colours.INK, "within the bounds", tips, 11).only(~above & ~below),
        chart.dots(x, y, colours.ABOVE, "above", tips, 11).only(above),
        chart.dots(x, y, colours.BELOW, "below", tips, 11).only(below),
    ]


def prices_of(view: View) -> str:
    """Whose prices value incomes along time."""
    if view.stored.pooled:
        return f"All years are valued at the prices of {base(view, view.run_base)}."
    return f"Each year is valued at that year's prices in {base(view, view.run_base)}, so inflation there is included."
