"""Living standards: who is revealed to be better off than whom, and by how much at least and at most.

The money metric of country i is what one must spend in the base b to live as well as in i:

    m_i * lower[i, b]  <=  e(p_b, u_i)  <=  m_i * upper[i, b]
"""

from dataclasses import dataclass

import numpy as np

from wbc_dask.description.periods import Period
from wbc_dask.method import world
from wbc_dask.method.bounds import Consumer, GeneralConsumer, HomotheticConsumer
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Relation, Vector, blocks
from wbc_dask.solvers.bits import as_relation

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
    below = [consumer.strictly_worse[country] for country in consumer.members]
    return as_relation(below, len(consumer.hub)).take(consumer.members, axis=1)


def living(
    market: Market, periods: Periods, hub: Mask, above: Relation, to_base: Matrix, real: dict[str, Vector]
) -> Living:
    """Bounds and ranks, and how each method's ``real`` spending per head agrees with the revealed order.

    ``to_base`` has each country's lower and upper bound, with the sample's base as the partner.
    """
    least, most = market.spending * to_base
    metrics, totals = np.array([least, np.sqrt(least * most), most]), {}
    if market.population is not None:
        for period, countries in periods:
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
    known, pairs, wrong = np.isfinite(real), 0, 0
    for better in blocks(len(real)):
        revealed = above[better] & known[better, None] & known
        pairs += int(np.count_nonzero(revealed))
        wrong += int(np.count_nonzero(revealed & (real[better, None] * (1 + TOLERANCE) < real)))
    return pairs, wrong
