"""From files to samples. Python steers; the views in ``sql/ingest`` do the work, many years at a time."""

import tempfile
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
from duckdb import IOException
from threadpoolctl import threadpool_limits

from wbc_dask.db.records import UNDATED, values
from wbc_dask.db.scripts import run_script, scratch
from wbc_dask.description.dataset import Dataset, Sample
from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.sources import choosing, matching, pooling, residents
from wbc_dask.sources.batch import Batch
from wbc_dask.sources.checks import faults, shortfalls, twins
from wbc_dask.sources.checks.shortfalls import Insufficient
from wbc_dask.sources.deflators import Deflators
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.layouts import tidy
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.raw import Loader
from wbc_dask.sources.staging import Staging

LEAST_MEMORY = 160_000_000  # DuckDB's limit, past which the raw tables go to a temporary folder
MEMORY_PER_FACT = 400  # bytes, for each value of the years in hand
FACTS_PER_BATCH = 330_000
OF_GOODS = "kind = 'good' and role in ('price', 'amount')"


def read(
    inputs: Sequence[Input],
    options: Options = Options(),  # noqa: B008  # frozen
    indices: Mapping[str, Input] | None = None,
    deflators: Input | None = None,
) -> Dataset:
    """Read the inputs into one sample for each year, or one pooled sample."""
    if deflators is not None and not options.pool:
        raise WbcError("--deflators: they are for pooling years. Add --pool, or leave them out.")
    dataset = Dataset()
    with (
        tempfile.TemporaryDirectory(prefix="wbc-") as spill,
        scratch(temp_directory=spill, memory_limit=f"{LEAST_MEMORY}B", threads="1") as db,
        threadpool_limits(1, "blas"),  # on matrices this small, threads cost many times the work
    ):
        try:
            loader = Loader(Staging(db, dataset))
            _load(loader, inputs, indices or {}, deflators)
            _identify(loader.staging, options)
            reader = _Reader(loader, options, list(indices or {}), deflators is not None)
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
    for number, source in enumerate(inputs, 1):
        loader.load(source, "the DataFrame" if len(inputs) == 1 else f"DataFrame {number}")
    for name, source in indices.items():
        layout = partial(tidy.own_index, name=name)
        loader.load(source, f"the DataFrame of {name}", [layout], "a table with the columns country and parity")
    if deflators is not None:
        expected = "a table with the columns good, year and deflator"
        loader.load(deflators, "the DataFrame of deflators", [tidy.deflators], expected)
    loader.finish()
    dataset = loader.dataset
    dataset.notices += _unread(dataset)
    dataset.notices += [
        f"{source.place}: columns not used: {listing(source.ignored)}." for source in dataset.sources if source.ignored
    ]
    run_script(loader.db, "ingest/notation")
    faults.check_notation(loader.db)


def _identify(staging: Staging, options: Options) -> None:
    """Number the countries and goods, and set aside the countries that are no part of the study."""
    listed = [] if isinstance(options.goods, str) else list(options.goods)
    staging.db.execute("set variable listed = ?::varchar[]", [listed])
    matching.match(staging, options.pool)
    run_script(staging.db, "ingest/keys")
    choosing.set_aside(staging, options)


class _Reader:
    """Turns the loaded facts into samples."""

    def __init__(self, loader: Loader, options: Options, indices: list[str], deflated: bool) -> None:
        self.loader, self.staging, self.db = loader, loader.staging, loader.db
        self.options, self.indices, self.asked = options, indices, sorted(set(map(int, options.year)))
        self.notices, self.deflators = Notices(), Deflators(self.staging) if deflated else None
        self.found = values(self.db, f"select distinct coalesce(year, -1) from mentions where {OF_GOODS} order by 1")
        if UNDATED in self.found and len(self.found) > 1:
            query = f"select place from sources semi join (from mentions where year is null and {OF_GOODS})"
            place = values(self.db, f"{query} using (source) order by source")[0]
            raise WbcError(f"{place}: it has no year, and other inputs have. Add a year column.")
        for year in set(self.asked) - set(self.found):
            has = "has no year column" if self.found == [UNDATED] else f"has {listing(self.found, 12)}"
            raise WbcError(f"--year {year}: the input {has}. Choose a year that it has, or leave --year out.")

    def samples(self) -> list[Sample]:
        """One sample for each year that has the goods."""
        samples = self._each_year(self.options.goods)
        if len(samples) > 1 and all(len(sample.countries) == 1 for sample in samples.values()):
            self.staging.dataset.notices.insert(0, pooling.advice(list(samples.values())))
        return self._finished(samples)

    def pooled(self) -> list[Sample]:
        """One sample of all country-years, on the goods that every year has."""
        samples = self._each_year(goods := self.options.goods)
        pooling.check_poolable(list(samples.values()), self.deflators is not None)
        if len({sample.goods_set for sample in samples.values()}) > 1:
            samples = self._each_year(goods := "icp-12")
        kept = [{good.upper() for good in sample.goods["good"].tolist()} for sample in samples.values()]
        if patchy := sorted(kept[0].union(*kept) - kept[0].intersection(*kept)):
            self.db.execute("insert into banned select unnest(?), 'not usable in every pooled year'", [patchy])
            self.asked = list(samples)
            samples = self._each_year(goods)
            self.notices.add(pooling.patchy_goods(patchy, list(samples.values())))
        if any(sample.icp for sample in samples.values()):
            self.notices.add(pooling.WARNING)
        if self.deflators:
            samples = self.deflators.applied(samples, self.notices)
        return [pooling.pool(self._finished(samples))]

    def _each_year(self, goods: str | Sequence[str]) -> dict[int, Sample]:
        self.db.execute("set variable goods = ?", [goods if isinstance(goods, str) else "listed"])
        self.notices, samples, failed = Notices(), {}, []
        for years in self._batches(self.asked or self.found or [UNDATED]):
            batch = Batch(self.loader, years, self.indices, self.notices)
            for year in years:
                if not batch.shortfall(year):
                    samples[year] = batch.sample(year)
                elif self.asked:
                    raise self._insufficient(year)
                else:
                    failed.append(year)
            if self.deflators:
                self.deflators.gather()
        if not samples:
            sizes = self._sizes(failed, "filled")
            raise self._insufficient([year for year in failed if 2 * sizes[year] >= max(sizes.values())][-1])
        if failed:
            self.notices.add(f"Years without the goods are left out: {listing(failed)}. --year says what one lacks.")
        return samples

    def _sizes(self, years: list[int], counted: str) -> dict[int, int]:
        """How many cells apply to each year, of all or of those that are filled."""
        query = f"select year, sum({counted}) from mentions where kind = 'country' group by year"
        sizes = dict(self.db.execute(query).fetchall())
        return {
            year: sum(sizes.values()) if year == UNDATED else sizes.get(year, 0) + sizes.get(None, 0) for year in years
        }

    def _batches(self, years: list[int]) -> Iterator[list[int]]:
        """As many years at a time as keep the memory small."""
        sizes = self._sizes(years, "times")
        self.db.execute("set memory_limit = ?", [f"{max(LEAST_MEMORY, MEMORY_PER_FACT * max(sizes.values()))}B"])
        batch: list[int] = []
        for year in years:
            if batch and sum(sizes[held] for held in batch) + sizes[year] > FACTS_PER_BATCH:
                yield batch
                batch = []
            batch.append(year)
        yield batch

    def _insufficient(self, year: int) -> Insufficient:
        explain = Batch(self.loader, [year], self.indices, Notices()).shortfall(year) or shortfalls.lacks_countries
        return Insufficient(f"{shortfalls.origin(self.staging, year)}: {explain(self.staging, year)}")

    def _finished(self, samples: dict[int, Sample]) -> list[Sample]:
        """Correct for visitors if asked, pass on the notices, and refuse an index that matches no country at all."""
        for name in self.indices:
            if not any(np.isfinite(sample.parities[name]).any() for sample in samples.values()):
                raise WbcError(
                    f"--index {name}: none of its countries and years is in the data. Use the data's codes, such as "
                    f"{listing(next(iter(samples.values())).codes[:3])}."
                )
        query = "select distinct code from mentions where kind = 'good' and role = 'parity' and year is null order by 1"
        if len(samples) > 1 and self.indices and (undated := values(self.db, query)):
            self.notices.add(f"With no year column, the same parities stand for every year: {listing(undated)}.")
        twins.note_twins(samples, self.notices)
        if self.options.residents:
            samples = {year: residents.corrected(sample, year, self.notices) for year, sample in samples.items()}
        if self.options.countries:
            choosing.note_missing(self.staging, samples, self.notices)
        self.staging.dataset.notices += self.staging.notices.worded(samples) + self.notices.worded(samples)
        return list(samples.values())
