"""The findings period by period. A period of one place compares nothing, and is left out."""

from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Layer, Tip
from wbc_dask.report.pages import living_page, parts, phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.words import substitution
from wbc_dask.words.wording import sentence

RATES = """
    select tastes, method, a.year, period, error_rate
    from appraisal_by_year as a join internal.periods using (sample, period) order by method, number"""


def changes(view: View) -> Exhibit | None:
    """What keeps the periods from being like for like, and which of them are left out."""
    stored, period = view.stored, phrases.period(view)
    shown = set(_headlines(view)["period"])
    guide = ""
    if alone := [choice for choice in stored.choices if choice not in shown]:
        guide = (
            f"With one {stored.findings.place_noun.one}, there is no trend to draw for {stored.findings.spans(alone)}."
        )
    if not guide and not stored.changes:
        return None
    return Exhibit(f"The {period.many} are not like for like", guide, lines=stored.changes, span=6)


def periods(view: View) -> Exhibit | None:
    """What each period is made of, where that changes."""
    if not view.stored.changes:
        return None
    found, rows = view.stored.findings, _headlines(view)
    abouts = [found.rows("samples", sample)[0] for sample in rows["sample"]]
    columns: dict[str, Any] = parts.dated(view, rows) | {
        "Goods": [f"{about['goods']:,}" for about in abouts],
        sentence(found.place_noun.many): [f"{count:,}" for count in rows["countries"]],
        "Base": [found.name(about["sample"], about["base"]) for about in abouts],
        "Real incomes are in": [found.currency(about["sample"]) for about in abouts],
    }
    guide = "Equal counts may still hide different members, which the tables `goods` and `countries` list."
    return Exhibit(f"What each {phrases.period(view).one} is made of", guide, table=Table(columns), span=6)


def _headlines(view: View, known: str = "period") -> Columns:
    """The headline figures of the periods that have one of them."""
    frame = view.stored.findings.over_time
    frame = frame[(frame["tastes"] == view.tastes) & frame[known].notna()]
    rows = {str(name): column.to_numpy() for name, column in frame.items()}
    return rows | {"time": view.stored.times(rows["period"])}


def _series(view: View, rows: Columns, values: Tip, colour: str, label: str) -> list[Layer]:
    time, tips = rows["time"], parts.dated(view, rows) | {sentence(label): values}
    size = 7 if len(time) < 20 else 4
    return [chart.line(time, values.values, colour, label), chart.dots(time, values.values, colour, "", tips, size)]


def error_rates_over_time(view: View) -> Exhibit:
    """Each index's error rate."""
    rows, period = view.stored.rows(RATES, tastes=view.tastes), phrases.period(view)
    rows = chart.take(rows, np.isin(rows["period"], _headlines(view)["period"]))
    time, rate = view.stored.times(rows["period"]), rows["error_rate"]
    layers = parts.by_method(time, rate, rows["method"], parts.dated(view, rows) | {"Error rate": Tip(rate, "percent")})
    places = view.stored.findings.place_noun.many
    guide = f"The share of each {period.one}'s pairs of {places} for which an index lies outside the bounds."
    if view.stored.pooled:
        guide += f" The bounds use the data of all {period.many}."
    data = chart.pick(rows, "method", **parts.time_keys(view, rows), error_rate=rate)
    figure = Chart(layers, parts.time_axis(view), Axis("Error rate", "percent", holds=[0, 0.01]), data, 480)
    return Exhibit("Error rates over time", guide, figure, span=6)


def hub_size_over_time(view: View) -> Exhibit:
    """The hub against the number of countries."""
    rows, many = _headlines(view), view.stored.findings.place_noun.many
    layers = [
        *_series(view, rows, Tip(rows["countries"]), colours.FAINT, f"all {many}"),
        *_series(view, rows, Tip(rows["hub_size"]), colours.HUB, "in the hub"),
    ]
    guide = f"The hub holds the {many} that fit one consumer. Any space between the lines is the outsiders."
    data = parts.time_keys(view, rows) | chart.pick(rows, "countries", "hub_size")
    figure = Chart(layers, parts.time_axis(view), Axis(sentence(many), "count", holds=[0]), data)
    return Exhibit("The size of the hub over time", guide, figure, span=2)


def output_gap_over_time(view: View) -> Exhibit:
    """Total spending by the GSS against GEKS."""
    total, rows = view.stored.findings.total_name(view.stored.latest), _headlines(view, "output_gap")
    title = f"The gap in {total} over time"
    if not len(rows["period"]):
        return Exhibit(title, phrases.NO_PEOPLE, span=2)
    layers = _series(view, rows, Tip(rows["output_gap"], "change"), colours.GSS, "GSS against GEKS")
    axis = Axis(f"{sentence(total)}: GSS against GEKS", "percent")
    data = parts.time_keys(view, rows) | chart.pick(rows, "output_gap")
    guide = f"Above zero, the GSS's parities make {total} larger than GEKS's do."
    low, high = _limited_gaps(view, rows)
    if (known := ~np.isnan(low)).any():
        ends, width = ((rows["time"], low), (rows["time"], high)), parts.bar_width(len(low))
        layers.insert(0, chart.strokes(*ends, colours.LIMITED, "elasticity of 1 at most", width=width).only(known))
        data |= {"gap_low_at_1": low, "gap_high_at_1": high}
        guide += f" {substitution.AT_ONE} Bars are the range if it is no higher, where the data allow that."
    else:
        guide += f" {substitution.SILENT}"
    return Exhibit(title, guide, Chart([*layers, chart.rule(y=[0.0])], parts.time_axis(view), axis, data), span=2)


def _limited_gaps(view: View, rows: Columns) -> np.ndarray:
    """The least and the most total in these periods at a limit of 1, against GEKS's. NaN where there is none."""
    totals = view.stored.rows("from substitution_world where elasticity = 1")
    ends = pd.DataFrame(chart.pick(totals, "output_low", "output_high"), index=totals["period"], dtype=float)
    gaps = ends.reindex(rows["period"]).to_numpy().T / rows["geks_output"].astype(float) - 1
    return gaps if view.tastes == "general" else np.full_like(gaps, np.nan)


def gini_over_time(view: View) -> Exhibit:
    """Inequality by the GSS and by GEKS."""
    title, rows = "Inequality over time", _headlines(view, "gini")
    if not len(rows["period"]):
        return Exhibit(title, phrases.NO_PEOPLE, span=2)
    layers = [
        *_series(view, rows, Tip(rows["geks_gini"]), colours.GEKS, "GEKS"),
        *_series(view, rows, Tip(rows["gini"]), colours.GSS, "GSS"),
    ]
    data = parts.time_keys(view, rows) | {"gini_geks": rows["geks_gini"], "gini_gss": rows["gini"]}
    guide = f"The Gini coefficient of real incomes between {view.stored.findings.place_noun.many}. Lower is more equal."
    return Exhibit(title, guide, Chart(layers, parts.time_axis(view), Axis("Gini coefficient"), data), span=2)


def _paths(view: View, rows: Columns, values: Tip, what: str, axis: Axis, data: Columns) -> Chart:
    """A line along time for each country, with a dot for each period that says whether it is in the hub.

    The lines break where the base changes, and those of amounts where the currency does.
    """
    time, y, country, inside = rows["time"], values.values, rows["country"], rows["in_hub"]
    found = (view.stored.units[sample] for sample in rows["sample"])
    units = pd.Series([unit if values.style == "number" else unit.base for unit in found], dtype=object)
    before = pd.DataFrame({"time": time, "y": y}).groupby([country, (units != units.shift()).cumsum()]).shift()
    steps = (before["time"].to_numpy(float), before["y"].to_numpy()), (time, y)
    tips = {"Name": rows["name"], **parts.dated(view, rows), what: values, **parts.estimate_tip(view, rows)}
    layers = [
        chart.strokes(*steps, colours.FAINT, width=1),
        chart.dots(time, y, colours.HUB, "in the hub", tips, 4 if len(time) > 400 else 6).only(inside),
        chart.dots(time, y, colours.OUTSIDER, "outside the hub", tips, 8 if (~inside).sum() < 100 else 5).only(~inside),
        chart.strokes(*steps, colours.GEKS, width=2.5).if_chosen(country),
        *chart.chosen(time, y, rows, 13),
    ]
    return Chart(layers, parts.time_axis(view), axis, parts.keys(view, rows, True, in_hub=inside) | data, 520)


def living_over_time(view: View) -> Exhibit:
    """Every living standard along time, and who is outside the hub when."""
    rows, axis = view.stored.over_time(view.tastes), living_page.axis(view, over_time=True)
    return Exhibit(
        "Living standards over time, in and outside the hub",
        f"Each line is one {view.stored.findings.member_noun.one}'s living standard, at the middle of its bounds. "
        f"Orange marks a {phrases.period(view).one} outside the hub, the group whose purchases one consumer could "
        f"have made. {phrases.prices_of(view)}",
        _paths(view, rows, Tip(rows["living_middle"]), "Living standard", axis, living_page.data(view, rows)),
        span=6,
    )


def incomes_over_time(view: View) -> Exhibit:
    """Every country's real income by the GSS against that by GEKS, along time."""
    rows, axis = view.stored.over_time(view.tastes), Axis("Real income: GSS against GEKS", "percent", holds=[0])
    gap = Tip(rows["income_gss"] / rows["income_geks"] - 1, "change")
    data = {"real_income_gss": rows["income_gss"], "real_income_geks": rows["income_geks"]}
    return Exhibit(
        "How far the GSS and GEKS disagree, over time",
        f"Each line is one {view.stored.findings.member_noun.one}. Above zero, the GSS (generalised star system) "
        "finds its prices lower and its real income higher than the official formula GEKS does.",
        _paths(view, rows, gap, "GSS against GEKS", axis, data),
        span=6,
    )
