"""The stress test: which findings survive error in the prices and the loss of a country, waste, and chance."""

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.words import robustness
from wbc_dask.words.wording import coefficient, method_name, percent, sentence

MOST_NAMED = 15
SPREAD = ("value", "low", "median", "high")
FINDINGS = """
    from stress_findings where statistic <> 'error_rate' order by period nulls first, statistic desc, method desc"""
ERROR_RATES = """
    from stress_findings left join stress_ranking using (sample, method) where statistic = 'error_rate'
    order by value, method"""
CHANCES = "select sample, country as code, member, chance from stress_hub order by chance, country"
PARITIES = "select sample, country as code, value, low, median, high from stress_parities where method = 'gss'"
WASTE = "select *, 1 - efficiency as waste from stress_efficiency order by efficiency desc, method"
EARLIER = "These results were stressed by an earlier version. Run `wbc stress` again to see."
RIVALS = {"shuffled": "Shuffled shares", "uniform": "Random shares"}


def _rows(view: View, query: str) -> Columns:
    return view.stored.rows(query, sample=view.sample)


def summary(view: View) -> Exhibit:
    """What the stress test found, in words."""
    guide = "A draw is one repetition."
    if len(view.stored.database.tastes) > 1:
        guide = f"This page is about general tastes, whichever are chosen above. {guide}"
    return Exhibit("How firm the findings are", guide, lines=view.stored.findings.how_firm(view.sample), span=6)


def stress_findings(view: View) -> Exhibit:
    """The headline findings with their intervals."""
    rows, total = _rows(view, FINDINGS), view.stored.findings.total_name(view.sample)
    if view.stored.pooled:  # one country has no totals to compare
        rows = chart.take(rows, (rows["statistic"] == "hub_size") | (rows["period"] == (view.period or "")))
    formats = {
        "hub_size": (f"{sentence(phrases.many(view, whole=True))} in the hub", "{:,.0f}"),
        "output_gap": (f"{sentence(total)}{phrases.when(view)}: GSS against GEKS", "{:+.1%}"),
        "gini": (f"Gini{phrases.when(view)}", "{:.3f}"),
    }
    names = [
        formats[statistic][0] + (f" by {method_name(method)}" if statistic == "gini" else "")
        for statistic, method in zip(rows["statistic"], rows["method"], strict=True)
    ]
    columns = {"Finding": names} | {
        heading: [formats[kind][1].format(value) for kind, value in zip(rows["statistic"], rows[key], strict=True)]
        for heading, key in zip(("Without error", "Low", "Median", "High"), SPREAD, strict=True)
    }
    return Exhibit("How far the findings move", "95% of the draws lie between low and high.", table=Table(columns))


def stress_power(view: View) -> Exhibit:
    """The outsiders that random choices leave, against those of the data."""
    title = "Would random choices pass the test too?"
    if not robustness.rivals(view.stored.findings, view.sample):
        return Exhibit(title, EARLIER)
    rows = _rows(view, "from stress_power order by rival")
    y, names = np.arange(len(rows["rival"])), [RIVALS[rival] for rival in rows["rival"]]
    tips = {"Rival": names} | {key.capitalize(): Tip(rows[key]) for key in SPREAD[1:]}
    tips["Draws that fit as well as the data"] = Tip(rows["as_good"], "percent")
    layers = [
        chart.strokes((rows["low"], y), (rows["high"], y), colours.FAINT, "95% of draws", tips, 14),
        chart.dots(rows["median"], y, colours.INK, "median", tips, 10),
        chart.rule(colours.OUTSIDER, "the data", x=rows["outsiders"][:1]),
    ]
    data = chart.pick(rows, "rival", "draws", "outsiders", *SPREAD[1:], "as_good")
    axis = Axis(f"{sentence(phrases.many(view, whole=True))} outside the hub", "count", holds=[0, 1])
    among = (
        phrases.many(view)
        if view.period is None
        else f"{phrases.many(view)}, each with all its {phrases.period(view).many},"
    )
    guide = (
        f"Prices and total spending are kept, and budget shares are shuffled among the {among} or drawn at random. "
        f"The data leave {rows['outsiders'][0]:,} outside their largest hub. The further to the right the bars lie, "
        "the more it means that the data fit: this is the test's power."
    )
    return Exhibit(title, guide, Chart(layers, axis, Axis(kind="rows", names=names), data, 240))


def stress_error_rates(view: View) -> Exhibit:
    """Each index's error rate, with its interval and how often its rank holds."""
    rows = _rows(view, ERROR_RATES)
    y, names = np.arange(len(rows["method"])), [method_name(method) for method in rows["method"]]
    tips = {
        "Index": names,
        "Without error": Tip(rows["value"], "percent"),
        "95% of draws": [f"{percent(a)} to {percent(b)}" for a, b in zip(rows["low"], rows["high"], strict=True)],
        "Draws in which it keeps its rank": Tip(rows["same_rank"], "percent"),
    }
    missed = np.array([bool(robustness.shift({key: rows[key][row] for key in SPREAD})) for row in y])
    layers = [
        chart.strokes((rows["low"], y), (rows["high"], y), colours.FAINT, "95% of draws", tips, 10),
        chart.dots(rows["value"], y, colours.INK, "without error", tips, 8).only(~missed),
        chart.dots(rows["value"], y, colours.OUTSIDER, "without error, and off the bar", tips, 10).only(missed),
    ]
    figure = Chart(
        layers,
        Axis("Share of pairs outside the bounds", "percent", holds=[0, 0.01]),
        Axis(kind="rows", names=[*map(chart.short, names)]),
        chart.pick(rows, "method", *SPREAD, "same_rank", value_outside_interval=missed),
        chart.height_for(len(y)),
    )
    guide = "Where two bars overlap, the order of those indices is open to doubt. "
    guide += robustness.missed(view.stored.findings, view.sample)
    return Exhibit("Error rates with error in the prices", guide.rstrip(), figure)


def _waste(view: View) -> Columns | None:
    rows = _rows(view, WASTE) if "stress_efficiency" in view.stored.findings.tables else {"method": np.array([])}
    return rows if len(rows["method"]) else None


def stress_efficiency(view: View) -> Exhibit:
    """Each index's error rate, if part of each budget may be misspent."""
    title = "Error rates if part of each budget may be wasted"
    if (rows := _waste(view)) is None:
        return Exhibit(title, EARLIER)
    waste, rate = rows["waste"], rows["error_rate"]
    tips = {"Waste allowed": Tip(waste, "percent")}
    tips |= {"Error rate": Tip(rate, "percent"), "In the hub": Tip(rows["hub_size"])}
    figure = Chart(
        parts.by_method(waste, rate, rows["method"], tips),
        Axis("Share of each budget that may be wasted", "percent"),
        Axis("Error rate", "percent", holds=[0, 0.01]),
        chart.pick(rows, "efficiency", "hub_size", "method", "error_rate", "error_magnitude", "output_gap", "gini"),
    )
    guide = (
        f"The test takes every {phrases.one(view, whole=True)} to have spent its budget as well as it could. Allowing "
        "for waste widens the bounds. A line that falls fast stands for near misses. These rates count only the pairs "
        "whose base is in the hub, and the prices have no added error."
    )
    return Exhibit(title, guide, figure)


def waste(view: View) -> Exhibit | None:
    """The headline findings at each allowance for waste."""
    if (rows := _waste(view)) is None:
        return None
    rows, many = chart.take(rows, rows["method"] == "geks"), phrases.many(view, whole=True)
    columns = {
        "Waste allowed": phrases.shares(rows["waste"], 0),
        "In the hub": [f"{size:,}" for size in rows["hub_size"]],
        "GEKS's error rate": phrases.shares(rows["error_rate"]),
    }
    guide = f"The hub is found again for each row, among the {len(view.everyone['code']):,} {many}."
    if not view.stored.one_country and not np.isnan(rows["gini"]).all():
        columns[f"Gap in {view.stored.findings.total_name(view.sample)}"] = phrases.shares(rows["output_gap"], 1, "+")
        columns["Gini by the GSS"] = [coefficient(gini) for gini in rows["gini"]]
        guide += f" The gap is the GSS against GEKS.{_of_last_period(view)}"
        if np.isnan(rows["gini"]).any():
            guide += " A dash means that the base is outside the hub."
    return Exhibit("The findings with waste", guide, table=Table(columns))


def _of_last_period(view: View) -> str:
    last = view.stored.findings.when(view.stored.first_choice) if view.period else ""
    return f" The gap and the Gini are those of {last}." if last else ""


def stress_hub(view: View) -> Exhibit:
    """Each country's chance of being in the hub."""
    title, found = "Who is least sure to be in the hub", _rows(view, CHANCES)
    if found["chance"][0] == 1:
        return Exhibit(title, f"Nobody is in doubt: every {phrases.one(view, whole=True)} is in the hub in every draw.")
    everyone = view.about(found["code"]) | {"in_hub": found["member"], "chance": found["chance"]}
    rows = chart.take(everyone, np.flatnonzero(everyone["chance"] < 1)[:MOST_NAMED])
    y, chance = np.arange(len(rows["code"])), rows["chance"]
    tips = parts.tips(view, rows, {"In the hub in": Tip(chance, "percent")})
    figure = Chart(
        [chart.strokes((0.0, y), (chance, y), colours.FAINT), *parts.by_place(rows, chance, y, tips, 10, tag=False)],
        Axis("Share of draws in which it is in the hub", "percent", limits=(-0.04, 1.06)),
        Axis(kind="rows", names=[*map(chart.short, rows["who"])]),
        parts.keys(view, everyone, in_hub=everyone["in_hub"], chance=everyone["chance"]),
        chart.height_for(max(len(y), 4)),
    )
    return Exhibit(title, "Those most often outside it. The colour says where each is without error.", figure)


def stress_parities(view: View) -> Exhibit:
    """The interval of each country's GSS parity."""
    rows, (value, *spread) = view.countries, view.aligned(_rows(view, PARITIES), *SPREAD)
    (x, axis), (low, median, high) = parts.line_up(view, rows), (values / value - 1 for values in spread)
    tips = parts.tips(view, rows, {"Without error": Tip(value), "Low": Tip(spread[0]), "High": Tip(spread[2])})
    layers = [
        chart.strokes((x, low), (x, high), colours.FAINT, "95% of draws", width=parts.bar_width(len(x))),
        chart.rule(y=[0.0]),
        chart.dots(x, median, colours.GSS, "median", tips),
        *chart.chosen(x, median, rows),
    ]
    data = parts.keys(view, rows, **dict(zip(SPREAD, (value, *spread), strict=True)))
    return Exhibit(
        f"How far the GSS moves{phrases.when(view)}",
        f"The cost of the living standard of {phrases.base(view, view.run_base)} by the GSS, over the draws, compared "
        "with that without error.",
        Chart(layers, axis, Axis("Change from the value without error", "percent"), data, 460),
        span=6,
    )


def influence(view: View) -> Exhibit | None:
    """The countries whose absence changes the findings most."""
    rows = chart.take(_rows(view, "from influence order by rank"), slice(MOST_NAMED))
    if not len(rows["country"]):
        return None
    about, total = view.about(rows["country"]), view.stored.findings.total_name(view.sample)
    columns = {
        "Without": about["who"],
        "Outsiders": [f"{change:+}" if change else "0" for change in rows["outsiders_change"]],
        "GEKS's error rate": phrases.shares(rows["error_rate_change"], 2, "+"),
    }
    guide = "The change in each finding when one is left out. Rates and gaps change by percentage points."
    if not view.stored.one_country and not np.isnan(rows["gini_change"]).all():
        guide += _of_last_period(view)
        columns[f"Gap in {total}"] = phrases.shares(rows["output_gap_change"], 2, "+")
        columns["Gini by the GSS"] = ["-" if np.isnan(change) else f"{change:+.4f}" for change in rows["gini_change"]]
    title = f"The {phrases.many(view, whole=True)} that matter most"
    return Exhibit(title, guide, table=Table(columns, about["country"]), span=6)
