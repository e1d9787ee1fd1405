"""The bounds: how much narrower they are than the classical ones, and for whom."""

import numpy as np
import pandas as pd

from wbc_dask.report import drawing, maps
from wbc_dask.report.view import Exhibit, View
from wbc_dask.words.wording import percent

BINS = 100
SIDES = {
    "from_lower": ("From the lower bound", drawing.BELOW),
    "from_upper": ("From the upper bound", drawing.ABOVE),
    "total": ("From both", drawing.RATES),
}


def improvements(view: View) -> Exhibit:
    """The paper's violins, from histograms, so that their size does not depend on the number of pairs."""
    bins = view.frame(
        f"""with sides as (
            unpivot (select from_lower, from_upper, total from improvements where $here) on * into name side value share
        )
        select side, least(greatest(round(share * {BINS}), 0), {BINS})::integer as bin,
            count(*) as pairs, sum(share) as total
        from sides group by all"""
    )
    if bins.empty:
        return Exhibit("How much the bounds narrow", "No two hub countries have classical bounds that differ.", span=6)
    layers, means, x = [], {}, np.arange(BINS + 1) / BINS
    for row, (side, (_, color)) in enumerate(SIDES.items()):
        own = bins[bins["side"] == side]
        counts = np.bincount(own["bin"], own["pairs"], BINS + 1)
        means[side] = own["total"].sum() / counts.sum()
        smooth = np.convolve(np.pad(counts, 2, "symmetric"), [1, 4, 6, 4, 1], "valid")
        half = 0.42 * smooth / smooth.max()
        shape = pd.DataFrame({"x": x, "y": row - half, "y2": row + half})
        tips = {
            "Improvement": drawing.shares(x, 0),
            "Pairs with this or less": drawing.shares(counts.cumsum() / counts.sum()),
        }
        layers += [
            shape.hvplot.area("x", "y", "y2", color=color, line_alpha=0, alpha=0.8, **drawing.PLAIN),
            drawing.line(x, row, tips, color, width=1),
        ]
    rows, names = np.arange(len(SIDES)), [name for name, _ in SIDES.values()]
    words, at = drawing.shares(list(means.values())), np.array(list(means.values()))
    layers.append(drawing.dots(at, rows, {"Side": names, "Mean": words}, drawing.GEKS, size=13, marker="diamond"))
    labels = [f"{name}\nmean {word}" for name, word in zip(names, words, strict=True)]
    axes = drawing.named_rows(labels) | {"height": 380, "xlim": (-0.01, 1.01), "xformatter": drawing.percents()}
    return Exhibit(
        f"The hub's data narrow the classical bounds by {percent(means['total'])} on average",
        "Each shape is widest where most pairs of hub countries lie, and its diamond is the mean. At 0% the other "
        "countries add nothing to what the pair's own data show, and at 100% they fix the cost of living exactly.",
        drawing.figure(layers, "Share of the classical bounds' width that is removed", **axes),
        span=6,
    )


def improvement_map(view: View) -> Exhibit:
    """The paper's map of how far each base's lower bounds rise."""
    gains = view.frame(
        "select base, avg(lower_bound / classical_lower - 1) as gain from bounds where $here group by base"
    )
    rows = view.countries.join(gains.set_index("base"))
    classical = "the least price relative" if view.tastes == "general" else "the Paasche index"
    title = "Where the lower bound rises most"
    guide = f"For each base, how far the lower bound lies above {classical}, on average over all partners."
    codes = maps.places(view)
    if codes is None:
        marks = drawing.dots_by_place(rows, "income", "gain", {"Rise": drawing.shares(rows["gain"])})
        axes = drawing.log_axis("x", rows["income"]) | {"yformatter": drawing.percents()}
        return Exhibit(
            title, guide, drawing.figure(marks, view.income_label, "Rise in the lower bound", **axes), span=6
        )

    shown = rows.groupby(codes).agg(who=("name", "first"), value=("gain", "mean"))
    shown["text"] = drawing.shares(shown["value"])
    plot = maps.world_map(
        shown,
        "Rise",
        [],
        drawing.shades("#c9eefb", drawing.BELOW, "#06394d"),
        (min(0.0, shown["value"].min()), max(0.01, shown["value"].max())),
        **drawing.colour_bar("Rise in the lower bound"),
    )
    return Exhibit(title, f"{guide} {maps.caption(codes)}", plot, span=6)
