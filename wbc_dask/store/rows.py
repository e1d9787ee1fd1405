"""A sample's outcome as rows of the stored tables."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from wbc_dask.method import world
from wbc_dask.method.analysis import Findings, Outcome
from wbc_dask.method.bounds import CONSUMERS
from wbc_dask.method.indices import METHODS
from wbc_dask.method.job import Job
from wbc_dask.solvers.covering import Effort
from wbc_dask.sources.dataset import Sample

Codes = NDArray[np.str_]
Rows = tuple[str, pa.Table]


def rows(table: str, **columns: Any) -> Rows:
    """Rows for a table. A single value fills its column, a matrix gives a list a row, and NaN is null."""
    arrays = {name: _array(column) for name, column in columns.items() if not _is_single(column)}
    count = min(map(len, arrays.values()), default=1)
    singles = {name: pa.repeat(pa.scalar(column), count) for name, column in columns.items() if name not in arrays}
    return table, pa.table(arrays | singles)


def _is_single(column: Any) -> bool:
    return column is None or np.isscalar(column)


def _array(column: Any) -> pa.Array:
    if isinstance(column, np.ndarray) and column.ndim == 2:
        return pa.FixedSizeListArray.from_arrays(pa.array(column.ravel(), from_pandas=True), column.shape[1])
    return pa.array(column, from_pandas=True)


def sample_rows(sample: Sample, job: Job, outcome: Outcome) -> Iterator[Rows]:
    """Every row of one sample, less the column ``sample``."""
    codes, effort = sample.codes, sum((found.effort for found in outcome.findings), Effort())
    yield rows(
        "samples",
        base=codes[job.base],
        countries=len(codes),
        goods=len(sample.goods),
        goods_set=sample.goods_set,
        spending_kept=sample.spending_kept,
        derivation=sample.derivation,
    )
    yield rows(
        "internal.axes",
        countries=[codes],
        goods=[sample.goods["good"].tolist()],
        lps=effort.lps,
        lp_fallbacks=effort.fallbacks,
        lp_pivots=effort.pivots,
    )
    yield rows("countries", **sample.countries, expenditure=job.market.spending)
    yield rows("goods", **sample.goods)
    yield rows("exclusions", **sample.exclusions)
    yield rows("internal.baskets", country=codes, prices=sample.prices, quantities=sample.quantities)
    yield rows("internal.edges", base=codes, weights=job.market.weights)
    for method, levels in outcome.levels.items():
        if levels is None:
            yield rows("internal.bilateral", method=method, base=codes, values=METHODS[method](job.market))
        else:
            yield rows("internal.levels", method=method, levels=levels[None])

    for found in outcome.findings:
        parts = _hub_rows(np.array(codes), job, found), _bound_rows(np.array(codes), job, found, list(outcome.levels))
        for table, data in chain(*parts, _world_rows(np.array(codes), job, found)):
            yield table, data.append_column("tastes", pa.repeat(found.tastes, len(data)))


def _hub_rows(codes: Codes, job: Job, found: Findings) -> Iterator[Rows]:
    hub, diagnosis, outsiders, people = found.hub, found.diagnosis, found.diagnosis.outsiders, job.market.population
    yield rows(
        "consistency",
        consistent=diagnosis.efficiency == 1,
        efficiency=diagnosis.efficiency,
        hub_size=hub.members.sum(),
        hub_size_limit=hub.limit,
        output_share=found.hub_worth,
        population_share=None if people is None else people[hub.members].sum() / people.sum(),
        seed=None if hub.seed is None else str(codes[hub.seed]),
        hub_timed_out=hub.timed_out,
        joint_timed_out=outsiders.timed_out,
    )
    yield rows("hub", country=codes, member=hub.members)
    yield rows(
        "cycles",
        country=[str(codes[cycle[0]]) for cycle in diagnosis.cycles],
        countries=[codes[cycle].tolist() for cycle in diagnosis.cycles],
        weights=diagnosis.cycle_weights,
        money_pump=diagnosis.money_pumps,
    )
    yield rows(
        "outsiders",
        country=codes[outsiders.countries],
        lower_bound=found.lower[outsiders.countries, job.base],
        upper_bound=outsiders.separate,
        joint_upper_bound=outsiders.joint,
        parity=outsiders.parities(found.lower[:, job.base]),
    )


def _bound_rows(codes: Codes, job: Job, found: Findings, methods: list[str]) -> Iterator[Rows]:
    classical = CONSUMERS[found.tastes].classical(job.market)
    yield rows(
        "internal.bounds",
        base=codes,
        lower=found.lower,
        upper=found.upper,
        classical_lower=classical[0],
        classical_upper=classical[1],
    )
    pairs, above, below, excess = found.tally.reshape(-1, 4).T
    in_hub = np.tile([True, False], len(methods))
    yield rows(
        "internal.tallies",
        method=np.repeat(methods, 2),
        in_hub=in_hub,
        pairs=pairs,
        above=above,
        below=below,
        excess=excess,
    )
    parities = np.array(list(found.parities.values()))
    method, country = np.nonzero(np.isfinite(parities))
    yield rows(
        "internal.parities",
        method=np.array(list(found.parities))[method],
        country=codes[country],
        parity=parities[method, country],
        lower_bound=found.lower[job.base, country],
        upper_bound=found.upper[job.base, country],
        real_expenditure=job.market.spending[country] / parities[method, country],
    )


def _world_rows(codes: Codes, job: Job, found: Findings) -> Iterator[Rows]:
    if job.market.population is None:
        return
    gaps = found.sensitivity.reshape(len(job.years), -1, 2)
    for (year, countries), gap in zip(job.years, gaps, strict=True):
        yield rows("base_sensitivity", base=codes[found.hub.members], year=year, output_gap=gap[:, 0], gini=gap[:, 1])
        spending, people = job.market.spending[countries], job.market.population[countries]
        real = {method: spending / parity[countries] for method, parity in found.parities.items()}
        real = {method: values for method, values in real.items() if np.isfinite(values).all()}
        yield rows(
            "world",
            method=list(real),
            year=year,
            output=[world.output(values, people) for values in real.values()],
            gini=[world.gini(values, people) for values in real.values()],
            output_low=world.output(spending / found.upper[job.base, countries], people),
            output_high=world.output(spending / found.lower[job.base, countries], people),
        )
        order, below, spent = map(np.concatenate, zip(*(world.lorenz(v, people) for v in real.values()), strict=True))
        yield rows(
            "lorenz",
            method=np.repeat(list(real), len(countries)),
            year=year,
            country=codes[countries[order]],
            population_share=below,
            expenditure_share=spent,
        )
