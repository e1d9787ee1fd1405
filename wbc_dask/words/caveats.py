"""Notices about what an analysis found: a base outside the hub, a search cut short, an index left out."""

from collections import defaultdict

from duckdb import DuckDBPyConnection

from wbc_dask.errors import listing
from wbc_dask.method.indices import METHODS


def of_results(db: DuckDBPyConnection) -> list[str]:
    """Each notice once, with the samples that it is about if there are several."""
    found = defaultdict(list)
    rows = db.execute(
        """select sample, tastes, base, member, hub_size, hub_size_limit, hub_timed_out, joint_timed_out
        from consistency join samples using (sample) join hub using (sample, tastes)
        where country = base order by sample, tastes"""
    ).fetchall()
    for sample, tastes, base, member, size, limit, hub_timed_out, joint_timed_out in rows:
        if not member:
            found[
                f"The base, {base}, is outside the hub under {tastes} tastes, so its own basket does not narrow "
                f"the parities' bounds. --keep {base} holds it in."
            ].append(sample)
        if hub_timed_out:
            unproven = (
                f"none is larger than {limit}" if limit > size else "none is larger, but one as large may rank first"
            )
            found[
                f"The search for the hub under {tastes} tastes stopped at its time limit. Its {size} countries are "
                f"consistent, and of consistent sets {unproven}. --time-limit allows more time."
            ].append(sample)
        if joint_timed_out:
            found[
                "The outsiders' joint forecasts met the time limit or a near tie. They are consistent with the hub "
                "and each other, but not proven the dearest. --time-limit allows more time."
            ].append(sample)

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
