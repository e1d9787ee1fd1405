"""The stress test: which findings survive error in the prices, and the loss of any one country."""

import numpy as np
import pandas as pd

from wbc_dask.report import drawing
from wbc_dask.report.view import Exhibit, View
from wbc_dask.words import findings
from wbc_dask.words.wording import method_name, percent

MOST_NAMED = 15


def stress_findings(view: View) -> Exhibit:
    """The headline findings with their intervals."""
    rows = view.frame(
        """from stress_findings where sample = $sample and statistic <> 'error_rate'
        order by year nulls first, statistic desc, method desc"""
    )
    formats = {
        "hub_size": ("Countries in the hub", "{:.0f}"),
        "output_gap": ("Output gap", "{:+.1%}"),
        "gini": ("Gini", "{:.3f}"),
    }
    lines = []
    for row in rows.to_dict("records"):
        name, style = formats[row["statistic"]]
        name += f", {method_name(row['method'])}" if row["statistic"] == "gini" else ""
        name += f", {row['year']}" if view.sample == "pooled" and row["statistic"] != "hub_size" else ""
        lines.append([name, *(style.format(row[column]) for column in ("value", "low", "median", "high"))])
    table = pd.DataFrame(lines, columns=["Finding", "Without noise", "2.5%", "Median", "97.5%"])
    return Exhibit(
        "How far the findings move, under general tastes", findings.how_firm(view.database, view.sample), table=table
    )


def stress_error_rates(view: View) -> Exhibit:
    """Each index's error rate, with its interval and how often its rank holds."""
    rows = view.frame(
        """from stress_findings left join stress_ranking using (sample, method)
        where sample = $sample and statistic = 'error_rate' order by value, method"""
    )
    y, names = np.arange(len(rows)), rows["method"].map(method_name).tolist()
    tips = {
        "Index": names,
        "Without noise": drawing.shares(rows["value"]),
        "Interval": [f"{percent(low)} to {percent(high)}" for low, high in zip(rows["low"], rows["high"], strict=True)],
        "Keeps its rank in": drawing.shares(rows["same_rank"], 0),
    }
    layers = [
        drawing.strokes((rows["low"], y), (rows["high"], y), tips, drawing.FAINT, "95% of draws", 10),
        drawing.dots(rows["value"], y, tips, drawing.INK, "without noise", 8),
    ]
    plot = drawing.figure(
        layers, "Error rate", xformatter=drawing.percents(), xlim=(0, None), **drawing.named_rows(names)
    )
    return Exhibit(
        "Error rates under noise", "Where two intervals overlap, the order of those indices is open to doubt.", plot
    )


def stress_hub(view: View) -> Exhibit:
    """Each country's chance of being in the hub."""
    chances = view.frame("select country, member, chance from stress_hub where sample = $sample").set_index("country")
    rows = view.countries[["who"]].join(chances).sort_values(["chance", "who"]).head(MOST_NAMED)
    rows = rows.assign(y=np.arange(len(rows)), place=np.where(rows["member"], "in the hub", "outside the hub"))
    layers = [
        drawing.strokes((0.0, rows["y"]), (rows["chance"], rows["y"]), {}, drawing.FAINT),
        *(
            dots.opts(size=10)
            for dots in drawing.dots_by_place(rows, "chance", "y", {"Chance": drawing.shares(rows["chance"])})
        ),
    ]
    axes = drawing.named_rows(rows["who"].str[:30].tolist()) | {"xlim": (-0.02, 1.03), "xformatter": drawing.percents()}
    guide = "The share of draws in which each is in the hub. Its colour says where it is without noise."
    return Exhibit(
        "The countries least sure of a place in the hub",
        guide,
        drawing.figure(layers, "Chance of being in the hub", **axes),
    )


def stress_parities(view: View) -> Exhibit:
    """The interval of each country's GSS parity."""
    drawn = view.frame("from stress_parities where sample = $sample and method = 'gss'").set_index("country")
    rows = view.countries[["who", "country"]].join(drawn)
    x, low, median, high = (
        np.arange(len(rows)),
        *(rows[column] / rows["value"] - 1 for column in ("low", "median", "high")),
    )
    tips = {
        "Country": rows["who"],
        **{
            name: drawing.numbers(rows[column])
            for name, column in (("Without noise", "value"), ("2.5%", "low"), ("97.5%", "high"))
        },
    }
    layers = [
        drawing.strokes((x, low), (x, high), {}, drawing.FAINT, "95% of draws", 3),
        drawing.rule(y=0),
        drawing.dots(x, median, tips, drawing.GSS, "median GSS"),
    ]
    axes = drawing.country_axis(rows["country"].tolist()) | {"yformatter": drawing.percents()}
    return Exhibit(
        "How far each GSS parity moves",
        f"Parities against {view.run_base} over the draws, compared with the parity without noise.",
        drawing.figure(layers, "Countries, from the poorest", "Change in the parity", **axes),
        span=6,
    )


def influence(view: View) -> Exhibit:
    """The countries whose absence changes the findings most."""
    rows = view.frame(f"from influence where sample = $sample order by rank limit {MOST_NAMED}")
    table = pd.DataFrame(
        {
            "Without": view.countries["who"][rows["country"]].to_numpy(),
            "Outsiders": rows["outsiders_change"].map("{:+}".format),
            "GEKS error rate": drawing.shares(rows["error_rate_change"], 2, "+"),
            "Output gap": drawing.shares(rows["output_gap_change"], 2, "+"),
            "Gini": ["-" if np.isnan(change) else f"{change:+.4f}" for change in rows["gini_change"]],
        }
    )
    guide = "The change in each finding when one country is left out. Rates and gaps change by percentage points."
    return Exhibit("The countries that matter most", guide, table=table)
