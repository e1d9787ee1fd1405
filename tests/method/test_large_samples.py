"""Compiled loops carry a position in the low bits of a double. It must survive at 25,000 countries."""

import numba
import numpy as np
import oracle
import pytest

from wbc_dask.method import harp_sets
from wbc_dask.solvers.covering import Family
from wbc_dask.solvers.simd import TAG_BITS

COUNT = 25_000
MEMBERS = 10_000  # of a homothetic hub, whose square of weights is laid out


def test_the_kernel_finds_binding_rows_at_any_place_among_25000():
    rng = np.random.default_rng(0)
    table, binding = rng.uniform(1, 3, (COUNT + 1, 6)), [0, 4095, 4096, 16383, 16384, COUNT - 1]
    table[binding] = 0.05 + np.diag(rng.uniform(0.3, 0.6, 6))
    demands = np.ones((7, COUNT))
    demands[np.arange(6), binding] = 0
    cost = rng.uniform(0.9, 1.1, 6)
    values, effort = Family(table, demands, np.full(7, COUNT)).solve(cost[None])
    expected = [oracle.least_cost(cost, table[np.r_[row > 0, True]], np.ones(int(row.sum()) + 1)) for row in demands]
    assert values[0] == pytest.approx(expected, 1e-10)
    assert len(set(values[0])) == 7 and effort.fallbacks == 0


def test_a_newcomer_lowers_levels_along_a_path_at_any_place_among_10000():
    path = [MEMBERS - 1, 4096, 8192, 5]
    among = np.zeros((MEMBERS, MEMBERS))  # only the rows on the path are ever in memory
    among[path] = 2.0
    among[path[:-1], path[1:]] = 1.0
    lower_levels = numba.njit(lambda *arguments: harp_sets._lower_levels(*arguments))
    for closing, fits in ((2.1, True), (1.9, False)):
        scratch = harp_sets.Scratch.of(MEMBERS)
        scratch.level[:], scratch.out[:], scratch.back[:] = 1.0, 2.0, 4.0
        scratch.out[path[0]], scratch.back[path[-1]] = 0.5, closing
        assert lower_levels(among, MEMBERS, 1.0, scratch) == (fits, 3 + fits)
        assert scratch.visited[:3].tolist() == path[:3]
        assert np.flatnonzero(scratch.lowered < 1).tolist() == sorted(path)


def test_more_rows_than_a_tag_can_number_are_refused():
    count = 2**TAG_BITS + 1
    with pytest.raises(ValueError, match="65,537 rows"):
        Family(np.ones((count, 1)), np.ones((1, count)), np.zeros(1))
    with pytest.raises(ValueError, match="65,537 rows"):
        harp_sets.Grower(np.broadcast_to(1.0, (count, count)))
