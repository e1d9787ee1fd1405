"""Some periods' grids, taken from one pass of the views in ``sql/ingest``."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from wbc_dask.db.records import Record, first, per_period, records
from wbc_dask.db.scripts import run_script, script
from wbc_dask.errors import WbcError
from wbc_dask.sources.checks import duplicates, faults, shortfalls
from wbc_dask.sources.loading.raw import Loader
from wbc_dask.sources.sampling.grids import NOT_LISTED, Exclusion, Grid, exclusion

CELLS = """select period, country, good, coalesce(price, 'nan') as price, coalesce(spending, 'nan') as spending,
        coalesce(least_amount, 'nan') as amount, coalesce(volume, 'nan') as volume, coalesce(paid, 'nan') as paid
    from observations semi join chosen using (period, good)"""
SET_ASIDE = """select period, kind, code, coalesce(name, code) as name, reason
    from publishers_exclusions join spellings using (kind, id)
    anti join (select period, country as id from economies) using (period, id)"""
PARITIES = """select period, country, key, min(value) as parity from numbers join good_keys using (good)
    where measure = 'parity' and value is not null group by all"""


class Batch:
    """The periods in hand. Their tables last until the next batch is made."""

    def __init__(self, loader: Loader, periods: Sequence[int]) -> None:
        self.staging, self.db = loader.staging, loader.db
        self.db.execute("set variable periods = ?::integer[]", [list(periods)])
        self._run("numbers", "conflicts")
        if first(self.db, "from numbers where odd"):
            faults.check_values(self.staging, periods)
        duplicates.check(self.staging, loader.rereader)
        self._run("economies", "observations", "goods", "grids")
        faults.check_prices(self.staging)
        self.about = {about["period"]: about for about in records(self.db, "from periods_in_hand")}

    def grids(self) -> Iterator[Grid]:
        """The grid of each period that has the goods."""
        db, routes = self.db, defaultdict(list)
        for route in records(db, "from routes"):
            routes[route["period"], route["country"]].append(route)
        countries, goods, aside, overlaps, parities = (
            per_period(db, query)
            for query in ("from grid_countries", "from grid_goods", SET_ASIDE, script("ingest/overlapping"), PARITIES)
        )
        cells = list(db.execute(CELLS).fetchnumpy().values())
        positions = pd.Series(cells[0]).groupby(cells[0]).indices
        for period, about in self.about.items():
            if not about["has_goods"]:
                continue
            self._check_overlaps(period, overlaps[period])
            rows = [one | {"routes": routes[period, one["id"]]} for one in countries[period] if not one["aside"]]
            columns = [good for good in goods[period] if good["chosen"]]
            country, good, *figures = (column[positions[period]] for column in cells[1:])
            at = (
                np.searchsorted([one["id"] for one in rows], country),
                np.searchsorted([g["id"] for g in columns], good),
            )
            matrices = np.full((len(figures), len(rows), len(columns)), np.nan)
            matrices[:, at[0], at[1]] = figures
            left_out = (
                *(exclusion(one, one["kind"], one["reason"]) for one in aside[period]),
                *(exclusion(one, "country", one["aside"]) for one in countries[period] if one["aside"]),
                *_unchosen(about, goods[period]),
            )
            prices, spending, amounts, volumes, paid = matrices
            rows = _with_parities(rows, parities[period])
            yield Grid(about, rows, columns, prices, spending, amounts, volumes, paid, left_out)

    def _run(self, *steps: str) -> None:
        for step in steps:
            run_script(self.db, f"ingest/{step}")

    def _check_overlaps(self, period: int, pairs: list[Record]) -> None:
        for pair in pairs[:1]:
            raise WbcError(
                f"{shortfalls.origin(self.staging, period)}: the goods {pair['wider']} and {pair['narrower']} overlap "
                "in the ICP's hierarchy, so spending would count twice. Choose --goods icp-12 or icp-21, or list codes "
                "that do not overlap."
            )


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
