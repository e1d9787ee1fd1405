"""The tables that earlier formats lack, derived from their prices, quantities, bounds and parities."""

import pyarrow as pa

from wbc_dask.description.dataset import by_period
from wbc_dask.method import analysis, living, substitution
from wbc_dask.method.bounds import CONSUMERS
from wbc_dask.store.outcomes import substitution_rows, yardstick_rows
from wbc_dask.store.restore import Restored, restore
from wbc_dask.store.rows import by_table, labelled
from wbc_dask.store.writer import Draft


def add_all(draft: Draft, version: int) -> None:
    """Fill the tables that came after a format. What needs the input, such as coverage, stays empty."""
    for label in draft.column("select sample from internal.sample_order order by position"):
        sample = restore(draft, label)
        _add_substitution(draft, sample)
        if version == 1:
            for tastes in sample.hubs:
                _add_yardsticks(draft, sample, tastes)


def _add_substitution(draft: Draft, sample: Restored) -> None:
    if "general" not in sample.hubs or not sample.hubs["general"][sample.base]:
        return
    query = "from parities where sample = ? and tastes = 'general' and method = 'gss'"
    row = draft.frame(query, [sample.label]).set_index("country").loc[sample.codes]
    figures = (row[name].to_numpy() for name in ("lower_bound", "upper_bound", "parity"))
    found = substitution.of_base(sample.market, sample.base, by_period(sample.countries, sample.periods), *figures)
    draft.add(by_table(substitution_rows(pa.array(sample.codes), found), sample.label))


def _add_yardsticks(draft: Draft, sample: Restored, tastes: str) -> None:
    market, hub, key = sample.market, sample.hubs[tastes], [sample.label, tastes]
    rows = "from internal.{} join internal.axes using (sample) where sample = ? and {} = ?"
    rows += " order by list_position(countries, base)"
    lower, upper = (
        draft.matrix(f"select {side} {rows.format('bounds', 'tastes')}", *key) for side in ("lower", "upper")
    )

    methods = draft.column("select distinct method from internal.bilateral where sample = ? order by 1", sample.label)
    query = f"""select "values" {rows.format("bilateral", "method")}"""
    indices = {method: draft.matrix(query, sample.label, method) for method in methods} | sample.levels
    parities = draft.frame("from parities where sample = ? and tastes = ?", key).set_index("country")
    real = {
        str(method): own["real_expenditure"].reindex(sample.codes).to_numpy(float)
        for method, own in parities.groupby("method", sort=False)
    }
    periods = by_period(sample.countries, sample.periods)

    above = living.revealed_above(CONSUMERS[tastes](market, hub))
    found = analysis.yardsticks_of(market, sample.base, periods, indices, hub, above, lower, upper, real)
    new = yardstick_rows(pa.array(sample.codes), hub, found, list(indices))
    draft.add(by_table(labelled(new, tastes=tastes), sample.label))

    # Format 1 took an efficiency of 1 for consistency, which a tie in a violating cycle also gives.
    query = "select consistent from consistency where sample = ? and tastes = ?"
    consistent = draft.column(query, *key)[0] and (hub.all() or CONSUMERS[tastes].passes(market.weights))
    query = "update consistency set error_floor = ?, consistent = ? where sample = ? and tastes = ?"
    draft.db.execute(query, [found.error_floor, bool(consistent), *key])
