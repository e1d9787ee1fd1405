"""The stress test: repeat the analysis on Dask, with noise, without each country and allowing for waste."""

import zlib
from collections.abc import Iterator
from numbers import Integral, Real

import numpy as np
import pandas as pd

from wbc_dask.cluster.runner import Runner
from wbc_dask.cluster.tasks import plan_trials
from wbc_dask.errors import WbcError, counted
from wbc_dask.method.job import Job
from wbc_dask.method.power import RIVALS, Power
from wbc_dask.method.trials import Trial
from wbc_dask.method.waste import EFFICIENCIES, Allowance
from wbc_dask.options import Options
from wbc_dask.runs import room
from wbc_dask.store import folder, writer
from wbc_dask.store.database import Database
from wbc_dask.store.restore import restore
from wbc_dask.store.rows import Rows, by_table, rows, when
from wbc_dask.words.progress import notify, progress
from wbc_dask.words.wording import duration

PERCENTILES = {"low": 2.5, "median": 50, "high": 97.5}
MOST_DRAWS = 100_000
SECONDS_PER_PAIR = 3e-6  # of one analysis on one core
HARD_BY_CHANCE = 1000  # observations, above which the search for the hub of random shares takes its whole time limit
WORTH_SAYING = 600  # seconds


def stress(database: Database, draws: int, noise: float, seed: int, runner: Runner) -> None:
    """Add the stress tables to the results, in the place of any earlier ones."""
    if not isinstance(draws, Integral) or not 1 <= draws <= MOST_DRAWS:
        raise WbcError(f"--draws {draws}: it must be a whole number from 1 to {MOST_DRAWS:,}, such as 200.")
    if not isinstance(noise, Real) or not 0 <= noise <= 1:
        raise WbcError(f"--noise {noise}: it must be a fraction from 0 to 1, such as 0.05 for 5%.")
    if not isinstance(seed, Integral) or not 0 <= seed < 2**63:
        raise WbcError(f"--seed {seed}: it must be a whole number, 0 or more.")

    with folder.claimed(database.file.parent):
        folder.check_not_open(database.file)
        with database.connection():
            samples = {label: restore(database, label) for label in database.samples}
        jobs = {label: sample.job(Options(**database.options)) for label, sample in samples.items()}
        seeds = {label: [(seed, zlib.crc32(label.encode()), draw) for draw in range(draws)] for label in jobs}
        plans = [plan_trials(label, job, noise, seeds[label]) for label, job in jobs.items()]
        timed_out = 0
        room.check_memory({label: len(job.market) for label, job in jobs.items()}, ["general"], runner)
        notify(_how_long(database, jobs, draws, runner.threads))

        with writer.stress_results(database.file, database.current_file()) as draft:

            def store(label: str, result: tuple[tuple[Trial, ...], Power, tuple[Allowance, ...]]) -> None:
                nonlocal timed_out
                trials, power, allowances = result
                timed_out += sum(trial.timed_out for trial in trials) + power.timed_out
                timed_out += sum(allowance.timed_out for allowance in allowances)
                actual, noisy, smaller = trials[0], trials[1 : draws + 1], trials[draws + 1 :]
                found = _rows(samples[label].codes, jobs[label], actual, noisy, smaller)
                draft.add(by_table([*found, *_power_rows(power), *map(_waste_rows, allowances)], label))

            with progress("Stressing", sum(map(len, plans))) as advance:
                runner(plans, store, advance)
            draft.add(by_table([rows("stress", draws=draws, noise=noise, seed=seed, timed_out=timed_out)]))
            draft.publish()
    if timed_out:
        notify(
            [f"In {counted(timed_out, 'repetition')} a search stopped at the run's time limit, with a consistent hub."]
        )


def _how_long(database: Database, jobs: dict[str, Job], draws: int, threads: int) -> list[str]:
    """A notice of the rough time, if it is long."""
    slow = database.column("select sample from consistency where hub_timed_out and tastes = 'general'")
    analyses, seconds = 0, 0.0
    for label, job in jobs.items():
        size = len(job.market)
        repeats = 1 + draws + size + len(EFFICIENCIES)
        searches = (repeats if label in slow else 0) + (len(RIVALS) * draws if size > HARD_BY_CHANCE else 0)
        analyses += repeats
        seconds += (repeats * SECONDS_PER_PAIR * size**2 + searches * job.seconds) / max(1, threads)
    if seconds < WORTH_SAYING:
        return []
    return [
        f"This will take roughly {duration(seconds)} on {counted(max(1, threads), 'core')}, since the analysis is "
        f"repeated {analyses:,} times: once for each draw, and once without each observation. More workers shorten it, "
        "and so does a run with fewer periods or places. Ctrl+C stops it, and leaves the results as they are."
    ]


def _rows(
    codes: list[str], job: Job, actual: Trial, noisy: tuple[Trial, ...], smaller: tuple[Trial, ...]
) -> Iterator[Rows]:
    yield rows("stress_hub", country=codes, member=actual.hub, chance=np.mean([trial.hub for trial in noisy], axis=0))
    for method, values in actual.parities.items():
        known = np.isfinite(values)
        drawn = np.array([trial.parities[method][known] for trial in noisy])
        yield rows(
            "stress_parities", method=method, country=np.array(codes)[known], value=values[known], **_interval(drawn)
        )

    keys = list(actual.statistics)
    found, drawn, left = (
        np.array([[trial.statistics.get(key, np.nan) for key in keys] for trial in trials]).reshape(-1, len(keys))
        for trials in ((actual,), noisy, smaller)
    )
    statistic, methods, periods = zip(*keys, strict=True)
    times = {column: [when(period)[column] for period in periods] for column in ("year", "period")}
    yield rows("stress_findings", statistic=statistic, method=methods, value=found[0], **_interval(drawn), **times)

    whole = {method for method, values in actual.parities.items() if np.isfinite(values).all()}
    ranked = sorted(
        (k for k, key in enumerate(keys) if key[0] == "error_rate" and key[1] in whole), key=lambda k: found[0, k]
    )
    ranks = pd.DataFrame(np.vstack([found, drawn])[:, ranked]).rank(axis=1, method="min").to_numpy()
    in_order = np.diff(drawn[:, ranked], axis=1) >= 0
    yield rows(
        "stress_ranking",
        method=[methods[k] for k in ranked],
        rank=ranks[0],
        same_rank=(ranks[1:] == ranks[0]).mean(axis=0),
        ahead_of_next=np.r_[in_order.mean(axis=0), np.nan],
        whole_ranking=in_order.all(axis=1).mean(),
    )

    changes = dict(zip(keys, (left - found).T, strict=True))
    latest, unknown = job.latest[0], np.full(len(left), np.nan)
    effects = {
        "error_rate_change": changes["error_rate", "geks", None],
        "output_gap_change": changes.get(("output_gap", "gss", latest), unknown),
        "gini_change": changes.get(("gini", "gss", latest), unknown),
    }
    size, holds = pd.DataFrame(effects).abs().sum(axis=1), ~np.any(np.diff(left[:, ranked], axis=1) < 0, axis=1)
    yield rows(
        "influence",
        country=codes[: len(left)],
        rank=size.rank(method="first", ascending=False),
        outsiders_change=-1 - changes["hub_size", None, None],
        ranking_holds=[bool(held) if trial.statistics else None for trial, held in zip(smaller, holds, strict=True)],
        **effects,
    )


def _power_rows(power: Power) -> Iterator[Rows]:
    for rival, drawn in power.drawn.items():
        spread = {name: float(value) for name, value in _interval(drawn).items()}
        yield rows(
            "stress_power",
            rival=rival,
            draws=len(drawn),
            outsiders=power.outsiders,
            as_good=power.as_good(rival),
            **spread,
        )


def _waste_rows(allowance: Allowance) -> Rows:
    return rows(
        "stress_efficiency",
        efficiency=allowance.efficiency,
        hub_size=allowance.hub_size,
        method=allowance.methods,
        error_rate=allowance.error_rates,
        error_magnitude=allowance.error_magnitudes,
        output_gap=np.full(len(allowance.methods), allowance.output_gap),  # in an array, NaN becomes null
        gini=np.full(len(allowance.methods), allowance.gini),
    )


def _interval(drawn: np.ndarray) -> dict[str, np.ndarray]:
    return dict(zip(PERCENTILES, np.percentile(drawn, list(PERCENTILES.values()), axis=0), strict=True))
