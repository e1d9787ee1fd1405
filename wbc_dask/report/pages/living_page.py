"""Living standards: each one's bounds and rank, the rankings that methods reverse, and the total."""

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.report.pages.world_page import WORLD
from wbc_dask.words.wording import amount, between, method_name, sentence

REVERSALS = "from reversals where pairs > 0 order by reversed / pairs, method"
GSS_MARK = {
    "general": "The GSS prices the base's way of life and not each one's own, so its mark can lie outside the grey.",
    "homothetic": "Under homothetic tastes, the GSS's mark is the middle of the grey.",
}
TOTALS = "from world_living_standard"


def ranked(view: View) -> Columns:
    """This period's countries from the lowest living standard, by the middle of its bounds."""
    rows = view.countries
    # Neighbours often share both bounds, and then the one that is revealed above the other comes later.
    return chart.take(rows, np.lexsort((-rows["best_rank"], np.log(rows["living_middle"]).round(8))))


def axis(view: View, over_time: bool = False) -> Axis:
    """Living standards and real incomes."""
    money = phrases.money_over_time(view) if over_time else phrases.money(view)
    return Axis(f"Amount{phrases.a_head(view)}, in {money}", "log")


def figures(rows: Columns) -> dict[str, Tip]:
    """A living standard's tooltip, less the name."""
    return {
        "Living standard, at least": Tip(rows["living_lower"]),
        "at most": Tip(rows["living_upper"]),
        "Real income by the GSS": Tip(rows["income_gss"]),
        "by GEKS": Tip(rows["income_geks"]),
    }


def data(view: View, rows: Columns, over_time: bool = False) -> Columns:
    """Living standards as a figure's table."""
    bounds = {"lower_bound": rows["living_lower"], "middle": rows["living_middle"], "upper_bound": rows["living_upper"]}
    incomes = {"real_income_gss": rows["income_gss"], "real_income_geks": rows["income_geks"]}
    return parts.keys(view, rows, over_time, **bounds, **incomes, **chart.pick(rows, "best_rank", "worst_rank"))


def living_standards(view: View) -> Exhibit:
    """Each money metric's bounds, with the two real incomes."""
    rows, base = view.countries if view.stored.one_country else ranked(view), phrases.base(view, view.run_base)
    x, across = parts.line_up(view, rows, "middle of the bounds")
    tips, width = parts.tips(view, rows, figures(rows)), parts.bar_width(len(x))
    ends = (x, rows["living_lower"]), (x, rows["living_upper"])
    layers = [
        chart.strokes(*ends, colours.FAINT, "bounds on living standard", width=width),
        chart.dots(x, rows["income_gss"], colours.GSS, "real income by the GSS", tips, 6),
        chart.dots(x, rows["income_geks"], colours.GEKS, "real income by GEKS", tips, 7, "diamond"),
        *chart.chosen(x, rows["living_middle"], rows),
        *parts.estimate_marks(view, rows, *ends[0]),
    ]
    if view.stored.one_country:
        period = phrases.period(view).one
        title = f"How well people lived in each {period}, at least and at most"
        guide = (
            f"Grey spans what one would have to spend at the prices of {base} to live as well as in each {period}. "
            f"The marks are that {period}'s spending, deflated by a price index."
        )
    else:
        title = f"How well each {phrases.one(view)} lives{phrases.when(view)}, at least and at most"
        guide = f"Grey spans what one would have to spend at the prices of {base} to live as well. "
        guide += "The marks are real incomes: spending divided by a parity."
    guide += f" {GSS_MARK[view.tastes]}"
    if view.stored.findings.by_budget(view.sample, view.tastes):
        guide = f"{guide.removesuffix('.')}; an outsider's is valued from its own budget instead."
    return Exhibit(title, guide, Chart(layers, across, axis(view), data(view, rows), 540), span=6)


def reversals(view: View) -> Exhibit:
    """How often each method ranks a pair against its revealed preference."""
    title, rows = "How often each method ranks a pair the wrong way round", view.rows(REVERSALS)
    many = phrases.many(view, whole=True)
    if not len(rows["method"]):
        return Exhibit(title, f"The data do not settle which is better off for any pair of {many}.")
    guide = (
        f"For {rows['pairs'].max():,} pairs of {many} in the hub, the data settle which is better off: one could have "
        "bought the other's basket, directly or through a chain."
    )
    if view.tastes == "homothetic":
        guide = guide.removesuffix(".") + " of scaled baskets."
    if not rows["reversed"].any():
        return Exhibit(title, f"{guide} No method's real incomes reverse any of them.")
    y, share = np.arange(len(rows["method"])), rows["reversed"] / rows["pairs"]
    names = [method_name(method) for method in rows["method"]]
    tips = {"Method": names, "Reversed": Tip(rows["reversed"]), "Out of": Tip(rows["pairs"])}
    counts = [f" {count:,}" for count in rows["reversed"]]
    layers = [
        chart.strokes((0.0, y), (share, y), colours.RATES, tips=tips, width=16).only(rows["method"] != "gss"),
        chart.strokes((0.0, y), (share, y), colours.GSS, tips=tips, width=16).only(rows["method"] == "gss"),
        chart.texts(share, y, counts, align="left"),
    ]
    figure = Chart(
        layers,
        Axis("Share of the settled pairs that are reversed", "percent", limits=(0, 1.35 * share.max())),
        Axis(kind="rows", names=[chart.short(name) for name in names]),
        chart.pick(rows, "method", "pairs", "reversed"),
        chart.height_for(len(y)),
    )
    guide += " A bar counts those that a method's real incomes put in the other order."
    return Exhibit(title, guide, figure, span=6 if view.stored.one_country else 3)


def world_living_standard(view: View) -> Exhibit:
    """The sum of the money metrics, beside each method's total."""
    total, bounds, rows = view.stored.findings.total_name(view.sample), view.of_period(TOTALS), view.of_period(WORLD)
    title = f"{sentence(total)}{phrases.when(view)}, at least and at most"
    if not len(bounds["output"]):
        return Exhibit(title, phrases.NO_PEOPLE)
    rows, low, high = chart.take(rows, np.argsort(rows["output"])), bounds["output_low"][0], bounds["output_high"][0]
    names, y = [method_name(method) for method in rows["method"]], np.arange(len(rows["method"])) + 1
    tips = {"Method": names, "Total": [amount(output) for output in rows["output"]]}
    ends = {"At least": [amount(low)], "Middle": [amount(bounds["output"][0])], "At most": [amount(high)]}
    layers = [
        chart.strokes(([low], 0), ([high], 0), colours.FAINT, tips=ends, width=16),
        chart.rule(colours.BELOW, x=[low]),
        chart.rule(colours.ABOVE, x=[high]),
        chart.dots(rows["output"], y, colours.INK, tips=tips, size=10).only(rows["method"] != "gss"),
        chart.dots(rows["output"], y, colours.GSS, tips=tips, size=10).only(rows["method"] == "gss"),
    ]
    figure = Chart(
        layers,
        Axis(f"In {phrases.money(view)}"),
        Axis(kind="rows", names=["Living standards", *map(chart.short, names)]),
        chart.pick(rows, "method", "output", living_low=np.full(len(y), low), living_high=np.full(len(y), high)),
        chart.height_for(len(y)),
    )
    guide = (
        f"Summed over all people, living standards are worth {phrases.in_money(view, between(low, high))}. "
        "The dots are each method's total of real incomes, which may lie outside that range."
    )
    return Exhibit(title, guide, figure)


def ranks(rows: Columns) -> list[str]:
    """Each one's best and worst rank, in words."""
    pairs = zip(rows["best_rank"].tolist(), rows["worst_rank"].tolist(), strict=True)
    return [
        "-" if best != best else " to ".join(f"{rank:,.0f}" for rank in sorted({best, worst})) for best, worst in pairs
    ]


def living_table(view: View) -> Exhibit:
    """Every living standard, from the highest."""
    rows = chart.take(ranked(view), slice(None, None, -1))
    columns = parts.named(view, rows) | {
        "Rank": ranks(rows),
        "At least": phrases.numbers(rows["living_lower"]),
        "Middle": phrases.numbers(rows["living_middle"]),
        "At most": phrases.numbers(rows["living_upper"]),
        "Income by GSS": phrases.numbers(rows["income_gss"]),
        "Income by GEKS": phrases.numbers(rows["income_geks"]),
        **parts.estimate_column(view, rows),
    }
    guide = (
        f"Living standards, and then real incomes, in {phrases.money(view)}{phrases.a_head(view)}. "
        f"Rank 1 is the best off of the {view.everyone['in_hub'].sum():,} "
        f"{phrases.many(view, whole=True)} in the hub. A range is all the ranks that the data allow."
    )
    guide += "" if rows["in_hub"].all() else " Outsiders have none."
    title = f"Living standards and ranks{phrases.when(view)}"
    return Exhibit(title, guide, table=Table(columns, rows["country"]), span=6)
