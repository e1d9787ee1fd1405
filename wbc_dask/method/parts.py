"""What is kept of a block of bases once its bounds are stored. It grows with N at most, and never with N²."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wbc_dask.method import appraisal, world
from wbc_dask.method.bounds import CONSUMERS, Bounds, star
from wbc_dask.method.indices import Indices
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import TOLERANCE, Ids, Mask, Matrix, Vector
from wbc_dask.solvers.covering import Effort

BINS = 100
SIDES = ("from_lower", "from_upper", "total")


@dataclass(frozen=True)
class Part:
    """The figures of some bases. ``joined`` gives those of all."""

    # Sums over their pairs.
    tally: appraisal.Tally
    within_periods: Matrix  # [period, method, quantity]; it has no rows unless the sample is a pool
    apart: int  # unordered pairs whose bounds do not meet those of the reverse comparison
    improvements: Matrix  # [side, count or sum, bin]
    star_logs: Vector  # by partner: the sum of the logs of the GSS at each hub base's living standard
    effort: Effort
    # An entry on the last axis for each base, or for each of those in the hub.
    bases: Ids
    to_base: Matrix  # the lower and the upper bound, with the sample's base as the partner
    rises: Vector  # of the lower bounds over the classical ones, on average
    by_star: Matrix  # [period, output or Gini, hub base]: the world by the GSS; no rows without populations
    # The lower and the upper row of the sample's base, if it is one of these.
    of_base: Matrix | None

    @property
    def error_floor(self) -> float:
        """Once all the blocks are joined: the least error rate open to an index that passes the reversal test."""
        return self.apart / len(self.bases) ** 2


def part_of(job: Job, indices: Indices, tastes: str, hub: Mask, bounds: Bounds, reverse: Sequence[Bounds]) -> Part:
    """``bounds`` has every partner. ``reverse`` has each earlier block's bounds, with these bases as partners."""
    market, bases, lower, upper = job.market, bounds.bases, bounds.lower, bounds.upper
    classical_lower = CONSUMERS[tastes].classical_lower(market, bases, bounds.partners)
    inside = hub[bases]
    stars = star(lower[inside], upper[inside])
    stars /= stars[:, [job.base]]
    valued = []
    if market.population is not None:
        valued = [world.at_parities(market, countries, stars) for _, countries in job.periods]
    return Part(
        tally=appraisal.tally(indices, hub, bounds),
        within_periods=_within_periods(job, indices, hub, bounds),
        apart=appraisal.pairs_apart(bounds, reverse),
        improvements=_improvements(market, hub, bounds.of(inside), classical_lower[inside]),
        star_logs=np.log(stars).sum(axis=0),
        effort=bounds.effort,
        bases=bases,
        to_base=np.array([lower[:, job.base], upper[:, job.base]]),
        rises=(lower / classical_lower).mean(axis=1) - 1,
        by_star=np.array([[one.output, one.gini] for one in valued]).reshape(len(valued), 2, len(stars)),
        of_base=np.vstack([lower[bases == job.base], upper[bases == job.base]]) if job.base in bases else None,
    )


def joined(parts: Sequence[Part], hub: Mask) -> Part:
    """The figures of all the blocks, with the bases in the order of the countries."""
    bases = np.concatenate([part.bases for part in parts])
    order, hub_order = np.argsort(bases), np.argsort(bases[hub[bases]])
    return Part(
        tally=np.sum([part.tally for part in parts], axis=0),
        within_periods=np.sum([part.within_periods for part in parts], axis=0),
        apart=sum(part.apart for part in parts),
        improvements=np.sum([part.improvements for part in parts], axis=0),
        star_logs=np.sum([part.star_logs for part in parts], axis=0),
        effort=sum((part.effort for part in parts), Effort()),
        bases=bases[order],
        to_base=np.concatenate([part.to_base for part in parts], axis=-1)[..., order],
        rises=np.concatenate([part.rises for part in parts])[order],
        by_star=np.concatenate([part.by_star for part in parts], axis=-1)[..., hub_order],
        of_base=next(part.of_base for part in parts if part.of_base is not None),
    )


def _within_periods(job: Job, indices: Indices, hub: Mask, bounds: Bounds) -> Matrix:
    """Each index's tally of the pairs that lie within one period of a pool."""
    pooled = job.periods if len(job.periods) > 1 else []
    sums = np.zeros((len(pooled), len(indices), 4))
    for period, (_, countries) in zip(sums, pooled, strict=True):
        if (chosen := np.isin(bounds.bases, countries)).any():
            period += appraisal.tally(indices, hub, bounds.to(countries).of(chosen)).sum(axis=1)
    return sums


def _improvements(market: Market, hub: Mask, bounds: Bounds, classical_lower: Matrix) -> Matrix:
    """A histogram of the shares of the classical width that each side removes, over the hub's pairs.

    The view ``improvements`` has each pair's, and would take minutes to add up for a large pool.
    """
    classical_upper = market.laspeyres(bounds.bases, bounds.partners)
    width = classical_upper - classical_lower
    counted = hub & (width > TOLERANCE * classical_upper)
    width = width[counted]
    from_lower = (bounds.lower - classical_lower)[counted] / width
    from_upper = (classical_upper - bounds.upper)[counted] / width
    histograms = []
    for shares in (from_lower, from_upper, from_lower + from_upper):
        bins = (shares * BINS + 0.5).astype(np.intp).clip(0, BINS)
        histograms.append([np.bincount(bins, minlength=BINS + 1), np.bincount(bins, shares, BINS + 1)])
    return np.array(histograms)
