"""JSON-stat, in which Eurostat's API answers: a cube whose cells are numbered row by row."""

import json
import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wbc_dask.sources.files.sheet import Sheet
from wbc_dask.sources.layouts.replies import BrokenReply, ErrorReply, explained


@dataclass(frozen=True)
class Cube:
    """The cells that have a value."""

    codes: dict[str, list[str]]  # of each dimension, in the cube's order
    positions: NDArray[np.int64]
    values: NDArray[np.float64]
    flags: dict[int, str]  # by position
    updated: str

    def along(self, dimension: str) -> NDArray[np.int64]:
        """For each value, the number of its code in one dimension."""
        sizes = [len(codes) for codes in self.codes.values()]
        axis = list(self.codes).index(dimension)
        return self.positions // math.prod(sizes[axis + 1 :]) % sizes[axis]

    def present(self, dimension: str) -> set[str]:
        """The codes of a dimension that have some value."""
        return {self.codes[dimension][number] for number in np.unique(self.along(dimension))}


class CubeSheet(Sheet):
    """A saved reply, which has a cube and no rows."""

    def __init__(self, place: str, text: str) -> None:
        super().__init__(place, [])
        with explained(place):
            self.cube = parse(text)


def is_cube(text: str) -> bool:
    """Whether text is JSON-stat, or one of Eurostat's refusals to give it."""
    return bool(re.match(r'\s*{\s*"(error|warning)"', text) or re.search(r'"(dimension|class)"\s*:', text))


def parse(text: str) -> Cube:
    """The cube in a reply's text."""
    try:
        return _cube(json.loads(text.lstrip("\ufeff")))
    except (json.JSONDecodeError, RecursionError) as error:
        raise BrokenReply(f"it is not whole JSON: {error}") from None


def _cube(reply: Any) -> Cube:
    try:
        if "dimension" not in reply and (faults := reply.get("error") or reply.get("warning")):
            raise ErrorReply("; ".join(str(f["label"]) for f in (faults if isinstance(faults, list) else [faults])))
        categories = {name: reply["dimension"][name]["category"] for name in reply["id"]}
        codes = {name.lower(): _codes(category) for name, category in categories.items()}
        cells, given = math.prod(reply["size"]), reply["value"]
        sparse = isinstance(given, dict)
        positions = np.fromiter(map(int, given), np.int64, len(given)) if sparse else np.arange(len(given))
        values = np.array(list(given.values()) if sparse else given, dtype=np.float64)
        flags = _flags(reply.get("status") or {}, positions)
        fits = [len(names) for names in codes.values()] == reply["size"] and (sparse or len(given) == cells)
    except (LookupError, TypeError, AttributeError, ValueError, OverflowError):
        raise BrokenReply("it is not a JSON-stat data set of numbers") from None
    if not fits or values.shape != positions.shape or ((positions < 0) | (positions >= cells)).any():
        raise BrokenReply("its values do not fit its dimensions")
    known = ~np.isnan(values)
    return Cube(codes, positions[known], values[known], flags, str(reply.get("updated")))


def _codes(category: dict[str, Any]) -> list[str]:
    """A dimension's codes in order. One with a single code may give only its label."""
    index = category["index"] if "index" in category else list(category["label"])
    if isinstance(index, list):
        return [str(code) for code in index]
    by_number = {number: code for code, number in index.items()}
    return [by_number[number] for number in range(len(index))]


def _flags(status: Any, positions: NDArray[np.int64]) -> dict[int, str]:
    """The status comes by position, as a list, or once for all the values."""
    if isinstance(status, dict):
        return {int(position): str(flag) for position, flag in status.items() if flag}
    if isinstance(status, str) or len(status) == 1:
        return dict.fromkeys(positions.tolist(), "".join(status))
    return {position: str(flag) for position, flag in enumerate(status) if flag}
