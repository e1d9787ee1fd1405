import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.sparse.csgraph import connected_components

from wbc_dask.method import cpd


@st.composite
def tables(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10_000)))
    shape = draw(st.integers(1, 9)), draw(st.integers(1, 9))
    return rng.random(shape) < draw(st.sampled_from([0.1, 0.25, 0.7])), rng


@given(tables())
def test_the_effects_are_those_of_least_squares_on_dummies(table):
    cells, rng = table
    cells[0, 0] = True
    cells = cells[np.ix_(*cpd.linked(cells))]
    logs, weights = np.where(cells, rng.normal(size=cells.shape), np.nan), cells * rng.lognormal(size=cells.shape)
    (places, goods), root = np.nonzero(cells), np.sqrt(weights[cells])
    dummies = np.hstack([np.eye(len(cells))[places], np.eye(cells.shape[1])[goods]])
    plain = np.linalg.lstsq(dummies * root[:, None], logs[cells] * root)[0]
    a, b = cpd.effects(logs, weights)
    assert_allclose(a[:, None] + b, plain[: len(a), None] + plain[len(a) :], atol=1e-11)
    assert b @ weights.sum(axis=0) == pytest.approx(0, abs=1e-11)


def test_exact_prices_are_recovered_across_a_faint_link_in_extreme_units():
    rng, weights = np.random.default_rng(0), np.kron(np.eye(2), np.ones((4, 3)))
    weights[0, -1] = 1e-7
    logs = rng.normal(0, 30, (8, 1)) + rng.normal(0, 30, 6)
    a, b = cpd.effects(np.where(weights > 0, logs, np.nan), weights)
    assert_allclose(a[:, None] + b, logs, rtol=0, atol=1e-11)


@given(tables())
def test_the_linked_set_has_the_most_places_then_the_most_cells_then_the_first_place(table):
    cells, _ = table
    parts = connected_components(cells @ cells.T)[1]
    sets = [parts == part for part in parts[cells.any(axis=1)]]
    expected = max(sets, key=lambda places: (places.sum(), cells[places].sum()), default=np.zeros(len(cells), bool))
    places, goods = cpd.linked(cells)
    assert (places == expected).all() and (goods == cells[expected].any(axis=0)).all()
