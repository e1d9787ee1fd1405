"""Whether one place's chained indices drift, and how its spliced indices compare."""

from collections.abc import Collection
from typing import NamedTuple

from wbc_dask.errors import listing
from wbc_dask.words.one_country import Span
from wbc_dask.words.wording import NOTHING, SPLICES, Line, between, method_name, of_pairs, part

DRIFT = 0.01  # a chain that ends this far from an index that cannot drift has drifted
VERDICTS = {  # by whether a chain has drifted, and whether it leaves the bounds more often than that index
    (True, True): "Chaining drifts out of the bounds.",
    (True, False): "Chaining drifts, but leaves the bounds no more often for it.",
    (False, True): "Chaining drifts little, but leaves the bounds more often.",
    (False, False): "Chaining drifts little, and leaves the bounds no more often.",
}


class Chains(NamedTuple):
    """The chained indices to judge, and the index that they are held against, which cannot drift."""

    methods: tuple[str, ...]
    yardstick: str

    @classmethod
    def among(cls, methods: Collection[str]) -> "Chains | None":
        """The matched ones where there are any, since no estimate moves them. Earlier formats have none at all."""
        if "matched_chain" in methods:
            return cls(("matched_chain",), "matched_ccd" if "matched_ccd" in methods else "geks")
        if "chained_tornqvist" in methods and "chained_fisher" in methods:
            return cls(("chained_tornqvist", "chained_fisher"), "geks")
        return None


def in_sentence(method: str) -> str:
    """An index's name after the start of a sentence."""
    name = method_name(method)
    return name if method in ("geks", "ccd") else name[0].lower() + name[1:]


def lines(span: Span) -> list[Line]:
    """The verdict on the chains, and the splices' record if there is a window."""
    appraisal = span.facts.by_method("appraisal", span.sample, span.tastes)
    rates = {method: row["error_rate"] for method, row in appraisal.items() if method in span.parities}
    found = []
    if chains := Chains.among(rates):
        found.append(Line("Chained indices", _drift(span, chains, rates)))
    splices = [method for method in SPLICES if method in rates]
    if splices and (window := span.facts.database.options.get("window")):
        found.append(Line("Splices", _splices(span, window, splices, rates)))
    return found


def _drift(span: Span, chains: Chains, rates: dict[str, float]) -> str:
    yardstick, period = in_sentence(chains.yardstick), span.facts.period_noun.one
    gaps = {method: span.index(method) / span.index(chains.yardstick) - 1 for method in chains.methods}
    verdict = max((abs(gaps[method]) >= DRIFT, rates[method] > rates[chains.yardstick]) for method in chains.methods)
    if chains.methods == ("matched_chain",):
        record = f"on the goods bought in both, Törnqvist lies outside them for {of_pairs(rates['matched_chain'])}"
    else:
        tornqvist, fisher = (of_pairs(rates[method]) for method in chains.methods)
        record = f"Törnqvist lies outside them for {tornqvist} and Fisher for {fisher}"
    ends = listing(f"{span.figures(method)[-1]} ({span.side(method)})" for method in chains.methods)
    return (
        f"{VERDICTS[verdict]} Linked from each {period} to the next, {record}, against "
        f"{of_pairs(rates[chains.yardstick])} for {yardstick}, which cannot drift. From {span.in_words} the "
        f"{'chains say' if chains.methods[1:] else 'chain says'} {ends}, which is {listing(map(_off, gaps.values()))} "
        "that index."
    )


def _off(gap: float) -> str:
    return "level with" if abs(gap) <= NOTHING else f"{part(abs(gap))} {'above' if gap > 0 else 'below'}"


def _splices(span: Span, window: int, splices: list[str], rates: dict[str, float]) -> str:
    least, most = min(rates[method] for method in splices), max(rates[method] for method in splices)
    if least == most:
        record = f"every splice lies outside the bounds for {of_pairs(least)}"
    else:
        best, worst = (listing(f"the {in_sentence(m)}" for m in splices if rates[m] == end) for end in (least, most))
        record = f"the share of pairs outside the bounds runs from {part(least)} for {best} to {part(most)} for {worst}"
    ends = [span.index(method) for method in splices]
    return (
        f"With a rolling window of {span.facts.period_noun.counted(window)}, {record}. From {span.in_words} they say "
        f"{between(min(ends), max(ends), 4)}."
    )
