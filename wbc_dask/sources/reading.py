"""From files to samples. Python steers; the views in ``sql/ingest`` do the work, a year at a time."""

import tempfile
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd
from duckdb import DuckDBPyConnection, IOException

from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.solvers.arrays import Vector
from wbc_dask.sources import faults, pooling
from wbc_dask.sources.dataset import Dataset, Sample
from wbc_dask.sources.doubts import doubts
from wbc_dask.sources.faults import Insufficient, records, values
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.layouts import tidy
from wbc_dask.sources.raw import Loader
from wbc_dask.store.queries import connect, script

LEAST_MEMORY = 128_000_000  # DuckDB's limit, past which the raw tables go to a temporary folder
MEMORY_PER_FACT = 1_200  # bytes, for each value of the year in hand
OF_GOODS = "good is not null and measure not in ('parity', 'deflator')"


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
        connect(temp_directory=spill, memory_limit=f"{LEAST_MEMORY}B", threads="2") as db,
    ):
        try:
            _load(db, dataset, inputs, indices or {}, deflators)
            reader = _Reader(db, dataset, options.year, list(indices or {}))
            goods, deflated = options.goods, deflators is not None
            dataset.samples = reader.pooled(goods, deflated) if options.pool else reader.samples(goods)
        except Insufficient as failure:
            raise WbcError(" ".join([str(failure), *_unread(dataset)])) from None
        except IOException as error:
            raise WbcError(f"{spill}: {error}. Free some space there, or set TMPDIR to another folder.") from None
    return dataset


def _unread(dataset: Dataset) -> list[str]:
    return [f"Not read, as no known layout: {listing(dataset.unread, 4)}."] if dataset.unread else []


def _load(
    db: DuckDBPyConnection,
    dataset: Dataset,
    inputs: Sequence[Input],
    indices: Mapping[str, Input],
    deflators: Input | None,
) -> None:
    loader = Loader(db, dataset)
    for number, source in enumerate(inputs, 1):
        loader.load(source, "the DataFrame" if len(inputs) == 1 else f"DataFrame {number}")
    for name, source in indices.items():
        layout = partial(tidy.own_index, name=name)
        loader.load(source, f"the DataFrame of {name}", [layout], "a table with the columns country and parity")
    if deflators is not None:
        expected = "a table with the columns good, year and deflator"
        loader.load(deflators, "the DataFrame of deflators", [tidy.deflators], expected)
    loader.finish()
    dataset.notices += _unread(dataset)
    dataset.notices += [
        f"{source.place}: columns not used: {listing(source.ignored)}." for source in dataset.sources if source.ignored
    ]
    largest = values(db, "select coalesce(max(facts), 0) from (select count(*) as facts from facts group by year)")[0]
    db.execute("set memory_limit = ?", [f"{max(LEAST_MEMORY, MEMORY_PER_FACT * largest)}B"])
    db.execute(script("ingest/notation"))
    faults.check_notation(db)


class _Reader:
    """Turns the loaded facts into samples."""

    def __init__(self, db: DuckDBPyConnection, dataset: Dataset, years: Sequence[int], indices: list[str]) -> None:
        self.db, self.dataset, self.asked, self.indices = db, dataset, sorted(set(years)), indices
        self.notices: dict[str, list[str]] = {}
        self.found = values(db, f"select distinct year from facts where {OF_GOODS} and bad_year is null order by 1")
        if None in self.found and len(self.found) > 1:
            query = f"select place from sources semi join (from facts where year is null and {OF_GOODS}) using (source)"
            raise WbcError(f"{values(db, query)[0]}: it has no year, and other inputs have. Add a year column.")
        for year in set(self.asked) - set(self.found):
            has = "has no year column" if self.found == [None] else f"has {listing(self.found, 12)}"
            raise WbcError(f"--year {year}: the input {has}. Choose a year that it has, or leave --year out.")

    def samples(self, goods: str | Sequence[str]) -> list[Sample]:
        """One sample for each year that has the goods."""
        samples = self._each_year(goods)
        self._report(samples)
        return samples

    def pooled(self, goods: str | Sequence[str], deflated: bool) -> list[Sample]:
        """One sample of all country-years, on the goods that every year has."""
        samples = self._each_year(goods)
        pooling.check_poolable(samples, deflated)
        if len({sample.goods_set for sample in samples}) > 1:
            samples = self._each_year(goods := "icp-12")
        kept = [set(sample.goods["good"].str.upper()) for sample in samples]
        if patchy := sorted(kept[0].union(*kept) - kept[0].intersection(*kept)):
            self.db.execute("insert into banned select unnest(?), 'not usable in every pooled year'", [patchy])
            self.asked = [int(sample.label) for sample in samples]
            samples = self._each_year(goods)
        self._report(samples)
        self.dataset.notices.append(pooling.WARNING)
        if deflated:
            samples = [pooling.deflate(sample, self._deflators(int(sample.label))) for sample in samples]
        return [pooling.pool(samples)]

    def _each_year(self, goods: str | Sequence[str]) -> list[Sample]:
        named = isinstance(goods, str)
        self.db.execute("set variable goods = ?", [goods if named else "listed"])
        self.db.execute("set variable listed = ?::varchar[]", [[] if named else list(goods)])
        self.notices = defaultdict(list)
        samples, failures = [], {}
        for year in self.asked or self.found or [None]:
            try:
                samples.append(self._sample(year))
            except Insufficient as failure:
                size = values(self.db, "select count(value) from numbers")[0]
                failures[year] = size, str(failure)
                if self.asked:
                    raise
        if not samples:
            fullest = max(size for size, _ in failures.values())
            raise Insufficient([message for size, message in failures.values() if 2 * size >= fullest][-1])
        if failures:
            self.notices[f"Years without the goods are left out: {listing(failures)}. --year says what one lacks."] = []
        return samples

    def _select(self, year: int | None) -> None:
        self.db.execute("set variable year = ?::integer", [year])
        self.db.execute(script("ingest/numbers"))

    def _sample(self, year: int | None) -> Sample:
        db, label = self.db, "all" if year is None else str(year)
        self._select(year)
        faults.check_cells(db, year)
        for step in ("economies", "observations", "goods"):
            db.execute(script(f"ingest/{step}"))
        goods_set = values(db, "from choice")[0]
        faults.check_goods(db, year, goods_set)
        db.execute(script("ingest/basket"))
        faults.check_basket(db, year)
        for notice in doubts(db, goods_set):
            self.notices[notice].append(label)

        countries = db.execute("select *, ?::integer as year from countries", [year]).df()
        basket = db.execute("select price, quantity from basket order by country, good").fetchnumpy()
        prices, quantities = (np.asarray(column).reshape(len(countries), -1) for column in basket.values())
        routes = records(db, script("ingest/routes"))[0]
        return Sample(
            label=label,
            countries=countries.drop(columns="key"),
            goods=db.execute("select good, name from goods").df(),
            prices=prices,
            quantities=quantities,
            parities=self._parities(countries["key"], label),
            exclusions=db.execute("from exclusions").df(),
            goods_set=goods_set,
            derivation="; ".join(f"{what} from {listing(ways)}" for what, ways in routes.items() if ways),
            spending_kept=1
            - values(db, "select coalesce(sum(share), 0) from good_shares where dropped is not null")[0],
            relative_prices=routes["prices"] != ["price"],
        )

    def _parities(self, keys: pd.Series, label: str) -> dict[str, Vector]:
        given, parities = self.db.execute("from given_parities").df(), {}
        for name in ("official", *self.indices):
            own = given[given["method"].str.upper() == name.upper()].set_index("country")["parity"]
            parities[name] = own.reindex(keys).to_numpy(float)
            covered = int(np.isfinite(parities[name]).sum())
            if name != "official" and covered < len(keys):
                unknown = own.index.difference(values(self.db, "select country from economies"))
                notice = f"The index {name} covers {covered} of {len(keys)} countries, and is appraised on those alone."
                notice += f" It also lists {listing(unknown, 4)}, not in the data." if len(unknown) else ""
                self.notices[notice].append(label)
        return parities

    def _deflators(self, year: int) -> dict[str, float]:
        self._select(year)
        query = "select good, min(value) from numbers where measure = 'deflator' and value is not null group by good"
        return dict(self.db.execute(query).fetchall())

    def _report(self, samples: list[Sample]) -> None:
        """Pass on the notices, each once, and refuse an index that matches no country at all."""
        for name in self.indices:
            if not any(np.isfinite(sample.parities[name]).any() for sample in samples):
                raise WbcError(
                    f"--index {name}: none of its countries and years is in the data. Use the data's codes, such as "
                    f"{listing(samples[0].codes[:3])}."
                )
        query = "select distinct good from facts where measure = 'parity' and year is null order by 1"
        if len(samples) > 1 and (undated := values(self.db, query)):
            self.notices[f"With no year column, the same parities stand for every year: {listing(undated)}."] = []
        for notice, labels in self.notices.items():
            some = labels and len(labels) < len(samples)
            self.dataset.notices.append(f"{listing(labels, 4)}: {notice}" if some else notice)
