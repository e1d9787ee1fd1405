"""Columns of a table that are the sums of other columns, and how likely each is to be so by chance.

Most tables cost one QR factorisation, which shows that no column depends on the smaller ones.
"""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from math import log

import numpy as np

from wbc_dask.solvers.arrays import Ids, Mask, Matrix, Vector

TOLERANCE = 0.01  # of a sum, beyond the rounding of its parts
DEPENDENT = 0.03  # of a column, left unexplained by the smaller ones
PROBES = 8  # rows on which subsets are tried
SEARCHED = 60  # of the columns that could be sums, the largest
LARGEST_POOL = 200  # columns whose subsets are tried
SUBSETS = 4_000  # held at once
WEIGHTS_DIGITS = 1e-3
CERTAIN, LIKELY = log(1e-6), log(0.05)


@dataclass(frozen=True)
class Sum:
    """A column that equals the sum of others in every row. ``certain`` rules out a coincidence."""

    whole: int
    parts: Ids
    certain: bool


def find_sums(table: Matrix, units: Vector, independent: int, suspects: Mask | None = None) -> list[Sum]:
    """The sums, each in terms of columns that are no sums themselves.

    ``units`` is what each row was rounded to, and ``independent`` the number of rows that owe nothing to each other.
    """
    scale = np.abs(table).sum(axis=1)
    table, units = table[scale > 0] / scale[scale > 0, None], units[scale > 0] / scale[scale > 0]
    if len(table) < 2 or table.shape[1] < 3:
        return []
    sizes = np.linalg.norm(table, axis=0)
    signed = (table < 0).any(axis=0)
    # Where a part can be negative, another may be larger than the whole, so the order by size shows less.
    order = np.lexsort((sizes, ~signed))
    found, free = [], sizes > 0
    wholes = order[_dependent(table[:, order]) & (free if suspects is None else free & suspects)[order]]
    for whole in wholes[-SEARCHED:]:
        free[whole] = False
        if (total := _sum_for(table, units, independent, int(whole), free)) is not None:
            found.append(total)
        free[whole] = total is None
    return found


def rounding(values: Matrix) -> float:
    """The largest power of ten of which all the values are multiples, or 0."""
    values = np.abs(values[values != 0])[:5000]
    if not len(values):
        return 0.0
    largest = int(np.log10(values.min()))
    for power in range(largest, largest - 9, -1):
        steps = values / 10.0**power
        if (np.abs(steps - steps.round()) <= 1e-13 * steps).all():
            return 10.0**power
    return 0.0


def adds_up(whole: Vector, parts: Matrix, units: Vector) -> bool:
    """Whether some columns add up to another in every row, as far as rounding shows."""
    slack = TOLERANCE * np.abs(whole) + units * (parts.shape[1] + 1) / 2
    return bool((np.abs(parts.sum(axis=1) - whole) <= slack).all())


def _dependent(table: Matrix) -> Mask:
    """The columns that the earlier ones all but explain."""
    unexplained = np.zeros(table.shape[1])
    unexplained[: len(table)] = np.abs(np.diag(np.linalg.qr(table, "r")))
    return unexplained <= DEPENDENT * np.linalg.norm(table, axis=0)


def _sum_for(table: Matrix, units: Vector, independent: int, whole: int, free: Mask) -> Sum | None:
    target = table[:, whole]
    room = (1 + TOLERANCE) * target + units - table[:, free].clip(max=0).sum(axis=1)
    pool = np.flatnonzero(free & (table <= room[:, None]).all(axis=0))
    if len(pool) < 2:
        return None
    for chosen in _proposals(table[:, pool], target, units):
        parts = pool[chosen]
        if len(parts) < 2 or not adds_up(target, table[:, parts], units):
            continue
        chance = _log_chance(table, units, independent, whole, parts, len(pool))
        if chance < LIKELY or _is_plain_to_see(table, whole, parts, len(pool), int(free.sum())):
            return Sum(whole, parts, certain=chance < CERTAIN)
    return None


def _is_plain_to_see(table: Matrix, whole: int, parts: Ids, pool: int, others: int) -> bool:
    """Whether a sum is worth a notice although it could be chance: it holds to the last digit, and took no search."""
    is_exact = np.allclose(table[:, parts].sum(axis=1), table[:, whole], rtol=1e-12, atol=0)
    is_of_all_others = len(parts) == others
    few_could_be_parts = pool <= PROBES
    shares_vary = np.linalg.matrix_rank(table) > 1
    return bool(is_exact and (is_of_all_others or (few_could_be_parts and shares_vary)))


def _proposals(pool: Matrix, target: Vector, units: Vector) -> Iterator[Mask]:
    """Sets of columns that may add up to the target, the cheapest to find first."""
    rows, count = pool.shape
    yield np.ones(count, bool)
    if rows > count:
        yield np.linalg.lstsq(pool, target, rcond=None)[0] > 0.5
    if count <= LARGEST_POOL and (subsets := _subsets(pool, target, units)) is not None:
        yield from subsets[np.argsort(np.linalg.norm(subsets @ pool.T - target, axis=1))[:1]]
        return
    yield _best_run(pool, target)
    if rows >= PROBES:  # with fewer, any columns can be weighted to fit
        with warnings.catch_warnings():  # SciPy adds filters of its own as it is imported
            from scipy.optimize import nnls

        with suppress(RuntimeError, np.linalg.LinAlgError):
            yield nnls(pool, target, maxiter=30 * count)[0] > 0.5


def _best_run(pool: Matrix, target: Vector) -> Mask:
    """The neighbouring columns that come nearest to the target, since parts often have codes in a run."""
    running, columns = np.c_[np.zeros(len(pool)), pool.cumsum(axis=1)], np.arange(pool.shape[1])
    overall = running.sum(axis=0)
    ends = np.searchsorted((overall[1:] + overall[:-1]) / 2, overall + target.sum())
    first = np.argmin(np.abs(running[:, ends] - running - target[:, None]).sum(axis=0))
    return (first <= columns) & (columns < ends[first])


def _subsets(pool: Matrix, target: Vector, units: Vector) -> Mask | None:
    """Every set of columns that adds up in a few rows, or None if too many have to be tried."""
    rows = np.unique(np.linspace(0, len(pool) - 1, PROBES).astype(int))
    order = np.argsort(-np.abs(pool).sum(axis=0))
    slack = (TOLERANCE * np.abs(target) + units * (pool.shape[1] + 1) / 2)[rows]
    columns = pool[rows][:, order].T
    lacking, subsets = target[None, rows], np.zeros((1, len(order)), bool)
    for step, column in enumerate(columns):
        rest = columns[step + 1 :]
        lacking, subsets = np.r_[lacking, lacking - column], np.r_[subsets, subsets]
        subsets[len(subsets) // 2 :, order[step]] = True
        reachable = (lacking >= rest.clip(max=0).sum(axis=0) - slack) & (lacking <= rest.clip(0).sum(axis=0) + slack)
        lacking, subsets = lacking[reachable.all(axis=1)], subsets[reachable.all(axis=1)]
        if len(subsets) > SUBSETS:
            return None
    return subsets


def _log_chance(table: Matrix, units: Vector, independent: int, whole: int, parts: Ids, pool: int) -> float:
    """Roughly how often some set of honest columns would come this close to some other.

    Each independent row, or else each direction in which the rows vary, is one more coincidence. The first is not
    counted, since shares may be round numbers. Places that share a few sets of weights count once for each set, and
    since weights are published with few digits, a match in more digits proves nothing.
    """
    sizes = np.linalg.norm(table, axis=0)
    residual = np.linalg.norm(table[:, parts].sum(axis=1) - table[:, whole])
    miss = max(float(residual), float(np.linalg.norm(units)), 1e-12 * sizes[whole])
    variation = np.median(np.linalg.norm(table - table.mean(axis=0), axis=0)[sizes > 0] / sizes[sizes > 0])
    # Two goods of equal spending are not the sum of each other and a trifle.
    spread = min(variation * sizes[whole], sizes[parts].sum() - sizes[parts].max())
    if 4 * miss >= spread:
        return 0.0
    patterns = _patterns(table, units)
    if 2 * patterns <= len(table):
        independent, miss = min(independent, patterns), max(miss, WEIGHTS_DIGITS * spread)
    directions = np.linalg.svd(table[:, parts], compute_uv=False)[1:]
    by_directions = float(np.log(2 * miss / directions[directions > 2 * miss]).sum())
    tries = log(table.shape[1]) + min(pool * log(2), len(parts) * log(pool))
    return tries + min((independent - 1) * log(2 * miss / spread), by_directions)


def _patterns(table: Matrix, units: Vector) -> int:
    """How many different sets of shares the rows have, or mix, as far as rounding shows."""
    rank = int(np.linalg.matrix_rank(table, max(np.median(units) * np.sqrt(table.shape).sum(), 1e-9)))
    if 2 * rank < min(table.shape):
        return rank
    order = np.argsort(table @ np.cos(np.arange(table.shape[1])))
    slack = 2 * (units[order[1:]] + units[order[:-1]]) + 1e-12
    return 1 + int((np.abs(np.diff(table[order], axis=0)).max(axis=1) > slack).sum())
