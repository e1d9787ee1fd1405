"""One pair of countries: both kinds of bounds and every index on one axis."""

import numpy as np

from wbc_dask.explain.explanation import Explanation
from wbc_dask.report import drawing
from wbc_dask.report.view import Exhibit, View
from wbc_dask.words.wording import method_name

SIDES = {"inside": drawing.INK, "above": drawing.ABOVE, "below": drawing.BELOW}


def pair(view: View, partner: str, explanation: Explanation) -> Exhibit:
    """The pair's figure, from its explanation and its classical bounds."""
    classical = view.frame("from bounds where $here and base = $base").set_index("partner").loc[partner]
    low = np.array([classical["classical_lower"], explanation.lower_bound])
    high = np.array([classical["classical_upper"], explanation.upper_bound])
    bounds = ["Classical bounds", "Multilateral bounds"]
    tips = {"Bounds": bounds, "Lower": drawing.numbers(low), "Upper": drawing.numbers(high)}
    indices = explanation.tables["indices"].assign(y=lambda rows: np.arange(len(rows)) + 2)
    indices["name"] = indices["method"].map(method_name)
    layers = [
        drawing.strokes((low, [0, 1]), (high, [0, 1]), tips, drawing.FAINT, width=14),
        drawing.rule(x=low[1]).opts(color=drawing.BELOW),
        drawing.rule(x=high[1]).opts(color=drawing.ABOVE),
    ]
    for side, rows in indices.groupby("side"):
        tips = {
            "Index": rows["name"].tolist(),
            "Value": drawing.numbers(rows["value"]),
            "Outside by": drawing.shares(rows["excess"], 2),
        }
        layers.append(drawing.dots(rows["value"], rows["y"], tips, SIDES[str(side)], str(side), 11))
    axes = drawing.named_rows([*bounds, *indices["name"]]) | drawing.log_axis("x", low, high, indices["value"])
    who = view.countries["who"]
    return Exhibit(
        f"The cost, in {who[partner]}, of the living standard of {who[view.base]}",
        "An index between the two vertical lines could be the reference consumer's cost of living.",
        drawing.figure(layers, f"Currency of {partner} per unit of that of {view.base}", **axes),
        span=6,
    )
