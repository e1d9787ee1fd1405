"""The dual simplex method for a family of dense covering LPs that differ only in their demands.

    min 1.x   over   x >= 0,   B[k].x >= demand[t, k] for each shared row k,   B[own[t]].x >= 1

A row that does not apply to LP ``t`` has demand 0. So every basis is dual feasible for every LP of the
family, and each LP starts from the best of the last few optima. Few rows bind, so a basis is the inverse
of the small square of ``B`` where its binding rows meet its positive columns.

The shared rows are priced in groups of one vector each. A group's least entries and greatest demand show at once
that ``x`` meets all its rows, as it does for most groups if neighbouring rows are alike.

No answer rests on that inverse: ``price`` and ``certify`` test ``x`` and the dual ``y`` against the data.
"""

from typing import Any, NamedTuple

import numpy as np

from wbc_dask.solvers.arrays import Ids, Matrix, Vector, compiled, inlined
from wbc_dask.solvers.simd import LANES, add_multiple, larger, largest, load, splat, store, tag, tagged, total

FEASIBLE = 1e-13  # a shortfall this small calls for no pivot
LEAST_PIVOT = 1e-11  # a smaller entry is rounding error
TIE_BREAK = 1e-14  # added to each reduced cost, so that a degenerate step takes its largest pivot
FLAT = 1e-12  # a row whose entries differ by less is parallel to the objective
WARM_ERROR = 2e-12  # an LP whose certificate is worse is solved again from an empty basis
CERTIFIED_ERROR = 1e-10  # and one that is then worse than this gets no answer here
RECENT = 16  # optima kept as starting points
LARGEST_BASIS = 256
NONE = -1


class Problem(NamedTuple):
    """``B`` for one cost vector, by rows and, for the shared rows, by columns."""

    by_row: Matrix
    by_column: Matrix
    by_group: Matrix  # each column's least entry in each group
    group_short: Vector  # scratch: the most that a row can fall short, in each of some groups
    live: Vector  # 0 for a flat row, which is left out, else 1
    flat: Ids  # the flat rows, ended by NONE


class Demand(NamedTuple):
    """One LP's right-hand side."""

    shared: Matrix  # every LP's, a row for each group, so that what the next LP needs of a group lies next in memory
    start: int  # where this LP's are in each row
    by_group: Vector  # the greatest in each group
    own: int  # the row that must reach 1


class Basis(NamedTuple):
    """Binding rows with their duals ``y``, positive columns with their values ``x``, and the inverse."""

    rows: Ids
    columns: Ids
    x: Vector
    y: Vector
    inverse: Matrix  # [column's place, row's place], zero past the basis's size
    reduced: Vector  # each column's reduced cost; infinite for those in the basis
    direction: Vector  # scratch: the pivot row
    entering: Vector  # scratch: a vector over the binding rows


class History(NamedTuple):
    """The last optima, one in each slot."""

    size: Ids
    rows: Ids
    columns: Ids
    y: Matrix
    inverse: Matrix
    reduced: Matrix


@inlined
def scale(table: Matrix, transposed: Matrix, least: Matrix, cost: Vector, lp: Problem, unit: Vector) -> None:
    """Measure each good in units that cost 1, and set aside the rows that are then flat.

    A flat row makes every basis degenerate. It says only that the objective is at least its demand.
    """
    goods, flats = len(cost), 0
    for g in range(goods):
        unit[g] = 1.0 / cost[g]
        for k in range(0, transposed.shape[1], LANES):
            store(lp.by_column[g], k, load(transposed[g], k) * splat(unit[g]))
        for k in range(0, least.shape[1], LANES):
            store(lp.by_group[g], k, load(least[g], k) * splat(unit[g]))
    for k in range(len(table)):
        row = lp.by_row[k]
        for g in range(0, len(row), LANES):
            store(row, g, load(table[k], g) * load(unit, g))
        g = 0
        while g < goods and abs(row[g] - row[0]) < FLAT * row[0]:
            g += 1
        lp.live[k] = g < goods
        if g == goods:
            lp.flat[flats] = k
            flats += 1
    lp.flat[flats] = NONE


@inlined
def demanded(demand: Demand, row: int) -> float:
    """The right-hand side of a row."""
    if row == demand.own:
        return 1.0
    return demand.shared[row // LANES, demand.start + row % LANES] if row // LANES < len(demand.shared) else 0.0


@inlined
def dot(a: Vector, b: Vector, size: int) -> float:
    """The product of two vectors, one of them zero past ``size``."""
    lanes = load(a, 0) * load(b, 0)
    for start in range(LANES, size, LANES):
        lanes = lanes + load(a, start) * load(b, start)
    return total(lanes)


@inlined
def add_to(row: Vector, factor: float, other: Vector, size: int) -> None:
    """``row += factor * other``."""
    for start in range(0, size, LANES):
        store(row, start, add_multiple(load(row, start), factor, load(other, start)))


@inlined
def copy(source: Vector, target: Vector, size: int) -> None:
    """Copy the whole vectors that cover ``size`` entries."""
    for start in range(0, size, LANES):
        store(target, start, load(source, start))


@inlined
def less_x(lanes: Any, by_column: Matrix, start: int, b: Basis, size: int) -> Any:
    """A vector of demands, less what ``x`` gives those rows."""
    for c in range(size):
        lanes = add_multiple(lanes, -b.x[c], load(by_column[b.columns[c]], start))
    return lanes


@inlined
def price(lp: Problem, b: Basis, size: int, demand: Demand) -> tuple[int, float]:
    """The row that ``x`` falls furthest short of, and by how much."""
    worst, own = splat(0.0), demand.own
    for first in range(0, len(demand.by_group), LANES):
        at_most = less_x(load(demand.by_group, first), lp.by_group, first, b, size)
        if largest(at_most) <= 0:
            continue
        store(lp.group_short, 0, at_most)
        for group in range(LANES):
            if lp.group_short[group] > 0:
                start = (first + group) * LANES
                wanted = load(demand.shared[first + group], demand.start) * load(lp.live, start)
                worst = larger(tagged(less_x(wanted, lp.by_column, start, b, size), start), worst)
    shared, own_short = largest(worst), lp.live[own]
    for c in range(size):
        own_short -= b.x[c] * lp.by_row[own, b.columns[c]]
    return (own, own_short) if own_short >= shared else (tag(shared), shared)


@inlined
def most_negative(b: Basis, size: int) -> int:
    """The place of the column whose ``x`` is furthest below zero, if any is."""
    worst = splat(0.0)
    for start in range(0, size, LANES):
        worst = larger(tagged(splat(0.0) - load(b.x, start), start), worst)
    depth = largest(worst)
    return tag(depth) if depth > FEASIBLE else NONE


@inlined
def grow(lp: Problem, b: Basis, size: int, row: int, shortfall: float) -> None:
    """Add a violated row to the basis, with its own negative surplus as the column that must leave."""
    for start in range(0, size + 1, LANES):
        lanes = splat(0.0)
        for c in range(size):
            lanes = add_multiple(lanes, lp.by_row[row, b.columns[c]], load(b.inverse[c], start))
        store(b.inverse[size], start, lanes)
    b.inverse[size, size] = -1.0
    b.rows[size], b.columns[size] = row, NONE
    b.x[size] = -shortfall


@inlined
def ratio_test(lp: Problem, b: Basis, size: int, leaving: int) -> tuple[int, int]:
    """The column that enters, or else the place of the row that stops binding."""
    weights = b.inverse[leaving]
    by_column, by_row = splat(0.0), splat(0.0)
    for start in range(0, len(b.reduced), LANES):
        alpha = splat(0.0)
        for r in range(size):
            alpha = add_multiple(alpha, -weights[r], load(lp.by_row[b.rows[r]], start))
        store(b.direction, start, alpha)
        speed = (alpha - splat(LEAST_PIVOT)) / (load(b.reduced, start) + splat(TIE_BREAK))
        by_column = larger(tagged(speed, start), by_column)
    for start in range(0, size, LANES):
        speed = (load(weights, start) - splat(LEAST_PIVOT)) / (load(b.y, start) + splat(TIE_BREAK))
        by_row = larger(tagged(speed, start), by_row)
    column, row = largest(by_column), largest(by_row)
    if max(column, row) < LEAST_PIVOT:
        return NONE, NONE
    return (tag(column), NONE) if column >= row else (NONE, tag(row))


@inlined
def step_dual(b: Basis, size: int, leaving: int, step: float) -> None:
    """Move ``y`` and the reduced costs as far as the ratio test allows."""
    for start in range(0, len(b.reduced), LANES):
        moved = add_multiple(load(b.reduced, start), -step, load(b.direction, start))
        store(b.reduced, start, larger(moved, splat(0.0)))
    for start in range(0, size, LANES):
        moved = add_multiple(load(b.y, start), -step, load(b.inverse[leaving], start))
        store(b.y, start, larger(moved, splat(0.0)))
    if b.columns[leaving] != NONE:
        b.reduced[b.columns[leaving]] = step


@inlined
def swap_column(lp: Problem, b: Basis, size: int, leaving: int, column: int) -> None:
    """Pivot: ``column`` takes the place of the leaving one."""
    step_dual(b, size, leaving, b.reduced[column] / b.direction[column])
    for r in range(size):
        b.entering[r] = lp.by_row[b.rows[r], column]
    pivot_row, factor = b.inverse[leaving], -1.0 / b.direction[column]
    amount = b.x[leaving] * factor
    for c in range(size):
        if c != leaving:
            entry = dot(b.inverse[c], b.entering, size)
            add_to(b.inverse[c], -entry * factor, pivot_row, size)
            b.x[c] -= entry * amount
    for start in range(0, size, LANES):
        store(pivot_row, start, load(pivot_row, start) * splat(factor))
    b.columns[leaving], b.x[leaving], b.reduced[column] = column, amount, np.inf


@inlined
def drop_row(b: Basis, size: int, leaving: int, slack: int) -> None:
    """Pivot: the row at place ``slack`` stops binding, and the basis shrinks by one."""
    pivot_row, last = b.inverse[leaving], size - 1
    factor, amount = 1.0 / pivot_row[slack], b.x[leaving]
    step_dual(b, size, leaving, b.y[slack] * factor)
    for c in range(size):
        if c != leaving:
            entry = b.inverse[c, slack] * factor
            add_to(b.inverse[c], -entry, pivot_row, size)
            b.x[c] -= entry * amount
    copy(b.inverse[last], pivot_row, size)
    for c in range(last):
        b.inverse[c, slack] = b.inverse[c, last]
        b.inverse[c, last] = 0.0
    b.rows[slack], b.y[slack] = b.rows[last], b.y[last]
    b.columns[leaving], b.x[leaving] = b.columns[last], b.x[last]
    b.x[last] = b.y[last] = 0.0


@inlined
def optimise(lp: Problem, b: Basis, size: int, demand: Demand) -> tuple[int, float, int]:
    """Pivot until ``x`` is feasible. Gives the basis's size, the worst shortfall left and the pivots."""
    for r in range(size):
        b.entering[r] = demanded(demand, b.rows[r])
    for c in range(size):
        b.x[c] = dot(b.inverse[c], b.entering, size)
    most_pivots = 50 + 20 * len(b.rows)
    for pivots in range(most_pivots):
        leaving = most_negative(b, size)
        if leaving == NONE:
            row, shortfall = price(lp, b, size, demand)
            if shortfall <= FEASIBLE or size == len(b.rows) or binds(b, size, row):
                return size, shortfall, pivots
            grow(lp, b, size, row, shortfall)
            leaving, size = size, size + 1
        column, slack = ratio_test(lp, b, size, leaving)
        if column != NONE:
            swap_column(lp, b, size, leaving, column)
        elif slack != NONE:
            drop_row(b, size, leaving, slack)
            size -= 1
        else:
            break
    return size, np.inf, most_pivots


@inlined
def binds(b: Basis, size: int, row: int) -> bool:
    """Whether the row is in the basis, so that a shortfall in it is rounding error."""
    found = False
    for r in range(size):
        found |= b.rows[r] == row
    return found


@inlined
def certify(lp: Problem, b: Basis, size: int, demand: Demand) -> tuple[float, float]:
    """The objective, and the worst of the duality gap and of the signs and dual constraints broken."""
    primal = dual = negative = 0.0
    for r in range(size):
        primal += b.x[r]
        dual += b.y[r] * demanded(demand, b.rows[r])
        negative = max(negative, -b.x[r], -b.y[r])
    excess = splat(0.0)
    for start in range(0, len(b.reduced), LANES):
        over = splat(-1.0)
        for r in range(size):
            over = add_multiple(over, b.y[r], load(lp.by_row[b.rows[r]], start))
        excess = larger(over, excess)
    if size == 0:
        return 0.0, 0.0
    return dual, (abs(primal - dual) + negative) / abs(dual) + largest(excess)


@inlined
def clear(b: Basis, size: int) -> None:
    """Empty a basis of the given size."""
    for start in range(0, size, LANES):
        store(b.x, start, splat(0.0))
        store(b.y, start, splat(0.0))
        for c in range(len(b.inverse)):
            store(b.inverse[c], start, splat(0.0))
    for start in range(0, len(b.reduced), LANES):
        store(b.reduced, start, splat(1.0))


@inlined
def remember(past: History, slot: int, b: Basis, size: int) -> None:
    """Keep an optimum as a starting point."""
    past.size[slot] = size
    for r in range(size):
        past.rows[slot, r], past.columns[slot, r] = b.rows[r], b.columns[r]
        copy(b.inverse[r], past.inverse[slot, r], size)
    copy(b.y, past.y[slot], size)
    copy(b.reduced, past.reduced[slot], len(b.reduced))


@inlined
def recall(past: History, slot: int, b: Basis, size: int) -> int:
    """Replace a basis of the given size with a kept one, and give the new size."""
    kept = past.size[slot]
    for start in range(0, size, LANES):
        store(b.x, start, splat(0.0))
        store(b.y, start, splat(0.0))
        if start >= kept:
            for c in range(size):
                store(b.inverse[c], start, splat(0.0))
    for r in range(kept):
        b.rows[r], b.columns[r] = past.rows[slot, r], past.columns[slot, r]
        copy(past.inverse[slot, r], b.inverse[r], kept)
    copy(past.y[slot], b.y, kept)
    copy(past.reduced[slot], b.reduced, len(b.reduced))
    return kept


@inlined
def best_start(past: History, saved: int, demand: Demand) -> int:
    """The slot whose ``y`` proves the highest bound for these demands; the latest among equals."""
    best, highest = NONE, -1.0
    for age in range(min(saved, RECENT)):
        slot, bound = (saved - 1 - age) % RECENT, 0.0
        for r in range(past.size[slot]):
            bound += past.y[slot, r] * demanded(demand, past.rows[slot, r])
        if bound > highest:
            best, highest = slot, bound
    return best


@compiled
def solve_family(
    table: Matrix,
    transposed: Matrix,
    least: Matrix,
    costs: Matrix,
    demands: Matrix,
    greatest: Matrix,
    own: Ids,
    least_demand: Vector,
    lp: Problem,
    b: Basis,
    past: History,
    values: Matrix,
) -> int:
    """Fill ``values[cost, t]``, with NaN where no answer is certified, and give the number of pivots."""
    pivots = size = 0
    unit = np.zeros(table.shape[1])
    for j in range(len(costs)):
        scale(table, transposed, least, costs[j], lp, unit)
        clear(b, size)
        size = saved = 0
        held = NONE
        for t in range(len(own)):
            row = min(t, len(greatest) - 1)
            demand = Demand(demands, row * LANES, greatest[row], own[t])
            slot = best_start(past, saved, demand)
            if slot != held:
                size, held = recall(past, slot, b, size), slot
            values[j, t] = np.nan
            for allowed in (WARM_ERROR, CERTIFIED_ERROR):
                size, shortfall, steps = optimise(lp, b, size, demand)
                pivots += steps
                if shortfall <= allowed * least_demand[row]:
                    value, error = certify(lp, b, size, demand)
                    if error <= allowed:
                        values[j, t] = max(value, floor(lp, demand))
                        if steps:
                            held, saved = saved % RECENT, saved + 1
                            remember(past, held, b, size)
                        break
                clear(b, len(b.rows))
                size, held = 0, NONE
    return pivots


@inlined
def floor(lp: Problem, demand: Demand) -> float:
    """The least objective that the flat rows allow."""
    least = 0.0
    for row in lp.flat:
        if row == NONE:
            break
        least = max(least, demanded(demand, row) / lp.by_row[row, 0])
    return least
