"""How much of each period a place's sales cover, when shorter periods are added into longer ones."""

from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from wbc_dask.db.records import Record, records
from wbc_dask.description.periods import PARTS, WEEKS_A_YEAR, Length, Period
from wbc_dask.errors import counted, listing
from wbc_dask.sources.loading.staging import Staging

WHOLE_ENOUGH = 0.75  # of the days that the fullest period has
FORTNIGHT = 14
SPANS = """select period, country, any_value(code) as code, count(distinct part) as parts
    from (select distinct period, country, stamp from valued where role = 'amount' and value is not null)
    join (select unnest(?::integer[]) as stamp, unnest(?::integer[]) as part) using (stamp)
    join country_keys using (country) where aside is null group by period, country order by period, country"""


def measure(staging: Staging) -> dict[tuple[int, int], float]:
    """Say which places lack a part of a period. Gives the factors of weekly amounts, by period and country."""
    timeline = staging.timeline
    if not timeline.adds_over_time:
        return {}
    written, whole = sorted(set(timeline.of_data.values())), Length(timeline.noun)
    part = written[0].length
    if part is Length.WEEK and not _are_weekly(written):
        part = Length.DAY
    if part is Length.DAY:
        if whole is Length.MONTH:
            _note_ends(staging, written, said=())
            return {}
        part = Length.MONTH  # since a day without sales may be a holiday
    parts = {stamp: period.within(part) or period for stamp, period in timeline.of_data.items()}
    spans = records(staging.db, SPANS, list(parts), [period.number for period in parts.values()])
    by_mean_week = part is Length.WEEK and whole is not Length.YEAR
    said = _note_lacking(staging, spans, part, _parts_in(staging, written, part), by_mean_week)
    if written[0].length is Length.DAY:
        _note_ends(staging, written, said)
    if not by_mean_week:
        return {}
    weeks = WEEKS_A_YEAR / PARTS[whole]
    staging.notices.add(
        f"The weeks are added into {whole}s, whose amounts are those of the mean week times "
        f"{'52 / 12' if whole is Length.MONTH else 13}, so that a {whole} with one more week is no better off.",
        inferred=True,
    )
    return {(span["period"], span["country"]): weeks / span["parts"] for span in spans}


def _are_weekly(weeks: list[Period]) -> bool:
    """Dates that fall on one weekday, and never in neighbouring weeks, may as well be days."""
    return len(weeks) == 1 or any(later.number - earlier.number < FORTNIGHT for earlier, later in pairwise(weeks))


def _parts_in(staging: Staging, written: list[Period], part: Length) -> dict[int, int]:
    """How many weeks, months or quarters the calendar has in each period."""
    timeline = staging.timeline
    if part is not Length.WEEK:
        return dict.fromkeys(timeline.periods, PARTS[part] // PARTS.get(Length(timeline.noun), 1))
    of_stata, counts = all(map(_is_statas, written)), {}
    for whole, week in {timeline.added_up(week): week for week in written}.items():
        near = [Period(part, week.number + 7 * step) for step in range(-WEEKS_A_YEAR, WEEKS_A_YEAR + 1)]
        counts[whole.number] = sum(
            timeline.added_up(one) == whole and (_is_statas(one) or not of_stata) for one in near
        )
    return counts


def _is_statas(week: Period) -> bool:
    """Stata counts 52 weeks from the 1st of January, and adds the odd days to the last."""
    weeks, days = divmod(week.start.timetuple().tm_yday - 1, 7) if week.start else (0, 1)
    return days == 0 and weeks < WEEKS_A_YEAR


def _note_lacking(
    staging: Staging, spans: list[Record], part: Length, expected: dict[int, int], by_mean_week: bool
) -> set[int]:
    """Name the places that lack some of a period's parts, and give those periods."""
    timeline, studied = staging.timeline, set(staging.timeline.studied)
    short = [span for span in spans if span["period"] in studied and span["parts"] < expected[span["period"]]]
    if not short:
        return set()
    cases = [
        f"{timeline.label(span['period'])}{'' if staging.places == 'unnamed' else ' in ' + span['code']} "
        f"({span['parts']} of its {counted(expected[span['period']], part)})"
        for span in sorted(short, key=lambda span: span["parts"] / expected[span["period"]])
    ]
    effect = "Spending there is low, as if people had been poorer"
    if by_mean_week:
        effect = "The amounts there rest on the mean of the other weeks"
    also = "" if staging.places == "unnamed" else f", or leave such {staging.nouns[1]} out with --exclude"
    staging.notice(
        f"--add-up {timeline.noun}: the input has only a part of {listing(cases, 6)}. {effect}. Choose the whole "
        f"{timeline.noun}s with --year{also}."
    )
    return {span["period"] for span in short}


def _note_ends(staging: Staging, days: list[Period], said: Collection[int]) -> None:
    """Name the first and the last period if they have far fewer days than the fullest."""
    timeline = staging.timeline
    counts = Counter(map(timeline.added_up, days))
    ends = [period for period in sorted({min(counts), max(counts)}) if period.number not in said]
    if short := [period for period in ends if counts[period] < WHOLE_ENOUGH * max(counts.values())]:
        staging.notice(
            f"--add-up {timeline.noun}: the input has only a part of {listing(short)}, whose spending is therefore "
            f"low, as if people had been poorer. Choose the whole {timeline.noun}s with --year."
        )
