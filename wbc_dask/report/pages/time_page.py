"""The findings year by year."""

from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Layer, Tip
from wbc_dask.report.pages import living_page, phrases
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.words.wording import method_name, sentence

YEARS = Axis("Year", "year")
RATES = "select tastes, method, year, error_rate from appraisal_by_year where pairs > 0 order by method, year"


def _years(view: View, known: str = "year") -> Columns:
    """The headline figures of the years that have one of them."""
    rows = view.stored.findings.over_time
    rows = rows[(rows["tastes"] == view.tastes) & rows[known].notna()]
    return {str(name): column.to_numpy() for name, column in rows.items()}


def _series(years: np.ndarray, values: Tip, colour: str, label: str) -> list[Layer]:
    tips = {"Year": years.astype(str), sentence(label): values}
    return [chart.line(years, values.values, colour, label), chart.dots(years, values.values, colour, tips=tips)]


def error_rates_over_time(view: View) -> Exhibit:
    """Each index's error rate."""
    rows, layers = view.stored.rows(RATES, tastes=view.tastes), []
    year, rate = rows["year"], rows["error_rate"]
    for method in dict.fromkeys(rows["method"]):
        look: dict[str, Any] = colours.of_method(method) | {"width": 3 if method == "geks" else 1.5}
        layers.append(chart.line(year, rate, label=method_name(method), **look).only(rows["method"] == method))
    tips = {"Index": [*map(method_name, rows["method"])], "Year": year.astype(str), "Error rate": Tip(rate, "percent")}
    layers.append(chart.dots(year, rate, colours.INK, tips=tips, size=4))
    guide = f"The share of each year's pairs of {phrases.many(view)} for which an index lies outside the bounds. " + (
        "The bounds use the data of all years."
        if view.stored.pooled
        else "Years with different goods are not strictly comparable."
    )
    axis, data = Axis("Error rate", "percent", holds=[0, 0.01]), chart.pick(rows, "method", "year", "error_rate")
    return Exhibit("Error rates over time", guide, Chart(layers, YEARS, axis, data, 480), span=6)


def hub_size_over_time(view: View) -> Exhibit:
    """The hub against the number of countries."""
    rows, many = _years(view), phrases.many(view)
    layers = [
        *_series(rows["year"], Tip(rows["countries"]), colours.FAINT, f"all {many}"),
        *_series(rows["year"], Tip(rows["hub_size"]), colours.HUB, "in the hub"),
    ]
    guide = f"The hub holds the {many} that fit one consumer. Any space between the lines is the outsiders."
    data = chart.pick(rows, "year", "countries", "hub_size")
    axis = Axis(many.capitalize(), "count", holds=[0])
    return Exhibit("The size of the hub over time", guide, Chart(layers, YEARS, axis, data), span=2)


def output_gap_over_time(view: View) -> Exhibit:
    """Total spending by the GSS against GEKS."""
    total, rows = view.stored.findings.total_name(view.sample), _years(view, "output_gap")
    title = f"The gap in {total} over time"
    if not len(rows["year"]):
        return Exhibit(title, phrases.NO_PEOPLE, span=2)
    layers = [*_series(rows["year"], Tip(rows["output_gap"], "change"), colours.GSS, "GSS against GEKS")]
    axis = Axis(f"{total.capitalize()}: GSS against GEKS", "percent")
    figure = Chart([*layers, chart.rule(y=[0.0])], YEARS, axis, chart.pick(rows, "year", "output_gap"))
    return Exhibit(title, f"Above zero, the GSS's parities make {total} larger than GEKS's do.", figure, span=2)


def gini_over_time(view: View) -> Exhibit:
    """Inequality by the GSS and by GEKS."""
    title, rows = "Inequality over time", _years(view, "gini")
    if not len(rows["year"]):
        return Exhibit(title, phrases.NO_PEOPLE, span=2)
    layers = [
        *_series(rows["year"], Tip(rows["geks_gini"]), colours.GEKS, "GEKS"),
        *_series(rows["year"], Tip(rows["gini"]), colours.GSS, "GSS"),
    ]
    data = chart.pick(rows, "year", gini_geks=rows["geks_gini"], gini_gss=rows["gini"])
    guide = f"The Gini coefficient of real incomes between {phrases.many(view)}. Lower is more equal."
    return Exhibit(title, guide, Chart(layers, YEARS, Axis("Gini coefficient"), data), span=2)


def _paths(rows: Columns, values: Tip, what: str, axis: Axis, data: Columns) -> Chart:
    """A line along time for each country, with a dot for each year that says whether it is in the hub."""
    year, y, country = rows["year"], values.values, rows["country"]
    before = pd.DataFrame({"year": year, "y": y}).groupby(country).shift()
    steps = (before["year"].to_numpy(float), before["y"].to_numpy()), (year, y)
    tips = {"Name": rows["name"], "Year": year.astype(str), what: values}
    size = 4 if len(year) > 400 else 6
    layers = [
        chart.strokes(*steps, colours.FAINT, width=1),
        chart.dots(year, y, colours.HUB, "in the hub", tips, size).only(rows["in_hub"]),
        chart.dots(year, y, colours.OUTSIDER, "outside the hub", tips, 8 if (~rows["in_hub"]).sum() < 100 else 5).only(
            ~rows["in_hub"]
        ),
        chart.strokes(*steps, colours.GEKS, width=2.5).if_chosen(country),
        *chart.chosen(year, y, rows, 13),
    ]
    return Chart(layers, YEARS, axis, chart.pick(rows, "country", "name", "year", "in_hub") | data, 520)


def living_over_time(view: View) -> Exhibit:
    """Every living standard along time, and who is outside the hub when."""
    rows = view.stored.countries(tastes=view.tastes)
    middle, data = Tip(rows["living_middle"]), living_page.data(view, rows)
    return Exhibit(
        "Living standards over time, in and outside the hub",
        f"Each line is one {phrases.one(view)}'s living standard, at the middle of its bounds. Orange marks a year "
        f"outside the hub, the group whose purchases one consumer could have made. {phrases.prices_of(view)}",
        _paths(rows, middle, "Living standard", living_page.axis(view), data),
        span=6,
    )


def incomes_over_time(view: View) -> Exhibit:
    """Every country's real income by the GSS against that by GEKS, along time."""
    rows = view.stored.countries(tastes=view.tastes)
    gap, axis = (
        rows["income_gss"] / rows["income_geks"] - 1,
        Axis("Real income: GSS against GEKS", "percent", holds=[0]),
    )
    data = {"real_income_gss": rows["income_gss"], "real_income_geks": rows["income_geks"]}
    return Exhibit(
        "How far the GSS and GEKS disagree, over time",
        f"Each line is one {phrases.one(view)}. Above zero, the GSS (generalised star system), which takes the middle "
        "of the bounds, finds its prices lower and its real income higher than the official formula GEKS does.",
        _paths(rows, Tip(gap, "change"), "GSS against GEKS", axis, data),
        span=6,
    )
