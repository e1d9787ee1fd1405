"""Exhibits as ``report.html`` stores them: each form of chart drawn once, and each period's data in a parcel."""

import json
import zlib
from base64 import b64encode
from collections.abc import Hashable
from typing import Any

import numpy as np
from bokeh.core.serialization import Serializer

from wbc_dask.report.charts import drawing
from wbc_dask.report.charts.chart import Chart, Columns
from wbc_dask.report.pages import markup
from wbc_dask.report.pages.view import Exhibit

COMPRESSION = 5


class Parcel:
    """Things that are unpacked together. Columns are stored once however many layers use them, numbers as bytes."""

    def __init__(self) -> None:
        self.contents: dict[str, Any] = {}
        self._columns: list[Any] = []
        self._numbers: list[bytes] = []
        self._known: dict[Hashable, int] = {}

    def column(self, values: np.ndarray) -> int:
        """Add a column, and give its number."""
        if values.dtype.kind in "OU":
            key: Any = tuple(values.tolist())
        else:
            kind = {"f": "<f8", "b": "<u1"}.get(values.dtype.kind, "<i4" if _fits(values) else "<f8")
            key = np.dtype(kind), np.ascontiguousarray(values, kind).tobytes()
        number = self._known.setdefault(key, len(self._columns))
        if number == len(self._columns):
            if values.dtype.kind in "OU":
                self._columns.append(key)
            else:  # all first bytes, then all second bytes, which makes the file a fifth smaller
                self._columns.append({"type": key[0].name, "count": len(values)})
                self._numbers.append(np.frombuffer(key[1], np.uint8).reshape(-1, key[0].itemsize).T.tobytes())
        return number

    def table(self, columns: Columns) -> dict[str, int]:
        """Add a table's columns, and give their numbers."""
        return {name: self.column(values) for name, values in columns.items()}

    def packed(self) -> str:
        """The length of a JSON text, the text and the numbers, compressed and in base 64."""
        text = json.dumps({"contents": self.contents, "columns": self._columns}, separators=(",", ":")).encode()
        whole = b"".join([len(text).to_bytes(4, "little"), text, *self._numbers])
        return b64encode(zlib.compress(whole, COMPRESSION)).decode()


def _fits(whole_numbers: np.ndarray) -> bool:
    return whole_numbers.itemsize <= 4 or not len(whole_numbers) or np.abs(whole_numbers).max() < 2**31


class Drawings:
    """One Bokeh figure for each form of chart, with no data in it."""

    def __init__(self) -> None:
        self.parcel = Parcel()
        self._names: dict[Hashable, str] = {}

    def of(self, chart: Chart) -> str:
        """The name of the chart's drawing, which is made if it is the first of its form."""
        form = chart.form
        if form not in self._names:
            self._names[form] = name = str(len(self._names))
            self.parcel.contents[name] = blank_figure(chart)
        return self._names[form]


def blank_figure(chart: Chart) -> Any:
    """The chart's Bokeh figure as JSON values, without its layers' data."""
    figure = drawing.bokeh_figure(chart)
    for renderer in figure.renderers:
        if renderer.name:
            renderer.data_source.data = {name: [] for name in renderer.data_source.data}
    return Serializer(deferred=False).encode(figure)


def card(exhibit: Exhibit, parcel: Parcel, drawings: Drawings) -> dict[str, Any]:
    """What ``report.js`` needs to show an exhibit."""
    stored: dict[str, Any] = {"span": exhibit.span, "html": markup.card(exhibit)}
    if exhibit.lines_by_country is not None:
        stored["answers"] = {country: [*map(list, lines)] for country, lines in exhibit.lines_by_country.items()}
    if exhibit.chart is not None:
        stored["chart"] = _filling(exhibit.chart, parcel) | {"drawing": drawings.of(exhibit.chart)}
    elif exhibit.table is not None and exhibit.table.data is not None:
        stored["html"] += markup.CSV_DOWNLOAD
        stored["data"] = parcel.table(exhibit.table.data)
    return stored


def _filling(chart: Chart, parcel: Parcel) -> dict[str, Any]:
    """All of a chart that is not its form."""
    layers = [
        {
            "kind": layer.kind,
            "label": layer.label,
            "columns": parcel.table(layer.columns),
            "where": None if layer.where is None else parcel.column(layer.where),
            "marksChosen": layer.marks_chosen,
        }
        for layer in chart.layers
    ]
    axes = {
        name: {
            "label": label,
            "limits": (limits := chart.limits(name)) and limits[:: -1 if axis.downward else 1],
            "names": parcel.column(np.array(axis.names, object)) if len(axis.names) else None,
            "ticks": axis.ticks,
        }
        for name, axis, label in (("x", chart.x, chart.x.title), ("y", chart.y, drawing.side_label(chart.y.title)))
    }
    rest = {"height": chart.height, "reach": chart.reach, "scale": chart.scale and chart.scale.limits}
    return {"layers": layers, "data": parcel.table(chart.data), **axes, **rest}
