"""The bounds: how much narrower they are than the classical ones, and for whom."""

import numpy as np

from wbc_dask.report.charts import chart, colours, maps
from wbc_dask.report.charts.chart import Axis, Chart, Scale, Tip
from wbc_dask.report.pages import parts, phrases
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.words.wording import percent

BINS = 100
SIDES = {
    "from_lower": ("From the\nlower bound", colours.BELOW),
    "from_upper": ("From the\nupper bound", colours.ABOVE),
    "total": ("From both", colours.RATES),
}
HISTOGRAMS = "from internal.improvements"
RISES = "select sample, tastes, base as code, rise from internal.rises"


def improvements(view: View) -> Exhibit:
    """The paper's violins, from histograms, so that their size does not depend on the number of pairs."""
    bins, many = view.rows(HISTOGRAMS), phrases.many(view, whole=True)
    if not len(bins["pairs"]):
        return Exhibit("How much the bounds narrow", f"No two {many} in the hub have bounds to narrow.", span=6)
    layers, x, data, means = [], np.arange(BINS + 1) / BINS, {}, np.zeros(len(SIDES))
    for row, (side, (_, colour)) in enumerate(SIDES.items()):
        own = chart.take(bins, bins["side"] == side)
        counts, means[row] = np.bincount(own["bin"], own["pairs"], BINS + 1), own["removed"].sum() / own["pairs"].sum()
        smooth = np.convolve(np.pad(counts, 2, "symmetric"), [1, 4, 6, 4, 1], "valid")
        half, data[f"pairs_{side}"] = 0.42 * smooth / smooth.max(), counts
        tips = {"Removed": Tip(x, "percent"), "Pairs with this or less": Tip(counts.cumsum() / counts.sum(), "percent")}
        layers += [chart.band(x, row - half, row + half, colour), chart.line(x, row, colour, tips=tips, width=1)]
    layers.append(chart.dots(means, np.arange(3), colours.GEKS, "mean", {"Mean": Tip(means, "percent")}, 13, "diamond"))
    names = [f"{name}\n{percent(mean)}" for (name, _), mean in zip(SIDES.values(), means, strict=True)]
    across = Axis("Share of the classical bounds' width that is removed", "percent", limits=(-0.01, 1.04))
    return Exhibit(
        f"Using the whole hub narrows the bounds on the cost of living by {percent(means[-1])} on average",
        f"The classical bounds on a pair's relative cost of living use that pair's data alone. The other {many} in "
        "the hub narrow them: at 0% they add nothing, and at 100% they fix the cost of living exactly. Each shape is "
        "widest where most pairs lie.",
        Chart(layers, across, Axis(kind="rows", names=names), {"share_removed": x, **data}, 400),
        span=6,
    )


def improvement_map(view: View) -> Exhibit:
    """The paper's map of how far each base's lower bounds rise."""
    rows, (rise,) = view.countries, view.aligned(view.rows(RISES), "rise")
    classical = "the smallest of the goods' price ratios" if view.tastes == "general" else "the Paasche index"
    title, label = f"Whose lower bounds rise most{phrases.when(view)}", "Rise in the lower bound"
    guide = (
        f"Take one {phrases.one(view)}'s living standard, and price it in each of the other "
        f"{phrases.many(view, whole=True)}. The classical lower bound on that cost is {classical}. This is how far "
        "the hub's data raise it, on average."
    )
    if rise.min() < -1e-9:
        guide += " Outsiders' bounds can be wider than the classical ones, which makes it negative."
    tips, data = parts.tips(view, rows, {"Rise": Tip(rise, "percent")}), parts.keys(view, rows, rise=rise)
    if view.stored.on_map:
        scale = Scale(label, colours.RISING, (min(0.0, rise.min()), max(0.01, rise.max())))
        figure = maps.map_of(rows, maps.painted(rows, True, rise, "", tips), data, scale)
        return Exhibit(title, f"{guide} {maps.caption(rows)}", figure, span=6)
    x, axis = parts.line_up(view, rows)
    figure = Chart(parts.by_place(rows, x, rise, tips), axis, Axis(label, "percent", holds=[0]), data, 460)
    return Exhibit(title, guide, figure, span=6)
