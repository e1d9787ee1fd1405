"""How Bokeh marks axes and writes numbers. Ticks follow the range in the browser, so any period's range has them."""

import math
from typing import Any

from bokeh import models

from wbc_dask.report.charts import colours
from wbc_dask.report.charts.chart import MARGIN, Axis, Chart, time_of

_PERCENT = "(100 * value).toFixed(2) + '%'"
WRITTEN = {
    "number": "value.toLocaleString('en-US', value < 1e4 ? {maximumSignificantDigits: 5} : {maximumFractionDigits: 0})",
    "percent": _PERCENT,
    "change": f"(value > 0 ? '+' : '') + {_PERCENT}",
    "side": "(100 * Math.abs(value)).toFixed(1) + (value < 0 ? '% below' : '% above') + ' the bounds'",
}
PLAIN_TICK = """return tick.toLocaleString('en-US',
    {maximumSignificantDigits: 6, notation: Math.abs(tick) >= 1e6 ? 'compact' : 'standard', compactDisplay: 'long'})"""
LOG_TICKS = """const {start, end} = cb_data, ratio = end / start, ticks = [];
if (!(start > 0 && ratio > 1 && ratio < Infinity)) return ticks;
if (ratio < 10) {
    const rough = (end - start) / 7, power = 10 ** Math.floor(Math.log10(rough));
    const step = power * [1, 2, 5, 10].find((size) => size * power >= rough);
    for (let count = Math.ceil(start / step); count * step <= end; count++) ticks.push(count * step);
} else {
    for (let power = Math.floor(Math.log10(start)); 10 ** power <= end; power++)
        for (const size of ratio > 5000 ? [1] : ratio > 300 ? [1, 3] : [1, 2, 5]) ticks.push(size * 10 ** power);
}
return ticks.filter((tick) => start <= tick && tick <= end);"""

# The first period in each round stretch of time: days, weeks, a month, a quarter, a half, and so many years.
TIME_TICKS = """const {start, end} = cb_data, rough = (end - start) / 11, power = 10 ** Math.floor(Math.log10(rough));
const steps = rough > 1 ? [2 * power, 5 * power, 10 * power] : [1 / 744, 1 / 120, 1 / 48, 1 / 24, 1 / 12, 0.25, 0.5, 1];
const step = steps.find((size) => size >= rough), stretch = (time) => Math.floor(time / step + 1e-6);
const ticks = times.filter((time, at) => !at || stretch(time) > stretch(times[at - 1]));
if (ticks.length > 2 && ticks[1] - ticks[0] < 0.7 * step) ticks.shift();
return ticks.filter((tick) => start <= tick && tick <= end);"""


def written(style: str) -> models.CustomJSHover:
    """How a tooltip writes a number."""
    blank = "within the bounds" if style == "side" else "-"
    return models.CustomJSHover(code=f"return isNaN(value) ? '{blank}' : {WRITTEN[style]}")


def percents() -> models.NumeralTickFormatter:
    """Ticks as percentages."""
    return models.NumeralTickFormatter(format="0.[000]%")


def options(chart: Chart, name: str) -> dict[str, Any]:
    """HoloViews' options for the axis ``x`` or ``y``."""
    axis: Axis = getattr(chart, name)
    chosen = {f"log{name}": axis.kind == "log", f"invert_{name}axis": axis.downward}
    limits = chart.limits(name)
    return (
        chosen | ({f"{name}lim": limits} if limits else {}) | ({f"{name}axis": None} if axis.kind == "hidden" else {})
    )


def finish(figure: Any, chart: Chart, renderers: list[Any]) -> None:
    """Give the axes their ticks and style, and let the browser set the ranges that Python cannot know."""
    for name, axis, drawn, grid in (
        ("x", chart.x, figure.xaxis[0], figure.xgrid[0]),
        ("y", chart.y, figure.yaxis[0], figure.ygrid[0]),
    ):
        ticker, formatter = _ticks(axis, name)
        drawn.update(name=f"axis {name}", ticker=ticker, formatter=formatter, minor_tick_line_color=None)
        drawn.update(axis_label_text_font_style="normal", axis_label_text_font_size="12px")
        drawn.axis_line_color = drawn.major_tick_line_color = colours.FAINT
        if axis.kind != "rows":
            drawn.major_label_policy = models.NoOverlap(min_distance=3 if axis.kind == "names" else 8)
        if axis.kind == "names" and name == "x":
            drawn.major_label_orientation = math.pi / 2
        lined = axis.kind not in ("rows", "names", "hidden")
        grid.update(ticker=ticker, visible=lined, grid_line_color=colours.NO_DATA)
        if chart.is_map:  # the first layer is the frame
            setattr(figure, f"{name}_range", models.DataRange1d(renderers=renderers[:1], range_padding=0))
        elif chart.reach is not None:
            setattr(figure, f"{name}_range", _following(axis))
    figure.match_aspect = chart.is_map


def _following(axis: Axis) -> models.DataRange1d:
    if axis.kind == "rows":
        return models.DataRange1d(flipped=True, range_padding=0.6, range_padding_units="absolute")
    return models.DataRange1d(flipped=axis.downward, range_padding=3 * MARGIN, default_span=0.2)


def _ticks(axis: Axis, name: str) -> tuple[models.Ticker, models.TickFormatter]:
    plain = models.CustomJSTickFormatter(code=PLAIN_TICK)
    match axis.kind:
        case "rows" | "names":  # as the formatter's arguments, names are never read as TeX
            names = models.CustomJSTickFormatter(args={"names": list(axis.names)}, code="return names[tick] ?? ''")
            return models.FixedTicker(ticks=axis.ticks), names
        case "log":
            return models.CustomJSTicker(major_code=LOG_TICKS), plain
        case "time":
            periods = {"times": [*map(time_of, axis.periods)], "labels": [*map(str, axis.periods)]}
            labels = models.CustomJSTickFormatter(args=periods, code="return labels[times.indexOf(tick)] ?? ''")
            return models.CustomJSTicker(args={"times": periods["times"]}, major_code=TIME_TICKS), labels
        case "count" | "rank":
            return models.BasicTicker(min_interval=1), plain
        case "percent":
            return models.BasicTicker(), percents()
    return models.BasicTicker(desired_num_ticks=4 if name == "x" else 6), plain
