"""Violations: how often and how far each index leaves the bounds, for which pairs, and the correction."""

from typing import Any

import holoviews as hv
import numpy as np
import pandas as pd
from bokeh.models import CustomJSHover, HoverTool

from wbc_dask.report import drawing
from wbc_dask.report.view import Exhibit, View
from wbc_dask.solvers.arrays import TOLERANCE
from wbc_dask.words.wording import method_name

GROUPS = {"all": "all bases", "hub": "bases in the hub", "outside": "bases outside the hub"}
CONTRASTS = {
    "1a": ("Additivity", "Geary-Khamis less GEKS"),
    "1b": ("Additivity", "Geary-Khamis less CCD"),
    "2": ("Homotheticity", "GEKS"),
    "3a": ("Circularity", "GEKS less Fisher"),
    "3b": ("Circularity", "CCD less Törnqvist"),
}
HEAT_CELLS = 200  # along each side; more countries are put into groups
HEAT_RANGE = 0.15


def error_rates(view: View, bases: str = "all") -> Exhibit:
    """The paper's bars of error rates with diamonds for magnitudes, for one group of bases."""
    title, records = f"Error rates: {GROUPS[bases]}", _appraisal(view)
    rows = records[(records["bases"] == bases) & (records["pairs"] > 0)]
    if rows.empty:
        return Exhibit(title, "There are no such bases.", span=2)
    y, above, names = np.arange(len(rows)), rows["above"] / rows["pairs"], rows["name"].tolist()
    tips = {
        "Index": names,
        "Above": drawing.shares(above),
        "Below": drawing.shares(rows["below"] / rows["pairs"]),
        "Mean size": drawing.shares(rows["error_magnitude"]),
    }
    layers = [
        drawing.strokes((0.0, y), (above, y), tips, drawing.ABOVE, "above", 16),
        drawing.strokes((above, y), (rows["error_rate"], y), tips, drawing.BELOW, "below", 16),
        drawing.dots(rows["error_magnitude"].clip(upper=1), y, tips, drawing.GEKS, "size", 12, "diamond"),
    ]
    widest = min(1.0, max(0.01, records[["error_rate", "error_magnitude"]].max().max()))
    axes = drawing.named_rows(names) | {"xlim": (0, 1.05 * widest), "xformatter": drawing.percents(), "xticks": 4}
    guide = (
        "Bars are the shares of pairs above and below the bounds. Diamonds are how far outside, on average, up to 100%."
    )
    return Exhibit(title, guide, drawing.figure(layers, "Share of pairs, or size", **axes), span=2)


def _appraisal(view: View) -> pd.DataFrame:
    rows = view.frame("from appraisal where $here and style = 'laspeyres'")
    covered = rows[rows["bases"] == "all"].set_index("method")["pairs"] ** 0.5
    some = covered.map(lambda count: f" ({count:.0f} countries)" if count < len(view.countries) else "")
    rows["name"] = rows["method"].map(method_name) + rows["method"].map(some)
    return rows.iloc[np.argsort(rows["method"].map(view.methods.index), kind="stable")]


def appraisal(view: View) -> Exhibit:
    """The paper's table of error rates and magnitudes."""
    rows = _appraisal(view).query("bases == 'all'")
    table = pd.DataFrame(
        {
            "Index": rows["name"],
            "Above": rows["above"].map("{:,}".format),
            "Below": rows["below"].map("{:,}".format),
            "Error rate": drawing.shares(rows["error_rate"], 2),
            "Mean size": drawing.shares(rows["error_magnitude"], 2),
        }
    )
    guide = f"Counts are of the {rows['pairs'].max():,} ordered pairs. A value outside the bounds is no cost of living."
    return Exhibit("Each index against the bounds", guide, table=table)


def contrasts(view: View) -> Exhibit:
    """The paper's contrasts between indices."""
    rows = view.frame("from contrasts where $here order by contrast")
    table = pd.DataFrame(
        {
            "Property": [f"{code}. {CONTRASTS[code][0]}" for code in rows["contrast"]],
            "Contrast": [CONTRASTS[code][1] for code in rows["contrast"]],
            "Error rate": drawing.shares(rows["error_rate"], 2, "+"),
            "Mean size": drawing.shares(rows["error_magnitude"], 2, "+"),
        }
    )
    guide = (
        "Each pair of indices differs in one property. A positive difference, in percentage points, is what it costs."
    )
    return Exhibit("What each property of an index costs", guide, table=table)


def heat(view: View) -> np.ndarray:
    """``[base, partner]`` from the poorest: the mean excess of a cell's violations, negative below, else NaN."""
    cells = min(len(view.countries), HEAT_CELLS)
    found = view.frame(
        f"""with ranked as (
            select country,
                (row_number() over (order by real_expenditure, country) - 1) * {cells} // count(*) over () as cell
            from parities where $here and method = 'geks'
        )
        select i.cell as base, j.cell as partner, avg(if(side = 'above', excess, -excess)) as excess
        from violations join ranked as i on i.country = base join ranked as j on j.country = partner
        where $here and method = $method group by all"""
    )
    grid = np.full((cells, cells), np.nan, np.float32)
    grid[found["base"], found["partner"]] = np.sign(found["excess"]) * np.maximum(found["excess"].abs().round(4), 1e-5)
    return grid


def heatmap_title(view: View) -> str:
    """The heat map's title, which names the method."""
    return f"{method_name(view.method)}: which pairs lie outside the bounds"


def heatmap(view: View) -> Exhibit:
    """Violations by base and partner."""
    grid, count = heat(view), len(view.countries)
    groups = view.countries.groupby(np.arange(count) * len(grid) // count)
    first, last, codes = groups["who"].first(), groups["who"].last(), groups["country"].first().tolist()
    names = {"names": first.where(groups.size() == 1, first + " to " + last).tolist()}
    excess = "isNaN(value) ? 'none' : (100 * Math.abs(value)).toFixed(2) + (value < 0 ? '% below' : '% above')"
    hover = HoverTool(
        tooltips=[("Base", "$y{name}"), ("Partner", "$x{name}"), ("Violation", "@image{excess}")],
        formatters={
            **dict.fromkeys(("$x", "$y"), CustomJSHover(args=names, code="return names[Math.round(value)] ?? ''")),
            "@image": CustomJSHover(code=f"return {excess}"),
        },
        visible=False,
    )

    def name_source(plot: Any, _: Any) -> None:
        plot.handles["source"].name = "heat"

    positions = np.arange(len(grid))
    image = hv.Image(
        (positions, positions, grid),
        ["x", "y"],
        hv.Dimension("z", range=(-HEAT_RANGE, HEAT_RANGE)),
        bounds=(-0.5, -0.5, len(grid) - 0.5, len(grid) - 0.5),
    ).opts(
        cmap=[
            *drawing.shades("#06394d", drawing.BELOW, "#b5e6f9"),
            *drawing.shades("#edbfd9", drawing.ABOVE, "#4a1231"),
        ],
        clim=(-HEAT_RANGE, HEAT_RANGE),
        tools=[hover],
        hooks=[name_source],
        **drawing.colour_bar("Below (negative) or above the bounds"),
    )
    axes = drawing.country_axis(codes, "y", 30) | drawing.country_axis(codes, "x", 30)
    plot = drawing.figure(
        [image], "Partner, from the poorest", "Base, from the poorest", height=560, show_grid=False, **axes
    )
    grouped = f" Each cell is the mean over about {count / len(grid):.0f} by {count / len(grid):.0f} neighbours." * (
        len(grid) < count
    )
    return Exhibit(
        heatmap_title(view),
        f"A coloured cell is a violation, and darker is further outside. White is none.{grouped}",
        plot,
    )


def corrected(view: View) -> Exhibit:
    """The paper's table of taste-corrected parities."""
    name, column = method_name(view.method), f"parity_{view.method}"
    title, rows = f"{name}: taste-corrected parities against {view.base}", view.parities.sort_values("who")
    if column not in rows:
        return Exhibit(title, f"This index does not cover {view.base}.")
    rows = rows[np.maximum(rows[column] / rows["upper_bound"], rows["lower_bound"] / rows[column]) > 1 + TOLERANCE]
    if rows.empty:
        return Exhibit(title, "None needs correcting: every parity lies inside its bounds.")
    table = pd.DataFrame(
        {
            "Country": rows["who"],
            "Parity": drawing.numbers(rows[column]),
            "Lower bound": drawing.numbers(rows["lower_bound"]),
            "Upper bound": drawing.numbers(rows["upper_bound"]),
            "Corrected": drawing.numbers((rows["lower_bound"] + rows["upper_bound"]) / 2),
        }
    )
    return Exhibit(
        title, f"Parities outside their bounds, {len(rows)} in all, are replaced by the bounds' midpoint.", table=table
    )
