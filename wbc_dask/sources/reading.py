"""From files to samples. Python steers; the views in ``sql/ingest`` do the work, many periods at a time."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import IOException
from threadpoolctl import threadpool_limits

from wbc_dask.db.records import Record, values
from wbc_dask.db.scripts import run_script, scratch
from wbc_dask.description.dataset import Dataset, Sample
from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.sources import limits
from wbc_dask.sources.checks import (
    cautions,
    faults,
    labels,
    large_goods,
    losses,
    nested,
    shortfalls,
    time_indices,
    twins,
)
from wbc_dask.sources.checks.shortfalls import Insufficient
from wbc_dask.sources.figures import sales
from wbc_dask.sources.figures.batch import Batch
from wbc_dask.sources.files.frames import is_frame
from wbc_dask.sources.files.opening import Given, Input, listed
from wbc_dask.sources.keys import choosing, matching, places
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.layouts import meaning, tidy
from wbc_dask.sources.loading.raw import Loader
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling import gaps, own_indices, pooling, residents, screening
from wbc_dask.sources.sampling.deflators import Deflators
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import Exclusion, Grid, stacked
from wbc_dask.sources.sampling.groups import Groups
from wbc_dask.sources.sampling.samples import exclusions, sample_of

LEAST_MEMORY = 160_000_000  # DuckDB's limit, past which the raw tables go to a temporary folder
MEMORY_PER_FACT = 400  # bytes, for each value of the periods in hand
MEMORY_FOR_SALES = 800_000_000
FACTS_PER_BATCH = 330_000


def read(
    inputs: Sequence[Input],
    options: Options = Options(),  # noqa: B008  # frozen
    indices: Mapping[str, Input] | None = None,
    deflators: Input | None = None,
) -> Dataset:
    """Read the inputs into one sample for each period, or one pooled sample."""
    if deflators is not None and not options.pool:
        raise WbcError("--deflators: they are for pooling years. Add --pool, or leave them out.")
    dataset = Dataset()
    with (
        tempfile.TemporaryDirectory(prefix="wbc-") as spill,
        scratch(temp_directory=spill, memory_limit=f"{LEAST_MEMORY}B", threads="1") as db,
        threadpool_limits(1, "blas"),  # on matrices this small, threads cost many times the work
    ):
        try:
            loader = Loader(Staging(db, dataset, options))
            _load(loader, inputs, indices or {}, deflators)
            _identify(loader.staging)
            suspect_sales = _added_up(loader) if options.add_up else {}
            time_indices.check(loader.staging)
            reader = _Reader(loader, list(indices or {}), deflators is not None, suspect_sales)
            dataset.samples = reader.pooled() if options.pool else reader.samples()
        except Insufficient as failure:
            raise WbcError(" ".join([str(failure), *_unread(dataset)])) from None
        except IOException as error:
            raise WbcError(f"{spill}: {error}. Free some space there, or set TMPDIR to another folder.") from None
    pa.default_memory_pool().release_unused()
    return dataset


def _unread(dataset: Dataset) -> list[str]:
    return [f"Not read, as no known layout: {listing(dataset.unread, 4)}."] if dataset.unread else []


def _load(loader: Loader, inputs: Sequence[Input], indices: Mapping[str, Input], deflators: Input | None) -> None:
    called = ["the DataFrame"] if len(inputs) == 1 else [f"DataFrame {number + 1}" for number in range(len(inputs))]
    called += [f"the DataFrame of {name}" for name in (*indices, *([] if deflators is None else ["deflators"]))]
    sources = [*inputs, *indices.values(), *([] if deflators is None else [deflators])]
    files = listed(list(zip(called, sources, strict=True)), len(inputs))
    called = [label if is_frame(source) else str(source) for label, source in zip(called, sources, strict=True)]
    given = iter(zip(files, called, strict=True))
    if loader.staging.options.add_up:
        _check_given_once([file for own in files[: len(inputs)] for file in own])
    for _ in inputs:
        loader.load(*next(given))
    key = "period" if loader.is_one_places_series() else "country"
    for name in indices:
        expected = f"a table with the columns {key} and parity"
        loader.load(*next(given), partial(tidy.own_index, name=name, key=key), expected)
    if deflators is not None:
        loader.load(*next(given), tidy.deflators, "a table with the columns good, year and deflator")
    loader.finish()
    dataset = loader.dataset
    dataset.notices += _unread(dataset)
    alike = defaultdict(list)
    for source in dataset.sources:
        alike[source.ignored].append(source.place)
    dataset.notices += [
        f"{listing(own, 3)}: columns not used: {listing(names)}." for names, own in alike.items() if names
    ]
    run_script(loader.db, "ingest/notation")
    faults.check_notation(loader.db)


def _check_given_once(files: list[Given]) -> None:
    paths = [file.content.resolve() for file in files if isinstance(file.content, Path)]
    if twice := [path.name for path, times in Counter(paths).items() if times > 1]:
        raise WbcError(f"{twice[0]}: it is given twice, so --add-up would count its rows twice. Give it once.")


def _identify(staging: Staging) -> None:
    """Number the countries and goods, and set aside the countries that are no part of the study."""
    options = staging.options
    goods = [] if isinstance(options.goods, str) else list(options.goods)
    staging.db.execute("set variable listed = ?::varchar[]", [goods])
    places.identify(staging)
    matching.match(staging)
    run_script(staging.db, "ingest/keys")
    matching.note_near_twins(staging)
    choosing.set_aside(staging)
    run_script(staging.db, "ingest/values")
    meaning.take_signs(staging)
    meaning.check_whole(staging)
    labels.check(staging)
    for doubt in staging.timeline.doubts():
        staging.notice(doubt)


def _added_up(loader: Loader) -> dict[int, list[Record]]:
    """Add up the sales, and give each period's suspect ones."""
    loader.db.execute("set memory_limit = ?", [f"{MEMORY_FOR_SALES}B"])
    return sales.add_up(loader.staging, loader.rereader)


class _Reader:
    """Turns the loaded facts into samples."""

    def __init__(
        self, loader: Loader, indices: list[str], deflated: bool, suspect_sales: dict[int, list[Record]]
    ) -> None:
        self.loader, self.staging, self.db = loader, loader.staging, loader.db
        self.options, self.timeline, self.indices = self.staging.options, self.staging.timeline, indices
        self.deflators = Deflators(self.staging) if deflated else None
        self.groups = Groups(self.staging) if self.options.goods == "groups" else None
        self.notices = Notices()
        self.failed: dict[int, Verdict | None] = {}  # the periods that give no sample; None if for want of goods
        self.doubted: set[str] = set()  # the goods that a notice has called sums of others
        self.suspect_sales = suspect_sales
        self.suspects: list[screening.Finding] = []  # of all the samples

    def samples(self) -> list[Sample]:
        """One sample for each period that has the goods."""
        samples = [sample for grid in self._grids() if (sample := self._screened(grid))]
        if len(samples) > 1 and all(len(sample.countries) == 1 for sample in samples):
            self.staging.dataset.notices.insert(0, pooling.advice(samples, self.timeline.noun))
        return self._finished(samples)

    def pooled(self) -> list[Sample]:
        """One sample of all the places in all the periods."""
        if not self.timeline.periods:
            raise WbcError("--pool: the input has no years to pool. Add a year column, or leave --pool out.")
        grids = list(self._grids())
        if len({grid.about["goods_set"] for grid in grids}) > 1:
            grids = list(self._grids("icp-12"))
        if self.options.gaps == "countries" and not self.groups:  # a period that keeps nobody is to cost no goods
            grids = [grid for grid in grids if self._judged(grid)]
        if not grids:
            raise self._insufficient()
        pooling.check_poolable(grids, self.deflators is not None, self.timeline.noun)
        grid = stacked(grids)
        if self.groups and self.deflators:
            grid = self.deflators.applied(grid, self.notices)
        if grid.about["icp"]:
            self.notices.add(pooling.WARNING)
        sample = self._screened(grid)
        return self._finished([sample] if sample else [])

    def _grids(self, goods: str | None = None) -> Iterator[Grid]:
        """The grid of each period that has the goods, less any goods that are sums."""
        chosen = goods or (self.options.goods if isinstance(self.options.goods, str) else "listed")
        variables = {"goods": "all" if self.groups else chosen, "grouped": bool(self.groups), "gaps": self.options.gaps}
        for name, value in variables.items():
            self.db.execute(f"set variable {name} = ?", [value])
        self.notices, self.failed = Notices(), {}
        for periods in self._batches(self.timeline.studied):
            batch = Batch(self.loader, periods)
            grids = [grid for grid in batch.grids() if not shortfalls.needs_populations(self.staging, grid)]
            self.failed |= dict.fromkeys(set(periods) - {grid.periods[0] for grid in grids})
            if self.deflators:
                self.deflators.gather()
            grids, named = nested.without_sums(grids, chosen in ("auto", "groups"), self.notices)
            self.doubted |= named
            for grid in grids:
                cautions.check_total(self.staging, grid)
                yield grid

    def _sizes(self, periods: list[int], counted: str) -> dict[int, int]:
        """How many cells apply to each period, of all or of those that are filled."""
        query = f"select period, sum({counted}) from mentions where kind = 'country' group by period"
        query = "select period, count(*) from added_up group by period" if self.options.add_up else query
        sizes = dict(self.db.execute(query).fetchall())
        return {number: sizes.get(number, 0) + sizes.get(None, 0) for number in periods}

    def _batches(self, periods: list[int]) -> Iterator[list[int]]:
        """As many periods at a time as keep the memory small."""
        sizes = self._sizes(periods, "times")
        self.db.execute("set memory_limit = ?", [f"{max(LEAST_MEMORY, MEMORY_PER_FACT * max(sizes.values()))}B"])
        batch, held = list[int](), 0
        for period in periods:
            if batch and held + sizes[period] > FACTS_PER_BATCH:
                yield batch
                batch, held = [], 0
            batch.append(period)
            held += sizes[period]
        yield batch

    def _screened(self, items: Grid) -> Sample | None:
        """The sample that a grid gives, if any, with its suspects."""
        verdict = self._judged(self.groups.of(items) if self.groups else items)
        if verdict is None:
            return None
        found = self._suspects(items, verdict)
        self.suspects += found
        if self.options.suspects == "drop" and any(one.kind == "price" for one in found):
            items = screening.without_prices(items, found)
            after = gaps.judge(self.groups.of(items) if self.groups else items, self.options.gaps)
            verdict = self._keeping(screening.blamed(after, verdict))
            if verdict is None:
                return None
        return replace(self._sample(verdict), suspects=screening.table(self.staging, found))

    def _suspects(self, items: Grid, verdict: Verdict) -> list[screening.Finding]:
        """The screen sees the observed prices of what the verdict keeps, and items before they are grouped."""
        kept = verdict.kept()
        limits.check_shape("--pool" if self.options.pool else "the input", len(kept.countries), len(kept.goods))
        cautions.check_extremes(self.staging, kept)
        if self.groups:
            seen = items.part(np.flatnonzero(verdict.rows), self.groups.items_of(items, kept))
        else:
            seen = self.deflators.applied(kept, self.notices) if self.deflators else kept
        large_goods.note(seen, self.doubted, self.notices)
        sold = [cell for period in kept.periods for cell in self.suspect_sales.get(period, ())]
        return screening.screen(seen, np.nansum(kept.spending, axis=1), sold)

    def _judged(self, grid: Grid) -> Verdict | None:
        """The verdict on a grid's gaps, if it keeps a country."""
        return self._keeping(gaps.judge(grid, self.options.gaps))

    def _keeping(self, verdict: Verdict) -> Verdict | None:
        if verdict.rows.any():
            return verdict
        self.failed |= dict.fromkeys(verdict.grid.periods, verdict)
        return None

    def _sample(self, verdict: Verdict) -> Sample:
        staging, kept = self.staging, verdict.kept()
        other_gaps = losses.choices(staging, verdict) if verdict.countries else ""
        losses.note_losses(staging, verdict, kept, other_gaps, self.notices)
        cautions.check_grid(staging, kept, self.notices)
        cautions.note_rounding(kept, self.notices)
        if self.options.countries:
            choosing.note_missing(staging, kept, self.notices)
        if self.deflators and not self.groups:
            kept = self.deflators.applied(kept, self.notices)
        sample = replace(sample_of(staging, verdict, kept, self.indices), other_gaps=other_gaps)
        return residents.corrected(sample, kept.periods, self.notices) if self.options.residents else sample

    def _insufficient(self, among: Sequence[int] = ()) -> Insufficient:
        """Why the latest of the fuller periods that gave no sample did not."""
        sizes = self._sizes(sorted(among or self.failed), "filled")
        period = [number for number, size in sizes.items() if 2 * size >= max(sizes.values())][-1]
        if verdict := self.failed[period]:
            cause = shortfalls.lacks_countries(self.staging, verdict, losses.choices(self.staging, verdict))
        elif Batch(self.loader, [period]).about[period]["has_goods"]:
            cause = shortfalls.lacks_populations(self.staging, period)
        else:
            cause = shortfalls.lacks_goods(self.staging, period)
        pooled = verdict and len(verdict.grid.periods) > 1
        return Insufficient(f"{'--pool' if pooled else shortfalls.origin(self.staging, period)}: {cause}")

    def _finished(self, samples: list[Sample]) -> list[Sample]:
        """Account for the periods that gave no sample, check the user's indices, and pass on the notices."""
        dataset = self.staging.dataset
        for name in self.options.year:
            if self.failed.keys() >= set(named := self.timeline.chosen([name])):
                raise self._insufficient(named)
        if not samples:
            raise self._insufficient()
        if self.failed:
            samples[-1] = self._with_failed(samples[-1])
        if self.options.suspects == "drop" and (removed := screening.removals(self.suspects, self.options.gaps)):
            self.notices.add(removed, inferred=True)
        own_indices.check(self.staging, samples, self.indices, self.notices)
        twins.note_twins(samples, self.notices)
        twins.note_repeated_periods(samples, self.notices)
        analysed = {one.number: str(one) for sample in samples for one in sample.periods} or {UNDATED: ""}
        for notices in (self.staging.notices, self.notices):
            for text, inferred in notices.worded(analysed, self.timeline.noun):
                (dataset.inferred if inferred else dataset.notices).append(text)
        return samples

    def _with_failed(self, sample: Sample) -> Sample:
        noun, labels = self.timeline.noun, {number: self.timeline.label(number) for number in sorted(self.failed)}
        reasons = {n: "no place has all the goods" if self.failed[n] else "it lacks the goods" for n in labels}
        for verdict, cause in ((None, "without the goods"), (True, "in which gaps leave no place")):
            if own := [label for number, label in labels.items() if bool(self.failed[number]) == bool(verdict)]:
                text = f"{noun.capitalize()}s {cause} are left out: {listing(own)}. --year says what one lacks."
                self.notices.add(text, inferred=True)
        query = """select distinct period from mentions join sources using (source)
            where own and role = 'amount' and filled > 0"""
        spent = set(values(self.db, query))
        left_out = [
            Exclusion(n, "period", label, label, reasons[n], "data") for n, label in labels.items() if n in spent
        ]
        if not left_out:
            return sample
        rows = pd.concat([exclusions(self.staging, left_out), sample.exclusions], ignore_index=True)
        return replace(sample, exclusions=rows)
