"""Notices about what an analysis found: a base outside the hub, a search cut short, an index left out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
from duckdb import DuckDBPyConnection

from wbc_dask.db.records import records, values
from wbc_dask.description.dataset import POOLED, Sample, by_period
from wbc_dask.errors import counted, listing
from wbc_dask.method.indices import METHODS
from wbc_dask.method.market import Market
from wbc_dask.method.offices import MATCHED, SPLICES, Purchases
from wbc_dask.options import Options
from wbc_dask.words.nouns import Noun, observation_noun
from wbc_dask.words.wording import named

COVERAGE_GAP = 0.1
JOINT_CUT_SHORT = (
    "The search for the outsiders' joint upper bounds met its time limit or a near tie. The values agree with the hub "
    "and each other, but higher ones may too. Only the table `outsiders` and --outsiders budget use them. "
    "--time-limit allows more time."
)


def of_results(db: DuckDBPyConnection, samples: Sequence[Sample], options: Options) -> list[str]:
    """Each notice once, with the samples that it is about if there are several."""
    first = samples[0]
    units = observation_noun(first.places, first.periods, first.label == POOLED, first.countries["place"].nunique())
    notices = [*_searches(db, options, units), *([] if options.residents else _coverage(db)), *_indices(db, units)]
    notices += [(first.label, notice) for notice in _unmatched(db, first, options.window)]
    position, found = {sample.label: at for at, sample in enumerate(samples)}, defaultdict(list)
    for label, notice in sorted(notices, key=lambda pair: position[pair[0]]):
        found[notice].append(label)
    return [f"{listing(labels, 4)}: {notice}" if len(samples) > 1 else notice for notice, labels in found.items()]


def _searches(db: DuckDBPyConnection, options: Options, units: Noun) -> Iterator[tuple[str, str]]:
    query = """select c.*, base, member, places, period, sample in (select sample from internal.named) as held
        from consistency as c join samples using (sample) join hub using (sample, tastes)
        join countries using (sample, country) join internal.descriptions using (sample)
        where country = base order by tastes"""
    for row in records(db, query):
        sample, tastes, size, limit = row["sample"], row["tastes"], row["hub_size"], row["hub_size_limit"]
        if not row["member"]:
            base = row["period"] if row["places"] == "unnamed" else row["base"]
            remedy = "Add it to --hub, or choose another --base." if options.hub else f"--keep {base} holds it in."
            notice = (
                f"The base, {base}, is outside the hub under {tastes} tastes: it is not among the {units.many} that "
                f"one consumer was fitted to, which widens the parities' bounds. {remedy}"
            )
            yield sample, notice
        if row["hub_timed_out"]:
            held = " that holds those of --keep" if row["held"] else ""
            unproven = (
                f"The largest{held} has {limit:,} at most, {limit - size:,} more"
                if limit > size
                else f"None{held} is larger, but another of that size may have more spending"
            )
            notice = (
                f"The search for the hub under {tastes} tastes stopped at its time limit, with {units.counted(size)} "
                f"that one consumer fits. {unproven}. --time-limit allows more time."
            )
            yield sample, notice
        if row["joint_timed_out"]:
            yield sample, JOINT_CUT_SHORT


def _indices(db: DuckDBPyConnection, units: Noun) -> Iterator[tuple[str, str]]:
    for sample, methods in db.execute("select sample, list(method) from internal.tallies group by sample").fetchall():
        if undefined := [name for name in METHODS if name not in methods and not name.endswith("weighted")]:
            yield sample, f"{listing(undefined)}: left out, since shared goods do not link all the {units.many}."
    query = """select sample, method from internal.levels where list_count(levels) < len(levels)
        and method in ('exchange_rate', 'official') order by method"""
    for sample, method in db.execute(query).fetchall():
        yield sample, f"The input lacks {method} for some {units.many}, so it is appraised on the others alone."


def _unmatched(db: DuckDBPyConnection, sample: Sample, window: int | None) -> list[str]:
    """The offices' indices that were left out of one place's pool, with two periods that are the reason."""
    if sample.label != POOLED or len(sample.periods) < 2 or sample.countries["place"].nunique() > 1:
        return []
    wanted = [*(MATCHED if sample.filled.any() else ()), *(SPLICES if window else ())]
    found = values(db, "select method from internal.levels")
    if not (lacking := [method for method in wanted if method not in found]):
        return []
    in_time = np.concatenate([observations for _, observations in by_period(sample.countries, sample.periods)])
    pair = Purchases(Market(sample.prices, sample.quantities), sample.filled, in_time).nearest_unmatched()
    periods = listing(sample.periods[at] for at in pair)
    return [f"{listing(lacking)}: left out, since no good was bought in both {periods}, and they need that comparison."]


def _coverage(db: DuckDBPyConnection) -> Iterator[tuple[str, str]]:
    """One notice for all samples, where the goods add up to much more or less than residents consume."""
    query = """select sample, name, coverage, not member
        from countries join hub using (sample, country)
        where abs(coverage - 1) > ? and tastes = (select min(tastes) from hub)
        order by abs(coverage - 1) desc, country"""
    rows = db.execute(query, [COVERAGE_GAP]).fetchall()
    if not rows:
        return
    furthest = dict[str, float]()
    for _, name, coverage, _ in rows:
        furthest.setdefault(name, coverage)
    outside = sorted({name for _, name, _, is_outside in rows if is_outside})
    ratios = named(f"{name} ({ratio:.2f} times)" for name, ratio in furthest.items())
    which = f"Outside the hub among them: {named(outside, 12)}." if outside else "All of them are in the hub."
    notice = (
        f"In {counted(len(furthest), 'economy', 'economies')} the goods add up to over {COVERAGE_GAP:.0%} more or "
        f"less than the published total for residents: {ratios}. Spending by visitors, or abroad, is the usual cause. "
        f"{which} --residents scales each basket to that total, and the table `countries` has each one's coverage."
    )
    yield from ((sample, notice) for sample in {row[0] for row in rows})
