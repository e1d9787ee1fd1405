"""Maps that fit the sample."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from wbc_dask.errors import listing
from wbc_dask.report.charts import atlas, chart
from wbc_dask.report.charts.chart import Axis, Chart, Columns, Layer, Scale


def _centres(rows: Columns) -> np.ndarray:
    boxes = atlas.boxes_of(rows["country"])
    return (boxes[:, :2] + boxes[:, 2:]).T / 2


def painted(rows: Columns, where: Any, paint: str | np.ndarray, label: str, tips: Mapping[str, Any]) -> list[Layer]:
    """Some countries in one colour, or in the colours of their values: their outlines, and dots for small states."""
    codes, (x, y) = rows["country"], _centres(rows)
    colour, values = (paint, {}) if isinstance(paint, str) else (None, {"value": paint})
    shapes = chart.layer("shapes", {"code": codes, **values}, label, tips, colour=colour)
    dots = chart.layer("dots", {"x": x, "y": y, **values}, "", tips, colour=colour, size=8, marker="circle")
    return [
        shapes.only(where & np.array([code in atlas.outlines() for code in codes])),
        dots.only(where & np.array([code in atlas.small_states() for code in codes])),
    ]


def map_of(rows: Columns, layers: list[Layer], data: Columns, scale: Scale | None = None) -> Chart:
    """Painted countries on the rest of the land, in a frame that they fill."""
    left, bottom, right, top = atlas.frame(rows["country"])
    x, y = _centres(rows)
    corners = chart.layer("frame", {"x": [left, right], "y": [bottom, top]})
    hidden = Axis(kind="hidden")
    return Chart([corners, *layers, *chart.chosen(x, y, rows)], hidden, hidden, data, 560, scale=scale, is_map=True)


def caption(rows: Columns) -> str:
    """What every map's guide ends with."""
    missing = [name for code, name in zip(rows["country"], rows["name"], strict=True) if code not in atlas.boxes()]
    lost = f" Not on the map: {listing(missing, 5)}." if missing else ""
    return f"Dots are small states, and grey land has no data.{lost} Outlines: Natural Earth."
