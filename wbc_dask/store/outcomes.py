"""Which figure of a sample goes into which table. A worker does this, so that the client has only to insert."""

from collections.abc import Iterator
from itertools import chain

import numpy as np
import pyarrow as pa

from wbc_dask.description.dataset import Sample
from wbc_dask.method.analysis import Findings
from wbc_dask.method.bounds import Bounds
from wbc_dask.method.indices import Indices
from wbc_dask.method.job import Job
from wbc_dask.method.living import Living
from wbc_dask.method.parts import SIDES, Part
from wbc_dask.method.substitution import LIMITS, Substitution
from wbc_dask.method.world import World
from wbc_dask.solvers.arrays import Mask, Matrix, Vector, blocks
from wbc_dask.solvers.covering import Effort
from wbc_dask.store.rows import Rows, Tables, by_table, labelled, rows, when

STRIP = 256  # partners in one stored list. DuckDB takes 2,048 lists at once, so longer ones would cost it gigabytes.


def bound_tables(sample: Sample, tastes: str, bounds: Bounds) -> Tables:
    """The rows of one block of bases: one for each base and strip of partners."""
    count, starts = len(bounds.bases), np.arange(0, len(bounds.partners), STRIP)
    offsets = np.r_[(len(bounds.partners) * np.arange(count)[:, None] + starts).ravel(), bounds.lower.size]
    lower, upper = (pa.ListArray.from_arrays(offsets, side.ravel()) for side in (bounds.lower, bounds.upper))
    positions = np.repeat(bounds.bases, len(starts))
    whose = {"tastes": tastes, "base": pa.array(sample.codes).take(positions), "position": positions}
    found = rows("internal.bounds", **whose, start=np.tile(starts, count), lower=lower, upper=upper)
    return by_table([found], sample.label)


def sample_tables(sample: Sample, job: Job, named: dict[str, Mask], indices: Indices, *findings: Findings) -> Tables:
    """The other rows of one sample. ``named`` has those that the option ``hub`` or ``keep`` holds in the hub."""
    codes, methods = pa.array(sample.codes), list(indices)
    parts = [*_input_rows(sample, job.market.spending, job.base), *_index_rows(sample, indices, findings)]
    parts += [rows("internal.named", country=codes.filter(held), option=option) for option, held in named.items()]
    for found in findings:
        own = chain(
            _hub_rows(codes, found),
            _parity_rows(codes, found),
            _pair_rows(codes, found.pairs, methods),
            period_rows(job, found.pairs, methods),
            *(_world_rows(codes, found.hub.members, world) for world in found.worlds),
            living_rows(codes, found.hub.members, found.living),
        )
        parts += labelled(own, tastes=found.tastes)
        if found.substitution:
            parts += substitution_rows(codes, found.substitution)
    return by_table(parts, sample.label)


def _input_rows(sample: Sample, spending: Vector, base: int) -> Iterator[Rows]:
    yield rows(
        "samples",
        base=sample.codes[base],
        countries=len(sample.countries),
        goods=len(sample.goods),
        goods_set=sample.goods_set,
        spending_kept=sample.spending_kept,
        derivation=sample.derivation,
        currency=sample.currency,
    )
    yield rows("internal.descriptions", places=sample.places)
    for period in sample.periods:
        yield rows("internal.periods", **when(period), length=period.length.value, number=period.number)
    if not sample.periods:
        yield rows("internal.periods", **when(None))
    yield rows("countries", **sample.countries, expenditure=spending)
    yield rows("goods", **sample.goods)
    yield rows("internal.left_out", **sample.exclusions)
    yield rows("suspects", **sample.suspects)
    yield rows(
        "internal.baskets",
        country=sample.codes,
        prices=sample.prices,
        quantities=sample.quantities,
        filled=sample.filled,
    )


def _index_rows(sample: Sample, indices: Indices, findings: tuple[Findings, ...]) -> Iterator[Rows]:
    effort, codes = sum((found.pairs.effort for found in findings), Effort()), sample.codes
    yield rows(
        "internal.axes",
        countries=[codes],
        goods=[sample.goods["good"].tolist()],
        lps=effort.lps,
        lp_fallbacks=effort.fallbacks,
        lp_pivots=effort.pivots,
    )
    starts = range(0, len(codes), STRIP)
    yield rows("internal.strips", start=list(starts), partners=[codes[start : start + STRIP] for start in starts])
    levels = {method: index for method, index in indices.items() if isinstance(index, np.ndarray)}
    yield rows("internal.levels", method=list(levels), levels=np.array(list(levels.values())))


def _hub_rows(codes: pa.Array, found: Findings) -> Iterator[Rows]:
    hub, diagnosis, outsiders, names = found.hub, found.diagnosis, found.diagnosis.outsiders, codes.to_pylist()
    yield rows(
        "consistency",
        consistent=diagnosis.consistent,
        efficiency=diagnosis.efficiency,
        hub_size=hub.members.sum(),
        hub_size_limit=hub.limit if hub.seed is None else None,
        output_share=found.output_share,
        population_share=found.population_share,
        seed=None if hub.seed is None else names[hub.seed],
        hub_timed_out=hub.timed_out,
        joint_timed_out=outsiders.timed_out,
        error_floor=found.pairs.error_floor,
    )
    if hub.seed is not None:
        yield rows("internal.greedy_limits", most=hub.limit)
    yield rows("hub", country=codes, member=hub.members)
    yield rows(
        "cycles",
        country=[names[cycle[0]] for cycle in diagnosis.cycles],
        countries=[[names[country] for country in cycle] for cycle in diagnosis.cycles],
        weights=diagnosis.cycle_weights,
        money_pump=diagnosis.money_pumps,
    )
    yield rows(
        "outsiders",
        country=codes.take(outsiders.countries),
        lower_bound=found.pairs.to_base[0, outsiders.countries],
        upper_bound=outsiders.separate,
        joint_upper_bound=outsiders.joint,
        parity=found.budget_parities,
    )


def _pair_rows(codes: pa.Array, pairs: Part, methods: list[str]) -> Iterator[Rows]:
    groups = {"method": np.repeat(methods, 2), "in_hub": np.tile([True, False], len(methods))}
    yield rows("internal.tallies", **groups, **_counts(pairs.tally.reshape(-1, 4)))
    yield rows("internal.rises", base=codes, rise=pairs.rises)
    for side, (counts, sums) in zip(SIDES, pairs.improvements, strict=True):
        bins = np.flatnonzero(counts)
        yield rows("internal.improvements", side=side, bin=bins, pairs=counts[bins], removed=sums[bins])


def period_rows(job: Job, pairs: Part, methods: list[str]) -> Iterator[Rows]:
    """A pool's tallies of the pairs within each period, less their sample and tastes."""
    for (period, _), tally in zip(job.periods, pairs.within_periods, strict=False):
        yield rows("internal.period_tallies", method=methods, period=str(period), **_counts(tally))


def _parity_rows(codes: pa.Array, found: Findings) -> Iterator[Rows]:
    parities, real = np.array(list(found.parities.values())), np.array(list(found.real.values()))
    method, country = np.nonzero(np.isfinite(parities))
    yield rows(
        "internal.parities",
        method=pa.array(list(found.parities)).take(method),
        country=codes.take(country),
        parity=parities[method, country],
        lower_bound=found.base_row[0, country],
        upper_bound=found.base_row[1, country],
        real_expenditure=real[method, country],
    )


def _counts(tally: Matrix) -> dict[str, Vector]:
    return dict(zip(("pairs", "above", "below", "excess"), tally.T, strict=True))


def _world_rows(codes: pa.Array, hub: Mask, world: World) -> Iterator[Rows]:
    dated, curves = when(world.period), world.distribution
    yield rows("base_sensitivity", base=codes.filter(hub), **dated, output_gap=world.star_gaps, gini=world.star_ginis)
    yield rows(
        "world",
        method=world.methods,
        **dated,
        output=curves.output,
        gini=curves.gini,
        output_low=world.output_low,
        output_high=world.output_high,
    )
    yield rows(
        "lorenz",
        method=pa.array(world.methods).take(np.repeat(np.arange(len(world.methods)), len(world.countries))),
        **dated,
        country=codes.take(world.countries[curves.order.ravel()]),
        population_share=curves.people.ravel(),
        expenditure_share=curves.spent.ravel(),
    )


def living_rows(codes: pa.Array, hub: Mask, living: Living) -> Iterator[Rows]:
    """The rows of the tables of living standards, less their sample and tastes."""
    ranks = np.full((2, len(hub)), np.nan)
    ranks[:, hub] = living.best_ranks, living.worst_ranks
    yield rows(
        "living_standards",
        country=codes,
        lower_bound=living.lower,
        upper_bound=living.upper,
        middle=living.middle,
        best_rank=ranks[0],
        worst_rank=ranks[1],
    )
    for part in blocks(len(living.above)):
        above = np.zeros((len(part), len(hub)), bool)
        above[:, hub] = living.above[part]
        yield rows(
            "internal.revealed", better=codes.filter(hub).take(part), above=[*map(bytes, np.packbits(above, axis=1))]
        )
    pairs, wrong = zip(*living.reversals.values(), strict=True)
    yield rows("reversals", method=list(living.reversals), pairs=pairs, reversed=wrong)
    for period, (low, middle, high, gini) in living.totals.items():
        yield rows("world_living_standard", **when(period), output_low=low, output=middle, output_high=high, gini=gini)


def substitution_rows(codes: pa.Array, found: Substitution) -> Iterator[Rows]:
    """The rows of the tables of limits on substitution, less their sample."""
    for limit, lower in zip(LIMITS, found.lower, strict=True):
        yield rows("substitution_bounds", elasticity=limit, country=codes, lower_bound=lower, upper_bound=found.upper)
    for period, ends in found.totals.items():
        yield rows(
            "substitution_world", elasticity=LIMITS, **when(period), output_low=ends[:, 0], output_high=ends[:, 1]
        )
    yield rows("substitution_needed", country=codes, elasticity=found.needed)
