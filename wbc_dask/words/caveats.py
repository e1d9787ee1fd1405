"""Notices about what an analysis found: a base outside the hub, a search cut short, an index left out."""

from collections import defaultdict
from collections.abc import Iterator

from duckdb import DuckDBPyConnection

from wbc_dask.errors import counted, listing
from wbc_dask.method.indices import METHODS
from wbc_dask.words.wording import named

COVERAGE_GAP = 0.1


def of_results(db: DuckDBPyConnection, residents: bool) -> list[str]:
    """Each notice once, with the samples that it is about if there are several."""
    found = defaultdict(list)
    rows = db.execute(
        """select sample, tastes, base, member, hub_size, hub_size_limit, hub_timed_out, joint_timed_out
        from consistency join samples using (sample) join hub using (sample, tastes)
        join internal.sample_order using (sample) where country = base order by position, tastes"""
    ).fetchall()
    for sample, tastes, base, member, size, limit, hub_timed_out, joint_timed_out in rows:
        if not member:
            found[
                f"The base, {base}, is outside the hub under {tastes} tastes: it is not among the countries that one "
                f"consumer was fitted to, which widens the parities' bounds. --keep {base} holds it in."
            ].append(sample)
        if hub_timed_out:
            unproven = (
                f"The largest has {limit:,} at most, {limit - size:,} more"
                if limit > size
                else "None is larger, but another of that size may have more spending"
            )
            found[
                f"The search for the hub under {tastes} tastes stopped at its time limit, with {size:,} countries that "
                f"one consumer fits. {unproven}. --time-limit allows more time."
            ].append(sample)
        if joint_timed_out:
            found[
                "The search for the outsiders' joint upper bounds met its time limit or a near tie. The values agree "
                "with the hub and each other, but higher ones may too. Only the table `outsiders` and --outsiders "
                "budget use them. --time-limit allows more time."
            ].append(sample)

    for sample, notice in () if residents else _coverage(db):
        found[notice].append(sample)

    query = "select sample, list(distinct method) from internal.tallies group by sample order by sample"
    samples = db.execute(query).fetchall()
    for sample, methods in samples:
        if undefined := [name for name in METHODS if name not in methods and not name.endswith("weighted")]:
            found[f"{listing(undefined)}: left out, since shared goods do not link all the countries."].append(sample)
    query = """select sample, method from internal.levels where list_count(levels) < len(levels)
        and method in ('exchange_rate', 'official') order by all"""
    for sample, method in db.execute(query).fetchall():
        found[f"The input lacks {method} for some countries, so it is appraised on the others alone."].append(sample)
    return [f"{listing(labels, 4)}: {notice}" if len(samples) > 1 else notice for notice, labels in found.items()]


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
    yield from ((sample, notice) for sample in sorted({row[0] for row in rows}))
