"""The cost of living along time, with its bounds and every index: of the only country, or of the chosen one."""

from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Layer, Tip
from wbc_dask.report.pages import phrases
from wbc_dask.report.pages.view import PARITIES, THE_COUNTRY, Exhibit, Table, View
from wbc_dask.words.wording import between, method_name

YEARS = Axis("Year", "year")


def _by_method(view: View) -> tuple[Columns, Columns, Columns]:
    """All years' rows, their bounds, and a column of parities for each method."""
    rows = view.stored.countries(tastes=view.tastes)
    long = view.parities if view.stored.one_country else view.stored.rows(PARITIES, tastes=view.tastes)
    frame = pd.DataFrame(chart.pick(long, "year", "code", "method", "parity", "lower_bound", "upper_bound"))
    order = pd.MultiIndex.from_arrays([rows["year"], rows["code"]])
    wide = frame.pivot(index=["year", "code"], columns="method", values="parity").reindex(order)
    bounds = frame[frame["method"] == "gss"].set_index(["year", "code"]).reindex(order)
    methods = sorted(wide, key=lambda method: (method != "gss", method != "geks", method))
    ends = {name: bounds[name].to_numpy() for name in ("lower_bound", "upper_bound")}
    return rows, ends, {method: wide[method].to_numpy() for method in methods}


def _columns(parities: Columns) -> Columns:
    """The methods' columns in a CSV file, under names that a user's own index cannot clash with."""
    return {f"index_{method}": values for method, values in parities.items()}


def _lines(year: np.ndarray, ends: Columns, parities: Columns, style: Any = "number") -> list[Layer]:
    low, high, years = ends["lower_bound"], ends["upper_bound"], year.astype(str)
    layers = [chart.band(year, low, high, label="bounds")]
    for method, values in parities.items():
        tips = {"Year": years, method_name(method): Tip(values, style)}
        tips |= {"Lower bound": Tip(low, style), "Upper bound": Tip(high, style)}
        look: dict[str, Any] = colours.of_method(method) | {"width": 2.5 if method in ("gss", "geks") else 1.25}
        layers.append(chart.line(year, values, label=chart.short(method_name(method)), tips=tips, **look))
    return layers


def cost_of_living(view: View) -> Exhibit:
    """One country's cost of the base year's living standard."""
    (rows, ends, parities), base = _by_method(view), phrases.base(view)
    year = rows["year"]
    far = 0 if rows["code"][0] != view.base else -1
    cost = between(ends["lower_bound"][far], ends["upper_bound"][far])
    return Exhibit(
        f"What the living standard of {base} cost in each year",
        f"Grey spans the costs that the data allow: what cost 1 in {base} cost {cost} in "
        f"{year[far]}. The GSS (generalised star system) is the geometric middle. The other lines are the usual price "
        "indices, and one that leaves the grey cannot be this cost of living.",
        Chart(
            _lines(year, ends, parities),
            YEARS,
            Axis(f"Cost of living, {base} = 1", "log"),
            {"year": year, **ends, **_columns(parities)},
            520,
        ),
        span=6,
    )


def cost_against_gss(view: View) -> Exhibit:
    """The same, with the common rise of prices taken out."""
    rows, ends, parities = _by_method(view)
    star = parities["gss"]
    ends, parities = ({name: values / star for name, values in part.items()} for part in (ends, parities))
    axis = Axis("Multiple of the GSS", "log")
    return Exhibit(
        "How far the indices are from the middle of the bounds",
        "The same lines, each divided by the GSS. That takes out inflation, so that their differences can be seen.",
        Chart(
            _lines(rows["year"], ends, parities), YEARS, axis, {"year": rows["year"], **ends, **_columns(parities)}, 480
        ),
        span=6,
    )


def cost_table(view: View) -> Exhibit:
    """The same in figures."""
    rows, ends, parities = _by_method(view)
    columns = {"Year": rows["who"], "Lower bound": phrases.numbers(ends["lower_bound"])}
    columns["Upper bound"] = phrases.numbers(ends["upper_bound"])
    columns |= {method_name(method): phrases.numbers(values) for method, values in parities.items()}
    guide = f"The cost in each year of what cost 1 in {phrases.base(view)}."
    return Exhibit("The cost of living in figures", guide, table=Table(columns), span=6)


def country_parity_over_time(view: View) -> Exhibit:
    """The chosen country's parity in each year."""
    rows, ends, parities = _by_method(view)
    if not view.stored.pooled:  # the base's is 1 in every year
        others = rows["code"] != view.base
        rows, ends, parities = (chart.take(part, others) for part in (rows, ends, parities))
    layers = [layer.of(rows["country"]) for layer in _lines(rows["year"], ends, parities)]
    axis = Axis(f"Its currency for what costs 1 in {phrases.base(view)}", "log")
    data = chart.pick(rows, "country", "name", "year") | ends | _columns(parities)
    return Exhibit(
        f"{THE_COUNTRY}: its parity over the years",
        "Grey spans the costs of the base's living standard that the data allow, and each line is an index.",
        Chart(layers, YEARS, axis, data, 480, reach=0),
        span=6,
    )
