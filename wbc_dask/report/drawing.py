"""The colours, and the few kinds of marks that every figure is built from.

The colours are from Paul Tol's schemes for colour-blind readers, and each has one meaning throughout.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import holoviews as hv
import hvplot.pandas  # noqa: F401  # gives DataFrames their .hvplot
import numpy as np
import pandas as pd
from bokeh.models import CustomJSTickFormatter, HoverTool, NumeralTickFormatter
from bokeh.palettes import interp_palette

from wbc_dask.words.wording import percent

HUB, OUTSIDER = "#4455aa", "#ee7733"
ABOVE, BELOW = "#aa3377", "#33bbee"  # and the upper and the lower bound
GSS, GEKS, RATES = "#009988", "#222222", "#999999"
INK, FAINT, NO_DATA = "#555555", "#c4c8cf", "#e9ebee"
PLACES = {"in the hub": HUB, "outside the hub": OUTSIDER}
METHOD_STYLES = {
    "gss": (GSS, "solid"),
    "geks": (GEKS, "solid"),
    "ccd": (GEKS, "dashed"),
    "fisher": ("#997700", "solid"),
    "tornqvist": ("#997700", "dashed"),
    "spanning_tree": ("#997700", "dotted"),
    "geary_khamis": ("#cc3311", "solid"),
    "geary_khamis_weighted": ("#cc3311", "dashed"),
    "ikle": ("#cc3311", "dotted"),
    "rao": ("#225522", "dashdot"),
    "official": (GEKS, "dotted"),
    "exchange_rate": (RATES, "solid"),
}
OWN_INDEX = (RATES, "dashdot")

PLAIN: dict[str, Any] = {"hover": False, "responsive": True, "height": 400}
"""For every hvPlot call: the overlay sets the size, and tooltips are our own."""

Tips = Mapping[str, Any]
"""The lines of a tooltip: a label, and its text for each mark."""


def with_tips(tips: Tips, **columns: Any) -> tuple[pd.DataFrame, list[str], dict[str, Any]]:
    """Marks' data with their tooltips' columns, those columns' names, and the options that show them.

    Tooltips name columns and hold no data themselves, so that Bokeh shows a user's text as text.
    """
    texts = {f"tip{number}": text for number, text in enumerate(tips.values())}
    frame = pd.DataFrame(
        {name: np.asarray(column) if np.ndim(column) else column for name, column in (columns | texts).items()}
    )
    hover = HoverTool(tooltips=[(label, f"@{name}") for label, name in zip(tips, texts, strict=True)], visible=False)
    return frame, list(texts), {"tools": [hover] if tips else []}


def dots(x: Any, y: Any, tips: Tips, color: str, label: str = "", size: float = 7, marker: str = "circle") -> Any:
    """Points."""
    frame, names, hover = with_tips(tips, x=x, y=y)
    plot = frame.hvplot.scatter("x", "y", hover_cols=names, **PLAIN, label=label)
    return plot.opts(color=color, size=size, marker=marker, line_color="white", line_width=0.5, **hover)


def dots_by_place(rows: pd.DataFrame, x: str, y: str, tips: Tips) -> list[Any]:
    """A point for each country, coloured by whether it is in the hub."""
    groups = {place: (rows["place"] == place).to_numpy() for place in PLACES}
    tips = {"Country": rows["who"], **tips}
    return [
        dots(
            rows[x][chosen], rows[y][chosen], {k: np.asarray(v)[chosen] for k, v in tips.items()}, PLACES[place], place
        )
        for place, chosen in groups.items()
        if chosen.any()
    ]


def line(x: Any, y: Any, tips: Tips, color: str, label: str = "", dash: str = "solid", width: float = 2) -> Any:
    """A line through points."""
    frame, names, hover = with_tips(tips, x=x, y=y)
    plot = frame.hvplot.line("x", "y", hover_cols=names, **PLAIN, label=label, sort_date=False)
    return plot.opts(color=color, line_dash=dash, line_width=width, **hover)


def strokes(
    start: tuple[Any, Any], end: tuple[Any, Any], tips: Tips, color: str, label: str = "", width: float = 2
) -> Any:
    """Straight strokes from ``(x, y)`` to ``(x, y)``. Wide ones are bars."""
    frame, names, hover = with_tips(tips, x=start[0], y=start[1], x1=end[0], y1=end[1])
    plot = hv.Segments(frame, ["x", "y", "x1", "y1"], names, label=label)
    return plot.opts(color=color, line_width=width, show_legend=bool(label), **hover)


def texts(x: Any, y: Any, words: Any, color: str = INK, **style: Any) -> Any:
    """Words at points."""
    frame, _, _ = with_tips({}, x=x, y=y, text=words)
    plot = frame.hvplot.labels("x", "y", text="text", **PLAIN)
    return plot.opts(**{"text_color": color, "text_font_size": "12px", **style})


def rule(x: float | None = None, y: float | None = None) -> Any:
    """A thin line across the whole plot."""
    return (hv.HLine(y) if x is None else hv.VLine(x)).opts(color=RATES, line_width=1)


def named_rows(names: Sequence[str]) -> dict[str, Any]:
    """Options for a plot that has a row at y = 0, 1, ... for each name, from the top down."""
    return {
        "yticks": list(enumerate(names)),
        "ylim": (-0.6, len(names) - 0.4),
        "invert_yaxis": True,
        "height": 120 + 28 * len(names),
        "gridstyle": {"ygrid_line_alpha": 0},
    }


def percents() -> NumeralTickFormatter:
    """Ticks as percentages."""
    return NumeralTickFormatter(format="0.[00]%")


def shades(*colours: str) -> list[str]:
    """A palette that runs through the colours."""
    return list(interp_palette(colours, 30))


def colour_bar(label: str) -> dict[str, Any]:
    """Options for a scale of percentages."""
    style = {"formatter": percents(), "title_text_font_style": "normal", "width": 12, "bar_line_alpha": 0}
    return {"colorbar": True, "clabel": label, "colorbar_opts": style}


def log_axis(axis: str, *values: Any) -> dict[str, Any]:
    """Options for a logarithmic axis that holds these values, with plain numbers as ticks."""
    low, high = min(map(np.nanmin, values)), max(map(np.nanmax, values))
    margin = max(high / low, 1.5) ** 0.04
    low, high = low / margin, high * margin
    steps = (1,) if high / low > 500 else (1, 2, 5) if high / low > 6 else (1, 1.2, 1.5, 2, 3, 4, 5, 6, 7, 8, 9)
    powers = range(int(np.floor(np.log10(low))), int(np.ceil(np.log10(high))) + 1, 1 + int(np.log10(high / low) // 8))
    ticks = [step * 10.0**power for power in powers for step in steps]
    plain = CustomJSTickFormatter(code="return tick.toLocaleString('en-US', {maximumSignificantDigits: 3})")
    return {f"log{axis}": True, f"{axis}lim": (low, high), f"{axis}ticks": ticks, f"{axis}formatter": plain}


def figure(layers: Sequence[Any], xlabel: str = "", ylabel: str = "", /, **options: Any) -> Any:
    """Marks on one pair of axes, in the house style."""
    house = {
        "responsive": True,
        "height": 400,
        "show_grid": True,
        "legend_position": "top",
        "legend_opts": {"border_line_alpha": 0, "label_text_font_size": "12px", "padding": 4, "spacing": 10},
        "toolbar": "right",
        "autohide_toolbar": True,
        "default_tools": [],
        "active_tools": [],
        "shared_axes": False,
        "padding": 0.05,
        "title": "",
    }
    overlay = hv.Overlay([layer.opts(default_tools=[]) for layer in layers])
    hooks = [_finish, *options.pop("hooks", ())]
    return overlay.opts(**(house | options), xlabel=xlabel, ylabel=ylabel, hooks=hooks)


def _finish(plot: Any, _: Any) -> None:
    drawn = plot.state
    drawn.add_tools("box_zoom", "reset", "save")
    drawn.toolbar.active_drag = "auto"
    drawn.toolbar.logo = drawn.outline_line_color = None
    drawn.grid.grid_line_color = NO_DATA if plot.show_grid else None
    drawn.axis.axis_label_text_font_style, drawn.axis.axis_label_text_font_size = "normal", "12px"
    drawn.axis.axis_line_color = drawn.axis.major_tick_line_color = FAINT
    drawn.axis.minor_tick_line_color = None


def number(value: float) -> str:
    """A figure to five digits."""
    return "-" if np.isnan(value) else f"{value:,.0f}" if 1e4 <= abs(value) < 1e15 else f"{value:,.5g}"


def numbers(values: Any) -> list[str]:
    """Figures to five digits."""
    return [number(value) for value in np.asarray(values, float)]


def shares(values: Any, digits: int = 1, sign: str = "") -> list[str]:
    """Fractions as percentages."""
    return [percent(value, digits, sign) for value in np.asarray(values, float)]


def country_axis(codes: Sequence[str], axis: str = "x", most: int = 60) -> dict[str, Any]:
    """Options for an axis with countries at 0, 1, ..., of which as many are named as fit."""
    step = -(-len(codes) // most)
    ticks = [(position, code[:16]) for position, code in enumerate(codes)][::-step]
    turned = {"xrotation": 90} if axis == "x" else {}
    return {f"{axis}ticks": ticks, f"{axis}lim": (-1, len(codes)), "gridstyle": {"xgrid_line_alpha": 0}, **turned}
