"""Draws a chart with hvPlot, in the house style.

Layer ``n`` becomes the renderer named ``layer<n>``, with the legend entry ``key<n>``, so that ``figures.js`` can put
another period into the same drawing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from textwrap import fill
from typing import Any, Final

import holoviews as hv
import hvplot
import numpy as np
import pandas as pd
from bokeh import models
from bokeh.models.annotations.legends import ColorBar, Legend, LegendItem
from bokeh.palettes import interp_palette

from wbc_dask.report.assets import asset
from wbc_dask.report.charts import atlas, axes, colours
from wbc_dask.report.charts.chart import Chart, Columns, Layer, Scale, square_of
from wbc_dask.words.progress import notify

BOKEH: Final = "bokeh"
PLAIN: dict[str, Any] = {"hover": False, "responsive": True, "height": 400}
"""For every hvPlot call: the overlay sets the size, and tooltips are our own."""

HOUSE: dict[str, Any] = {
    "responsive": True,
    "legend_position": "top",
    "toolbar": "right",
    "autohide_toolbar": True,
    "default_tools": [],
    "active_tools": [],
    "shared_axes": False,
    "title": "",
}
LEGEND: dict[str, Any] = {
    "border_line_alpha": 0,
    "label_text_font_size": "12px",
    "padding": 2,
    "spacing": 6,
    "glyph_height": 19,
    "label_height": 19,
    "margin": 6,
    "location": "top_left",
    "orientation": "horizontal",
}
OTHER_BACKEND = (
    "This figure is drawn for Bokeh, while HoloViews is set to {}, which would leave parts out. "
    'Show it with holoviews.output(figure, backend="bokeh"), or name that backend when you save it.'
)
FINISHED = "finished"
SIDE_LABEL = 44  # letters in a line beside the plot


def draw(chart: Chart, country: str | None = None) -> Any:
    """The chart as an hvPlot overlay, with the marks of one country."""
    rows = [one.columns if one.kind == "cells" else one.shown(country, chart.reach) for one in chart.layers]
    elements = []
    for number, (one, columns) in enumerate(zip(chart.layers, rows, strict=True)):
        if not one.marks_chosen and (found := _element(one, columns)):
            element, style = found
            hooks = [partial(_name, f"layer{number}")]
            elements.append(element.opts(**style, default_tools=[], hooks=hooks, backend=BOKEH))
    options = HOUSE | axes.options(chart, "x") | axes.options(chart, "y")
    options |= {"xlabel": chart.x.title, "ylabel": side_label(chart.y.title), "height": chart.height}
    return hv.Overlay(elements).opts(**options, hooks=[partial(_finish, chart, rows)], backend=BOKEH)


def bokeh_figure(chart: Chart, country: str | None = None) -> Any:
    """The chart as a Bokeh figure."""
    figure = hv.render(draw(chart, country), backend=BOKEH)
    if FINISHED not in figure.tags:  # HoloViews only logs an error in a hook
        raise RuntimeError("A figure could not be finished. The warning above says why.")
    return figure


def for_notebook(chart: Chart, title: str) -> Any:
    """The chart as a titled overlay, in a process that is ready to show it."""
    if hv.Store.current_backend != BOKEH:
        notify([OTHER_BACKEND.format(hv.Store.current_backend)])
    elif not getattr(hv.extension, "_loaded", False):  # as hvPlot itself asks whether a notebook has its scripts
        hv.extension(BOKEH, logo=False)
    return draw(chart).opts(title=title.replace("{", "{{").replace("}", "}}"), backend=BOKEH)


def side_label(label: str) -> str:
    """The vertical axis's label, in lines that fit its height."""
    return fill(label, SIDE_LABEL)


def _element(layer: Layer, columns: Columns) -> tuple[Any, dict[str, Any]] | None:
    """The layer as an element of hvPlot or HoloViews, and its style; None for what ``_renderer`` adds."""
    style, label = layer.style, layer.label
    if layer.kind == "cells":
        side = len(columns["names"])
        at, edges = np.arange(side), (-0.5, -0.5, side - 0.5, side - 0.5)
        return hv.Image((at, at, square_of(columns)), ["x", "y"], hv.Dimension("z", range=(-1, 1)), bounds=edges), {}
    frame = pd.DataFrame({name: column for name, column in columns.items() if name != "country"})
    with _hvplot_on_bokeh():
        plots = hvplot.hvPlot(frame, **PLAIN)
        match layer.kind:
            case "dots":
                look = {"color": style["colour"] or colours.INK, "size": style["size"], "marker": style["marker"]}
                look |= {"line_color": "white" if style["size"] > 4 else None, "line_width": 0.5}
                if style["marker"] == "x":  # which is all outline
                    look |= {"line_color": style["colour"], "line_width": 1.5}
                return plots.scatter("x", "y", label=label), look
            case "line":
                look = {"color": style["colour"], "line_dash": style["dash"], "line_width": style["width"]}
                return plots.line("x", "y", label=label, sort_date=False), look
            case "band":
                look = {"color": style["colour"], "line_alpha": 0, "alpha": 0.7}
                return plots.area("x", "y0", "y1", label=label, stacked=False), look
            case "texts":
                look = {"text_color": style["colour"], "text_font_size": f"{style['size']}px"}
                return plots.labels("x", "y", text="text"), look | {"text_align": style["align"]}
            case "strokes":
                look = {"color": style["colour"], "line_width": style["width"]}
                return hv.Segments(frame, ["x0", "y0", "x1", "y1"], [], label=label), look
    return None


@contextmanager
def _hvplot_on_bokeh() -> Iterator[None]:
    """hvPlot's calls cannot name a backend. They read these two settings, so the user's are set aside meanwhile."""
    theirs = hv.Store.current_backend, hvplot.extension.compatibility
    hv.Store.current_backend, hvplot.extension.compatibility = BOKEH, None
    try:
        yield
    finally:
        hv.Store.current_backend, hvplot.extension.compatibility = theirs


def _name(name: str, plot: Any, _: Any) -> None:
    plot.handles["glyph_renderer"].name = name


def _renderer(figure: Any, layer: Layer, columns: Columns, on_map: bool) -> Any:
    """What Bokeh draws directly: guides, the chosen country's marks, and outlines, which HoloViews is slow at."""
    style, data = layer.style, dict[str, Any](columns)
    if layer.kind == "shapes":
        data |= _outlines(columns["code"])
    source = models.ColumnDataSource(data)
    match layer.kind:
        case "shapes":
            paint = {"fill_color": style["colour"] or colours.INK, "line_color": "white", "line_width": 0.5}
            return figure.patches("xs", "ys", source=source, level="underlay", **paint)
        case "ring":
            paint = {"fill_color": colours.CHOSEN, "fill_alpha": 0.45, "line_color": colours.GEKS, "line_width": 1.5}
            if on_map:  # where yellow would muddy the country's own colour
                paint = {"fill_alpha": 0, "line_color": colours.CHOSEN, "line_width": 3.5}
            return figure.scatter("x", "y", source=source, size=style["size"], **paint)
        case "tag":
            return figure.text("x", "y", "text", source=source, **_tag(style["gap"]))
        case "rule":
            span = figure.vspan if style["axis"] == "x" else figure.hspan
            return span(
                style["axis"], source=source, line_color=style["colour"], line_dash=style["dash"], line_width=1.5
            )
        case "strokes":
            return figure.segment(
                "x0", "y0", "x1", "y1", source=source, color=style["colour"], line_width=style["width"]
            )
        case "arrowheads":
            return figure.scatter("x", "y", source=source, angle="angle", marker="triangle", size=8, color=colours.INK)
    return figure.scatter("x", "y", source=source, alpha=0)  # a frame, which only holds the axes open


def _tag(gap: int) -> dict[str, Any]:
    """The style of a name whose ``corner``, 0 to 3, touches its mark."""

    def by_corner(*values: object) -> dict[str, Any]:
        code = "return Array.from(xs, (corner) => values[corner])"
        return {"field": "corner", "transform": models.CustomJSTransform(args={"values": values}, v_func=code)}

    return {
        "anchor": by_corner("bottom_left", "bottom_right", "top_left", "top_right"),
        "x_offset": by_corner(gap, -gap, gap, -gap),
        "y_offset": by_corner(-gap, -gap, gap, gap),
        "background_fill_color": colours.CHOSEN,
        "text_color": colours.GEKS,
        "text_font_size": "12px",
        "padding": 3,
        "border_radius": 3,
    }


def _outlines(codes: Any) -> dict[str, list[np.ndarray]]:
    shapes = [atlas.outlines()[code] for code in codes]
    return {"xs": [xy[:, 0].copy() for xy in shapes], "ys": [xy[:, 1].copy() for xy in shapes]}


def _finish(chart: Chart, rows: list[Columns], plot: Any, _: Any) -> None:
    figure = plot.state
    drawn = {renderer.name: renderer for renderer in figure.renderers}
    if chart.is_map:
        land = models.ColumnDataSource({"code": list(atlas.outlines()), **_outlines(atlas.outlines())}, name="outlines")
        figure.patches("xs", "ys", source=land, color=colours.NO_DATA, line_color="white", level="image")
    renderers, keys = [], []
    for number, (layer, columns) in enumerate(zip(chart.layers, rows, strict=True)):
        renderer = drawn.get(f"layer{number}") or _renderer(figure, layer, columns, chart.is_map)
        renderer.name = f"layer{number}"
        renderers.append(renderer)
        if layer.tips or layer.kind == "cells":
            figure.add_tools(_tooltip(renderer, layer, columns))
        shown = bool(label := layer.label) and len(next(iter(columns.values()))) > 0
        keys.append(LegendItem(label={"value": label}, renderers=[renderer], visible=shown, name=f"key{number}"))
    figure.center = [part for part in figure.center if not isinstance(part, Legend)]  # that of a lone layer
    if not figure.legend:
        figure.add_layout(Legend(), "above")
    figure.legend[0].update(items=keys, click_policy="none", **LEGEND)
    if chart.scale:
        _colour_by_value(figure, chart.scale, zip(chart.layers, rows, renderers, strict=True))
    axes.finish(figure, chart, renderers)
    figure.add_tools("box_zoom", "reset", "save")
    figure.toolbar.update(active_drag=None, logo=None)
    figure.update(outline_line_color=None, output_backend="canvas")  # a page has too many figures for WebGL
    fit = models.CustomJS(args={"legend": figure.legend[0], "axis": figure.xaxis[0]}, code=asset("charts/fit.js"))
    figure.js_on_change("inner_width", fit)
    figure.js_on_change("inner_height", fit)
    figure.tags = [FINISHED]


def _tooltip(renderer: Any, layer: Layer, columns: Columns) -> models.HoverTool:
    """Tooltips name columns and hold no data themselves, so that Bokeh shows a user's text as text."""
    if layer.kind == "cells":
        names = models.CustomJSHover(
            args={"names": columns["names"].tolist()}, code="return names[Math.round(value)] ?? ''", name="names"
        )
        lines = [("Living standard of", "$y{name}"), ("Priced in", "$x{name}"), ("The index is", "@image{side}")]
        formatters: dict[str, Any] = {"$x": names, "$y": names, "@image": axes.written("side")}
    else:
        fields = [f"tip{number}" for number in range(len(layer.tips))]
        renderer.data_source.data.update({field: columns[field] for field in fields})
        styles = dict(zip(fields, layer.tips.values(), strict=True))
        formatters = {f"@{field}": axes.written(style) for field, style in styles.items() if style != "text"}
        lines = [
            (label, f"@{field}" + ("" if styles[field] == "text" else "{custom}"))
            for label, field in zip(layer.tips, fields, strict=True)
        ]
    follows: Any = "follow_mouse" if layer.kind == "shapes" else "snap_to_data"
    return models.HoverTool(
        renderers=[renderer], tooltips=lines, formatters=formatters, point_policy=follows, visible=False
    )


def _colour_by_value(figure: Any, scale: Scale, layers: Any) -> None:
    palette = [shade for run in scale.colours for shade in interp_palette(run, 30)]
    low, high = scale.limits
    mapper = models.LinearColorMapper(palette=palette, low=low, high=high, nan_color="rgba(0, 0, 0, 0)", name="scale")
    for layer, columns, renderer in layers:
        if layer.kind == "cells":
            renderer.glyph.color_mapper = mapper
        elif "value" in columns:
            renderer.data_source.data["value"] = columns["value"]
            renderer.glyph.fill_color = {"field": "value", "transform": mapper}
            if layer.kind == "dots":
                renderer.glyph.line_color = colours.INK
    style: dict[str, Any] = {"title_text_font_style": "normal", "title_text_font_size": "12px", "bar_line_alpha": 0}
    bar = ColorBar(color_mapper=mapper, title=scale.label, formatter=axes.percents(), height=10, **style)
    figure.add_layout(bar, "below")
