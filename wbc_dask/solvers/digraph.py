"""Components, reachability and paths of dense directed graphs.

Half of all pairs are edges in the graphs at hand, and building a graph costs igraph far more than searching it. So for
the components it is given a thin graph with the same reachability, of only the vertices that could lie on a cycle.
"""

import igraph
import numpy as np

from wbc_dask.solvers.arrays import Ids, Mask, Relation
from wbc_dask.solvers.bits import as_relation, as_sets, closed_union

FEW = 24  # vertices, which igraph takes whole in less time than thinning their edges would take


def as_graph(edges: Relation) -> igraph.Graph:
    """The directed graph of a relation, with edges in the order of ``np.nonzero``."""
    tails, heads = np.nonzero(edges)
    return igraph.Graph(len(edges), zip(tails.data, heads.data, strict=True), directed=True)  # quicker than an array


def thin_graph(edges: Relation) -> igraph.Graph:
    """A graph with the same reachability, and far fewer edges if most of them lead from a later vertex to an earlier.

    Of those it keeps the transitive reduction: the nearest edge from a vertex, and then the nearest to a vertex that
    is not reached yet, and so on. It keeps all the edges that lead the other way.
    """
    kept, reached = list[tuple[int, int]](), list[int]()
    for vertex, leaving in enumerate(as_sets(edges)):
        kept += [(vertex, later) for later in (vertex + 1 + np.flatnonzero(edges[vertex, vertex + 1 :])).tolist()]
        found = 1 << vertex
        earlier = leaving & (found - 1)
        while earlier:
            nearest = earlier.bit_length() - 1
            kept.append((vertex, nearest))
            found |= reached[nearest]
            earlier &= ~found
        reached.append(found)
    return igraph.Graph(len(edges), kept, directed=True)


def among(edges: Relation, vertices: Ids) -> Relation:
    """The edges between some vertices."""
    return edges.take(vertices, axis=0).take(vertices, axis=1)


def components(edges: Relation) -> Ids:
    """The number of each vertex's strongly connected component. No edge leads to a lower number."""
    if len(edges) <= FEW:
        return _by_igraph(edges)
    order = np.argsort(-edges.sum(axis=1), kind="stable")  # few edges then lead back
    edges = among(edges, order)
    starts = _uncrossed(edges)
    numbers, sizes = np.empty_like(order), np.diff(starts, append=len(order))
    numbers[order] = np.repeat(starts, sizes)
    for start, size in zip(starts[sizes > 1], sizes[sizes > 1], strict=True):
        piece = slice(start, start + size)
        numbers[order[piece]] += _by_igraph(edges[piece, piece][::-1, ::-1])[::-1]
    return numbers


def _by_igraph(edges: Relation) -> Ids:
    """igraph numbers strong components in topological order."""
    graph = as_graph(edges) if len(edges) <= FEW else thin_graph(edges)
    return np.array(graph.connected_components("strong").membership, np.intp)


def _uncrossed(edges: Relation) -> Ids:
    """The places in the order of the vertices which no edge leads back across. No cycle spans one."""
    places = np.arange(len(edges))
    first = edges.argmax(axis=1)
    earliest = np.where(edges[places, first], np.minimum(first, places), places)
    return np.flatnonzero(np.minimum.accumulate(earliest[::-1])[::-1] == places)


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


def shortest_path(edges: Relation, start: int, ends: Mask) -> list[int]:
    """A path with the fewest edges from a vertex to any of some others. It is empty if there is none.

    A thin graph lacks the short cuts, and the whole one is too large for igraph. So this searches the rows breadth
    first, and takes the vertices in igraph's order.
    """
    parents, unseen, queue = np.full(len(edges), start), np.arange(len(edges)) != start, [start]
    path = [start] if ends[start] else []
    for vertex in queue:  # which grows meanwhile
        if path:
            break
        new = np.flatnonzero(edges[vertex] & unseen)
        parents[new], unseen[new] = vertex, False
        path = new[ends[new]][:1].tolist()
        queue += new.tolist()
    while path and path[-1] != start:
        path.append(int(parents[path[-1]]))
    return path[::-1]
