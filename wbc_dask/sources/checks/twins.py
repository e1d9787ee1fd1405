"""Observations that may count twice: a place under two codes, a group beside its members, or a repeated period."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from hashlib import blake2b

import numpy as np

from wbc_dask.description import countries
from wbc_dask.description.dataset import Sample, by_period
from wbc_dask.description.periods import Period
from wbc_dask.errors import listing
from wbc_dask.solvers.arrays import Ids, Matrix
from wbc_dask.sources.checks.sums import find_sums
from wbc_dask.sources.notices import Notices

CLOSE = 0.005  # as far as rounding moves a figure
NEIGHBOURS = 4
SEARCHED = 250  # places, past which only a total of all the others is looked for
SUSPECTS = 5  # the most populous of those that are no known countries


def note_twins(samples: Iterable[Sample], notices: Notices) -> None:
    """Give a notice of each. The figures cannot say which of two codes is the right one, so both stay."""
    searched: dict[tuple[str, ...], tuple[list[str], list[str]]] = {}
    for period, sample in (part for whole in samples for part in _by_period(whole)):
        codes = tuple(sample.codes)
        if len(codes) < 2:
            continue
        if codes not in searched:
            searched[codes] = list(_two_codes(sample)), list(_groups(sample)) if len(searched) < 3 else []
        repeats = [f"{codes[b]} repeats the figures of {codes[a]}" for a, b in sorted(_repeats(sample))]
        if doubts := [*repeats, *searched[codes][0], *searched[codes][1]]:
            notices.add(
                f"A {sample.place_noun} may count twice: {_several(doubts)}. If so, leave the extra one out with "
                "--exclude.",
                [period.number] if period else [],
            )


def note_repeated_periods(samples: Iterable[Sample], notices: Notices) -> None:
    """Name the periods in which a place has the very prices and quantities of an earlier one."""
    seen: dict[tuple[str, bytes], str] = {}
    repeats = defaultdict[tuple[str, str], list[str]](list)
    for sample in samples:
        if not sample.periods:
            return
        goods, people = sample.goods["good"].str.cat(sep="\n").encode(), sample.population
        prices = _rounded(np.where(sample.filled, 1, sample.prices))
        baskets = [sample.quantities] if people is None else [sample.quantities, sample.quantities * people[:, None]]
        baskets = [_rounded(np.where(sample.filled, 0, quantities)) for quantities in baskets]
        for row, (place, period) in enumerate(zip(sample.countries["place"], sample.countries["period"], strict=True)):
            keys = [(place, blake2b(goods + prices[row].tobytes() + one[row].tobytes()).digest()) for one in baskets]
            earlier = [seen.setdefault(key, period) for key in keys]
            if original := next((label for label in earlier if label != period), None):
                repeats[period, original].append("" if sample.places == "unnamed" else place)
    copies = defaultdict[tuple[str, str], list[str]](list)
    for (period, original), places in repeats.items():
        copies[original, f" in {listing(places, 4)}" if places[0] else ""].append(period)
    doubts = [
        f"{listing(periods, 4)} {'repeat' if periods[1:] else 'repeats'} the prices and quantities of {original}{where}"
        for (original, where), periods in copies.items()
    ]
    if doubts:
        notices.add(f"A period may be a copy: {_several(doubts)}. If so, correct it, or choose the others with --year.")


def _rounded(figures: Matrix) -> Matrix:
    """To about ten significant digits, since sums that were taken in another order differ in the last."""
    fractions, exponents = np.frexp(figures)
    return np.ldexp(np.round(fractions * 2**34), exponents)


def _by_period(sample: Sample) -> Iterator[tuple[Period | None, Sample]]:
    """A sample, or those periods of a pool that have several places, under the places' own codes."""
    for period, rows in by_period(sample.countries, sample.periods):
        if len(rows) == len(sample.countries):
            yield period, sample
        elif len(rows) > 1:
            own = sample.countries.iloc[rows].assign(country=lambda frame: frame["place"])
            yield period, replace(sample, countries=own, prices=sample.prices[rows], quantities=sample.quantities[rows])


def _several(doubts: list[str]) -> str:
    return "; ".join(doubts[:6]) + (f"; and {len(doubts) - 6} more" if doubts[6:] else "")


def _repeats(sample: Sample) -> set[tuple[int, int]]:
    """Pairs with the same relative prices and budget shares, and the same people or the very same amounts."""
    spending, quantities = sample.prices * sample.quantities, sample.quantities
    shares, logs = spending / spending.sum(axis=1, keepdims=True), np.log(sample.prices)
    logs -= logs.mean(axis=1, keepdims=True)
    people = np.ones(len(shares)) if sample.population is None else sample.population
    close = CLOSE if shares.shape[1] > 3 else 1e-9 if shares.shape[1] < 3 else CLOSE / 5
    order, pairs = np.argsort((logs + shares) @ np.cos(np.arange(shares.shape[1]))), set()
    for step in range(1, NEIGHBOURS + 1):
        near = np.abs(logs[order[step:], 0] - logs[order[:-step], 0]) <= close
        for a, b in zip(order[step:][near], order[:-step][near], strict=True):
            if np.allclose(logs[a], logs[b], 0, close) and np.allclose(shares[a], shares[b], close, 0):
                ratio = people[a] / people[b]
                alike = abs(ratio - 1) < 0.02 and np.allclose(quantities[a], quantities[b], 0.03, 0)
                if alike or any(np.allclose(quantities[a] * scale, quantities[b], 1e-9, 0) for scale in (1, ratio)):
                    pairs.add((min(a, b), max(a, b)))
    return pairs


def _two_codes(sample: Sample) -> Iterator[str]:
    if sample.places != "countries":
        return
    by_country = defaultdict(list)
    for code in sample.codes:
        by_country[countries.iso3(code)].append(code)
    for country, written in by_country.items():
        if country and written[1:]:
            yield f"{listing(written)} are both {countries.name(country)}"


def _groups(sample: Sample) -> Iterator[str]:
    """Those whose people, and whose spending or quantities, are the sums of others'."""
    people, codes = sample.population, sample.codes
    if people is None or len(codes) < 3:
        return
    known = sample.places == "countries"
    unknown = [i for i in np.argsort(-people) if not (known and countries.iso3(codes[i]))]
    # A group is at least as large as a middling member.
    suspects = np.isin(np.arange(len(codes)), unknown[:SUSPECTS]) & (people >= np.median(people))
    if not suspects.any():
        return
    totals = sample.quantities * people[:, None]
    rates = np.nan_to_num(sample.countries["exchange_rate"].to_numpy(float), nan=1.0)
    found: dict[int, Ids] = {}
    if len(codes) <= SEARCHED:
        for amounts in (totals * sample.prices / rates[:, None], totals):
            table = np.vstack([people, amounts.T])
            found |= {one.whole: one.parts for one in find_sums(table, np.zeros(len(table)), len(table), suspects)}
    largest = int(np.argmax(people))
    if suspects[largest] and len(codes) > 4 and abs(2 * people[largest] / people.sum() - 1) < 1e-4:
        found.setdefault(largest, np.delete(np.arange(len(codes)), largest))
    for whole, parts in found.items():
        yield f"{codes[whole]} is the sum of {listing((codes[part] for part in parts), 4)}"
