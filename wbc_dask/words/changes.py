"""What keeps a panel's periods from being like for like, and how to hold it fixed."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from typing import TypeVar

from wbc_dask.words.facts import Facts
from wbc_dask.words.wording import Line, sentence

T = TypeVar("T", bound=Hashable)
COARSEST_FIRST = ("icp-12", "icp-21", "basic-headings")
LISTED = 4


def lines(facts: Facts) -> list[Line]:
    """A line for each of goods, places, base and currency that changes among the periods of the trend."""
    samples = {row["period"]: row["sample"] for row in facts.trend(facts.database.tastes[0])}
    found = (change(facts, samples) for change in (_goods, _places, _base, _currency))
    return [line for line in found if line]


def counts(facts: Facts, by_period: Mapping[str, int], most: int = LISTED) -> str:
    """``21 in 2017; 12 in 2021``, or the range if there are many different counts."""
    groups = _grouped(by_period)
    if len(groups) > most:
        return f"between {min(groups) or 'none'} and {max(groups):,}"
    return "; ".join(f"{f'{n:,}' if n else 'none'} in {facts.spans(groups[n])}" for n in groups)


def _goods(facts: Facts, samples: dict[str, str]) -> Line | None:
    goods = {period: frozenset(row["good"] for row in facts.rows("goods", label)) for period, label in samples.items()}
    if len(set(goods.values())) < 2:
        return None
    sets = {facts.rows("samples", label)[0]["goods_set"] for label in samples.values()}
    if len(sets) > 1 and sets <= set(COARSEST_FIRST):
        remedy = f"--goods {min(sets, key=COARSEST_FIRST.index)} holds them fixed."
    else:
        remedy = _hold_fixed(facts, "--goods", "good", goods)
    return Line(
        "Goods change",
        f"The {facts.period_noun.many} have different goods: {_sizes(facts, goods)}. That alone moves the error "
        f"rates and totals, so a difference between {facts.period_noun.many} need not be a trend. {remedy}",
    )


def _places(facts: Facts, samples: dict[str, str]) -> Line | None:
    found = defaultdict(set)
    for label in dict.fromkeys(samples.values()):
        for row in facts.rows("countries", label):
            found[row["period"]].add(row["place"])
    places = {period: frozenset(found[period]) for period in samples}
    if len(set(places.values())) < 2:
        return None
    return Line(
        f"{sentence(facts.place_noun.many)} change",
        f"The {facts.period_noun.many} cover different {facts.place_noun.many}: {_sizes(facts, places)}. "
        + _hold_fixed(facts, "--countries", facts.place_noun.one, places)
        + facts.gaps_remedy(places),
    )


def _base(facts: Facts, samples: dict[str, str]) -> Line | None:
    if len({facts.base(label) for label in samples.values()}) < 2:
        return None
    bases = {period: facts.called(label, facts.base(label)) for period, label in samples.items()}
    return Line(
        "Base changes",
        f"No {facts.place_noun.one} is in every {facts.period_noun.one}, so the base is {_each(facts, bases)}. Totals "
        f"and parities then price different living standards. To hold it fixed, give --base, and with --year the "
        f"{facts.period_noun.many} that have it.",
    )


def _currency(facts: Facts, samples: dict[str, str]) -> Line | None:
    stored = {period: facts.rows("samples", label)[0]["currency"] for period, label in samples.items()}
    if len(set(stored.values())) > 1:
        units = {period: name or f"each {facts.place_noun.one}'s own currency" for period, name in stored.items()}
        remedy = f"To hold it fixed, give every {facts.period_noun.one}'s amounts in local currency, or all in one."
    else:
        units = {period: facts.currency(label) for period, label in samples.items()}
        remedy = "It is fixed when the base is."
    if len(set(units.values())) < 2:
        return None
    return Line(
        "Currency changes",
        f"Amounts are in {_each(facts, units)}, so their levels and the parities do not compare over time. {remedy}",
    )


def _grouped(by_period: Mapping[str, T]) -> dict[T, list[str]]:
    groups = defaultdict(list)
    for period, value in by_period.items():
        groups[value].append(period)
    return groups


def _each(facts: Facts, by_period: Mapping[str, str]) -> str:
    each = [f"{value} in {facts.spans(periods, 4)}" for value, periods in _grouped(by_period).items()]
    return "; ".join([*each[:LISTED], "and so on"] if len(each) > LISTED else each)


def _sizes(facts: Facts, members: Mapping[str, frozenset[str]]) -> str:
    sizes = {period: len(own) for period, own in members.items()}
    if len(set(sizes.values())) == 1:
        return f"{max(sizes.values()):,} in each, but not the same ones"
    return counts(facts, sizes)


def _hold_fixed(facts: Facts, option: str, noun: str, members: Mapping[str, frozenset[str]]) -> str:
    common, period = sorted(frozenset.intersection(*members.values())), facts.period_noun
    if len(common) < 2:
        return f"{'Only one' if common else 'No'} {noun} is in every {period.one}; --year chooses fewer {period.many}."
    if len(common) <= LISTED and not any("," in code or " " in code for code in common):
        return f"{option} {','.join(common)} holds them fixed."
    return f"To hold them fixed, give {option} the {len(common):,} that every {period.one} has."
