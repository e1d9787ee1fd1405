"""World maps in the Equal Earth projection, from Natural Earth's outlines (public domain)."""

import json
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource, HoverTool
from bokeh.transform import linear_cmap

from wbc_dask.errors import listing
from wbc_dask.report import drawing
from wbc_dask.report.view import View

LEAST_ON_MAP = 0.6  # of the countries; with fewer, a chart takes the map's place
WIDTH, HEIGHT = (-2.35, 2.72), (-1.06, 1.34)


@cache
def _atlas() -> tuple[dict[str, np.ndarray], dict[str, np.ndarray]]:
    """Each country's outline, with NaN between its islands, and a point for each small state."""
    atlas = json.loads((files(__package__) / "outlines.json").read_text(encoding="utf-8"))
    gap = [np.nan, np.nan]
    outlines = {
        code: _project([v for ring in rings for v in ring + gap][:-2]) for code, rings in atlas["outlines"].items()
    }
    return outlines, {code: _project(point)[0] for code, point in atlas["points"].items()}


def _project(tenths: list[float]) -> np.ndarray:
    """Equal Earth (Šavrič, Patterson and Jenny 2018)."""
    longitude, latitude = np.radians(np.reshape(tenths, (-1, 2)) / 10).T
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    height = np.polynomial.Polynomial([0, 1.340264, 0, -0.081106, 0, 0, 0, 0.000893, 0, 0.003796])
    x = 2 / np.sqrt(3) * longitude * np.cos(theta) / height.deriv()(theta)
    return np.column_stack([x, height(theta)]).astype(np.float32)


def places(view: View) -> pd.Series | None:
    """Each country's code on the map, which pooled years share; None where the codes are not countries'."""
    codes = view.countries["country"]
    codes = codes.str.replace(r":\d+$", "", regex=True) if view.sample == "pooled" else codes
    return codes if _drawable(codes).mean() >= LEAST_ON_MAP else None


def _drawable(codes: pd.Series) -> pd.Series:
    outlines, points = _atlas()
    return codes.isin(outlines.keys() | points.keys())


def caption(codes: pd.Series) -> str:
    """What every map's line ends with."""
    missing = codes[~_drawable(codes)].unique()
    lost = f" Not on the map: {listing(missing, 5)}." if len(missing) else ""
    return f"Dots are small states, and grey has no data.{lost} Outlines: Natural Earth."


def world_map(
    rows: pd.DataFrame, tip: str, key: list[Any], palette: list[str], limits: tuple[float, float], **options: Any
) -> Any:
    """``rows`` are indexed by code, with ``who``, ``text`` for the tooltip and ``value`` for the colour."""
    outlines, points = _atlas()
    shapes = rows.reindex(list(outlines)).fillna({"text": "no data"})
    shapes["who"] = shapes["who"].fillna(shapes.index.to_series())

    def draw_outlines(plot: Any, _: Any) -> None:
        """Straight into Bokeh, which takes a hundredth of the time that HoloViews' polygons do."""
        data: Any = {name: shapes[name].to_numpy() for name in ("who", "text", "value")}
        data |= {"x": [xy[:, 0] for xy in outlines.values()], "y": [xy[:, 1] for xy in outlines.values()]}
        fill = linear_cmap("value", palette, *limits, nan_color=drawing.NO_DATA)
        source = ColumnDataSource(data, name="outlines")
        drawn = plot.state.patches(
            "x", "y", source=source, fill_color=fill, line_color="white", line_width=0.5, level="underlay"
        )
        tooltips = [("Country", "@who"), (tip, "@text")]
        plot.state.add_tools(
            HoverTool(renderers=[drawn], tooltips=tooltips, visible=False, point_policy="follow_mouse")
        )
        plot.state.update(sizing_mode="scale_width", width=1200, height=550)

    # One point is off the map, so that the colour bar has a mark to belong to even without small states.
    small = rows[rows.index.isin(points)]
    small = pd.concat([small, rows.head(1)])
    x, y = np.array([*(points[code] for code in small.index[:-1]), (np.nan, np.nan)]).T
    frame, names, hover = drawing.with_tips(
        {"Country": small["who"], tip: small["text"]}, x=x, y=y, value=small["value"]
    )
    marks = frame.hvplot.points("x", "y", hover_cols=["value", *names], **drawing.PLAIN).opts(
        color="value",
        cmap=palette,
        clim=limits,
        size=8,
        line_color=drawing.INK,
        line_width=0.5,
        show_legend=False,
        **hover,
        **options,
    )
    bare = {"xaxis": None, "yaxis": None, "show_grid": False, "legend_position": "bottom_left"}
    return drawing.figure([marks, *key], hooks=[draw_outlines], xlim=WIDTH, ylim=HEIGHT, **bare)
