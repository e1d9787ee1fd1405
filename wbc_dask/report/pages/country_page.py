"""One country's page. Each exhibit holds every country's rows, and the page shows those of the chosen one."""

import numpy as np
import pandas as pd

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Tip
from wbc_dask.report.pages import consumer_page, living_page, phrases
from wbc_dask.report.pages.view import THE_COUNTRY, Exhibit, View
from wbc_dask.words.wording import Line, method_name, named, percent

NEIGHBOURS = 5  # on each side
FAR_FROM_RESIDENTS = 0.1
LEFT_OUT = r"select sample, code, reason from exclusions where kind = 'country'"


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
        "How well does it live?": _living(view),
        "Where does it rank?": _standing(view),
    }
    lines = {
        country: [Line(question, texts[row]) for question, texts in answers.items()]
        for row, country in enumerate(rows["country"])
    }
    left_out = view.stored.rows(LEFT_OUT, sample=view.sample)
    reasons = dict(zip(left_out["code"], left_out["reason"], strict=True))
    for country in view.stored.names.keys() - lines.keys():
        reason = reasons.get(country if view.year is None else f"{country}:{view.year}")
        why = f"It was left out: {reason}." if reason else "The input has no figures for it."
        lines[country] = [Line(f"Not in the sample of {view.year or view.sample}", f"{why} Choose another year.")]
    title = THE_COUNTRY + ("" if view.sample == "all" else f" in {view.year or view.sample}")
    return Exhibit(title, "", lines_by_country=dict(sorted(lines.items())), span=6)


def _membership(view: View) -> list[str]:
    rows, found = view.countries, view.of_year(consumer_page.CYCLES)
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
    rows, base = view.parities, phrases.base(view)
    outside: dict[str, list[str]] = {code: [] for code in view.countries["code"]}
    for row in np.flatnonzero(rows["corrected"] != rows["parity"]):
        outside[rows["code"][row]].append(method_name(rows["method"][row]))
    figures = (*view.parities_by("gss", "lower_bound", "upper_bound", "parity"), *view.parities_by("geks", "parity"))
    return [
        "It is the base, so its parity is 1 by every index."
        if code == view.base
        else f"The living standard that costs 1 in {base} costs between {low} and {high} here, each in its own "
        f"currency. The GSS takes {star}, and GEKS gives {geks}. "
        + (f"Outside those bounds: {named(sorted(names), 4)}." if names else "Every index is within those bounds.")
        for (code, names), low, high, star, geks in zip(outside.items(), *map(phrases.numbers, figures), strict=True)
    ]


def _living(view: View) -> list[str]:
    rows, base, money = view.countries, phrases.base(view), phrases.in_money(view, "")
    columns = (phrases.numbers(rows[name]) for name in ("living_lower", "living_upper", "income_geks", "income_gss"))
    return [
        f"To live as well at the prices of {base} would cost {low if low == high else f'between {low} and {high}'} "
        f"{money.strip()} a head. Its real income is {geks} by GEKS and {star} by the GSS."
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
        *phrases.by_side(value, y + 1, outside & (value > high), outside & (value < low), tips),
    ]
    figure = Chart(
        [layer.of(whose) for layer in layers],
        Axis(f"Its currency for what costs 1 in {phrases.base(view)}", "log"),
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
    y, tips = np.arange(len(rows["code"])), phrases.named(view, rows) | living_page.figures(rows)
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


def _years(view: View) -> Columns:
    return view.stored.countries(tastes=view.tastes)


def living_over_time(view: View) -> Exhibit:
    """Its living standard in each year."""
    rows = _years(view)
    year, tips = rows["year"], {"Year": rows["year"].astype(str)} | living_page.figures(rows)
    layers = [
        chart.strokes((year, rows["living_lower"]), (year, rows["living_upper"]), colours.FAINT, "bounds", tips, 8),
        chart.dots(year, rows["income_gss"], colours.GSS, "GSS", tips),
        chart.dots(year, rows["income_geks"], colours.GEKS, "GEKS", tips, 8, "diamond"),
    ]
    data = {"year": year} | living_page.data(view, rows)
    marks = [layer.of(rows["country"]) for layer in layers]
    return Exhibit(
        f"{THE_COUNTRY}: its living standard over the years",
        f"Bars are the bounds, and marks its real income by the two methods. {phrases.prices_of(view)}",
        Chart(marks, Axis("Year", "year"), living_page.axis(view), data, reach=0),
    )


def rank_over_time(view: View) -> Exhibit:
    """Its ranks in each year, and the years in which it is an outsider."""
    rows = _years(view)
    year, best, worst = rows["year"], rows["best_rank"], rows["worst_rank"]
    tips = {"Year": year.astype(str), "Best rank": Tip(best), "Worst rank": Tip(worst)}
    bars = chart.strokes((year, best - 0.15), (year, worst + 0.15), colours.HUB, "ranks that the data allow", tips, 8)
    usual = pd.Series(best).groupby(rows["country"]).transform("min").fillna(1).to_numpy()
    layers = [
        bars.only(rows["in_hub"]),
        chart.layer("frame", {"x": year, "y": usual}),  # so that one who is never in the hub has axes too
        chart.rule(colours.OUTSIDER, "outside the hub", "dashed", x=year).only(~rows["in_hub"]),
    ]
    among = "the hub's members of all years" if view.stored.pooled else "that year's hub, whose size can change"
    data = chart.pick(rows, "country", "name", "year", "in_hub", "best_rank", "worst_rank")
    marks = [layer.of(rows["country"]) for layer in layers]
    return Exhibit(
        f"{THE_COUNTRY}: its rank over the years",
        f"Rank 1 is the best off among {among}. In a year outside the hub it has no rank.",
        Chart(marks, Axis("Year", "year"), Axis("Rank", "rank"), data, reach=0),
    )
