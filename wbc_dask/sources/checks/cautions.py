"""Grids that have prices and spending, but in which units or measures do not fit together."""

import numpy as np

from wbc_dask.errors import WbcError, counted, listing
from wbc_dask.sources.checks import shortfalls
from wbc_dask.sources.checks.faults import about
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices
from wbc_dask.sources.sampling.grids import Grid

BASIC_HEADINGS = 115
TOTALS = ("TOTAL", "SUM", "ALL", "ALL ITEMS")
EXTREME = 1e100
AGREEMENT = 0.05  # between two sources of a population or a rate, for the typical country that has both
COARSE_DIGITS = 3


def check_total(staging: Staging, grid: Grid) -> None:
    """Refuse a good that is called a total, and that the figures do not show to be one."""
    totals = [good["code"].upper() for good in grid.goods if good["code"].upper() in TOTALS]
    if totals and grid.goods[1:] and grid.about["goods_set"] == "all":
        raise _refusal(
            staging,
            grid,
            f"the good {totals[0]!r} looks like the sum of the others, so spending would count twice. Remove its "
            "rows, or list the goods with --goods.",
        )


def check_extremes(staging: Staging, grid: Grid) -> None:
    """Refuse a figure that stands for a missing value, or whose products would overflow."""
    for figures in (grid.prices, np.where(grid.spending > 0, grid.spending, 1)):
        extreme = (figures > EXTREME) | (figures < 1 / EXTREME)
        if extreme.any():
            row, column = np.argwhere(extreme)[0]
            raise _refusal(
                staging,
                grid,
                f"the price or spending of {grid.countries[row]['code']}, {grid.goods[column]['code']} is beyond "
                "1e-100 to 1e100. Correct it, or leave the cell empty if it stands for a missing value.",
            )


def check_grid(staging: Staging, grid: Grid, notices: Notices) -> None:
    """Refuse what would give wrong numbers in the countries and goods that stay, and give notices of the rest."""
    if not grid.about["has_populations"]:
        _without_populations(staging, grid, notices)
    _check_sources(staging, grid, "population", "populations", notices)
    _check_sources(staging, grid, "rate", "exchange rates", notices)
    _note_amounts(staging, grid, notices)
    _note_same_baskets(grid, notices)
    totals = np.nansum(grid.spending, axis=1) * grid.heads
    if len(totals) > 1 and any(np.allclose(totals, whole, rtol=0.01) for whole in (1, 100, 1000)):
        notices.add(
            f"Spending adds up to {totals[0]:.0f} everywhere. If the amounts are budget shares, every result is wrong, "
            "since bounds need the level of spending: multiply each share by the place's total.",
            grid.periods,
        )
    if grid.about["in_dollars"]:
        notices.add(
            "There are no exchange rates, so everything is in US dollars and parities are price levels. For local "
            "currencies, add the measures CN and CD of any one series.",
            grid.periods,
        )
    if grid.about["goods_set"] == "basic-headings" and (goods := grid.about["goods"]) < BASIC_HEADINGS:
        notices.add(f"The input has {goods} of the {BASIC_HEADINGS} basic headings of consumption.", grid.periods)


def note_rounding(grid: Grid, notices: Notices) -> None:
    """Say so if no price has more than three significant digits."""
    prices = grid.prices[np.isfinite(grid.prices) & (grid.prices > 0)]
    digits = prices / 10.0 ** (np.floor(np.log10(prices)) + 1 - COARSE_DIGITS)
    if len(grid.countries) > 1 and np.allclose(digits, digits.round(), 1e-12, 0):
        notices.add(
            "No price has more than three significant digits. If they were rounded, that alone can move an error "
            "rate by a point or two: use figures with more digits if there are any.",
            grid.periods,
        )


def _refusal(staging: Staging, grid: Grid, cause: str) -> WbcError:
    return WbcError(f"{shortfalls.origin(staging, grid.periods[-1])}: {cause}")


def _without_populations(staging: Staging, grid: Grid, notices: Notices) -> None:
    lack = shortfalls.no_populations(staging, grid.periods[-1])
    from_totals = {route["from_total"] for route in grid.routes if route["spending_from"]}
    if len(from_totals) > 1:
        raise _refusal(
            staging, grid, f"some amounts are totals and some per head, and {lack}. Add a population column."
        )
    text = f"{lack[0].upper()}{lack[1:]}, so amounts count as per head and world statistics are left out."
    if True in from_totals:
        remedy = "add them" if lack.endswith(")") else "add a column or a table of populations"
        if staging.places == "countries":
            text += f" If they are national totals, every result is wrong: {remedy}."
        else:
            text += f" If they are totals, all who buy in a place count as one consumer. To avoid that, {remedy}."
    notices.add(text, grid.periods, topic="no populations")


def _check_sources(staging: Staging, grid: Grid, measure: str, plural: str, notices: Notices) -> None:
    """Stated figures and those that a publisher's amounts imply are mixed only if they agree."""
    used, implied = grid.column(measure), grid.column(f"implied_{measure}")
    stated = np.array([country[f"{measure}_stated"] for country in grid.countries])
    if not stated.any() or not np.isfinite(used[~stated]).any():
        return
    rest = listing(dict.fromkeys(grid.countries[row]["code"] for row in np.flatnonzero(~stated & np.isfinite(used))), 5)
    both = np.flatnonzero(stated & np.isfinite(implied))
    gaps = np.abs(np.log(used / implied)[both])
    verdict = "No country has both, so check that they are in the same unit."
    if len(both):
        typical = both[np.argsort(gaps)[(len(both) - 1) // 2]]
        pair = f"{used[typical]:.6g} against {implied[typical]:.6g} for {grid.countries[typical]['code']}"
        if np.median(gaps) > AGREEMENT:
            role = "population" if measure == "population" else "exchange_rate"
            raise _refusal(
                staging,
                grid,
                f"the {plural} that are given lack {rest}, and cannot be mixed with those that the amounts imply: the "
                f"two disagree, with {pair}. Add what is missing, or put them in one unit with --scale {role}=FACTOR.",
            )
        verdict = f"The two agree where there are both ({pair})."
    text = f"The {plural} that are given lack {rest}, for which those that the amounts imply are used. {verdict}"
    notices.add(text, grid.periods, topic=("mixed", measure), inferred=True)


def _note_same_baskets(grid: Grid, notices: Notices) -> None:
    """Say so if each good has one quantity throughout, in all or a head."""
    if len(grid.countries) < 2:
        return
    for quantities in (grid.volumes, grid.volumes / grid.heads[:, None]):
        highest, lowest = np.fmax.reduce(quantities), np.fmin.reduce(quantities)
        compared = np.isfinite(quantities).sum(axis=0) > 1
        if compared.any() and np.allclose(highest[compared], lowest[compared], 1e-9, 0):
            notices.add(
                "No quantity varies: every basket is the same, so all the indices agree and the bounds say nothing. If "
                "the column of quantities holds the size of a pack, name the units sold with --column quantity=HEADER.",
                grid.periods,
            )


def _note_amounts(staging: Staging, grid: Grid, notices: Notices) -> None:
    """Two amounts that give different spending."""
    if disagreeing := [route for route in grid.routes if route["disagrees_with"]]:
        first = min(disagreeing, key=lambda route: (route["country"], route["good"]))
        used, other = first["spending_from"], first["disagrees_with"]
        remedy = "Check that the files are of one edition." if used.isupper() else "If it is the wrong one, remove it."
        cells = counted(sum(route["cells"] for route in disagreeing), "cell")
        notices.add(
            f"{used} and {other} give spending that differs by over 1% in {cells}, first for "
            f"{about(staging, {'country': first['country'], 'good': first['good']})}. {used} is used. {remedy}",
            sorted({route["period"] for route in disagreeing}),
            topic=(used, other),
        )
    # With no populations, a total over an amount per head must still be the same for all of a country's goods.
    if uneven := [r for r in grid.routes if r["most_heads"] and r["most_heads"] > 1.02 * r["fewest_heads"]]:
        used, first = uneven[0]["spending_from"], {"country": uneven[0]["country"], "good": None}
        notices.add(
            f"{used} and the totals give spending that differs by over 1%, whatever the populations, in "
            f"{counted(len({route['country'] for route in uneven}), *staging.nouns)}, first for "
            f"{about(staging, first)}. {used} is used. If it is the wrong one, remove it.",
            sorted({route["period"] for route in uneven}),
            topic=(used, "totals"),
        )
