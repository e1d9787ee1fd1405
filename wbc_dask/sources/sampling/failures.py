"""The periods that give no sample: why not, and how the results account for them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import pandas as pd

from wbc_dask.db.records import values
from wbc_dask.description.dataset import Sample
from wbc_dask.errors import listing
from wbc_dask.sources.checks import losses, shortfalls
from wbc_dask.sources.checks.shortfalls import Insufficient
from wbc_dask.sources.figures.batch import Batches
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import Exclusion
from wbc_dask.sources.sampling.samples import exclusions

WITH_SPENDING = (
    "select distinct period from mentions join sources using (source) where own and role = 'amount' and filled > 0"
)


class Failures:
    """Gathers them, as the periods of some ``batches`` are judged."""

    def __init__(self, batches: Batches) -> None:
        self.batches, self.staging = batches, batches.staging
        self.without_goods: set[int] = set()  # or without the populations that their totals need
        self.without_places: dict[int, Verdict] = {}

    @property
    def periods(self) -> set[int]:
        """The numbers of all of them."""
        return self.without_goods | self.without_places.keys()

    def keeps_a_place(self, verdict: Verdict) -> bool:
        """Whether a verdict on gaps does. If not, its periods have failed."""
        if not verdict.rows.any():
            self.without_places |= dict.fromkeys(verdict.grid.periods, verdict)
        return bool(verdict.rows.any())

    def check(self, samples: Sequence[Sample]) -> None:
        """Refuse the input if it gives no sample, or none for something that ``--year`` names."""
        for name in self.staging.options.year:
            named = self.staging.timeline.chosen([name])
            if self.periods.issuperset(named):
                raise self.refusal(named)
        if not samples:
            raise self.refusal(self.periods)

    def refusal(self, among: Iterable[int]) -> Insufficient:
        """Why the latest of the fuller ones among some of them failed."""
        staging, sizes = self.staging, self.batches.sizes(sorted(among), "filled")
        period = max(number for number, size in sizes.items() if 2 * size >= max(sizes.values()))
        where = shortfalls.origin(staging, period)
        if verdict := self.without_places.get(period):
            cause = shortfalls.lacks_countries(staging, verdict, losses.choices(staging, verdict))
            where = "--pool" if len(verdict.grid.periods) > 1 else where
        else:
            cause = self.batches.of([period]).shortfall(period)
        return Insufficient(f"{where}: {cause}")

    def note(self, notices: Notices) -> None:
        """Name them in the summary."""
        timeline = self.staging.timeline
        causes = {"without the goods": self.without_goods, "in which gaps leave no place": set(self.without_places)}
        for cause, periods in causes.items():
            if periods:
                labels = listing(map(timeline.label, sorted(periods)))
                text = f"{timeline.noun.capitalize()}s {cause} are left out: {labels}. --year says what one lacks."
                notices.add(text, inferred=True)

    def listed_in(self, sample: Sample) -> Sample:
        """The sample, with those in which the user's own tables have spending among its exclusions."""
        left_out = []
        for period in self.periods.intersection(values(self.staging.db, WITH_SPENDING)):
            label = self.staging.timeline.label(period)
            reason = "no place has all the goods" if period in self.without_places else "it lacks the goods"
            left_out.append(Exclusion(period, "period", label, label, reason, "data"))
        if not left_out:
            return sample
        rows = pd.concat([exclusions(self.staging, left_out), sample.exclusions], ignore_index=True)
        return replace(sample, exclusions=rows)
