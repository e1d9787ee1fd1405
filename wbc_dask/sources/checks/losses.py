"""What a rule for gaps left out or estimated, put into words, with what the other rules would keep."""

from collections import Counter

import numpy as np

from wbc_dask.db.records import Record, records
from wbc_dask.errors import counted, listing
from wbc_dask.options import GAPS
from wbc_dask.solvers.arrays import Vector
from wbc_dask.sources.checks import unmatched
from wbc_dask.sources.checks.faults import place_of
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling import gaps
from wbc_dask.sources.sampling.gaps import Verdict
from wbc_dask.sources.sampling.grids import NO_DATA, Grid
from wbc_dask.sources.sampling.samples import lost_shares

LARGE_SHARE = 0.05  # of spending, of the people or of the countries


def note_losses(staging: Staging, verdict: Verdict, kept: Grid, others: str, notices: Notices) -> None:
    """Name the goods and countries whose loss matters. ``others`` is what ``choices`` says."""
    if verdict.goods:
        lost = lost_shares(verdict)
        _note_goods(staging, verdict, lost, notices)
        unmatched.note_goods(staging.db, verdict, lost, notices)
    losses = _losses(verdict) if verdict.countries else []
    named = unmatched.note_countries(staging.db, kept, losses, notices) if staging.dataset.sources[1:] else set()
    _note_countries(staging, verdict, [country for country in losses if country["id"] not in named], others, notices)
    if (share := np.isnan(kept.prices).mean()) > 0.5:
        notices.add(
            f"The table is mostly gaps: {share:.0%} of its prices are estimates, so the bounds say more about the "
            "regression than about the data. Wider goods (--goods groups) or longer periods (--add-up) have fewer "
            "gaps.",
            kept.periods,
            topic="mostly gaps",
        )


def choices(staging: Staging, verdict: Verdict) -> str:
    """What each other choice of ``--gaps`` would keep, if one would keep more places."""
    others = {rule: gaps.judge(verdict.grid, rule) for rule in GAPS[1:] if rule != staging.options.gaps}
    said = []
    for rule, other in others.items():
        places, goods = other.rows.sum(), other.columns.sum()
        if places > verdict.rows.sum():
            keeps = f"--gaps {rule} would keep {counted(places, *_nouns(staging))} and {counted(goods, 'good')}"
            estimates = f", with {counted(other.gaps.sum(), 'price')} of {places * goods:,} estimated"
            said.append(keeps + (estimates if rule == "fill" else ""))
    return f"{'; '.join(said)}." if said else ""


def _nouns(staging: Staging) -> tuple[str, str]:
    return ("observation", "observations") if staging.options.pool else staging.nouns


def _note_goods(staging: Staging, verdict: Verdict, lost: Vector, notices: Notices) -> None:
    grid, by_reason = verdict.grid, dict[str, list[int]]()
    for column, reason in verdict.goods.items():
        good = grid.goods[column]
        if reason.startswith(gaps.NEGATIVE) and lost[column] >= LARGE_SHARE:
            country = grid.countries[int(np.argmax(grid.amounts[:, column] < 0))]
            query = 'from placed where period = ? and country = ? and good = ? and value < 0 order by source, "row"'
            cells = records(staging.db, query, country["period"], country["id"], good["id"])
            notices.add(
                f"A negative value ({place_of(staging.db, cells[0]) if cells else country['code']}) removes the good "
                f"{good['code']}, {lost[column]:.0%} of spending. If it is a mistake, correct it.",
                grid.periods,
                topic=("negative", good["code"]),
            )
        by_reason.setdefault("gap" if reason.startswith("no price") else reason, []).append(column)
    causes = {
        gaps.PATCHY: f"Pooling needs the same goods in every {staging.timeline.noun}, and leaves out",
        gaps.UNLINKED: "No chain of priced purchases links some goods to the rest, which leaves out",
        "gap": "--gaps goods leaves out",
    }
    for reason, cause in causes.items():
        if (columns := by_reason.get(reason)) and (reason != gaps.UNLINKED or lost[columns].any()):
            codes = listing((grid.goods[column]["code"] for column in columns), 6)
            remedy = " --gaps fill would estimate their missing prices." if reason == gaps.PATCHY else ""
            text = f"{cause} {counted(len(columns), 'good')}, with {lost[columns].sum():.1%} of spending: {codes}."
            notices.add(text + remedy, grid.periods, topic=reason)


def _losses(verdict: Verdict) -> list[Record]:
    """The countries that have data and are left out, with their shares of those with data.

    ``of_world`` is the share of the people or of spending in dollars. Where a country has no population, its mean
    share of the goods' national volumes still gives its size.
    """
    grid = verdict.grid
    has_data = np.array([verdict.countries.get(row) != NO_DATA for row in range(len(grid.countries))])
    dollars = np.nansum(np.abs(grid.spending), axis=1) * grid.heads / grid.column("rate")
    of_people, of_dollars, of_goods = (
        _shares(np.abs(figures.T) * has_data) for figures in (grid.column("population"), dollars, grid.volumes)
    )
    of_volume = of_goods.sum(axis=0) / np.maximum((of_goods > 0).sum(axis=0), 1)
    lacking = (np.isnan(grid.prices) | np.isnan(grid.amounts)) & verdict.columns
    return [
        grid.countries[row]
        | {"reason": reason, "of_countries": 1 / has_data.sum(), "of_volume": of_volume[row]}
        | {"of_world": max(of_people[row], of_dollars[row])}
        | {"lacking": [grid.goods[column]["code"] for column in np.flatnonzero(lacking[row])]}
        for row, reason in sorted(verdict.countries.items())
        if has_data[row]
    ]


def _shares(figures: np.ndarray) -> np.ndarray:
    figures = np.nan_to_num(figures)
    return np.divide(figures, figures.sum(axis=-1, keepdims=True), np.zeros_like(figures), where=figures > 0)


def _note_countries(staging: Staging, verdict: Verdict, losses: list[Record], others: str, notices: Notices) -> None:
    periods = verdict.grid.periods
    if apart := list(dict.fromkeys(country["code"] for country in losses if country["reason"] == gaps.UNLINKED)):
        notices.add(
            "The table falls into parts that share no priced purchase, so no price can be estimated across them. The "
            f"largest part stays, without {listing(apart)}. Analyse the parts apart, or give them goods in common.",
            periods,
            topic="unlinked",
        )
    losses = [country for country in losses if country["reason"] != gaps.UNLINKED]
    share = sum(country["of_countries"] for country in losses)
    many = share >= LARGE_SHARE and len(losses) > 1
    large = [country for country in losses if country["of_world"] >= LARGE_SHARE]
    if not many:
        for country in large:
            text = f"{country['code']}, {country['of_world']:.0%} of the people or of spending, is left out"
            notices.add(f"{text}: {country['reason']}.", [country["period"]], topic=("large", country["code"]))
    if many or (losses and others):
        causes = Counter(cause for country in losses for cause in country["lacking"] or [country["reason"]])
        top = max(losses, key=lambda country: country["of_world"])
        among = f", among them {top['code']} with {top['of_world']:.0%} of the people or of spending"
        among = among if many and large else ""
        notices.add(
            f"Gaps remove {counted(len(losses), *_nouns(staging))}, {share:.0%} of those with data{among}. Most often "
            f"missing: {listing(f'{cause} ({times})' for cause, times in causes.most_common(3))}. "
            + (others or "Add the missing figures, or leave such goods out with --goods."),
            periods,
            topic="gaps",
        )
