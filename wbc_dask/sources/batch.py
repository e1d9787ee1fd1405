"""Some years' samples, taken from one pass of the views in ``sql/ingest``."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from wbc_dask.db.records import UNDATED, Record, by_year, records, values
from wbc_dask.db.scripts import run_script, script
from wbc_dask.description.dataset import US_DOLLARS, Sample
from wbc_dask.description.periods import Period
from wbc_dask.errors import WbcError, listing
from wbc_dask.solvers.arrays import Vector
from wbc_dask.sources.checks import cautions, faults, nested, shortfalls
from wbc_dask.sources.grids import grids
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.raw import Loader
from wbc_dask.sources.staging import Staging

Shortfall = Callable[[Staging, int], str]


class Batch:
    """The years in hand. Their tables last until the next batch is made."""

    def __init__(self, loader: Loader, years: Sequence[int], indices: Sequence[str], notices: Notices) -> None:
        self.staging, self.db, self.indices, self.notices = loader.staging, loader.db, indices, notices
        db = self.db
        db.execute("set variable years = ?::integer[]", [list(years)])
        self._run("numbers", "faults")
        faults.check_cells(db, loader.unused_cells)
        self._run("economies", "observations", "goods")
        faults.check_prices(db)
        self.grids = grids(db)
        nested.drop_sums(db, self.grids, notices)
        self._run("basket", "samples")

        self.years = {year["year"]: year for year in records(db, "from years")}
        self.routes, self.dropped = by_year(db, "from routes"), by_year(db, "from dropped_goods")
        self.overlaps = by_year(db, script("ingest/overlapping"))
        self.countries = _Table(db.execute("from countries").df(), "in_hand")
        self.goods, self.exclusions = (_Table(db.execute(f"from {view}").df()) for view in ("goods", "exclusions"))
        self.parities = self._parities()
        cautions.note_losses(self.staging, self.dropped, notices)

    def shortfall(self, year: int) -> Shortfall | None:
        """What can say why a year has no sample, if it has none."""
        if not self.years[year]["has_goods"]:
            return shortfalls.lacks_goods
        self._check_goods(self.years[year])
        if not self.routes[year]:
            return shortfalls.lacks_countries
        totals = {"CN", "CD", "PP.CD"} | ({"expenditure"} if self.staging.population_advice else set())
        if not self.years[year]["has_populations"] and any(r["spending_from"] in totals for r in self.routes[year]):
            return shortfalls.lacks_populations
        return None

    def sample(self, year: int) -> Sample:
        """The sample of a year that has no shortfall."""
        about, routes = self.years[year], self.routes[year]
        self._check_basket(about, routes)
        cautions.note_year(self.staging, about, routes, self.notices)
        prices, spending = self.grids[year].part(self.countries.ids(year), self.goods.ids(year))
        ways = {
            "prices": sorted({route["price_from"] for route in routes}),
            "spending": sorted({route["spending_from"] for route in routes}),
            "population": about["populations_from"],
            "rates": about["rates_from"],
        }
        return Sample(
            label="all" if year == UNDATED else str(year),
            periods=() if year == UNDATED else (Period.of_year(year),),
            countries=self.countries.frame(year),
            filled=np.zeros(prices.shape, bool),
            currency=US_DOLLARS if about["in_dollars"] else None,
            goods=self.goods.frame(year),
            prices=prices,
            quantities=spending / prices,
            parities={name: self._parity(name, year) for name in self.parities},
            exclusions=self.exclusions.frame(year),
            goods_set=about["goods_set"],
            derivation="; ".join(f"{what} from {listing(measures)}" for what, measures in ways.items() if measures),
            spending_kept=1.0 - sum(good["share"] or 0 for good in self.dropped[year]),
            relative_prices=ways["prices"] != ["price"],
            icp=about["icp"],
        )

    def _run(self, *steps: str) -> None:
        for step in steps:
            run_script(self.db, f"ingest/{step}")

    def _refusal(self, year: int, cause: str) -> WbcError:
        return WbcError(f"{shortfalls.origin(self.staging, year)}: {cause}")

    def _check_goods(self, about: Record) -> None:
        for pair in self.overlaps[about["year"]][:1]:
            raise self._refusal(
                about["year"],
                f"the goods {pair['wider']} and {pair['narrower']} overlap in the ICP's hierarchy, so spending would "
                "count twice. Choose --goods icp-12 or icp-21, or list codes that do not overlap.",
            )
        if about["goods_set"] == "all" and about["goods"] > 1 and about["total"]:
            raise self._refusal(
                about["year"],
                f"the good {about['total']!r} looks like the sum of the others, so spending would count twice. "
                "Remove its rows, or list the goods with --goods.",
            )

    def _check_basket(self, about: Record, routes: list[Record]) -> None:
        year = about["year"]
        if not about["has_populations"] and len({route["from_total"] for route in routes}) > 1:
            cause = (
                f"some amounts are totals and some are per head, and {shortfalls.no_populations(self.staging, year)}"
            )
            raise self._refusal(year, f"{cause}. Add a population column.")
        if any(route["extreme"] for route in routes):
            query = "select country, good from basket where year = ? and is_extreme(price, spending) order by all"
            raise self._refusal(
                year,
                f"the price or spending of {faults.about(self.db, records(self.db, query, year)[0])} is beyond 1e-100 "
                "to 1e100. Correct it, or leave the cell empty if it stands for a missing value.",
            )

    def _parities(self) -> dict[str, Vector]:
        """Each method's parities, for the kept countries of all the years."""
        query = """select coalesce(parity, 'nan') as parity
            from (from verdicts where reason is null)
            left join (from given_parities where method = upper(?)) using (year, country)
            order by year, country"""
        return {name: self.db.execute(query, [name]).fetchnumpy()["parity"] for name in ("official", *self.indices)}

    def _parity(self, name: str, year: int) -> Vector:
        parities = np.array(self.parities[name][self.countries.rows(year)])
        covered = int(np.isfinite(parities).sum())
        if name != "official" and covered < len(parities):
            query = """select key from given_parities join country_keys using (country)
                anti join economies using (year, country) where year = ? and method = upper(?) order by key"""
            unknown = values(self.db, query, year, name)
            text = f"The index {name} covers {covered} of {len(parities)} countries, and is appraised on those alone."
            self.notices.add(text + f" It also lists {listing(unknown, 4)}, not in the data." * bool(unknown), [year])
        return parities


class _Table:
    """A view's rows for all the years in hand, which come in order of year."""

    def __init__(self, frame: pd.DataFrame, year: str = "year") -> None:
        self._years = frame.pop(year).to_numpy()
        self._ids = frame.pop("id").to_numpy() if "id" in frame else np.empty(0, np.int32)
        self._frame = frame

    def rows(self, year: int) -> slice:
        return slice(*np.searchsorted(self._years, [year, year + 1]))

    def ids(self, year: int) -> np.ndarray:
        return self._ids[self.rows(year)]

    def frame(self, year: int) -> pd.DataFrame:
        return self._frame.iloc[self.rows(year)].reset_index(drop=True)
