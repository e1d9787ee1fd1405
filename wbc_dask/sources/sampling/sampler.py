"""From each period's grid to the samples: groups, the rule for gaps, the screen for suspects, and the notices."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from wbc_dask.db.records import Record
from wbc_dask.description.dataset import Sample
from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.checks import cautions, large_goods, losses, nested, shortfalls, twins
from wbc_dask.sources.figures.batch import Batches
from wbc_dask.sources.keys import choosing
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling import gaps, own_indices, pooling, residents, screening
from wbc_dask.sources.sampling.deflators import Deflators
from wbc_dask.sources.sampling.failures import Failures
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import Grid, stacked
from wbc_dask.sources.sampling.groups import Groups
from wbc_dask.sources.sampling.samples import sample_of


class Sampler:
    """Turns the figures into samples. ``suspect_sales`` are by period, and ``indices`` name the user's own."""

    def __init__(
        self,
        staging: Staging,
        rereader: Rereader,
        suspect_sales: Mapping[int, list[Record]],
        indices: Sequence[str],
        deflated: bool,
    ) -> None:
        self.staging, self.options, self.timeline = staging, staging.options, staging.timeline
        self.rereader, self.suspect_sales, self.indices = rereader, suspect_sales, indices
        self.deflators = Deflators(staging) if deflated else None
        self.groups = Groups(staging) if self.options.goods == "groups" else None
        self._start(self.options.goods if isinstance(self.options.goods, str) else "listed")

    def _start(self, goods: str) -> None:
        """Begin with a choice of goods, and forget what any other choice gave."""
        self.batches = Batches(self.staging, self.rereader, goods)
        self.failures, self.notices = Failures(self.batches), Notices()
        self.doubted: set[str] = set()  # the goods that a notice has called sums of others
        self.suspects: list[screening.Finding] = []

    def separate(self) -> list[Sample]:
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
            self._start("icp-12")
            grids = list(self._grids())
        if self.options.gaps == "countries" and not self.groups:  # a period that keeps nobody is to cost no goods
            grids = [grid for grid in grids if self.failures.keeps_a_place(self._judged(grid))]
        if not grids:
            raise self.failures.refusal(self.failures.periods)
        pooling.check_poolable(grids, self.deflators is not None, self.timeline.noun)
        grid = stacked(grids)
        if self.groups and self.deflators:  # the deflators are the items', so they come before the groups
            grid = self.deflators.applied(grid, self.notices)
        if grid.about["icp"]:
            self.notices.add(pooling.WARNING)
        sample = self._screened(grid)
        return self._finished([sample] if sample else [])

    def _grids(self) -> Iterator[Grid]:
        """The grid of each period that has the goods, less any goods that are sums."""
        for batch in self.batches:
            grids = [grid for grid in batch.grids() if not shortfalls.needs_populations(self.staging, grid)]
            self.failures.without_goods |= set(batch.periods) - {grid.periods[0] for grid in grids}
            if self.deflators:
                self.deflators.gather(batch)
            grids, doubted = nested.without_sums(grids, self.batches.goods in ("auto", "groups"), self.notices)
            self.doubted |= doubted
            for grid in grids:
                cautions.check_total(self.staging, grid)
                yield grid

    def _judged(self, items: Grid) -> Verdict:
        """What the rule for gaps makes of a grid's goods, or of its groups."""
        return gaps.judge(self.groups.of(items) if self.groups else items, self.options.gaps)

    def _screened(self, items: Grid) -> Sample | None:
        """The sample that a grid gives, if any, with its suspects."""
        verdict = self._judged(items)
        if not self.failures.keeps_a_place(verdict):
            return None
        found = self._suspects(items, verdict)
        self.suspects += found
        if self.options.suspects == "drop" and any(one.kind == "price" for one in found):
            verdict = screening.blamed(self._judged(screening.without_prices(items, found)), before=verdict)
            if not self.failures.keeps_a_place(verdict):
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
            seen = self._deflated(kept)
        large_goods.note(seen, self.doubted, self.notices)
        sales = [cell for period in kept.periods for cell in self.suspect_sales.get(period, ())]
        return screening.screen(seen, np.nansum(kept.spending, axis=1), sales)

    def _deflated(self, kept: Grid) -> Grid:
        """Only the goods that stay need deflators. Groups have had theirs."""
        return self.deflators.applied(kept, self.notices) if self.deflators and not self.groups else kept

    def _sample(self, verdict: Verdict) -> Sample:
        staging, kept = self.staging, verdict.kept()
        other_gaps = losses.choices(staging, verdict) if verdict.countries else ""
        losses.note_losses(staging, verdict, kept, other_gaps, self.notices)
        cautions.check_grid(staging, kept, self.notices)
        cautions.note_rounding(kept, self.notices)
        if self.options.countries:
            choosing.note_missing(staging, kept, self.notices)
        sample = replace(sample_of(staging, verdict, self._deflated(kept), self.indices), other_gaps=other_gaps)
        return residents.corrected(sample, kept.periods, self.notices) if self.options.residents else sample

    def _finished(self, samples: list[Sample]) -> list[Sample]:
        """Account for the periods that gave no sample, check the user's indices, and pass on the notices."""
        self.failures.check(samples)
        if self.failures.periods:
            self.failures.note(self.notices)
            samples[-1] = self.failures.listed_in(samples[-1])
        if self.options.suspects == "drop" and (removed := screening.removals(self.suspects, self.options.gaps)):
            self.notices.add(removed, inferred=True)
        own_indices.check(self.staging, samples, self.indices, self.notices)
        twins.note_twins(samples, self.notices)
        twins.note_repeated_periods(samples, self.notices)

        dataset = self.staging.dataset
        analysed = {one.number: str(one) for sample in samples for one in sample.periods} or {UNDATED: ""}
        for notices in (self.staging.notices, self.notices):
            for text, is_inferred in notices.worded(analysed, self.timeline.noun):
                (dataset.inferred if is_inferred else dataset.notices).append(text)
        return samples
