from itertools import pairwise

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from wbc_dask.solvers.cliques import clashing_groups
from wbc_dask.solvers.digraph import Digraph, as_bits, as_mask, vertices
from wbc_dask.solvers.least_related import least_related, packed


@st.composite
def relations(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 10_000))), draw(st.integers(1, 140))
    return rng.random((count, count)) < draw(st.sampled_from([0.7, 1.5, 3, 20])) / count


@given(relations())
def test_components_are_scipys_and_edges_lead_to_later_ones(edges):
    within = np.arange(len(edges)) % 7 != 3
    parts = np.array([as_mask(part, len(edges)) for part in Digraph(edges).components(as_bits(within))])
    place, inside = parts.argmax(axis=0)[within], edges[np.ix_(within, within)]
    labels = csgraph.connected_components(inside, connection="strong")[1]
    assert (parts.sum(axis=0) == within).all()
    assert ((place == place[:, None]) == (labels == labels[:, None])).all()
    assert (place[:, None] <= place)[inside].all()


@given(relations())
def test_a_shortest_path_has_as_few_edges_as_scipys(edges):
    graph, steps = Digraph(edges), csgraph.shortest_path(edges, unweighted=True)[:, 0]
    starts = as_bits(np.isfinite(steps) & (steps >= 3))
    if starts:
        path = graph.shortest_path(starts, 0, graph.everyone)
        assert len(path) == 3 and path[0] in vertices(starts) and all(edges[edge] for edge in pairwise([*path, 0]))


@given(relations())
def test_the_least_related_value_is_the_plain_minimum(edges):
    related = np.isfinite(csgraph.shortest_path(edges, unweighted=True))
    values = np.random.default_rng(0).integers(1, 50, (3, len(edges))).astype(float)
    assert (least_related(values, packed(related)) == np.where(related, values[:, :, None], np.inf).min(axis=1)).all()


@given(relations())
def test_every_vertex_is_in_one_group_and_any_two_of_a_group_clash(edges):
    clashes = np.triu(edges, 1) | np.triu(edges, 1).T
    groups = clashing_groups(clashes)
    assert sorted(np.concatenate(groups)) == list(range(len(edges)))
    assert all(clashes[np.ix_(group, group)].sum() == len(group) * (len(group) - 1) for group in groups)
