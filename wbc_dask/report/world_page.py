"""The generalised star system against GEKS: parities, world output and inequality."""

import numpy as np
import pandas as pd

from wbc_dask.method import world
from wbc_dask.report import drawing
from wbc_dask.report.view import Exhibit, View
from wbc_dask.words.wording import amount, method_name, percent

NO_PEOPLE = "This needs populations, which the input lacks."


def parity_scatter(view: View) -> Exhibit:
    """The paper's scatter of the two parities."""
    rows = view.parities
    gss, geks = rows["parity_gss"], rows["parity_geks"]
    tips = {
        "GEKS": drawing.numbers(geks),
        "GSS": drawing.numbers(gss),
        "Difference": drawing.shares(gss / geks - 1, 1, "+"),
    }
    axes = drawing.log_axis("x", gss, geks) | drawing.log_axis("y", gss, geks)
    layers = [
        drawing.line(axes["xlim"], axes["xlim"], {}, drawing.FAINT, width=1),
        *drawing.dots_by_place(rows, "parity_geks", "parity_gss", tips),
    ]
    return Exhibit(
        f"GSS parities differ from GEKS's by {percent((gss / geks - 1).mean(), 1, '+')} on average",
        f"Each country's currency per unit of that of {view.base}, on log scales. Below the line, the GSS finds a "
        "country cheaper, and so richer, than GEKS does.",
        drawing.figure(layers, "GEKS parity", "GSS parity", **axes),
    )


def parity_bounds(view: View) -> Exhibit:
    """The paper's figure of both parities within the bounds, scaled so that the intervals can be seen."""
    rows = view.parities
    rates = rows["exchange_rate"] / rows["exchange_rate"][view.base]
    unit, label = rows["parity_geks"], "Parity over GEKS's"
    if rates.notna().all():
        unit, label = rates, f"Price level ({view.base} = 1)"
    columns = {"Lower bound": "lower_bound", "GSS": "parity_gss", "GEKS": "parity_geks", "Upper bound": "upper_bound"}
    lower, gss, geks, upper = (rows[column] / unit for column in columns.values())
    tips = {"Country": rows["who"], **{name: drawing.numbers(rows[column] / unit) for name, column in columns.items()}}
    x, size = np.arange(len(rows)), 6 if len(rows) < 300 else 4
    layers = [
        drawing.strokes((x, lower), (x, upper), {}, drawing.FAINT, "bounds", 3 if len(rows) < 300 else 1),
        drawing.dots(x, gss, tips, drawing.GSS, "GSS", size + 1),
        drawing.dots(x, geks, tips, drawing.GEKS, "GEKS", size + 2, "diamond"),
    ]
    axes = drawing.log_axis("y", lower, upper, geks, gss) | drawing.country_axis(rows["country"].tolist())
    return Exhibit(
        "Where each country's two parities lie within its bounds",
        f"Grey spans the costs of the living standard of {view.base} that the data allow. The GSS is their geometric "
        "middle, and a GEKS diamond off the grey is a violation.",
        drawing.figure(layers, "Countries, from the poorest", label, height=460, **axes),
        span=6,
    )


def _real(view: View) -> tuple[pd.DataFrame, dict[str, np.ndarray]]:
    """The latest year's countries, and their real spending per head by each method that covers them all."""
    rows = view.parities
    rows = rows[rows["year"] == rows["year"].max()] if view.sample == "pooled" else rows
    methods = [m for m in ("gss", *view.methods) if f"parity_{m}" in rows and rows[f"parity_{m}"].notna().all()]
    return rows, {method: (rows["expenditure"] / rows[f"parity_{method}"]).to_numpy() for method in methods}


def _when(view: View) -> str:
    return f" in {view.countries['year'].max()}" if view.sample == "pooled" else ""


def lorenz(view: View) -> Exhibit:
    """The paper's Lorenz curves."""
    title, (rows, real) = f"Inequality between countries{_when(view)}", _real(view)
    if rows["population"].isna().any():
        return Exhibit(title, NO_PEOPLE)
    people, layers = rows["population"].to_numpy(), [drawing.line([0, 1], [0, 1], {}, drawing.FAINT, width=1)]
    for method in (name for name in ("exchange_rate", "geks", "gss") if name in real):
        order, below, spent = world.lorenz(real[method], people)
        x, y = np.r_[0, below], np.r_[0, spent]
        tips = {"Up to": ["", *rows["who"].iloc[order]], "People": drawing.shares(x), "Spending": drawing.shares(y)}
        label = f"{method_name(method)}: Gini {abs(world.gini(real[method], people)):.3f}"
        layers.append(drawing.line(x, y, tips, drawing.METHOD_STYLES[method][0], label))
    axes = {"xformatter": drawing.percents(), "yformatter": drawing.percents(), "xlim": (0, 1.02), "ylim": (0, 1.02)}
    return Exhibit(
        title,
        "Lorenz curves: the nearer the diagonal, the more equal. Everyone counts as having their country's mean.",
        drawing.figure(
            layers,
            "Share of people, from the poorest country",
            "Share of real spending",
            legend_position="top_left",
            **axes,
        ),
    )


def world_table(view: View) -> Exhibit:
    """World output and the Gini by every method."""
    title, (rows, real) = f"World output and inequality by method{_when(view)}", _real(view)
    if rows["population"].isna().any():
        return Exhibit(title, NO_PEOPLE)
    people = rows["population"].to_numpy()
    outputs = np.array([world.output(values, people) for values in real.values()])
    table = pd.DataFrame(
        {
            "Method": map(method_name, real),
            "Output": map(amount, outputs),
            "Against GEKS": drawing.shares(outputs / world.output(real["geks"], people) - 1, 1, "+"),
            "Gini": [f"{abs(world.gini(values, people)):.3f}" for values in real.values()],
        }
    )
    low, high = (
        world.output((rows["expenditure"] / rows[side]).to_numpy(), people) for side in ("upper_bound", "lower_bound")
    )
    guide = f"In the currency of {view.base}. The bounds alone allow any output from {amount(low)} to {amount(high)}."
    return Exhibit(title, guide, table=table)


def base_sensitivity(view: View) -> Exhibit:
    """The output gap at every hub country's living standard."""
    title = f"The output gap depends on whose living standard is priced{_when(view)}"
    gaps = view.frame("from base_sensitivity where $here qualify year is not distinct from max(year) over ()")
    if gaps.empty:
        return Exhibit(title, NO_PEOPLE)
    rows = view.countries.join(gaps.set_index("base")[["output_gap", "gini"]], how="inner")
    tips = {"Output gap": drawing.shares(rows["output_gap"], 1, "+"), "Gini": rows["gini"].map("{:.3f}".format)}
    named = rows.loc[[rows["output_gap"].idxmin(), rows["output_gap"].idxmax()]]
    low, high = min(0, named["output_gap"].min()), max(0.01, named["output_gap"].max())
    room = 0.05 * (high - low) * np.array([-1, 1])
    layers = [
        *drawing.dots_by_place(rows, "income", "output_gap", tips),
        drawing.rule(y=0),
        drawing.texts(named["income"], named["output_gap"] + room, named["country"].str[:16]),
    ]
    axes = drawing.log_axis("x", rows["income"] / 1.15, rows["income"] * 1.15) | {
        "yformatter": drawing.percents(),
        "ylim": tuple([low, high] + 2 * room),
    }
    return Exhibit(
        title,
        f"Each dot is world output by the GSS against GEKS, in the currency of {view.run_base}, at one hub country's "
        "living standard. Above zero the GSS makes the world larger.",
        drawing.figure(layers, view.income_label, "GSS over GEKS, less 1", show_legend=False, **axes),
    )
