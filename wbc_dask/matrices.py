"""The arguments of ``compare``: lists, arrays and DataFrames, checked, copied and aligned by their labels."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from wbc_dask.errors import WbcError, counted, listing, suggestion
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Ids, Mask, Matrix, Vector
from wbc_dask.sources import limits
from wbc_dask.sources.files.sheet import word
from wbc_dask.sources.layouts.headers import KEYS, heading

GAPS = "For a table with gaps use wbc.run, whose gaps= leaves them out or fills them."


@dataclass(frozen=True)
class Axis:
    """The rows or the columns, in the user's order. Without labels they go by their positions, from 0."""

    noun: str
    count: int
    labels: pd.Index | None

    def name(self, position: int | np.intp) -> str:
        """``row 3``, or ``row USA``."""
        return f"{self.noun} {position if self.labels is None else self.labels[position]}"

    def in_order(self) -> Ids:
        """The positions in the order of the labels, by which ties are broken."""
        if self.labels is None:
            return np.arange(self.count)
        labels = self.labels.tolist()
        try:
            return np.array(sorted(range(self.count), key=labels.__getitem__))
        except TypeError:  # labels of several kinds
            return np.argsort([str(label) for label in labels], kind="stable")

    def aligned(self, what: str, count: int, labels: pd.Index | None) -> Ids:
        """Where each of ours stands in another argument."""
        if labels is None or self.labels is None:
            if count != self.count:
                raise WbcError(
                    f"{what}: it has {counted(count, self.noun)}, and prices has {self.count:,}. Give as many of each."
                )
            return np.arange(count)
        theirs = {label: position for position, label in enumerate(labels)}
        lacking, extra = [label for label in self.labels if label not in theirs], theirs.keys() - set(self.labels)
        if lacking or extra:
            faults = [f"lacks {listing(lacking)}"] if lacking else []
            faults += [f"has {listing(sorted(map(str, extra)))}, which prices lacks"] if extra else []
            raise WbcError(f"{what}: among its {self.noun}s it {', and '.join(faults)}. Give the same labels in each.")
        return np.array([theirs[label] for label in self.labels])

    def position(self, what: str, key: Any) -> int:
        """The one that has a label or, without labels, a position."""
        if self.labels is None:
            if isinstance(key, int | np.integer) and not isinstance(key, bool) and -self.count <= key < self.count:
                return int(key) % self.count
            raise WbcError(f"{what}: there is no {self.noun} {key!r}. Give a position from 0 to {self.count - 1}.")
        try:
            found = np.atleast_1d(np.arange(self.count)[self.labels.get_loc(key)])
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            remedy = suggestion(str(key), map(str, self.labels))
            raise WbcError(f"{what}: there is no {self.noun} {key!r}. {remedy}") from None
        if len(found) != 1:
            raise WbcError(f"{what}: {key!r} stands for {counted(len(found), self.noun)}. Give one's whole label.")
        return int(found[0])

    def mask(self, what: str, given: Any) -> Mask:
        """Those that a mask, one label or position, or a list of them picks."""
        is_label = not pd.api.types.is_list_like(given) or (isinstance(given, tuple) and self._has(given))
        keys = [given] if is_label else list(given)
        if isinstance(given, str) and not self._has(given):
            keys = [key.strip() for key in given.split(",")]
        if keys and all(isinstance(key, bool | np.bool_) for key in keys):
            return numbers(what, given, self) > 0
        times = np.bincount([self.position(what, key) for key in keys], minlength=self.count)
        if (times > 1).any():
            twice = self.name(np.argmax(times > 1))
            raise WbcError(f"{what}: it names {twice} twice. For a mask give True and False, not 1 and 0.")
        return times > 0

    def _has(self, label: Any) -> bool:
        return self.labels is not None and label in self.labels.tolist()


def read_market(prices: Any, quantities: Any, population: Any) -> tuple[Market, Axis]:
    """The data in the order of the prices, and its rows."""
    shape = cells_of("prices", prices).shape
    if len(shape) != 2 or 0 in shape:
        raise WbcError(
            f"prices: its shape is {shape}. Give a table with a row for each country or period, and a column for each "
            "good. For a long table use wbc.run."
        )
    if shape[0] > limits.COUNTRIES or shape[1] > limits.GOODS:
        raise WbcError(
            f"prices: its shape is {shape}, and the limits are {limits.COUNTRIES:,} rows and {limits.GOODS:,} columns. "
            "Check that the goods are the columns, or use fewer."
        )
    framed = next((table for table in (prices, quantities) if isinstance(table, pd.DataFrame)), None)
    labels = (None, None) if framed is None or framed.shape != shape else framed.axes
    rows, columns = Axis("row", shape[0], labels[0]), Axis("column", shape[1], labels[1])
    _check_keys(prices, quantities)
    p, q = numbers("prices", prices, rows, columns), numbers("quantities", quantities, rows, columns)
    for what, table in (("prices", p), ("quantities", q)):
        require(what, table, ~np.isnan(table), f"The value is missing. {GAPS}", rows, columns)
    require("prices", p, np.isfinite(p) & (p > 0), "A price must be positive and finite.", rows, columns)
    require("quantities", q, np.isfinite(q) & (q >= 0), "A quantity must be 0 or more, and finite.", rows, columns)
    if not q.any(axis=1).all():
        empty = rows.name(np.argmin(q.any(axis=1)))
        raise WbcError(f"quantities, {empty}: every column is 0, so the basket is empty. Leave it out.")
    with np.errstate(over="ignore"):
        spent = (p * q).sum(axis=1)
    require("prices times quantities", spent, (spent > 1e-150) & (spent < 1e150), "Use units nearer to 1.", rows)
    if population is None:
        return Market(p, q), rows
    people = numbers("population", population, rows)
    require("population", people, np.isfinite(people) & (people > 0), "It must be positive and finite.", rows)
    return Market(p, q, people), rows


def _check_keys(prices: Any, quantities: Any) -> None:
    """Refuse a column that names the rows, and so is the same among the prices and the quantities."""
    if not (isinstance(prices, pd.DataFrame) and isinstance(quantities, pd.DataFrame)) or len(prices) < 2:
        return
    theirs = dict(quantities.items())
    for label, column in prices.items():
        if label in theirs and sorted(map(str, column)) == sorted(map(str, theirs[label])) and _is_key(label, column):
            raise WbcError(
                f"prices and quantities: the column {label!r} is the same in both, so it names the rows and is no "
                f"good. Make it the index of each, with .set_index({label!r})."
            )


def _is_key(label: Any, column: pd.Series) -> bool:
    """By its header, or because it holds text, dates, or a different year in each row."""
    if heading(str(label)).role in KEYS or word(str(label)) in ("id", "index", "unnamed0", "t"):
        return True
    if not pd.api.types.is_numeric_dtype(column):
        return bool(pd.to_numeric(column.astype(str), errors="coerce").isna().all())
    return column.is_unique and bool(((column >= 1900) & (column % 1 == 0)).all())


def cells_of(what: str, given: Any) -> np.ndarray:
    """Any argument as an array, whose cells need not be numbers."""
    try:
        return np.ma.filled(given.astype(object), np.nan) if np.ma.isMaskedArray(given) else np.asarray(given)
    except ValueError:
        lengths = [len(row) if pd.api.types.is_list_like(row) else 1 for row in given]
        odd = next((row for row, length in enumerate(lengths) if length != lengths[0]), None)
        if odd is None:
            raise WbcError(f"{what}: a cell holds a list. Give one number in each.") from None
        raise WbcError(
            f"{what}, row {odd}: it has {counted(lengths[odd], 'column')}, and row 0 has {lengths[0]}. "
            "Give rows of one length."
        ) from None


def numbers(what: str, given: Any, *axes: Axis) -> Matrix | Vector:
    """A copy of an argument as floats, in the order of these axes. A missing value is NaN."""
    cells = cells_of(what, given)
    if cells.ndim != len(axes):
        raise WbcError(f"{what}: its shape is {cells.shape}, and it must be {tuple(axis.count for axis in axes)}.")
    own = given.axes if isinstance(given, pd.DataFrame | pd.Series) else [None] * len(axes)
    for axis, labels in zip(axes, own, strict=True):
        if labels is not None and labels.has_duplicates:
            twice = labels[labels.duplicated()][0]
            raise WbcError(f"{what}: two {axis.noun}s have the label {twice}. Give each its own.")
    cells = cells[np.ix_(*(axis.aligned(what, *theirs) for axis, *theirs in zip(axes, cells.shape, own, strict=True)))]
    if cells.dtype.kind in "biuf":
        return np.ascontiguousarray(cells, float)
    values = np.array([_number(cell) for cell in cells.flat]).reshape(cells.shape)
    require(what, cells, pd.isna(cells) | ~np.isnan(values), "That is not a number.", *axes)
    return values


def _number(cell: Any) -> float:
    try:
        return np.nan if isinstance(cell, np.complexfloating | np.datetime64 | np.timedelta64) else float(cell)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def require(what: str, values: np.ndarray, sound: Mask, rule: str, *axes: Axis) -> None:
    """Refuse an argument, and name its first cell that is not sound."""
    if not sound.all():
        faults = np.argwhere(~sound)
        place = ", ".join(axis.name(position) for axis, position in zip(axes, faults[0], strict=True))
        others = f" (one of {len(faults):,} such values)" if len(faults) > 1 else ""
        raise WbcError(f"{what}, {place}: {values[tuple(faults[0])]}{others}. {rule}")
