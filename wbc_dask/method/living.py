"""Living standards: who is revealed to be better off than whom, and by how much at least and at most.

The money metric of country i is what one must spend in the base b to live as well as in i:

    m_i * lower[i, b]  <=  e(p_b, u_i)  <=  m_i * upper[i, b]
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method import graph, world
from wbc_dask.method.bounds import Consumer, GeneralConsumer, HomotheticConsumer
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector
from wbc_dask.solvers.digraph import closure

Periods = list[tuple[Period | None, Ids]]


@dataclass(frozen=True)
class Living:
    """The income half of a sample's findings."""

    lower: Vector  # the money metric's bounds and their geometric mean, per head in the base's currency
    upper: Vector
    middle: Vector
    above: Relation  # [better, worse], within the hub
    best_ranks: Ids  # of the hub's countries; 1 is the best off
    worst_ranks: Ids
    reversals: dict[str, tuple[int, int]]  # the revealed pairs that each method covers, and those that it reverses
    totals: dict[Period | None, tuple[float, float, float, float]]  # by period: lower, middle, upper, the middle's Gini


def revealed_above(consumer: Consumer) -> Relation:
    """``[i, j]`` is true if the data show that the i-th hub country is strictly better off than the j-th."""
    if isinstance(consumer, HomotheticConsumer):
        return consumer.paths[consumer.hub] < 1 - TOLERANCE
    assert isinstance(consumer, GeneralConsumer)
    inside = np.ix_(consumer.hub, consumer.hub)
    strict, others = graph.strict(consumer.market.weights)[inside], ~np.eye(len(consumer.members), dtype=bool)
    ties, reach = graph.weak(consumer.market.weights)[inside] & ~strict, consumer.worse[inside]
    above = reach & others  # so it is wherever every walk from a country starts with a strict edge
    if len(tied := np.flatnonzero((ties & others).any(axis=1))):
        above[tied] = _then(strict[tied], reach)
        by_ties = closure(ties, np.ones(len(ties), bool))
        above[tied] = _then(by_ties[tied], above)
    return above


def living(
    market: Market,
    base: int,
    periods: Periods,
    hub: Mask,
    above: Relation,
    lower: Matrix,
    upper: Matrix,
    real: dict[str, Vector],
) -> Living:
    """Bounds and ranks, and how each method's ``real`` spending per head agrees with the revealed order."""
    least, most = market.spending * lower[:, base], market.spending * upper[:, base]
    metrics, totals = np.array([least, np.sqrt(least * most), most]), {}
    for period, countries in periods if market.population is not None else []:
        found = world.distribution(metrics[:, countries], market.people[countries])
        totals[period] = found.output[0], found.output[1], found.output[2], found.gini[1]
    return Living(
        lower=least,
        upper=most,
        middle=metrics[1],
        above=above,
        best_ranks=1 + above.sum(axis=0),
        worst_ranks=len(above) - above.sum(axis=1),
        reversals={method: reversals(above, values[hub]) for method, values in real.items()},
        totals=totals,
    )


def reversals(above: Relation, real: Vector) -> tuple[int, int]:
    """The revealed pairs that a measure covers, and those in which it puts the better-off country lower."""
    known = np.isfinite(real)
    pairs = np.count_nonzero(above if known.all() else above[np.ix_(known, known)])
    return int(pairs), int(np.count_nonzero(above & (real[:, None] * (1 + TOLERANCE) < real)))


def _then(first: Relation, second: Relation) -> Relation:
    """A step of one relation followed by a step of the other."""
    return first.astype(np.float32) @ second.astype(np.float32) > 0
