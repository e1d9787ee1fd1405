"""From samples and options to jobs: the base and the hub's countries, found by code and checked."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from wbc_dask.description.countries import UNITED_STATES
from wbc_dask.description.dataset import POOLED, UNDATED_LABEL, Sample, by_period
from wbc_dask.description.periods import Length, Period
from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.method import graph
from wbc_dask.method.bounds import CONSUMERS
from wbc_dask.method.indices import METHODS
from wbc_dask.method.job import Job
from wbc_dask.method.market import Market
from wbc_dask.method.searches import worth
from wbc_dask.options import Options
from wbc_dask.solvers.arrays import Mask
from wbc_dask.store.naming import observations_named
from wbc_dask.words.nouns import member_noun, period_noun

RESERVED_NAMES = (*METHODS, "exchange_rate", "official", "gss", "afriat")
TIE = 1e-10


def tastes_of(options: Options) -> list[str]:
    """The kinds of tastes that a run covers."""
    return [tastes for tastes in CONSUMERS if options.tastes in (tastes, "both")]


def make_jobs(samples: Sequence[Sample], options: Options, notices: list[str]) -> dict[str, Job]:
    """One job for each sample."""
    if options.window is not None:
        _check_window(samples[-1], options.window)
    base = options.base or _default_base(samples)
    named = "--hub" if options.hub else "--keep"
    for code in options.hub or options.keep:
        lacking = [sample.label for sample in samples if not _matches(sample, code).any()]
        if len(lacking) == len(samples):
            raise _unknown(named, code, samples[-1])
        if lacking:
            notices.append(f"{named} {code}: it is not in {listing(lacking)}, where the hub does without it.")
    if base is not None and not any(_matches(sample, base).any() for sample in samples):
        raise _unknown("--base", base, samples[-1])
    return {sample.label: _job(sample, options, _base_for(sample, base)) for sample in samples}


def _market(sample: Sample) -> Market:
    """A sample's prices and quantities."""
    return Market(sample.prices, sample.quantities, sample.population)


def _job(sample: Sample, options: Options, base: str) -> Job:
    bases = _matches(sample, base)
    if not bases.any():
        raise _unknown("--base", base, sample)
    named = _matches(sample, *options.hub, *options.keep)
    if options.hub and len(sample.countries) == 1:
        named[:] = True
    if options.hub and not named.any():
        raise WbcError(f"--hub: none of those named is in {sample.label}. Add one, or choose periods with --year.")
    if named.any():
        for tastes in tastes_of(options):
            _check_consistent(sample, named, tastes, "--hub" if options.hub else "--keep")
    given = {"exchange_rate": sample.countries["exchange_rate"].to_numpy(float), **sample.parities}
    return Job.of(sample, _market(sample), given, _latest(sample, bases), named, options)


def _matches(sample: Sample, *names: str) -> Mask:
    """The observations that any of these names stands for."""
    found = np.zeros(len(sample.countries), bool)
    for name in names:
        found |= observations_named(sample.countries, _pool(sample), name)
    return found


def _pool(sample: Sample) -> tuple[Period, ...]:
    return sample.periods if sample.label == POOLED else ()


def _latest(sample: Sample, among: Mask) -> int:
    return next(int(i) for _, rows in by_period(sample.countries, sample.periods)[::-1] for i in rows if among[i])


def _default_base(samples: Sequence[Sample]) -> str | None:
    """The United States, else the largest place that every sample has, else that every comparison has."""
    compared = [sample for sample in samples if len(sample.countries) > 1]
    for those in filter(None, (samples, compared)):
        for code in UNITED_STATES:
            if all(_matches(sample, code).any() for sample in those):
                return code
        common = set(those[0].codes).intersection(*(sample.codes for sample in those))
        if common and those[0].label != POOLED:
            return _largest(those[-1], sorted(common))
    return None


def _base_for(sample: Sample, base: str | None) -> str:
    """A sample of one place compares nothing, so it need not have the others' base."""
    return _own_base(sample) if base is None or len(sample.countries) == 1 else base


def _own_base(sample: Sample) -> str:
    """The largest place. A pool of years has always taken its largest year too; any other takes its latest period."""
    largest = _largest(sample, sample.codes)
    if sample.label != POOLED or (sample.periods[0].length is Length.YEAR and sample.places != "unnamed"):
        return largest
    return str(sample.countries["place"].iloc[sample.codes.index(largest)])


def _largest(sample: Sample, among: list[str]) -> str:
    """The one with the most GEKS-valued spending, and the first of those that tie."""
    sizes = pd.Series(worth(_market(sample)), sample.codes)[among]
    return str(sizes.index[sizes >= sizes.max() * (1 - TIE)][0])


def _unknown(option: str, code: str, sample: Sample) -> WbcError:
    where = "the data" if sample.label in (UNDATED_LABEL, POOLED) else sample.label
    pool, noun = _pool(sample), member_noun(sample.places).one
    left_out = sample.exclusions.query("kind == 'country'")
    if reasons := left_out["reason"][observations_named(left_out, pool, code, by="item")].tolist():
        return WbcError(f"{option} {code}: it is left out of {where} ({reasons[0]}). Choose another {noun}.")
    if pool and sample.countries["place"].nunique() == 1:
        span = f"which runs from {pool[0]} to {pool[-1]}"
        return WbcError(f"{option} {code}: there is no such {pool[0].length} in the pool, {span}. Choose one of those.")
    named = sample.countries["place"][observations_named(sample.countries, pool, code, by="name")]
    remedy = f"Use its code, {named.iloc[-1]}." if len(named) else suggestion(code, sample.codes)
    return WbcError(f"{option} {code}: there is no such {noun} in {where}. {remedy}")


def _check_window(sample: Sample, window: int) -> None:
    lead, places = f"--window {window}: spliced indices follow one place through time", sample.countries["place"]
    if sample.label != POOLED:
        raise WbcError(f"{lead}, which needs its periods in one sample. Add --pool, or leave --window out.")
    if places.nunique() > 1:
        raise WbcError(
            f"{lead}, and this pool has {places.nunique():,}. Choose one, as with --countries {places.iloc[0]}, or "
            "leave --window out."
        )
    if window > len(places):
        series = period_noun(sample.periods).counted(len(places))
        raise WbcError(f"--window {window}: it is longer than the series, which has {series}. Give a shorter one.")


def _check_consistent(sample: Sample, named: Mask, tastes: str, option: str) -> None:
    members = np.flatnonzero(named)
    weights = _market(sample).only(members).weights
    if cycle := CONSUMERS[tastes].violation(weights):
        path = " -> ".join(sample.codes[members[country]] for country in [*cycle, cycle[0]])
        steps = ", ".join(f"{weight:.4f}" for weight in graph.cycle_weights(weights, cycle))
        also = ", or give --tastes general" if tastes == "homothetic" else ""
        raise WbcError(
            f"{option}, sample {sample.label}: these {member_noun(sample.places).many} are inconsistent under {tastes} "
            f"tastes, by the cycle {path} (weights {steps}). Leave one of them out{also}."
        )
