"""One country's page. Each exhibit holds every country's rows, and the page shows those of the chosen one."""

import numpy as np
import pandas as pd

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Tip
from wbc_dask.report.pages import consumer_page, living_page, parts, phrases, substitution_page, suspects_page
from wbc_dask.report.pages.view import THE_COUNTRY, Exhibit, View
from wbc_dask.words.wording import Line, method_name, named, part, percent

NEIGHBOURS = 5  # on each side
FAR_FROM_RESIDENTS = 0.1


def example(view: View) -> str:
    """The country shown until one is chosen: the largest economy but the base."""
    rows = view.countries
    size = rows["income_geks"] * np.nan_to_num(rows["population"], nan=1)
    return str(rows["country"][np.argmax(size * (rows["country"] != view.about([view.run_base])["country"]))])


def summary(view: View) -> Exhibit:
    """The reader's first questions, answered for each country."""
    rows = view.countries
    answers = {
        "Is it in the hub?": _membership(view),
        "What do things cost there?": _prices(view),
        "Is the GSS true there?": _is_the_gss_true(view),
        "How well does it live?": _living(view),
        "Where does it rank?": _standing(view),
    }
    if view.stored.findings.rows("estimates", view.sample):
        answers["Are any of its prices estimates?"] = _estimates(view)
    lines = {
        country: [Line(question, texts[row]) for question, texts in answers.items()]
        for row, country in enumerate(rows["country"])
    }
    found = view.stored.findings
    reasons = {
        row["item"]: row["reason"]
        for row in found.rows("exclusions", view.sample)
        if row["kind"] == "country" and (view.period is None or row["period"] in (None, view.period))
    }
    for country in view.stored.names.keys() - lines.keys():
        why = f"It was left out: {reasons[country]}." if country in reasons else "The input has no figures for it."
        label = f"Not in the sample of {found.when(view.period or view.sample)}"
        lines[country] = [Line(label, f"{why} Choose another {phrases.period(view).one}.")]
    doubts = view.stored.once("suspects by place", lambda: suspects_page.of_places(view))
    for country in doubts.keys() & lines.keys():
        lines[country].insert(0, Line("Do any of its figures look wrong?", doubts[country]))
    title = f"{THE_COUNTRY} {found.during(view.dated)}" if view.dated else THE_COUNTRY
    return Exhibit(title, "", lines_by_country=dict(sorted(lines.items())), span=6)


def _estimates(view: View) -> list[str]:
    rows, total = view.countries, view.stored.findings.rows("samples", view.sample)[0]["goods"]
    return [
        f"Yes, {len(goods):,} of its {total:,}: {named(goods, 8)}. They weigh "
        f"{part(weight)} of spending. Its figures hold only as far as the estimates do."
        if (goods := view.stored.estimated.get((view.sample, code)))
        else "No. Its own are all data, although its bounds also draw on the others' estimates."
        for code, weight in zip(rows["code"], rows["filled"].tolist(), strict=True)
    ]


def _membership(view: View) -> list[str]:
    rows, found = view.countries, view.of_period(consumer_page.CYCLES)
    hub = f"{view.everyone['in_hub'].sum():,} {phrases.many(view, whole=True)}"
    inside = f"Yes. It is one of the {hub} whose purchases one consumer, with one set of tastes, could have made."
    why = {}
    for code, product, names in zip(
        found["code"], phrases.near_one(found["product"]), consumer_page.names_round(view, found), strict=True
    ):
        why[code] = f"No. Round the cycle {' → '.join(names)}, " + (
            "each could have bought the next one's basket but chose its own. No one set of tastes allows that."
            if view.tastes == "general"
            else f"the costs of each next basket, as shares of spending, multiply to {product}. "
            "Homothetic tastes allow nothing under 100%."
        )
    unnamed = "No. It contradicts no cycle of the hub, but is not among the members that this run chose."
    return [
        (inside if member else why.get(code, unnamed))
        + (
            f" Its goods add up to {percent(coverage, 0)} of what its residents are reported to consume."
            if abs(coverage - 1) > FAR_FROM_RESIDENTS
            else ""
        )
        for code, member, coverage in zip(rows["code"], rows["in_hub"], rows["coverage"].tolist(), strict=True)
    ]


def _prices(view: View) -> list[str]:
    rows, base, currency = view.parities, phrases.base(view), phrases.own_currency(view)
    outside: dict[str, list[str]] = {code: [] for code in view.countries["code"]}
    for row in np.flatnonzero(rows["corrected"] != rows["parity"]):
        outside[rows["code"][row]].append(method_name(rows["method"][row]))
    figures = (*view.parities_by("gss", "lower_bound", "upper_bound", "parity"), *view.parities_by("geks", "parity"))
    return [
        "It is the base, so its parity is 1 by every index."
        if code == view.base
        else f"The living standard that costs 1 in {base} costs between {low} and {high} here{currency}. "
        f"The GSS takes {star}, and GEKS gives {geks}. "
        + (f"Outside those bounds: {named(sorted(names), 4)}." if names else "Every index is within those bounds.")
        for (code, names), low, high, star, geks in zip(outside.items(), *map(phrases.numbers, figures), strict=True)
    ]


def _is_the_gss_true(view: View) -> list[str]:
    return [
        "It is the base, so its bounds meet at 1." if code == view.base else text
        for code, text in zip(view.countries["code"], substitution_page.of_countries(view), strict=True)
    ]


def _living(view: View) -> list[str]:
    rows, base, money = view.countries, phrases.base(view), phrases.in_money(view, "").strip()
    cost = "cost each person" if phrases.a_head(view) else "cost"
    columns = (phrases.numbers(rows[name]) for name in ("living_lower", "living_upper", "income_geks", "income_gss"))
    return [
        f"To live as well at the prices of {base} would {cost} {low if low == high else f'between {low} and {high}'} "
        f"{money}. Its real income is {geks} by GEKS and {star} by the GSS."
        for low, high, geks, star in zip(*columns, strict=True)
    ]


def _standing(view: View) -> list[str]:
    rows, hub = living_page.ranked(view), f"{view.everyone['in_hub'].sum():,} {phrases.many(view, whole=True)}"
    texts, names = {}, rows["name"]
    for row, (code, rank) in enumerate(zip(rows["code"], living_page.ranks(rows), strict=True)):
        place = f"{rank} of the hub's {hub}, where 1 is the best off." if rank != "-" else "Outsiders have no rank."
        sides = [f"{names[row + 1]} is just above"] if row + 1 < len(names) else []
        sides += [f"{names[row - 1]} is just below"] if row else []
        order = f" By the middle of the bounds{phrases.when(view)}, {' and '.join(sides)}." if sides else ""
        texts[code] = ("Rank " if rank != "-" else "") + place + order
    return [texts[code] for code in view.countries["code"]]


def parity(view: View) -> Exhibit:
    """Its parity by every index, within its bounds."""
    rows = chart.take(view.parities, view.parities["code"] != view.base)  # the base's is 1
    present = set(rows["method"])
    methods = [method for method in dict.fromkeys(["gss", *view.methods, *sorted(present)]) if method in present]
    names = np.array([method_name(method) for method in methods], object)
    at, y = view.positions(rows["code"]), np.array([methods.index(method) for method in rows["method"]], int)
    order = np.lexsort((y, at))
    rows, y, whose = chart.take(rows, order), y[order], view.countries["country"][at[order]]
    value, low, high = rows["parity"], rows["lower_bound"], rows["upper_bound"]
    outside, once = rows["corrected"] != value, rows["method"] == "gss"
    tips = {"Index": names[y], "Parity": Tip(value)}
    layers = [
        chart.strokes((low, 0), (high, 0), colours.FAINT, "", {"Lower": Tip(low), "Upper": Tip(high)}, 14).only(once),
        chart.rule(colours.BELOW, x=low).only(once),
        chart.rule(colours.ABOVE, x=high).only(once),
        *parts.by_side(value, y + 1, outside & (value > high), outside & (value < low), tips),
    ]
    figure = Chart(
        [layer.of(whose) for layer in layers],
        Axis(f"Cost there of what costs 1 in {phrases.base(view)}{phrases.own_currency(view)}", "log"),
        Axis(kind="rows", names=["Bounds", *map(chart.short, names)]),
        {"country": whose} | chart.pick(rows, "method", "parity", "lower_bound", "upper_bound"),
        chart.height_for(max(len(methods) + 1, 2 * NEIGHBOURS + 1)),
        reach=0,
    )
    guide = "An index between the two vertical lines could be the true cost of the base's living standard here."
    return Exhibit(f"{THE_COUNTRY}: its parity by every index", guide, figure)


def neighbours(view: View) -> Exhibit:
    """Its living standard among those just above and below."""
    rows = chart.take(living_page.ranked(view), slice(None, None, -1))
    y, tips = np.arange(len(rows["code"])), parts.tips(view, rows, living_page.figures(rows))
    layers = [
        chart.strokes((rows["living_lower"], y), (rows["living_upper"], y), colours.FAINT, "bounds", tips, 14),
        chart.dots(rows["income_gss"], y, colours.GSS, "GSS", tips, 9),
        chart.dots(rows["income_geks"], y, colours.GEKS, "GEKS", tips, 10, "diamond"),
    ]
    figure = Chart(
        [*(layer.of(rows["country"]) for layer in layers), chart.ring(rows["living_middle"], y, rows["country"])],
        living_page.axis(view),
        Axis(kind="rows", names=[chart.short(name) for name in rows["name"]]),
        living_page.data(view, rows),
        chart.height_for(max(len(view.methods) + 2, 2 * NEIGHBOURS + 1)),
        reach=NEIGHBOURS,
    )
    guide = "Bars are living standards, in the order of their middles. The marks are real incomes by the two methods."
    return Exhibit(f"{THE_COUNTRY}: who is just above and below", guide, figure)


def living_over_time(view: View) -> Exhibit:
    """Its living standard in each period."""
    rows = view.stored.over_time(view.tastes)
    time, tips = rows["time"], parts.dated(view, rows) | living_page.figures(rows) | parts.estimate_tip(view, rows)
    ends = (time, rows["living_lower"]), (time, rows["living_upper"])
    layers = [
        chart.strokes(*ends, colours.FAINT, "bounds", tips, _bar_width(view)),
        chart.dots(time, rows["income_gss"], colours.GSS, "GSS", tips),
        chart.dots(time, rows["income_geks"], colours.GEKS, "GEKS", tips, 8, "diamond"),
        *parts.estimate_marks(view, rows, *ends[0]),
    ]
    marks, data = [layer.of(rows["country"]) for layer in layers], living_page.data(view, rows, over_time=True)
    return Exhibit(
        f"{THE_COUNTRY}: its living standard over time",
        f"Bars are the bounds, and marks its real income by the two methods. {phrases.prices_of(view)}",
        Chart(marks, parts.time_axis(view), living_page.axis(view, over_time=True), data, reach=0),
    )


def _bar_width(view: View) -> int:
    return parts.bar_width(len(view.stored.database.periods))


def rank_over_time(view: View) -> Exhibit:
    """Its ranks in each period, and the periods in which it is an outsider."""
    rows, period = view.stored.over_time(view.tastes), phrases.period(view)
    time, best, worst = rows["time"], rows["best_rank"], rows["worst_rank"]
    tips = parts.dated(view, rows) | {"Best rank": Tip(best), "Worst rank": Tip(worst)}
    ends = (time, best - 0.15), (time, worst + 0.15)
    usual = pd.Series(best).groupby(rows["country"]).transform("min").fillna(1).to_numpy()
    layers = [
        chart.strokes(*ends, colours.HUB, "ranks that the data allow", tips, _bar_width(view)).only(rows["in_hub"]),
        chart.layer("frame", {"x": time, "y": usual}),  # so that one who is never in the hub has axes too
        chart.rule(colours.OUTSIDER, "outside the hub", "dashed", x=time).only(~rows["in_hub"]),
    ]
    among = f"that {period.one}'s hub, whose size can change"
    if view.stored.pooled:
        among = f"the hub's members of all {period.many}"
    data = parts.keys(view, rows, True, in_hub=rows["in_hub"], best_rank=best, worst_rank=worst)
    marks = [layer.of(rows["country"]) for layer in layers]
    return Exhibit(
        f"{THE_COUNTRY}: its rank over time",
        f"Rank 1 is the best off among {among}. In a {period.one} outside the hub it has no rank.",
        Chart(marks, parts.time_axis(view), Axis("Rank", "rank"), data, reach=0),
    )
