"""The axes, marks, tooltips and columns that the pages share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Columns, Layer, Tip
from wbc_dask.report.pages import phrases
from wbc_dask.report.pages.view import View
from wbc_dask.words.wording import method_name, percent, sentence

ESTIMATED = "Weight of estimated prices"
POORER = "real income by GEKS"


def income_axis(view: View) -> Axis:
    """Real income by GEKS."""
    return Axis(f"Real income{phrases.a_head(view)} by GEKS, in {phrases.money(view)}", "log")


def time_axis(view: View) -> Axis:
    """The periods, in order of time."""
    return Axis(sentence(phrases.period(view).one), "time", periods=tuple(view.stored.database.periods))


def line_up(view: View, rows: Columns, by: str = POORER) -> tuple[np.ndarray, Axis]:
    """Positions for these rows and their axis: places from the poorest, or one place's periods along time."""
    if view.stored.one_country:
        return rows["time"], time_axis(view)
    names = [chart.short(name, 16) for name in rows["name"]]
    return np.arange(len(names)), Axis(f"{sentence(phrases.many(view))}, from the poorest ({by})", "names", names)


def dated(view: View, rows: Columns) -> Columns:
    """Each row's period, for a tooltip or a table."""
    return {sentence(phrases.period(view).one): rows["period"]}


def named(view: View, rows: Columns) -> Columns:
    """Who each row is, for a tooltip or a table."""
    return dated(view, rows) if view.stored.one_country else {"Name": rows["who"]}


def tips(view: View, rows: Columns, more: Mapping[str, Any] | None = None) -> dict[str, Any]:
    """A tooltip: who each row is, its figures, and how far they rest on estimates."""
    return named(view, rows) | dict(more or {}) | estimate_tip(view, rows)


def time_keys(view: View, rows: Columns) -> Columns:
    """The columns of a figure's table that say when."""
    return chart.pick(rows, "year") if phrases.is_yearly(view) else chart.pick(rows, "year", "period")


def keys(view: View, rows: Columns, over_time: bool = False, /, **more: Any) -> Columns:
    """A figure's table: who each row is, its figures, and the weight of its estimated prices."""
    times = time_keys(view, rows) if over_time or view.stored.pooled else {}
    filled = chart.pick(rows, "filled") if view.stored.has_estimates else {}
    return chart.pick(rows, "country", "name", **times, **more) | filled


def estimate_tip(view: View, rows: Columns) -> dict[str, Tip]:
    """The line of a tooltip on estimated prices, if the results have any."""
    return {ESTIMATED: Tip(rows["filled"], "percent")} if view.stored.has_estimates else {}


def estimate_column(view: View, rows: Columns) -> dict[str, list[str]]:
    """The same for a table."""
    weights = [
        percent(weight, 2) if weight >= 1e-4 else "under 0.01%" if weight else "-" for weight in rows["filled"].tolist()
    ]
    return {ESTIMATED: weights} if view.stored.has_estimates else {}


def estimate_marks(view: View, rows: Columns, x: Any, y: Any) -> list[Layer]:
    """A cross for each row that has an estimated price."""
    if not view.stored.has_estimates:
        return []
    marks = chart.dots(x, y, colours.ESTIMATE, "has estimated prices", tips(view, rows), 6, "x")
    return [marks.only(rows["filled"] > 0)]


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


def by_method(x: np.ndarray, y: np.ndarray, methods: np.ndarray, tips: Mapping[str, Any]) -> list[Layer]:
    """A line through each method's rows, with GEKS's the boldest."""
    layers = []
    for method in dict.fromkeys(methods):
        look: dict[str, Any] = colours.of_method(method) | {"width": 3 if method == "geks" else 1.5}
        layers.append(chart.line(x, y, label=method_name(method), **look).only(methods == method))
    return [*layers, chart.dots(x, y, colours.INK, tips={"Index": [*map(method_name, methods)], **tips}, size=4)]
