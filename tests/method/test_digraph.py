import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csgraph

from wbc_dask.method.graph import Preferences
from wbc_dask.solvers.cliques import clash_free, clashing_groups
from wbc_dask.solvers.digraph import as_graph, closure, components, shortest_path, thin_graph


@st.composite
def relations(draw):
    rng, count = np.random.default_rng(draw(st.integers(0, 10_000))), draw(st.integers(1, 140))
    edges = rng.random((count, count)) < draw(st.sampled_from([0.7, 1.5, 3, 20])) / count
    if draw(st.booleans()):  # as between countries: the richer afford the poorer's baskets, and cycles are local
        incomes = rng.permutation(count)
        edges = incomes[:, None] + rng.normal(0, 1.5, edges.shape) > incomes
    return edges


@given(relations())
def test_components_are_scipys_and_edges_lead_to_later_ones(edges):
    numbers, labels = components(edges), csgraph.connected_components(edges, connection="strong")[1]
    assert ((numbers == numbers[:, None]) == (labels == labels[:, None])).all()
    assert (numbers[:, None] <= numbers)[edges].all()


@given(relations())
def test_the_closure_holds_what_scipy_finds_a_path_to(edges):
    through = np.arange(len(edges)) % 7 != 3
    assert (closure(edges, through) == np.isfinite(csgraph.shortest_path(edges & through, unweighted=True))).all()


@given(relations())
def test_a_violating_cycle_has_as_few_edges_as_scipy_needs(edges):
    edges = edges & ~edges.T
    steps, cycles = csgraph.shortest_path(edges, unweighted=True), Preferences(edges, edges).violating_cycles()
    assert bool(cycles) == np.isfinite(steps.T[edges]).any()
    for cycle in cycles:
        assert edges[cycle, np.roll(cycle, -1)].all() and len(cycle) == 1 + steps[edges[cycle[0]], cycle[0]].min()


@given(relations())
def test_every_vertex_is_in_one_group_and_any_two_of_a_group_clash(edges):
    clashes = np.triu(edges, 1) | np.triu(edges, 1).T
    groups = clashing_groups(clashes)
    assert sorted(np.concatenate(groups)) == list(range(len(edges)))
    assert all(clashes[np.ix_(group, group)].sum() == len(group) * (len(group) - 1) for group in groups)
    free = clash_free(clashes)
    assert not clashes[np.ix_(free, free)].any() and clashes[np.ix_(~free, free)].any(axis=1).all()


@given(relations())
def test_the_thin_graph_has_the_same_reachability(edges):
    assert (np.isfinite(thin_graph(edges).distances()) == np.isfinite(csgraph.shortest_path(edges * 1.0))).all()


def test_the_thin_graph_of_a_ranking_is_a_chain_with_the_edges_that_lead_back():
    edges = np.tri(500, dtype=bool)
    edges[3, 400] = True
    assert sorted(thin_graph(edges).get_edgelist()) == sorted([(3, 400), *((v, v - 1) for v in range(1, 500))])


@given(relations())
def test_a_shortest_path_is_the_one_that_igraph_finds(edges):
    graph, everyone = as_graph(edges), np.arange(len(edges))
    reached = graph.subcomponent(0, "out")
    for end in everyone[::9]:
        assert shortest_path(edges, 0, everyone == end) == (
            graph.get_shortest_paths(0, end)[0] if end in reached else []
        )
