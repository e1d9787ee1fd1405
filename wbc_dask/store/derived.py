"""The tables that earlier formats lack, derived from their prices, quantities, bounds and parities."""

import numpy as np
import pyarrow as pa

from wbc_dask.description.dataset import by_period
from wbc_dask.method import analysis, living, parts, substitution, suspects
from wbc_dask.method.bounds import CONSUMERS, Bounds
from wbc_dask.method.indices import BILATERAL, METHODS
from wbc_dask.options import Options
from wbc_dask.store.outcomes import living_rows, period_rows, substitution_rows
from wbc_dask.store.restore import Restored, restore
from wbc_dask.store.rows import by_table, labelled, rows
from wbc_dask.store.writer import Draft

SIDES = ("lower", "upper")


def add_all(draft: Draft, version: int) -> None:
    """Fill the tables that came after a format. What needs the input, such as coverage, stays empty."""
    for label in draft.column("select sample from internal.sample_order order by position"):
        sample = restore(draft, label)
        _add_suspects(draft, sample)
        _add_substitution(draft, sample)
        if version == 1:
            for tastes in sample.hubs:
                _add_yardsticks(draft, sample, tastes)


def _add_suspects(draft: Draft, sample: Restored) -> None:
    """Prices, levels and jumps. The sales were not stored."""
    market, numbers = sample.market, np.zeros(len(sample.market), int)
    for period, observations in by_period(sample.countries, sample.periods):
        numbers[observations] = period.number if period else 0
    observed = np.where(sample.filled, np.nan, market.prices)
    found = suspects.screen(observed, market.spending, sample.countries["place"].tolist(), numbers.tolist())
    codes, goods = sample.codes, sample.goods["good"].tolist()
    new = rows(
        "suspects",
        kind=[one.kind for one in found],
        country=[codes[one.observation] for one in found],
        good=[None if one.good is None else goods[one.good] for one in found],
        value=[one.value for one in found],
        expected=[one.expected for one in found],
    )
    draft.add(by_table([new], sample.label))


def _add_substitution(draft: Draft, sample: Restored) -> None:
    if "general" not in sample.hubs or not sample.hubs["general"][sample.base]:
        return
    query = "from parities where sample = ? and tastes = 'general' and method = 'gss'"
    row = draft.frame(query, [sample.label]).set_index("country").loc[sample.codes]
    figures = (row[name].to_numpy() for name in ("lower_bound", "upper_bound", "parity"))
    found = substitution.of_base(sample.market, sample.base, by_period(sample.countries, sample.periods), *figures)
    draft.add(by_table(substitution_rows(pa.array(sample.codes), found), sample.label))


def _add_yardsticks(draft: Draft, sample: Restored, tastes: str) -> None:
    """The living standards, the error floor and the appraisal by period, which came with format 2."""
    market, hub, key = sample.market, sample.hubs[tastes], [sample.label, tastes]
    by_base = "from internal.bounds where sample = ? and tastes = ? group by position order by position"
    lower, upper = (draft.matrix(f"select flatten(list({side} order by start)) {by_base}", *key) for side in SIDES)
    parities = draft.frame("from parities where sample = ? and tastes = ?", key).set_index("country")
    real = {
        str(method): own["real_expenditure"].reindex(sample.codes).to_numpy(float)
        for method, own in parities.groupby("method", sort=False)
    }
    job = sample.job(Options())
    indices = {name: METHODS[name](market) for name in BILATERAL} | sample.levels

    pairs = parts.part_of(job, indices, tastes, hub, Bounds(market.everyone, market.everyone, lower, upper), [])
    above = living.revealed_above(CONSUMERS[tastes](market, hub))
    standards = analysis.living_of(job, indices, hub, above, pairs.to_base, real)
    new = [*living_rows(pa.array(sample.codes), hub, standards), *period_rows(job, pairs, list(indices))]
    draft.add(by_table(labelled(new, tastes=tastes), sample.label))

    # Format 1 took an efficiency of 1 for consistency, which a tie in a violating cycle also gives.
    query = "select consistent from consistency where sample = ? and tastes = ?"
    consistent = draft.column(query, *key)[0] and (hub.all() or CONSUMERS[tastes].passes(market.weights))
    query = "update consistency set error_floor = ?, consistent = ? where sample = ? and tastes = ?"
    draft.db.execute(query, [pairs.error_floor, bool(consistent), *key])
