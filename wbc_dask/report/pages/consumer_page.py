"""The reference consumer: who is in the hub, the cycles that keep the others out, and the exclusions."""

from collections import defaultdict

import numpy as np

from wbc_dask.report.charts import chart, colours, maps
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.words.wording import named

CYCLES_DRAWN, CYCLES_ACROSS = 6, 2
LONGEST_DRAWN = 5
CYCLES = """
    select sample, tastes, period, country as code, countries as members, weights, list_product(weights) as product,
        money_pump
    from cycles join countries using (sample, country)
    join (from parities where method = 'geks') using (sample, tastes, country)
    order by real_expenditure * coalesce(population, 1) desc, country"""


def hub_map(view: View) -> Exhibit:
    """The paper's map of the reference consumer's countries."""
    rows, many = view.countries, phrases.many(view)
    inside, count = rows["in_hub"], len(rows["in_hub"])
    share = f"All {count}" if inside.all() else f"{inside.sum()} of {count}"
    title = f"{share} {many} can be treated as one consumer{phrases.when(view)}"
    if count == 1:  # one period of a pool
        title = f"The only {phrases.one(view)}{phrases.when(view)} is {'in' if inside[0] else 'outside'} the hub"
    guide = f"The hub is a group of {phrases.many(view, whole=True)} whose purchases one consumer, with one set of "
    guide += "tastes, could have made."
    if caveat := view.stored.findings.hub_caveat(view.sample, view.tastes):
        guide = f"{guide.removesuffix('.')} ({caveat})."
    if not inside.all() and not view.stored.database.options["hub"]:
        guide += " Each of the others, the outsiders, would contradict it."
    data = parts.keys(view, rows, in_hub=inside, real_income_geks=rows["income_geks"])
    if not view.stored.on_map:
        x, axis = parts.line_up(view, rows)
        income = parts.tips(view, rows, {"Real income": Tip(rows["income_geks"])})
        marks = parts.by_place(rows, x, rows["income_geks"], income)
        return Exhibit(title, guide, Chart(marks, axis, parts.income_axis(view), data, 460), span=6)

    tips = parts.tips(view, rows, {"In the hub": np.where(inside, "yes", "no")})
    marks = [
        *maps.painted(rows, inside, colours.HUB, "in the hub", tips),
        *maps.painted(rows, ~inside, colours.OUTSIDER, "outside the hub", tips),
    ]
    return Exhibit(title, f"{guide} {maps.caption(rows)}", maps.map_of(rows, marks, data), span=6)


def cycles(view: View) -> Exhibit:
    """Each outsider's shortest violating cycle, as a small graph."""
    title, found = f"The contradictions that keep outsiders out{phrases.when(view)}", view.of_period(CYCLES)
    count = len(found["code"])
    if not count:
        return Exhibit(title, f"There are none: no {phrases.one(view)} contradicts the hub.")
    drawn = chart.take(found, np.argsort([len(ring) > LONGEST_DRAWN for ring in found["members"]], kind="stable"))
    drawn = chart.take(drawn, slice(CYCLES_DRAWN))
    rings = [_ring(number, len(members)) for number, members in enumerate(drawn["members"])]
    at = {part: np.concatenate([ring[part] for ring in rings]) for part in rings[0]}
    nodes, weights = view.about(np.concatenate(drawn["members"])), np.concatenate(drawn["weights"])
    following = view.about(np.concatenate([np.roll(members, -1) for members in drawn["members"]]))["who"]
    tips = parts.tips(view, nodes, {"Next": following, "Cost of the next basket": Tip(weights, "percent")})
    names = [_label(view, name, period) for name, period in zip(nodes["name"], nodes["period"], strict=True)]
    heads = {"x": at["head"].real, "y": at["head"].imag, "angle": np.angle(at["head"] - at["tail"]) - np.pi / 2}
    layers = [
        chart.strokes((at["tail"].real, at["tail"].imag), (at["head"].real, at["head"].imag), colours.INK, width=1),
        chart.layer("arrowheads", heads),
        *parts.by_place(nodes, at["node"].real, at["node"].imag, tips, 13, tag=False),
        chart.texts(at["name"].real, at["name"].imag, names, colours.GEKS, 11),
        chart.texts(at["weight"].real, at["weight"].imag, phrases.near_one(weights), size=11),
    ]
    lines = -(-len(rings) // CYCLES_ACROSS)
    outsiders = np.repeat(drawn["code"], [len(members) for members in drawn["members"]])
    data = parts.keys(view, nodes, cycle_of=outsiders, next=following, weight=weights)
    x, y = Axis(kind="hidden", limits=(-0.55, CYCLES_ACROSS - 0.45)), Axis(kind="hidden", limits=(0.5 - lines, 0.5))
    rule = (
        "Under 100%, it could have bought that basket and chose its own. Round a whole cycle, that is a contradiction."
        if view.tastes == "general"
        else "If these multiply to under 100% round a cycle, they contradict homothetic tastes."
    )
    some = f" Drawn for {len(rings)} of the largest outsiders; the table has all {count}."
    noun = phrases.one(view, whole=True)
    guide = f"An arrow says what the next {noun}'s basket costs, as a share of this one's spending."
    guide += f" {rule}{some if len(rings) < count else ''}"
    return Exhibit(title, guide, Chart(layers, x, y, data, 50 + 190 * lines))


def _label(view: View, name: str, period: str) -> str:
    if view.stored.one_country:
        return period
    return chart.short(name, 13) + (f"\n{period}" if view.stored.pooled else "")


def _ring(number: int, count: int) -> Columns:
    """Where the parts of one cycle go in its cell of the grid, as complex numbers, with a row for each edge."""
    centre = complex(number % CYCLES_ACROSS, -(number // CYCLES_ACROSS))
    here = 0.27 * np.exp(1j * ((np.pi if count == 2 else np.pi / 2) - 2 * np.pi * np.arange(count) / count))
    step = np.roll(here, -1) - here
    along = step / np.abs(step)
    aside = 1j * along * (0.03 if count == 2 else 0)
    found = {
        "node": here,
        "tail": here + 0.06 * along + aside,
        "head": here + step - 0.08 * along + aside,
        "weight": here + step / 2 + aside + 1j * along * (0.06 + 0.07 * np.abs(along.imag)),
        "name": here + 1j * np.where(here.imag > -0.01, 0.13, -0.13) * (1.4 if count == 2 else 1),
    }
    return {part: points + centre for part, points in found.items()}


def names_round(view: View, found: Columns) -> list[list[str]]:
    """The names round each cycle, with the first again at the end."""
    if not len(found["code"]):
        return []
    names = iter(view.about(np.concatenate(found["members"]))["who"])
    rings = [[next(names) for _ in members] for members in found["members"]]
    return [[*ring, ring[0]] for ring in rings]


def cycles_table(view: View) -> Exhibit | None:
    """Every outsider's cycle."""
    found = view.of_period(CYCLES)
    if not len(found["code"]):
        return None
    outsiders = view.about(found["code"])
    columns = {"Outsider": outsiders["who"], "Cycle": [" → ".join(names) for names in names_round(view, found)]}
    if view.tastes == "general":
        columns["Money pump"] = phrases.shares(found["money_pump"], 2)
        guide = (
            "The money pump measures the contradiction. It is the share of the cycle's spending that a trader could "
            "pocket by trading baskets round it."
        )
    else:
        columns["Product"] = phrases.near_one(found["product"])
        guide = "The further the product of the arrows is under 100%, the stronger the contradiction."
    return Exhibit("Each outsider's shortest cycle", guide, table=Table(columns, outsiders["country"]))


def exclusions(view: View) -> Exhibit:
    """What was left out before the analysis."""
    title, found = "What was left out, and why", view.stored.findings
    if not (rows := found.rows("exclusions", view.sample)):
        return Exhibit(title, "Nothing that was chosen for this sample was left out.", span=6)
    reasons: dict[tuple[str, str], dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        name = row["name"] if row["kind"] == "good" else found.place(view.sample, row["code"])
        if row["kind"] == "good" and name != row["item"]:
            name += f" ({row['item']})"
        in_a_period = view.stored.pooled and row["kind"] == "country" and row["period"]  # a good leaves a whole pool
        reasons[row["kind"], row["reason"]][name] += [row["period"]] if in_a_period else []
    order = sorted(reasons, key=lambda key: (key[0] != "good", len(reasons[key]), key[1]))
    left_out = [_listed(view, kind, reasons[kind, reason]) for kind, reason in order]
    guide = "These were dropped before the test, and appear in no figure. Any codes are the input's."
    return Exhibit(title, guide, table=Table({"Reason": [reason for _, reason in order], "Left out": left_out}), span=6)


def _listed(view: View, kind: str, periods: dict[str, list[str]]) -> str:
    """Names, each with the periods of a pool in which it was left out."""
    spans = {name: view.stored.findings.spans(own, len(own)) if own else "" for name, own in sorted(periods.items())}
    if kind == "country" and view.stored.database.places == "unnamed":
        return "".join(spans.values())
    listed = "; ".join(f"{name}: {when}" if when else name for name, when in spans.items())
    return f"Goods: {listed}" if kind == "good" else listed


def estimates(view: View) -> Exhibit | None:
    """Whose prices were filled in, those that rest most on them first."""
    rows, estimated = view.countries, view.stored.estimated
    own = np.flatnonzero([(view.sample, code) in estimated for code in rows["code"]])
    if not len(own):
        return None
    rows = chart.take(rows, own[np.argsort(-rows["filled"][own], kind="stable")])
    goods = [estimated[view.sample, code] for code in rows["code"]]
    columns = parts.named(view, rows) | parts.estimate_column(view, rows)
    columns |= {"Prices": [f"{len(names):,}" for names in goods], "Goods": [named(names, 8) for names in goods]}
    guide = (
        "The input lacks these prices. Each was estimated from the good's prices in the rest of the sample, and from "
        f"how dear the other goods are in that {phrases.one(view)}. The weight is the share of spending that those "
        "goods take there, or on average over the sample if that is more. The table `prices` marks each one as "
        "`filled`."
    )
    title = f"Prices that are estimates{phrases.when(view)}"
    return Exhibit(title, guide, table=Table(columns, rows["country"]), span=6)
