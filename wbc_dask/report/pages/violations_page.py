"""Violations: how often and how far each index leaves the bounds, for which pairs, and the correction."""

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Scale, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.heat import excesses
from wbc_dask.report.pages.view import APPRAISAL, Exhibit, Table, View
from wbc_dask.words.wording import method_name, percent, sentence

CONTRASTS = {
    "1a": ("Additivity", "Geary-Khamis less GEKS"),
    "1b": ("Additivity", "Geary-Khamis less CCD"),
    "2": ("Homotheticity", "GEKS alone"),
    "3a": ("Circularity", "GEKS less Fisher"),
    "3b": ("Circularity", "CCD less Törnqvist"),
}
FLOORS = "select sample, tastes, error_floor from consistency"
HEAT_CELLS = 200  # along each side; a larger sample is thinned
HEAT_RANGE = 0.15


def _records(view: View, bases: str) -> Columns:
    """Each index's record in the order of ``view.methods``, named with its coverage where that is partial."""
    rows, count = view.rows(APPRAISAL), len(view.everyone["code"])
    covered = dict(zip(view.methods, rows["pairs"][rows["bases"] == "all"] ** 0.5, strict=True))
    rows = chart.take(rows, (rows["bases"] == bases) & (rows["pairs"] > 0))
    rows = chart.take(rows, np.argsort([view.methods.index(method) for method in rows["method"]]).astype(int))
    names = [method_name(m) + (f" ({covered[m]:.0f} of {count})" if covered[m] < count else "") for m in rows["method"]]
    return rows | {"name": np.array(names, object)}


def error_rates(view: View, bases: str = "all") -> Exhibit:
    """The paper's bars of error rates with diamonds for magnitudes, for one group of bases."""
    rows, records, outsiders = _records(view, bases), view.rows(APPRAISAL), not view.everyone["in_hub"].all()
    span = 6 if bases == "all" else 3 if outsiders else 0
    floor = view.rows(FLOORS)["error_floor"] if bases == "all" else np.array([])
    title, guide = _about_error_rates(view, bases, floor)
    if not len(rows["method"]):
        return Exhibit(title, "There are no outsiders.", span=span)
    y, above, size = np.arange(len(rows["method"])), rows["above"] / rows["pairs"], rows["error_magnitude"]
    tips = {
        "Index": rows["name"],
        "Pairs above": Tip(above, "percent"),
        "Pairs below": Tip(rows["below"] / rows["pairs"], "percent"),
        "Average miss": Tip(size, "percent"),
    }
    layers = [
        chart.strokes((0.0, y), (above, y), colours.ABOVE, "above the bounds", tips, 16),
        chart.strokes((above, y), (rows["error_rate"], y), colours.BELOW, "below the bounds", tips, 16),
        chart.dots(np.minimum(size, 1), y, colours.GEKS, "average miss", tips, 12, "diamond"),
        chart.rule(colours.GEKS, "error floor", "dashed", x=floor[floor > 0]),
    ]
    within = _within(view, rows) if bases == "all" else None
    if within is not None:
        label = f"rate within a {phrases.period(view).one}"
        tips = {"Index": rows["name"], sentence(label): Tip(within, "percent")}
        layers.append(chart.dots(within, y, colours.INK, label, tips, 9, "square"))
    scaled_by = rows if bases == "all" else chart.take(records, records["bases"] != "all")
    widest = min(
        1.0,
        np.nanmax([0.01, *scaled_by["error_rate"], *scaled_by["error_magnitude"], *(() if within is None else within)]),
    )
    x = Axis("Share of pairs (bars), and average miss (diamonds)", "percent", limits=(-0.02 * widest, 1.06 * widest))
    data = chart.pick(rows, "method", "pairs", "above", "below", "error_rate", "error_magnitude")
    data |= {"error_floor": np.repeat(floor, len(y))} if len(floor) else {}
    data |= {} if within is None else {"error_rate_within_periods": within}
    names = Axis(kind="rows", names=[chart.short(name, 28) for name in rows["name"]])
    return Exhibit(title, guide, Chart(layers, x, names, data, chart.height_for(len(y))), span=span)


def _within(view: View, rows: Columns) -> np.ndarray | None:
    """In a pool of several places and periods, these indices' error rates on the pairs within one period."""
    if not view.stored.pooled or len(view.stored.choices) == 1:
        return None
    rates = view.stored.findings.by_method("within", view.sample, view.tastes)
    return np.array([rates[method]["error_rate"] if method in rates else np.nan for method in rows["method"]])


def _about_error_rates(view: View, bases: str, floor: np.ndarray) -> tuple[str, str]:
    if bases == "hub":
        return "At the living standards of the hub", "The same, for pairs that price a hub member's living standard."
    if bases == "outside":
        return "At the living standards of outsiders", "An outsider's bounds rest on fewer data, and are often wider."
    least = (
        f" The dashed line is the error floor: no index that gives the same answer in both directions, as these do, "
        f"could be outside for fewer than {percent(floor[0])}."
        if floor[0] > 0
        else " The error floor, the least rate that the data force on any such index, is 0%."
    )
    across = "".join(f" {line.text}" for line in view.stored.findings.across_periods(view.sample, view.tastes))
    if len(view.stored.choices) > 1 and view.stored.pooled:
        across = f" Squares are the error rate among the pairs of one {phrases.period(view).one}.{across}"
    over = "" if view.period is None else f", over all {phrases.period(view).many}"
    return (
        f"How often each index lies outside the bounds{over}",
        f"An index outside its bounds cannot be a cost of living. Bars are the error rate: the share of pairs of "
        f"{phrases.many(view, whole=True)} for which that happens. Diamonds are how far outside it then is, on average "
        f"(100% at most is drawn).{least}{across}",
    )


def appraisal(view: View) -> Exhibit:
    """The paper's table of error rates and magnitudes."""
    rows = _records(view, "all")
    columns = {
        "Index": rows["name"],
        "Pairs above": [f"{count:,}" for count in rows["above"]],
        "Pairs below": [f"{count:,}" for count in rows["below"]],
        "Error rate": phrases.shares(rows["error_rate"], 2),
        "Average miss": phrases.shares(rows["error_magnitude"], 2),
    }
    if (within := _within(view, rows)) is not None:
        columns[f"Error rate within a {phrases.period(view).one}"] = phrases.shares(within, 2)
    guide = f"The counts are out of {rows['pairs'].max():,} pairs: both directions count, as does each with itself."
    return Exhibit("Each index against the bounds", guide, table=Table(columns))


def contrasts(view: View) -> Exhibit:
    """The paper's contrasts between indices."""
    rows = view.rows("from contrasts order by contrast")
    columns = {
        "Property": [f"{code}. {CONTRASTS[code][0]}" for code in rows["contrast"]],
        "Compared": [CONTRASTS[code][1] for code in rows["contrast"]],
        "Error rate": phrases.shares(rows["error_rate"], 2, "+"),
        "Average miss": phrases.shares(rows["error_magnitude"], 2, "+"),
    }
    guide = (
        "Additivity makes real spending add up over goods. Homotheticity takes budget shares not to change with "
        "income. Circularity makes a comparison the same by any route. A positive figure is the extra error that "
        "comes with the property, in percentage points."
    )
    return Exhibit("What each property of an index costs", guide, table=Table(columns))


def heatmap(view: View) -> Exhibit:
    """Violations by base and partner."""
    everyone, many = view.everyone, phrases.many(view, whole=True)
    count = len(everyone["code"])
    kept = chart.evenly(count, HEAT_CELLS)
    rows = everyone if len(kept) == count else chart.take(everyone, kept)
    at = np.interp(np.arange(count), kept, np.arange(len(kept)))
    layers = [chart.cells(excesses(view, rows["code"]), rows["who"]), *chart.chosen(at, at, everyone, 12)]
    if view.stored.pooled:
        first = np.diff(rows["time"], prepend=-np.inf) > 0
        names, order = np.where(first, rows["period"], "").tolist(), f"by {phrases.period(view).one}"
    else:
        names, order = [chart.short(name, 14) for name in rows["name"]], "from the poorest"
        layers += [
            rule.if_chosen(everyone["country"])
            for rule in (chart.rule(colours.CHOSEN, x=at), chart.rule(colours.CHOSEN, y=at))
        ]
    x, y = Axis(f"Where it is priced, {order}", "names", names), Axis(f"Whose living standard, {order}", "names", names)
    scale = Scale("Below (-) or above the bounds", colours.EITHER_SIDE, (-HEAT_RANGE, HEAT_RANGE))
    guide = f"A cell is a pair of {many}. White is within the bounds, and the darker a colour, the further outside."
    if view.stored.pooled and not view.stored.one_country:
        guide += f" Within a {phrases.period(view).one} they run from the poorest."
    if len(kept) < count:
        guide += f" {len(kept)} of the {count:,} are drawn, evenly spaced."
    title = f"{method_name(view.method)}: which pairs lie outside the bounds"
    return Exhibit(title, guide, Chart(layers, x, y, height=640, scale=scale))


def corrected(view: View) -> Exhibit:
    """The paper's table of taste-corrected parities, with the nearest admissible values."""
    what = "parities" if phrases.has_own_currencies(view) else "price levels"
    title = f"{method_name(view.method)}: corrected {what}{phrases.when(view)} against {phrases.base(view)}"
    rows = chart.take(view.parities, view.parities["method"] == view.method)
    if not len(rows["code"]):
        return Exhibit(title, "This index does not cover the base.")
    rows = chart.take(rows, rows["corrected"] != rows["parity"])
    if not len(rows["code"]):
        return Exhibit(title, "None needs correcting: all lie within their bounds.")
    about = view.about(rows["code"])
    order = np.lexsort((about["time"], about["name"].astype(str)))
    rows, about = chart.take(rows, order), chart.take(about, order)
    headings = {"parity": "Index", "lower_bound": "Lower bound", "upper_bound": "Upper bound"}
    headings |= {"nearest": "Nearest", "corrected": "Midpoint"}
    columns = parts.named(view, about) | {name: phrases.numbers(rows[key], 5) for key, name in headings.items()}
    columns |= parts.estimate_column(view, about)
    guide = (
        f"The index is outside the bounds for {len(order)}. Publish the nearest value, which is the bound that it "
        "breaks: wherever in the bounds the true cost of living lies, that is closer to it than the index was. The "
        "paper's taste correction takes the bounds' midpoint instead, which can be further from the truth."
    )
    if phrases.has_own_currencies(view):
        guide += " Figures are in each one's own currency, for one unit of the base's."
    return Exhibit(title, guide, table=Table(columns, about["country"]))
