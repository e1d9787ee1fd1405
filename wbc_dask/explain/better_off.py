"""Which of two countries is better off, as far as the data settle it."""

import numpy as np

from wbc_dask.method import graph, proofs
from wbc_dask.method.bounds import Consumer, GeneralConsumer
from wbc_dask.store.database import Database
from wbc_dask.words.facts import Facts
from wbc_dask.words.wording import between, sentence


def ranked(database: Database, sample: str, tastes: str, pair: tuple[str, str]) -> tuple[str, str] | None:
    """The pair with the better off first, if one is revealed above the other."""
    query = "select better from revealed where sample = ? and tastes = ? and better = ? and worse = ?"
    return next((order for order in (pair, pair[::-1]) if database.column(query, sample, tastes, *order)), None)


def chain(consumer: Consumer, better: int, worse: int) -> list[int]:
    """A walk through the hub that proves one country strictly better off than another."""

    def walk(start: int, end: int) -> list[int]:
        return list(proofs.chains(consumer, start, np.array([end]))[0])

    weights, shortest = consumer.market.weights, walk(better, worse)
    steps = weights.along(np.array(shortest[:-1]), np.array(shortest[1:]))
    if not isinstance(consumer, GeneralConsumer) or graph.strict(steps).any():
        return shortest
    # The shortest walk is all ties, so go by way of a strict edge.
    on_the_way = np.flatnonzero(consumer.worse[better] & consumer.worse[:, worse] & consumer.hub)
    strict = graph.edges_where(weights.among(on_the_way), graph.strict)
    here, there = on_the_way[list(np.unravel_index(strict.argmax(), strict.shape))].tolist()
    return walk(better, here) + walk(there, worse)


def verdict(facts: Facts, sample: str, tastes: str, pair: tuple[str, str], order: tuple[str, str] | None) -> str:
    """The answer, and what the chain that follows it shows."""
    outside = [row["country"] for row in facts.rows("outsiders", sample, tastes) if row["country"] in pair]
    one, many = facts.link_noun(sample)
    if order is None:
        reason = (
            f"{' and '.join(facts.called(sample, code) for code in outside)} {'are' if len(outside) > 1 else 'is'} "
            f"outside the hub, and only the hub's {many} are ranked"
            if outside
            else "no chain of choices puts either one strictly above the other"
        )
        return f"The data do not settle which of the two is better off: {reason}."
    better, worse = (facts.called(sample, code) for code in order)
    proof = (
        f"In this chain each {one} could have bought the next one's basket, one at least with money to spare. "
        f"A weight is the cost of that basket as a share of the {one}'s spending."
        if tastes == "general"
        else f"A weight is the cost of the next {one}'s basket as a share of a {one}'s spending. Along this chain "
        "they multiply to less than 1, which settles it if budget shares do not change with income."
    )
    return f"{sentence(better)} is better off than {worse}. {proof}"


def living_standards(facts: Facts, sample: str, tastes: str, pair: tuple[str, str]) -> str:
    """By how much: what each country's living standard costs in the sample's base, and its rank."""
    query = """select lower_bound, upper_bound, best_rank, worst_rank from living_standards
        where sample = ? and tastes = ? and country = ?"""
    parts = []
    with facts.database.connection() as db:
        for code in dict.fromkeys(pair):
            low, high, best, worst = db.execute(query, [sample, tastes, code]).fetchall()[0]
            cost = f"to live as in {facts.called(sample, code)} costs {facts.money(sample, between(low, high))}"
            if best is not None:
                cost += f" (rank {best:,} to {worst:,} in the hub)" if worst > best else f" (rank {best:,} in the hub)"
            parts.append(cost)
    base = facts.base(sample)
    per_head = "" if facts.observation(sample, base)["population"] is None else " and per head,"
    return f"At the prices of {facts.called(sample, base)},{per_head} {', and '.join(parts)}."
