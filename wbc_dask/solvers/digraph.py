"""Dense directed graphs, with each set of vertices as the bits of one integer.

Half of all pairs are edges in the graphs at hand: 50 million among 10,000 vertices. A graph library would list
them one by one. Here a search takes a few operations on integers for each vertex, and none for an edge.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from wbc_dask.solvers.arrays import Mask, Relation

Bits = int
"""A set of vertices: bit v is 1 if it holds v."""


def as_bits(mask: Mask) -> Bits:
    """The set that a mask picks."""
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")


def as_mask(bits: Bits, count: int) -> Mask:
    """A set as a mask of ``count`` entries."""
    return as_relation([bits], count)[0]


def as_sets(relation: Relation) -> list[Bits]:
    """Each row as a set."""
    packed = np.ascontiguousarray(np.packbits(relation, axis=1, bitorder="little"))
    return [int.from_bytes(row.tobytes(), "little") for row in packed]


def as_relation(sets: Sequence[Bits], count: int) -> Relation:
    """A row of ``count`` entries for each set."""
    width = -(-count // 8)
    packed = np.frombuffer(b"".join(bits.to_bytes(width, "little") for bits in sets), np.uint8)
    return np.unpackbits(packed.reshape(len(sets), width), axis=1, count=count, bitorder="little").view(bool)


def first(bits: Bits) -> int:
    """The lowest vertex of a set."""
    return (bits & -bits).bit_length() - 1


def vertices(bits: Bits) -> Iterator[int]:
    """A set's vertices, from the lowest."""
    while bits:
        yield first(bits)
        bits &= bits - 1


def union(sets: Sequence[Bits], chosen: Bits) -> Bits:
    """All that is in the chosen vertices' sets."""
    found = 0
    while chosen:
        vertex = chosen.bit_length() - 1
        found, chosen = found | sets[vertex], chosen ^ (1 << vertex)
    return found


def closed_union(sets: Sequence[Bits], chosen: Bits) -> Bits:
    """As ``union``, and quicker, where each set holds its own vertex and the sets of all its vertices."""
    found = 0
    while chosen:
        found |= sets[chosen.bit_length() - 1]
        chosen &= ~found
    return found


def reach(edges: Sequence[Bits], starts: Bits, within: Bits) -> Bits:
    """The starts, and the vertices of ``within`` that paths inside it lead to from them."""
    found = frontier = starts
    while frontier:
        frontier = union(edges, frontier) & within & ~found
        found |= frontier
    return found


class Digraph:
    """A relation's edges, by the vertex that they leave and by the one that they enter."""

    def __init__(self, edges: Relation) -> None:
        self.leaving, self.entering = as_sets(edges), as_sets(edges.T)
        self.everyone = (1 << len(edges)) - 1

    def components(self, within: Bits) -> list[Bits]:
        """The strongly connected components of some vertices. Edges between them lead to later ones (Kosaraju)."""
        found = []
        for vertex in reversed(self._finishing_order(within)):
            if within >> vertex & 1:
                found.append(reach(self.entering, 1 << vertex, within))
                within ^= found[-1]
        return found

    def closure(self, through: Bits) -> list[Bits]:
        """For each vertex, itself and all that it reaches by edges that end in ``through``."""
        reached = [0] * len(self.leaving)
        others = [1 << vertex for vertex in vertices(self.everyone & ~through)]
        for component in reversed(others + self.components(through)):
            onward = component | closed_union(reached, union(self.leaving, component) & through & ~component)
            for vertex in vertices(component):
                reached[vertex] = onward
        return reached

    def shortest_path(self, starts: Bits, end: int, within: Bits) -> list[int]:
        """The vertices before ``end`` on a path to it with the fewest edges. There must be such a path."""
        rings, unseen = [self.entering[end] & within], within & ~self.entering[end]
        while rings[-1] and not rings[-1] & starts:
            rings.append(union(self.entering, rings[-1]) & unseen)
            unseen ^= rings[-1]
        path = [first(rings.pop() & starts)]
        while rings:
            path.append(first(rings.pop() & self.leaving[path[-1]]))
        return path

    def _finishing_order(self, unseen: Bits) -> list[int]:
        """The order in which a depth-first search is done with the vertices."""
        order, path = list[int](), list[int]()
        while unseen or path:
            if onward := self.leaving[path[-1]] & unseen if path else unseen:
                path.append(onward.bit_length() - 1)
                unseen ^= 1 << path[-1]
            else:
                order.append(path.pop())
        return order
