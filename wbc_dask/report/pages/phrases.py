"""The words that the pages share."""

from typing import Any

import numpy as np

from wbc_dask.description.periods import Length
from wbc_dask.report.pages.view import View
from wbc_dask.words.facts import UNNAMED_CURRENCY
from wbc_dask.words.nouns import Noun
from wbc_dask.words.wording import apart, number, part, percent, sentence

NO_PEOPLE = "This needs populations, which the input lacks."


def numbers(values: np.ndarray, digits: int = 4) -> list[str]:
    """Figures to a few digits, or a dash where there is none."""
    return [number(value, digits) if value == value else "-" for value in values.tolist()]


def shares(values: Any, digits: int = 1, sign: str = "") -> list[str]:
    """Fractions as percentages."""
    return [percent(value, digits, sign) for value in np.asarray(values, float).tolist()]


def near_one(values: np.ndarray) -> list[str]:
    """Percentages with enough digits to show on which side of 100% they lie."""
    return [apart(value, 1, digits=2, form=percent)[0] for value in values.tolist()]


def one(view: View, whole: bool = False) -> str:
    """What a row of this period is, or of the ``whole`` sample: a country, a place, a month, a country-year."""
    found = view.stored.findings
    is_of_pool = view.stored.one_country or (whole and view.stored.pooled)
    return (found.units(view.sample) if is_of_pool else found.member_noun).one


def many(view: View, whole: bool = False) -> str:
    """The same in the plural, as the findings count them."""
    found = view.stored.findings
    return (found.units(view.sample) if whole or view.stored.one_country else found.place_noun).many


def period(view: View) -> Noun:
    """Years, quarters, months and so on."""
    return view.stored.findings.period_noun


def when(view: View) -> str:
    """The period of a pool that an exhibit is about, to end a title."""
    return "" if view.period is None else f" {view.stored.findings.during(view.period)}"


def base(view: View, code: str | None = None) -> str:
    """The name of the base, or of another, as it stands in a sentence."""
    return view.stored.findings.called(view.sample, code or view.base)


def in_base(view: View, code: str | None = None) -> str:
    """``in Japan``, ``in 2019`` or ``on 2019-03-04``: of the base, or of another."""
    found = view.stored.findings
    if view.stored.one_country:
        return found.during(found.observation(view.sample, code or view.base)["period"])
    return f"in {base(view, code)}"


def money(view: View) -> str:
    """The unit of real incomes at the run's base."""
    return view.stored.findings.currency(view.sample)


def a_head(view: View) -> str:
    """What follows an amount, if it is known to be per head."""
    return "" if np.isnan(view.everyone["population"]).all() else " a head"


def has_own_currencies(view: View) -> bool:
    """Whether a parity may turn one currency into another, and so is no price level."""
    named = view.stored.findings.rows("samples", view.sample)[0]["currency"]
    return not (named or view.stored.one_country or money(view) == UNNAMED_CURRENCY)


def own_currency(view: View) -> str:
    """What ends a sentence that compares two costs."""
    return ", each in its own currency" if has_own_currencies(view) else ""


def gss(view: View) -> str:
    """What the GSS is. Only against the run's base can outsiders be valued from their own budgets."""
    rule = view.stored.findings.gss_rule(view.sample, view.tastes)
    return f"The GSS (generalised star system) {rule if view.base == view.run_base else 'is the middle of the bounds'}."


def in_money(view: View, figure: str) -> str:
    """A figure with that unit."""
    return view.stored.findings.money(view.sample, figure)


def is_yearly(view: View) -> bool:
    """Whether a period's label says no more than its year."""
    periods = view.stored.database.periods
    return not periods or periods[0].length is Length.YEAR


def estimate_share(view: View) -> str:
    """How much of the sample is estimated, in brief. It is empty if nothing is."""
    found = view.stored.findings.rows("estimates", view.sample)
    if not found:
        return ""
    share, weight = part(found[0]["share"]), part(found[0]["weight"])
    return f"{sentence(share)} of the prices are estimates, weighing {weight} of spending"


def has_one_unit(view: View) -> bool:
    """Whether all periods have one base and one currency, so that their amounts can be joined by a line."""
    return len(set(view.stored.units.values())) < 2


def base_over_time(view: View) -> str:
    """The base of all periods, as it stands in a sentence."""
    stored = view.stored
    if len({unit.base for unit in stored.units.values()}) > 1:
        return f"that {period(view).one}'s base"
    return stored.findings.called(stored.latest, stored.findings.base(stored.latest))


def money_over_time(view: View) -> str:
    """The unit of all periods' real incomes."""
    if len({unit.currency for unit in view.stored.units.values()}) > 1:
        return f"a currency that changes with the {period(view).one}"
    return view.stored.findings.currency(view.stored.latest)


def prices_of(view: View) -> str:
    """Whose prices value incomes along time."""
    one, many = period(view)
    if view.stored.pooled:
        return f"All {many} are valued at the prices of {base_over_time(view)}."
    valued = f"Each {one} is valued at its own prices in {base_over_time(view)}"
    if has_one_unit(view):
        return f"{valued}, so inflation there is included."
    return f"{valued}. Amounts of different bases or currencies do not compare, and no line joins them."
