"""Natural Earth's outlines (public domain), in the Equal Earth projection."""

import json
from collections.abc import Collection
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

LEAST_ON_MAP = 0.6  # of the countries; with fewer, a chart takes the map's place
WORLD = np.array([-2.35, -1.06, 2.72, 1.34])  # left, bottom, right, top
LEAST_FRAME = 0.2  # about 1,500 km
GAP = [np.nan, np.nan]


@cache
def _file() -> dict[str, Any]:
    return json.loads((files(__package__) / "outlines.json").read_text(encoding="utf-8"))


@cache
def outlines() -> dict[str, np.ndarray]:
    """Each country's outline, with NaN between its islands."""
    return {
        code: _project([v for ring in rings for v in ring + GAP][:-2]) for code, rings in _file()["outlines"].items()
    }


def small_states() -> Collection[str]:
    """The countries that are drawn as dots."""
    return _file()["points"].keys()


@cache
def boxes() -> dict[str, np.ndarray]:
    """Left, bottom, right and top of each country's mainland, so that overseas parts stretch no frame."""
    found = {}
    for code, rings in _file()["outlines"].items():
        corners = [np.r_[xy.min(axis=0), xy.max(axis=0)] for xy in map(_project, rings)]
        found[code] = max(corners, key=lambda box: np.prod(box[2:] - box[:2]))
    return found | {code: np.tile(_project(point)[0], 2) for code, point in _file()["points"].items()}


def holds_most(codes: Collection[str]) -> bool:
    """Whether enough of these can be drawn for a map to be of use."""
    return sum(code in boxes() for code in codes) >= LEAST_ON_MAP * len(codes)


def boxes_of(codes: Collection[str]) -> np.ndarray:
    """A row of ``boxes`` for each code, NaN where it is not on the map."""
    return np.array([boxes().get(code, GAP * 2) for code in codes], float)


def frame(codes: Collection[str]) -> np.ndarray:
    """The part of the world that holds these countries."""
    found = boxes_of(codes)
    if np.isnan(found).all():
        return WORLD
    low, high = np.nanmin(found[:, :2], axis=0), np.nanmax(found[:, 2:], axis=0)
    if high[0] - low[0] > 0.75 * (WORLD[2] - WORLD[0]):
        return WORLD
    half = np.maximum(1.12 * (high - low), LEAST_FRAME) / 2
    return np.r_[(low + high) / 2 - half, (low + high) / 2 + half]


def _project(tenths: list[float]) -> np.ndarray:
    """Equal Earth (Šavrič, Patterson and Jenny 2018)."""
    longitude, latitude = np.radians(np.reshape(tenths, (-1, 2)) / 10).T
    theta = np.arcsin(np.sqrt(3) / 2 * np.sin(latitude))
    height = theta * (1.340264 - 0.081106 * theta**2 + 0.000893 * theta**6 + 0.003796 * theta**8)
    slope = 1.340264 - 3 * 0.081106 * theta**2 + 7 * 0.000893 * theta**6 + 9 * 0.003796 * theta**8
    return np.column_stack([2 / np.sqrt(3) * longitude * np.cos(theta) / slope, height]).astype(np.float32)
