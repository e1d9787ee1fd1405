"""The cost of living along time, with its bounds and every index: of the only place, or of the chosen one."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.errors import listing
from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Layer, Tip
from wbc_dask.report.pages import parts, phrases, substitution_page
from wbc_dask.report.pages.view import PARITIES, THE_COUNTRY, Exhibit, Table, View
from wbc_dask.words.chains import Chains, in_sentence
from wbc_dask.words.wording import MATCHED, NOTHING, SPLICES, between, method_name, part

ENDS = ("lower_bound", "upper_bound")
FIRST = ("gss", "geks", "chained_tornqvist", "chained_fisher")


def _by_method(view: View, column: str = "parity") -> tuple[Columns, Columns, Columns]:
    """All periods' rows, their bounds, and a column of parities for each method."""
    rows = view.stored.over_time(view.tastes)
    long = view.parities if view.stored.one_country else view.stored.rows(PARITIES, tastes=view.tastes)
    frame = pd.DataFrame(chart.pick(long, "period", "code", "method", column, *ENDS))
    order = pd.MultiIndex.from_arrays([rows["period"], rows["code"]])
    wide = frame.pivot(index=["period", "code"], columns="method", values=column).reindex(order)
    bounds = frame[frame["method"] == "gss"].set_index(["period", "code"]).reindex(order)
    methods = sorted(wide, key=lambda method: ((*FIRST, method).index(method), method))
    return rows, {name: bounds[name].to_numpy() for name in ENDS}, {name: wide[name].to_numpy() for name in methods}


def _columns(parities: Columns) -> Columns:
    """The methods' columns in a CSV file, under names that a user's own index cannot clash with."""
    return {f"index_{method}": values for method, values in parities.items()}


def _data(view: View, rows: Columns, ends: Columns, parities: Columns) -> Columns:
    filled = chart.pick(rows, "filled") if view.stored.has_estimates else {}
    return parts.time_keys(view, rows) | ends | _columns(parities) | filled


def _lines(view: View, rows: Columns, ends: Columns, parities: Columns, crosses: float | None = None) -> list[Layer]:
    """The bounds and each index. Periods with different bases or currencies are not joined.

    Estimates are marked at the height ``crosses``, or else on the lower bound.
    """
    time, (low, high), joined = rows["time"], ends.values(), phrases.has_one_unit(view)
    bars = chart.strokes((time, low), (time, high), colours.FAINT, "bounds", width=8)
    layers = [chart.band(time, low, high, label="bounds") if joined else bars]
    for method, values in parities.items():
        figures = {method_name(method): Tip(values), "Lower bound": Tip(low), "Upper bound": Tip(high)}
        tips = parts.dated(view, rows) | figures | parts.estimate_tip(view, rows)
        look: dict[str, Any] = colours.of_method(method) | {"width": 2.25 if method in FIRST else 1.25}
        label = chart.short(method_name(method), 26)
        dots = chart.dots(time, values, look["colour"], label, tips)
        layers.append(chart.line(time, values, label=label, tips=tips, **look) if joined else dots)
    return layers + parts.estimate_marks(view, rows, time, low if crosses is None else crosses)


def _usual(parities: Columns) -> Columns:
    """Without the offices' indices, which have figures of their own."""
    return {method: values for method, values in parities.items() if method not in MATCHED | SPLICES}


def cost_of_living(view: View) -> Exhibit:
    """One place's cost of the base period's living standard."""
    (rows, ends, parities), base = _by_method(view), phrases.base(view)
    far = 0 if rows["code"][0] != view.base else -1
    cost = between(ends["lower_bound"][far], ends["upper_bound"][far], 4)
    layers, axis = _lines(view, rows, ends, _usual(parities)), Axis(f"Cost of living, {base} = 1", "log")
    data, narrower = _data(view, rows, ends, parities), substitution_page.of_countries(view)[far]
    if (figures := substitution_page.at_one(view)) is not None:
        _, limited, upper = figures
        contradicted = limited > upper * (1 + NOTHING)
        data["lower_bound_at_1"] = limited
        band = chart.band(
            rows["time"], np.minimum(limited, upper), upper, colours.LIMITED, substitution_page.LIMIT_OF_ONE
        )
        layers.insert(1, band)
        narrower += " The darker band is that range in every " + phrases.period(view).one
        if contradicted.any():
            narrower += f", and is empty in {contradicted.sum():,} where the data contradict the limit"
        narrower += "."
    return Exhibit(
        f"What the living standard of {base} cost in each {phrases.period(view).one}",
        f"Grey spans the costs that the data allow: what cost 1 {phrases.in_base(view)} cost {cost} "
        f"{phrases.in_base(view, rows['code'][far])}. {phrases.gss(view)} {narrower} The other lines are the usual "
        "price indices, and one that leaves the grey cannot be this cost of living.",
        Chart(layers, parts.time_axis(view), axis, data, 520),
        span=6,
    )


def _divided_by(view: View, method: str) -> tuple[Columns, Columns, Columns]:
    rows, ends, parities = _by_method(view)
    ends, parities = ({name: values / parities[method] for name, values in own.items()} for own in (ends, parities))
    return rows, ends, parities


def cost_against_gss(view: View) -> Exhibit:
    """The same, with the common rise of prices taken out."""
    (rows, ends, parities), axis = _divided_by(view, "gss"), Axis("Multiple of the GSS", "log")
    layers = _lines(view, rows, ends, _usual(parities))
    return Exhibit(
        "How far each index is from the GSS",
        "The cost of living by every index, divided by the GSS. That takes out inflation, so that their differences "
        "can be seen.",
        Chart(layers, parts.time_axis(view), axis, _data(view, rows, ends, parities), 480),
        span=6,
    )


def _close_up(view: View, methods: Sequence[str], yardstick: str, what: str) -> tuple[Chart, dict[str, int]]:
    """Some indices as multiples of another, with a dot wherever one is outside the bounds, and how often each is."""
    rows, ends, parities = _divided_by(view, yardstick)
    stored, nearest = _by_method(view)[2], _by_method(view, "nearest")[2]
    parities = {method: parities[method] for method in (yardstick, *methods)}
    outside = {method: nearest[method] != stored[method] for method in parities}
    time, values = np.tile(rows["time"], len(methods)), np.concatenate([parities[method] for method in methods])
    out = np.concatenate([outside[method] for method in methods])
    above, size = values > np.tile(ends["upper_bound"], len(methods)), 8 if len(rows["time"]) < 100 else 4
    layers = [
        *_lines(view, rows, ends, parities, crosses=1.0),
        chart.dots(time, values, colours.ABOVE, f"{what} above the bounds", size=size).only(out & above),
        chart.dots(time, values, colours.BELOW, f"{what} below the bounds", size=size).only(out & ~above),
    ]
    low, high = np.nanmin(values), np.nanmax(values)
    room = max(high / low, 1.002) ** 0.5  # the bounds may be far wider than the indices' differences
    axis = Axis(f"Multiple of {in_sentence(yardstick)}", "log", limits=(low / room, high * room))
    figure = Chart(layers, parts.time_axis(view), axis, _data(view, rows, ends, parities), 440)
    return figure, {method: int(mask.sum()) for method, mask in outside.items()}


def _over_all_pairs(view: View, methods: Iterable[str]) -> str:
    rates = view.stored.findings.by_method("appraisal", view.sample, view.tastes)
    shares = listing(f"{part(rates[method]['error_rate'])} for {in_sentence(method)}" for method in methods)
    return (
        f"With every {phrases.period(view).one} as the base in turn, the share of pairs outside the bounds is {shares}."
    )


def chained_drift(view: View) -> Exhibit | None:
    """The chained indices against an index that has no drift, and the periods in which they leave the bounds."""
    if not (chains := Chains.among(set(view.parities["method"]))):
        return None
    (figure, outside), period = _close_up(view, chains.methods, chains.yardstick, "chain"), phrases.period(view)
    shown = (*chains.methods, chains.yardstick)
    counts = listing(f"{outside[method]:,} for {in_sentence(method)}" for method in shown)
    matched = ""
    if shown[0] in MATCHED:
        matched = f" Matched indices compare two {period.many} on the goods bought in both, and use no estimate."
    others = period.counted(len(view.countries["code"]) - 1)
    return Exhibit(
        "Do the chained indices drift out of the bounds?",
        f"A chained index multiplies the changes from each {period.one} to the next, so its errors can pile up."
        f"{matched} Here all are divided by {in_sentence(chains.yardstick)}, which is not chained, and the grey may "
        f"run off the figure. Against {phrases.base(view)}, the number of the other {others} outside the bounds is "
        f"{counts}. {_over_all_pairs(view, shown)}",
        figure,
        span=6,
    )


def splices(view: View) -> Exhibit | None:
    """The indices of a rolling window, against the one that takes all the periods at once."""
    present, window = set(view.parities["method"]), view.stored.database.options.get("window")
    if not window or not (methods := [method for method in SPLICES if method in present]):
        return None
    yardstick, period = "matched_ccd" if "matched_ccd" in present else "ccd", phrases.period(view)
    return Exhibit(
        f"Which splice stays within the bounds, with a window of {period.counted(window)}?",
        f"An office cannot revise what it has published. So it computes GEKS-Törnqvist on the last {window:,} "
        f"{period.many}, and splices the result on to its series. The splices differ in the {period.one} through which "
        f"they link. Here all are divided by {in_sentence(yardstick)} on the whole series, and the grey may run "
        f"off the figure. {_over_all_pairs(view, methods)}",
        _close_up(view, methods, yardstick, "splice")[0],
        span=6,
    )


def cost_table(view: View) -> Exhibit:
    """The same in figures."""
    rows, ends, parities = _by_method(view)
    columns: dict[str, Any] = parts.dated(view, rows) | parts.estimate_column(view, rows)
    columns |= {
        "Lower bound": phrases.numbers(ends["lower_bound"]),
        "Upper bound": phrases.numbers(ends["upper_bound"]),
    }
    columns |= {method_name(method): phrases.numbers(values) for method, values in parities.items()}
    guide = f"The cost in each {phrases.period(view).one} of what cost 1 {phrases.in_base(view)}."
    return Exhibit("The cost of living in figures", guide, table=Table(columns), span=6)


def country_parity_over_time(view: View) -> Exhibit:
    """The chosen country's parity in each period."""
    rows, ends, parities = _by_method(view)
    if not view.stored.pooled:  # the base's is 1
        others = rows["code"] != [view.stored.units[sample].base for sample in rows["sample"]]
        rows, ends, parities = (chart.take(own, others) for own in (rows, ends, parities))
    layers = [layer.of(rows["country"]) for layer in _lines(view, rows, ends, parities)]
    axis = Axis(f"Cost there of what costs 1 in {phrases.base_over_time(view)}", "log")
    data = chart.pick(rows, "country", "name") | _data(view, rows, ends, parities)
    return Exhibit(
        f"{THE_COUNTRY}: its parity over time",
        "Grey spans the costs of the base's living standard that the data allow, and the rest are the indices.",
        Chart(layers, parts.time_axis(view), axis, data, 480, reach=0),
        span=6,
    )
