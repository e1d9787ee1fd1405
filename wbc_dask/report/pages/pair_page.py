"""One pair of countries: its bounds and every index on one axis."""

from typing import Any

import numpy as np

from wbc_dask.explain.explanation import Explanation
from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.words.wording import method_name


def pair(view: View, partner: str, explanation: Explanation) -> Exhibit:
    """The pair's figure, from its explanation and its classical bounds."""
    classical = view.fetch("from bounds where $here and base = $base and partner = $partner", partner=partner)
    low = np.array([classical["classical_lower"][0], explanation.lower_bound])
    high = np.array([classical["classical_upper"][0], explanation.upper_bound])
    bounds, indices = ["From this pair alone", "From the whole hub"], explanation.tables["indices"]
    value, side, excess = (indices[name].to_numpy() for name in ("value", "side", "excess"))
    names = [method_name(method) for method in indices["method"]]
    tips: dict[str, Any] = {"Bounds": bounds, "Lower": Tip(low), "Upper": Tip(high)}
    layers = [
        chart.strokes((low, [0, 1]), (high, [0, 1]), colours.FAINT, tips=tips, width=14),
        chart.rule(colours.BELOW, x=low[1:]),
        chart.rule(colours.ABOVE, x=high[1:]),
    ]
    tips = {"Index": names, "Value": Tip(value), "Outside by": Tip(excess.astype(float), "percent")}
    layers += parts.by_side(value, np.arange(len(names)) + 2, side == "above", side == "below", tips)
    ends = {"lower_bound": np.full(len(names), low[1]), "upper_bound": np.full(len(names), high[1])}
    base, there = phrases.base(view), phrases.in_base(view, partner)
    figure = Chart(
        layers,
        Axis(f"Cost {there} of what costs 1 {phrases.in_base(view)}{phrases.own_currency(view)}", "log"),
        Axis(kind="rows", names=[*bounds, *map(chart.short, names)]),
        {"method": indices["method"].to_numpy(), "value": value, "side": side, **ends},
        chart.height_for(len(names) + 2),
    )
    return Exhibit(
        f"The cost, {there}, of the living standard of {base}",
        "The bars are the bounds. An index between the two vertical lines could be the true cost of living.",
        figure,
        span=6,
    )
