"""The findings year by year."""

from typing import Any

import pandas as pd

from wbc_dask.report import drawing
from wbc_dask.report.view import Exhibit, View
from wbc_dask.report.world_page import NO_PEOPLE
from wbc_dask.words import findings
from wbc_dask.words.wording import method_name


def _years(view: View) -> pd.DataFrame:
    rows = findings.over_time(view.database)
    return rows[rows["tastes"] == view.tastes]


def _series(years: Any, values: Any, words: Any, color: str, label: str, dash: str = "solid") -> list[Any]:
    tips = {"Series": label, "Year": [str(year) for year in years], "Value": words}
    return [drawing.line(years, values, {}, color, label, dash), drawing.dots(years, values, tips, color)]


def _by_year(layers: list[Any], years: Any, label: str, **options: Any) -> Any:
    ticks = [(int(year), str(year)) for year in sorted(set(years))]
    return drawing.figure(layers, "Year", label, xticks=ticks[:: -(-len(ticks) // 8)], **options)


def error_rates_over_time(view: View) -> Exhibit:
    """Each index's error rate."""
    title = "Error rates over time"
    if view.sample == "pooled":
        rates = view.frame(
            """with covered as (
                select method, year, count(*) * sum(count(*)) over (partition by method) as pairs
                from internal.index_rows join countries using (sample)
                where sample = $sample and country = base group by method, year
            ),
            violated as (
                select method, year, count(*) as errors from violations join countries using (sample)
                where $here and country = base group by all
            )
            select method, year, coalesce(errors, 0) / pairs as error_rate
            from covered left join violated using (method, year)"""
        )
        guide = "The share of pairs outside the bounds, by the year of the base, with partners from every year."
    else:
        query = "select method, sample::integer as year, error_rate from appraisal where tastes = $tastes"
        rates = view.frame(query + " and style = 'laspeyres' and bases = 'all'")
        guide = "The share of pairs outside the bounds. Years with different goods are not strictly comparable."
    layers = []
    for method, rows in rates.sort_values(["method", "year"]).groupby("method"):
        color, dash = drawing.METHOD_STYLES.get(str(method), drawing.OWN_INDEX)
        layers += _series(
            rows["year"], rows["error_rate"], drawing.shares(rows["error_rate"]), color, method_name(str(method)), dash
        )
    options = {
        "yformatter": drawing.percents(),
        "legend_position": "right",
        "ylim": (0, None),
        "legend_opts": {"border_line_alpha": 0, "glyph_width": 30, "label_text_font_size": "12px"},
    }
    return Exhibit(title, guide, _by_year(layers, rates["year"], "Error rate", **options))


def hub_size_over_time(view: View) -> Exhibit:
    """The hub against the number of countries."""
    rows = _years(view)
    layers = [
        *_series(rows["year"], rows["countries"], rows["countries"].astype(str), drawing.FAINT, "all countries"),
        *_series(rows["year"], rows["hub_size"], rows["hub_size"].astype(str), drawing.HUB, "in the hub"),
    ]
    plot = _by_year(layers, rows["year"], "Countries", ylim=(0, 1.05 * rows["countries"].max()))
    return Exhibit("The size of the hub over time", "The space between the lines is the outsiders.", plot)


def output_gap_over_time(view: View) -> Exhibit:
    """World output by the GSS against GEKS."""
    title, rows = "The output gap over time", _years(view).dropna(subset="output_gap")
    if rows.empty:
        return Exhibit(title, NO_PEOPLE)
    gap = rows["output_gap"]
    layers = [
        *_series(rows["year"], gap, drawing.shares(gap, 1, "+"), drawing.GSS, "GSS against GEKS"),
        drawing.rule(y=0),
    ]
    limits = (min(0, gap.min()) * 1.1 - 0.01, max(0, gap.max()) * 1.1 + 0.01)
    plot = _by_year(layers, rows["year"], "GSS over GEKS, less 1", yformatter=drawing.percents(), ylim=limits)
    return Exhibit(
        title, "Above zero, the GSS makes the world larger than GEKS does, at the base's living standard.", plot
    )


def gini_over_time(view: View) -> Exhibit:
    """Inequality by the GSS and by GEKS."""
    title, rows = "Inequality over time", _years(view).dropna(subset="gini")
    if rows.empty:
        return Exhibit(title, NO_PEOPLE)
    layers = [
        layer
        for column, method in (("geks_gini", "geks"), ("gini", "gss"))
        for layer in _series(
            rows["year"],
            rows[column],
            rows[column].map("{:.3f}".format),
            drawing.METHOD_STYLES[method][0],
            method_name(method),
        )
    ]
    return Exhibit(
        title, "The Gini coefficient between countries. Lower is more equal.", _by_year(layers, rows["year"], "Gini")
    )
