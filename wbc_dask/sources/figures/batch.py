"""Some periods' grids, taken from one pass of the views in ``sql/ingest``."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from wbc_dask.db.records import Record, first, per_period, records
from wbc_dask.db.scripts import run_script, script
from wbc_dask.errors import WbcError
from wbc_dask.sources.checks import duplicates, faults, shortfalls
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling.grids import NOT_LISTED, Exclusion, Grid, exclusion

LEAST_MEMORY = 160_000_000  # DuckDB's limit, past which the raw tables go to a temporary folder
MEMORY_PER_FACT = 400  # bytes, for each value of the periods in hand
FACTS_PER_BATCH = 330_000
CELLS = """select period, country, good, coalesce(price, 'nan') as price, coalesce(spending, 'nan') as spending,
        coalesce(least_amount, 'nan') as amount, coalesce(volume, 'nan') as volume, coalesce(paid, 'nan') as paid
    from observations semi join chosen using (period, good)"""
SET_ASIDE = """select period, kind, code, coalesce(name, code) as name, reason
    from publishers_exclusions join spellings using (kind, id)
    anti join (select period, country as id from economies) using (period, id)"""
PARITIES = """select period, country, key, min(value) as parity from numbers join good_keys using (good)
    where measure = 'parity' and value is not null group by all"""
OF_DEFLATORS = """select period, key as good, min(value) as lowest, max(value) as highest
    from numbers join good_keys using (good) where measure = 'deflator' and value is not null group by all"""
OF_COUNTRY = """select period, key as good, price from every_observation join good_keys using (good)
    where country = ? and price is not null"""
OF_UNIT = """select period, code from every_observation join country_keys using (country)
    group by all having max(abs(price - 1)) < 1e-6 order by all"""


class Batch:
    """The periods in hand, with a choice of ``goods``. Their tables last until the next batch is made."""

    def __init__(self, staging: Staging, rereader: Rereader, periods: Sequence[int], goods: str) -> None:
        self.staging, self.db, self.periods = staging, staging.db, list(periods)
        db, options, grouped = self.db, staging.options, goods == "groups"
        run_script(db, "ingest/numbers", periods=self.periods)
        if first(db, "from numbers where odd"):
            faults.check_values(staging, periods)
        run_script(db, "ingest/conflicts")
        duplicates.check(staging, rereader)
        run_script(db, "ingest/economies")
        run_script(db, "ingest/observations")
        choice = "all" if grouped else goods
        run_script(db, "ingest/goods", periods=self.periods, goods=choice, listed=options.listed_goods)
        run_script(db, "ingest/grids", grouped=grouped, gaps=options.gaps)
        faults.check_prices(staging)
        self.about = {about["period"]: about for about in records(db, "from periods_in_hand order by period")}

    def grids(self) -> Iterator[Grid]:
        """The grid of each period that has the goods."""
        db, routes = self.db, defaultdict(list)
        for route in records(db, "from routes"):
            routes[route["period"], route["country"]].append(route)
        countries, goods = per_period(db, "from grid_countries"), per_period(db, "from grid_goods")
        aside, parities = per_period(db, SET_ASIDE), per_period(db, PARITIES)
        overlaps = per_period(db, script("ingest/overlapping"))
        periods, *cells = db.execute(CELLS).fetchnumpy().values()
        positions = pd.Series(periods).groupby(periods).indices
        for period, about in self.about.items():
            if not about["has_goods"]:
                continue
            if overlaps[period]:
                raise self._overlap(period, overlaps[period][0])
            rows = [one | {"routes": routes[period, one["id"]]} for one in countries[period] if not one["aside"]]
            rows = _with_parities(rows, parities[period])
            columns = [good for good in goods[period] if good["chosen"]]
            prices, spending, amounts, volumes, paid = _matrices(rows, columns, [c[positions[period]] for c in cells])
            left_out = (
                *(exclusion(one, one["kind"], one["reason"]) for one in aside[period]),
                *(exclusion(one, "country", one["aside"]) for one in countries[period] if one["aside"]),
                *_unchosen(about, goods[period]),
            )
            yield Grid(about, rows, columns, prices, spending, amounts, volumes, paid, left_out)

    def deflators(self) -> list[Record]:
        """The lowest and the highest deflator of each period and good, whose code is in capitals."""
        return records(self.db, OF_DEFLATORS)

    def prices_of(self, country: int) -> list[Record]:
        """A country's price in each period and of each good, even if it is set aside."""
        return records(self.db, OF_COUNTRY, country)

    def units(self) -> dict[int, list[str]]:
        """The codes of the countries whose prices are all 1, by period."""
        return {period: [row["code"] for row in rows] for period, rows in per_period(self.db, OF_UNIT).items()}

    def shortfall(self, period: int) -> str:
        """Why a period has no grid that can be used."""
        if self.about[period]["has_goods"]:
            return shortfalls.lacks_populations(self.staging, period)
        return shortfalls.lacks_goods(self.staging, period)

    def _overlap(self, period: int, pair: Record) -> WbcError:
        return WbcError(
            f"{shortfalls.origin(self.staging, period)}: the goods {pair['wider']} and {pair['narrower']} overlap in "
            "the ICP's hierarchy, so spending would count twice. Choose --goods icp-12 or icp-21, or list codes that "
            "do not overlap."
        )


@dataclass(frozen=True)
class Batches:
    """The periods that are to be analysed, as many at a time as keep the memory small."""

    staging: Staging
    rereader: Rereader
    goods: str  # the name of a set, or `listed`

    def __iter__(self) -> Iterator[Batch]:
        sizes = self.sizes(self.staging.timeline.studied, "times")
        memory = max(LEAST_MEMORY, MEMORY_PER_FACT * max(sizes.values()))
        self.staging.db.execute("set memory_limit = ?", [f"{memory}B"])
        periods, held = list[int](), 0
        for period, size in sizes.items():
            if periods and held + size > FACTS_PER_BATCH:
                yield self.of(periods)
                periods, held = [], 0
            periods.append(period)
            held += size
        yield self.of(periods)

    def of(self, periods: Sequence[int]) -> Batch:
        """Take some periods in hand."""
        return Batch(self.staging, self.rereader, periods, self.goods)

    def sizes(self, periods: Sequence[int], counted: Literal["times", "filled"]) -> dict[int, int]:
        """How many values apply to each period, of all or of those that are filled."""
        query = f"select period, sum({counted}) from mentions where kind = 'country' group by period"
        if self.staging.options.add_up:
            query = "select period, count(*) from figures group by period"
        sizes = dict(self.staging.db.execute(query).fetchall())
        return {number: sizes.get(number, 0) + sizes.get(None, 0) for number in periods}


def _matrices(countries: list[Record], goods: list[Record], cells: list[np.ndarray]) -> np.ndarray:
    """A matrix for each figure of some cells, whose first two columns are their countries and goods."""
    country, good, *figures = cells
    rows = np.searchsorted([one["id"] for one in countries], country)
    columns = np.searchsorted([one["id"] for one in goods], good)
    matrices = np.full((len(figures), len(countries), len(goods)), np.nan)
    matrices[:, rows, columns] = figures
    return matrices


def _unchosen(about: Record, goods: list[Record]) -> Iterator[Exclusion]:
    """The goods of the user's own tables that the chosen set lacks. A publisher's other series are no goods."""
    reason = NOT_LISTED if about["goods_set"] == "listed" else f"not in the ICP's set {about['goods_set']}"
    for good in goods:
        if good["own"] and not good["chosen"]:
            yield exclusion(
                good, "good", "the total of the other goods" if good["is_whole"] else reason, good["is_whole"]
            )


def _with_parities(countries: list[Record], parities: list[Record]) -> list[Record]:
    """Each country with the user's own parities, by the index's name in capitals."""
    own = defaultdict[int, dict[str, float]](dict)
    for row in parities:
        own[row["country"]][row["key"]] = row["parity"]
    return [country | {"parities": own[country["id"]]} for country in countries]
