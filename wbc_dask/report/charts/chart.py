"""A figure as data: its marks, its axes and the table behind it. ``drawing.py`` draws one.

What a chart looks like is its ``form``. The rest, its columns, ranges and texts, is what a period puts in.
"""

from calendar import monthrange
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.report.charts import colours

Columns = dict[str, np.ndarray]
MARGIN = 0.04  # of an axis, at each end
MOST_TICKS = 60
LONGEST_NAME = 22
CELL_STEPS = 1000  # a cell keeps tenths of a percentage point


def take(columns: Columns, rows: Any) -> Columns:
    """Some rows of a table, by mask, positions or slice."""
    return {name: column[rows] for name, column in columns.items()}


def pick(columns: Columns, *names: str, **more: Any) -> Columns:
    """Some columns of a table, and further ones."""
    return {name: columns[name] for name in names} | {name: np.asarray(column) for name, column in more.items()}


def evenly(count: int, most: int) -> np.ndarray:
    """At most so many of ``count`` positions, evenly spaced."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int)


def short(name: str, most: int = LONGEST_NAME) -> str:
    """A name cut to fit on an axis."""
    return name if len(name) <= most else name[: most - 1].rstrip(" ,") + "…"


def time_of(period: Period) -> float:
    """Where a period stands on an axis of time: its year, and the part of that year before it."""
    if (day := period.start) is None:
        return period.year
    return day.year + (day.month - 1 + (day.day - 1) / monthrange(day.year, day.month)[1]) / 12


class Tip(NamedTuple):
    """A line of a tooltip: a value for each mark, and how to write it. Plain columns are text."""

    values: Any
    style: Literal["text", "number", "percent", "change"] = "number"


@dataclass(frozen=True)
class Layer:
    """Marks of one kind and style. ``where`` picks their rows, so that layers can share columns."""

    kind: str
    columns: Columns
    style: dict[str, Any]
    tips: dict[str, str]  # each line's label and style; its values are the column tip0, tip1, ...
    label: str = ""
    where: np.ndarray | None = None
    marks_chosen: bool = False

    def only(self, where: np.ndarray) -> "Layer":
        """The same marks for some rows."""
        return replace(self, where=np.asarray(where, bool))

    def of(self, countries: np.ndarray) -> "Layer":
        """The same marks, knowing whose each is."""
        return replace(self, columns=self.columns | {"country": countries})

    def if_chosen(self, countries: np.ndarray) -> "Layer":
        """The same marks, shown for the chosen country alone."""
        return replace(self.of(countries), marks_chosen=True)

    def shown(self, country: str | None, reach: int | None) -> Columns:
        """The rows to draw. ``figures.js`` picks them in the same way."""
        reach = 0 if self.marks_chosen else reach
        keep = np.ones(len(next(iter(self.columns.values()))), bool) if self.where is None else self.where
        if reach is not None and "country" in self.columns:
            keep = keep & near(self.columns["country"], country, reach)
        return take(self.columns, keep)


def near(countries: np.ndarray, country: str | None, reach: int) -> np.ndarray:
    """A country's rows, and those within ``reach`` of them."""
    own = np.flatnonzero(countries == country)
    return (np.abs(np.arange(len(countries))[:, None] - own) <= reach).any(axis=1)


def layer(
    kind: str, columns: Mapping[str, Any], label: str = "", tips: Mapping[str, Any] | None = None, **style: Any
) -> Layer:
    """Marks from their columns, in which a single value stands for all rows."""
    lines = {name: tip if isinstance(tip, Tip) else Tip(tip, "text") for name, tip in (tips or {}).items()}
    given = {**columns, **{f"tip{number}": tip.values for number, tip in enumerate(lines.values())}}
    arrays = {name: np.asarray(column) for name, column in given.items()}
    count = max((len(column) for column in arrays.values() if column.ndim), default=1)
    full = {name: column if column.ndim else np.full(count, column) for name, column in arrays.items()}
    return Layer(kind, full, style, {name: tip.style for name, tip in lines.items()}, label)


def dots(
    x: Any, y: Any, colour: str, label: str = "", tips: Any = None, size: int = 7, marker: str = "circle"
) -> Layer:
    """Points."""
    return layer("dots", {"x": x, "y": y}, label, tips, colour=colour, size=size, marker=marker)


def line(
    x: Any, y: Any, colour: str, label: str = "", tips: Any = None, dash: str = "solid", width: float = 2
) -> Layer:
    """A line through points."""
    return layer("line", {"x": x, "y": y}, label, tips, colour=colour, dash=dash, width=width)


def strokes(start: Any, end: Any, colour: str, label: str = "", tips: Any = None, width: float = 2) -> Layer:
    """Straight strokes from ``(x, y)`` to ``(x, y)``. Wide ones are bars."""
    ends = {"x0": start[0], "y0": start[1], "x1": end[0], "y1": end[1]}
    return layer("strokes", ends, label, tips, colour=colour, width=width)


def band(x: Any, low: Any, high: Any, colour: str = colours.FAINT, label: str = "") -> Layer:
    """The area between two lines."""
    return layer("band", {"x": x, "y0": low, "y1": high}, label, colour=colour)


def texts(x: Any, y: Any, words: Any, colour: str = colours.INK, size: int = 12, align: str = "center") -> Layer:
    """Words at points."""
    return layer("texts", {"x": x, "y": y, "text": words}, colour=colour, size=size, align=align)


def rule(colour: str = colours.RATES, label: str = "", dash: str = "solid", **at: Any) -> Layer:
    """Thin lines across the whole plot, at ``x`` or at ``y``."""
    return layer("rule", at, label, colour=colour, dash=dash, axis=next(iter(at)))


def chosen(x: np.ndarray, y: np.ndarray, rows: Columns, size: int = 22) -> list[Layer]:
    """Rings round the chosen country's marks, and its name beside the last, on the side that has more room."""
    countries, last = rows["country"], np.zeros(len(x), bool)
    last[list({country: row for row, country in enumerate(countries)}.values())] = True
    right, high = (values > _middle(values) for values in (x, y))
    tags = {"x": x, "y": y, "text": rows["name"], "corner": 2 * high + right}
    return [ring(x, y, countries, size), layer("tag", tags, gap=size // 2).if_chosen(countries).only(last)]


def _middle(values: np.ndarray) -> float:
    """Halfway from the median to the middle of the range, which suits log and linear axes alike."""
    known = np.sort(values[~np.isnan(values)])
    return (known[0] + 2 * known[len(known) // 2] + known[-1]) / 4 if len(known) else 0


def ring(x: Any, y: Any, countries: np.ndarray, size: int = 22) -> Layer:
    """Rings round the chosen country's marks."""
    return layer("ring", {"x": x, "y": y}, size=size).if_chosen(countries)


def cells(square: np.ndarray, names: np.ndarray) -> Layer:
    """A square of coloured cells, blank where it is 0. They are most of a report's bytes, so they are rounded."""
    steps = np.sign(square) * np.clip(np.rint(np.abs(square) * CELL_STEPS), 1, 2**31 - 1)
    return Layer("cells", {"steps": steps.astype(np.int32).ravel(), "names": np.asarray(names, object)}, {}, {})


def square_of(columns: Columns) -> np.ndarray:
    """The values of such cells, NaN where they are blank."""
    steps = columns["steps"].reshape(len(columns["names"]), -1)
    return np.where(steps, steps / CELL_STEPS, np.nan)


@dataclass(frozen=True)
class Axis:
    """An axis. ``rows`` and ``names`` have a name at 0, 1, ...: the first all of them, from the top down."""

    label: str = ""
    kind: Literal["number", "percent", "log", "time", "count", "rank", "rows", "names", "hidden"] = "number"
    names: Sequence[str] = ()
    limits: tuple[float, float] | None = None  # or else those that hold the marks
    holds: Sequence[float] = ()  # further values to keep in view
    periods: tuple[Period, ...] = ()  # of an axis of time

    @property
    def title(self) -> str:
        """The label as it is written."""
        return f"{self.label} (log\N{NO-BREAK SPACE}scale)" if self.kind == "log" else self.label

    @property
    def downward(self) -> bool:
        """Whether it counts from the top."""
        return self.kind in ("rows", "rank")

    @property
    def ticks(self) -> list[int]:
        """Where the names are written."""
        named = [position for position, name in enumerate(self.names) if name]
        return named if self.kind == "rows" else named[:: -(-len(named) // MOST_TICKS) or 1]


@dataclass(frozen=True)
class Scale:
    """A colour scale of percentages."""

    label: str
    colours: tuple[tuple[str, ...], ...]
    limits: tuple[float, float]


@dataclass(frozen=True)
class Chart:
    """A figure. ``data`` is what its CSV file holds.

    With ``reach`` it has every country's marks, and shows those of the chosen one and of that many neighbours.
    """

    layers: list[Layer]
    x: Axis
    y: Axis
    data: Columns = field(default_factory=dict)
    height: int = 400
    scale: Scale | None = None
    reach: int | None = None
    is_map: bool = False

    @property
    def form(self) -> Hashable:
        """All that must be the same for two charts to share one drawing."""
        layers = tuple((one.kind, one.marks_chosen, *one.style.items(), *one.tips.items()) for one in self.layers)
        scale = self.scale and (self.scale.label, self.scale.colours)
        return layers, self.x.kind, self.x.periods, self.y.kind, scale, self.reach is None, self.is_map

    def table(self, country: str | None) -> Columns:
        """What the CSV file holds, for a country. ``figures.js`` makes the same."""
        if self.layers[0].kind == "cells":
            names, square = self.layers[0].columns["names"], square_of(self.layers[0].columns)
            base, partner = np.nonzero(~np.isnan(square))
            return {"base": names[base], "partner": names[partner], "excess": square[base, partner]}
        return self.data if self.reach is None else take(self.data, near(self.data["country"], country, self.reach))

    def limits(self, name: str) -> tuple[float, float] | None:
        """The range of the axis ``x`` or ``y``. None leaves it to the browser, for a map or a chosen country."""
        axis: Axis = getattr(self, name)
        if self.reach is not None or self.is_map:
            return None
        if axis.limits or axis.names:
            room = 0.6 if axis.kind == "rows" else 1
            return axis.limits or (-room, len(axis.names) - 1 + room)
        marks = [
            one.columns[key] for one in self.layers for key in (name, name + "0", name + "1") if key in one.columns
        ]
        values = np.concatenate([np.asarray(axis.holds, float), *marks])
        values = values[np.isfinite(values) & ((values > 0) | (axis.kind != "log"))]
        low, high = (float(values.min()), float(values.max())) if len(values) else (1.0, 1.0)
        if axis.kind == "log":
            margin = max(high / low, 1.05) ** MARGIN
            return low / margin, high * margin
        least = {"count": 0.2, "rank": 0.5, "number": 0.001 * max(1, high)}.get(axis.kind, 0.001)
        margin = max(MARGIN * (high - low), least)
        return low - margin, high + margin


def height_for(rows: int) -> int:
    """The height of a chart of named rows."""
    return 130 + 28 * rows
