"""Components and reachability of dense directed graphs, by igraph.

Half of all pairs are edges in the graphs at hand, and building a graph costs igraph far more than searching it.
So it is given only the edges that could lie on a cycle.
"""

import igraph
import numpy as np

from wbc_dask.solvers.arrays import Ids, Mask, Relation
from wbc_dask.solvers.bits import as_relation, as_sets, closed_union

FEW = 24  # vertices, which igraph takes whole in less time than cutting them up would take


def as_graph(edges: Relation) -> igraph.Graph:
    """The directed graph of a relation, with edges in the order of ``np.nonzero``."""
    tails, heads = np.nonzero(edges)
    return igraph.Graph(len(edges), zip(tails.data, heads.data, strict=True), directed=True)  # quicker than an array


def among(edges: Relation, vertices: Ids) -> Relation:
    """The edges between some vertices."""
    return edges.take(vertices, axis=0).take(vertices, axis=1)


def components(edges: Relation) -> Ids:
    """The number of each vertex's strongly connected component. No edge leads to a lower number."""
    if len(edges) <= FEW:
        return _by_igraph(edges)
    order, starts = _pieces(edges)
    numbers, sizes = np.empty_like(order), np.diff(starts, append=len(order))
    numbers[order] = np.repeat(starts, sizes)
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        piece = order[start : start + size]
        numbers[piece] += _by_igraph(among(edges, piece))
    return numbers


def _by_igraph(edges: Relation) -> Ids:
    """igraph numbers strong components in topological order."""
    return np.array(as_graph(edges).connected_components("strong").membership, np.intp)


def _pieces(edges: Relation) -> tuple[Ids, Ids]:
    """The vertices from the most edges to the fewest, and the places in that order which no edge leads back across."""
    order = np.argsort(-edges.sum(axis=1), kind="stable")
    places, ahead = np.arange(len(order)), among(edges, order)
    ahead[places, places] = True
    earliest = ahead.argmax(axis=1)
    return order, np.flatnonzero(np.minimum.accumulate(earliest[::-1])[::-1] == places)


def cyclic_components(edges: Relation) -> list[Ids]:
    """The strongly connected components of more than one vertex."""
    numbers = components(edges)
    return [np.flatnonzero(numbers == number) for number in np.flatnonzero(np.bincount(numbers) > 1)]


def closure(edges: Relation, through: Mask) -> Relation:
    """``[i, k]`` is true if k is i, or if i reaches k by edges that all end in ``through``."""
    edges = edges & through
    numbers, leaving, reached = components(edges), as_sets(edges), [0] * len(edges)
    parts: dict[int, list[int]] = {}
    for vertex, number in enumerate(numbers.tolist()):
        parts.setdefault(number, []).append(vertex)
    for _, part in sorted(parts.items(), reverse=True):  # so that all it leads to is done
        own, onward = 0, 0
        for vertex in part:
            own, onward = own | 1 << vertex, onward | leaving[vertex]
        found = own | closed_union(reached, onward & ~own)
        for vertex in part:
            reached[vertex] = found
    return as_relation(reached, len(edges))
