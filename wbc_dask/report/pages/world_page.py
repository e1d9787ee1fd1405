"""The generalised star system against GEKS: parities, total spending and inequality."""

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.words.wording import amount, between, coefficient, method_name, percent, sentence

WORLD = "from world order by method <> 'gss', method <> 'geks', output"
LORENZ = """
    select sample, tastes, period, method, country as code, population_share, expenditure_share from lorenz
    where method in ('exchange_rate', 'geks', 'gss') order by population_share"""
SENSITIVITY = "select sample, tastes, period, base as code, output_gap, gini from base_sensitivity"
BY_BOUNDS = (
    " Here outsiders are valued from their bounds like the rest, and not from their own budgets, so the base's own "
    "dot differs from the run's gap."
)


def parity_bounds(view: View) -> Exhibit:
    """The paper's figure of both parities within the bounds, scaled so that the intervals can be seen."""
    rows, base = view.countries, phrases.base(view)
    star, low, high = view.parities_by("gss", "parity", "lower_bound", "upper_bound")
    (geks,) = view.parities_by("geks", "parity")
    data = parts.keys(view, rows, lower_bound=low, gss=star, geks=geks, upper_bound=high)
    unit = rows["exchange_rate"] / view.about([view.base])["exchange_rate"]
    label = f"Price level, with {base} at 1"
    scaled = " Parities are divided by exchange rates, which makes them price levels."
    if not phrases.has_own_currencies(view) and not view.stored.one_country:
        unit, scaled = np.ones(len(geks)), ""
    elif np.isnan(unit).any():
        unit, label, scaled = geks, "Parity as a multiple of GEKS's", " All are divided by GEKS's parity."
    data["divided_by"] = unit
    low, star, geks, high = low / unit, star / unit, geks / unit, high / unit
    figures = {"Lower bound": Tip(low), "GSS": Tip(star), "GEKS": Tip(geks), "Upper bound": Tip(high)}
    tips, (x, axis) = parts.tips(view, rows, figures), parts.line_up(view, rows)
    layers = [
        chart.strokes((x, low), (x, high), colours.FAINT, "bounds", width=parts.bar_width(len(x))),
        chart.dots(x, star, colours.GSS, "GSS", tips),
        chart.dots(x, geks, colours.GEKS, "GEKS", tips, 8, "diamond"),
        *chart.chosen(x, star, rows),
        *parts.estimate_marks(view, rows, x, low),
    ]
    return Exhibit(
        f"What the living standard of {base} costs elsewhere{phrases.when(view)}",
        f"Grey spans the costs that the data allow. {phrases.gss(view)} GEKS is the formula behind official parities, "
        f"and a diamond off the grey cannot be a cost of living.{scaled}",
        Chart(layers, axis, Axis(label, "log"), data, 520),
        span=6,
    )


def parity_scatter(view: View) -> Exhibit:
    """The paper's scatter of the two parities."""
    rows, (star,), (geks,) = view.countries, view.parities_by("gss", "parity"), view.parities_by("geks", "parity")
    gap, ends = star / geks - 1, [min(star.min(), geks.min()), max(star.max(), geks.max())]
    tips = parts.tips(view, rows, {"GEKS": Tip(geks), "GSS": Tip(star), "Difference": Tip(gap, "change")})
    layers = [chart.line(ends, ends, colours.FAINT, width=1), *parts.by_place(rows, geks, star, tips)]
    side = f"{percent(abs(gap.mean()))} {'below' if gap.mean() < 0 else 'above'}"
    x, y = Axis("Parity by GEKS", "log"), Axis("Parity by the GSS", "log")
    return Exhibit(
        f"The GSS's parities are {side} GEKS's on average{phrases.when(view)}",
        f"A parity is the cost of what costs 1 {phrases.in_base(view)}{phrases.own_currency(view)}. Below the line, "
        "the GSS finds prices lower, and so real income higher, than GEKS does.",
        Chart(layers, x, y, parts.keys(view, rows, geks=geks, gss=star)),
    )


def _curves(view: View) -> dict[str, tuple[np.ndarray, np.ndarray, np.ndarray, float]]:
    """Each method's Lorenz curve, as codes, shares of people and shares of spending, with its Gini."""
    totals, points = view.of_period(WORLD), view.of_period(LORENZ)
    curves = {}
    for method in sorted(set(points["method"])):
        own, (gini,) = chart.take(points, points["method"] == method), totals["gini"][totals["method"] == method]
        curves[method] = own["code"], own["population_share"], own["expenditure_share"], gini
    if curves and view.base != view.run_base:  # which moves the GSS's alone, and no table holds that one
        from wbc_dask.method.world import distribution  # late, since it brings numba

        found = distribution(np.array(view.parities_by("gss", "real_expenditure")), view.countries["population"])
        curves["gss"] = view.countries["code"][found.order[0]], found.people[0], found.spent[0], found.gini[0]
    return curves


def lorenz(view: View) -> Exhibit:
    """The paper's Lorenz curves."""
    title, curves = f"Inequality between {view.stored.findings.place_noun.many}{phrases.when(view)}", _curves(view)
    if not curves:
        return Exhibit(title, phrases.NO_PEOPLE)
    layers = [chart.line([0, 1], [0, 1], colours.FAINT, width=1)]
    for method, (codes, people, spent, gini) in curves.items():
        x, y = np.r_[0, people], np.r_[0, spent]
        tips = {"Up to": ["", *view.about(codes)["who"]], "People": Tip(x, "percent"), "Spending": Tip(y, "percent")}
        label = f"{method_name(method)}: Gini {coefficient(gini)}"
        layers.append(chart.line(x, y, colours.of_method(method)["colour"], label, tips))
    codes, people, spent = (np.concatenate([curve[part] for curve in curves.values()]) for part in range(3))
    rows, methods = view.about(codes), np.repeat(list(curves), len(view.countries["code"]))
    layers += chart.chosen(people, spent, rows, 13)
    return Exhibit(
        title,
        "The nearer a curve is to the diagonal, and the lower its Gini coefficient, the more equal are real incomes. "
        f"Everyone counts as having the average of their {view.stored.findings.member_noun.one}.",
        Chart(
            layers,
            Axis("Share of people, from the poorest", "percent", limits=(0, 1.04)),
            Axis("Their share of real spending", "percent", limits=(0, 1.03)),
            parts.keys(view, rows, method=methods, population_share=people, expenditure_share=spent),
        ),
    )


def world_table(view: View) -> Exhibit:
    """Total spending and the Gini by every method."""
    total, rows = view.stored.findings.total_name(view.sample), view.of_period(WORLD)
    title = f"{sentence(total)} and inequality by each method{phrases.when(view)}"
    if not len(rows["method"]):
        return Exhibit(title, phrases.NO_PEOPLE)
    columns = {
        "Method": [method_name(method) for method in rows["method"]],
        sentence(total): [amount(output) for output in rows["output"]],
        "Against GEKS": phrases.shares(rows["output"] / rows["output"][rows["method"] == "geks"] - 1, 1, "+"),
        "Gini": [coefficient(gini) for gini in rows["gini"]],
    }
    guide = (
        f"Everyone's spending, converted by each method's parities into {phrases.money(view)}. Parities within the "
        f"bounds allow a total {between(rows['output_low'][0], rows['output_high'][0])}."
    )
    if view.base != view.run_base:
        guide += f" These totals keep the run's base, {phrases.base(view, view.run_base)}."
    return Exhibit(title, guide, table=Table(columns))


def base_sensitivity(view: View) -> Exhibit:
    """The output gap at every hub country's living standard."""
    total, gaps = view.stored.findings.total_name(view.sample), view.of_period(SENSITIVITY)
    title = f"The gap in {total}{phrases.when(view)}, by whose living standard is priced"
    if not len(gaps["code"]):
        return Exhibit(title, phrases.NO_PEOPLE)
    whose, of_this_period = "", view.positions(gaps["code"]) >= 0
    if of_this_period.any() and not view.stored.one_country:  # a pool has every period's members as bases
        gaps, whose = chart.take(gaps, of_this_period), phrases.when(view)
    rows, gap = view.about(gaps["code"]), gaps["output_gap"]
    income, ends = rows["income_geks"], [gap.argmin(), gap.argmax()]
    tips = parts.tips(view, rows, {"GSS against GEKS": Tip(gap, "change"), "Gini by the GSS": Tip(gaps["gini"])})
    layers = [
        chart.dots(income, gap, colours.HUB, tips=tips),
        chart.rule(y=[0.0]),
        *chart.chosen(income, gap, rows),
    ]
    low, high = (f"{percent(gap[end], 1, '+')} ({rows['who'][end]})" for end in ends)
    by_budget = view.stored.findings.by_budget(view.sample, view.tastes)
    return Exhibit(
        title,
        f"Each dot takes the living standard of one hub member{whose} instead of the base's. Above zero, the GSS "
        f"then makes {total} larger than GEKS does. The gap runs from {low} to {high}.{BY_BOUNDS if by_budget else ''}",
        Chart(
            layers,
            parts.income_axis(view),
            Axis(f"{sentence(total)}: GSS against GEKS", "percent"),
            parts.keys(view, rows, real_income_geks=income, output_gap=gap, gini=gaps["gini"]),
        ),
    )
