"""The figures that look wrong, of all periods at once."""

from collections import defaultdict

import numpy as np

from wbc_dask.report.pages import phrases
from wbc_dask.report.pages.view import Exhibit, Table, View
from wbc_dask.words import suspects
from wbc_dask.words.suspects import Suspect
from wbc_dask.words.wording import sentence

MOST_ROWS = 1000  # a browser is slow with more; the download has all
MOST_NAMED = 5
KINDS = {"sale": "Sale", "price": "Price", "level": "Level of spending", "jump": "Jump in prices"}
RULES = {
    "sale": "A sale is suspect at over three times, or under a third of, the median price of that good there and then.",
    "price": "A price is suspect if it is much further than is usual from what the other prices predict.",
    "level": "A level of real spending per head, given as a multiple of the median, is suspect "
    "if a step of over ten times parts it from the rest.",
    "jump": "A jump is a price level over three times, or under a third of, that of the period before.",
}


def table(view: View) -> Exhibit:
    """Every suspect, the furthest first."""
    found = view.stored.findings
    ranked = sorted(found.suspects, key=lambda pair: -round(pair[1].distance, 9))
    shown = [one for _, one in ranked[:MOST_ROWS]]
    values, expected = np.array([(one.value, one.expected) for one in shown]).T
    columns = {
        "Kind": [KINDS[one.kind] for one in shown],
        "Where": [sentence(one.where.removeprefix("the ")) or "-" for one in shown],
        "Good": [one.good or "-" for one in shown],
        "Value": phrases.numbers(values),
        "Expected": phrases.numbers(expected),
        "Times the expected": phrases.numbers(values / expected, 3),
    }
    kinds = {one.kind for _, one in ranked}
    if "sale" in kinds:
        columns["Suspect sales"] = [f"{one.figures:,}" if one.kind == "sale" else "-" for one in shown]
    guide = [RULES[kind] for kind in KINDS if kind in kinds]
    guide += ["Any of them may be true.", suspects.what_to_do((one for _, one in ranked), found.dropped_suspects)]
    if len(ranked) > MOST_ROWS:
        guide.append(f"These are the furthest {MOST_ROWS:,}. The download has all {len(ranked):,}.")
    stored = {"sample": "sample", "kind": "kind", "country": "country", "good": "item"}
    data = {name: np.array([row[key] for row, _ in ranked], object) for name, key in stored.items()}
    data |= {name: np.array([row[name] for row, _ in ranked], float) for name in ("value", "expected", "rows")}
    places = [found.place_of(row["sample"], row["country"]) for row, _ in ranked[:MOST_ROWS]]
    return Exhibit("Figures to check", " ".join(guide), table=Table(columns, places, data), span=6)


def of_places(view: View) -> dict[str, str]:
    """For each place that has suspects in any period, a few sentences that name them."""
    found, own = view.stored.findings, defaultdict[str, list[Suspect]](list)
    for row, one in found.suspects:
        own[found.place_of(row["sample"], row["country"])].append(one)
    return {place: f"{suspects.how_many(ones)} {suspects.furthest(ones, MOST_NAMED)}" for place, ones in own.items()}
