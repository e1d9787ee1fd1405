"""Which exhibits there are, and on which pages. The report, the dashboard and notebooks all take them from here."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from wbc_dask.errors import WbcError, listing
from wbc_dask.report.charts.drawing import for_notebook
from wbc_dask.report.pages import (
    bounds_page,
    consumer_page,
    cost_page,
    country_page,
    living_page,
    markup,
    phrases,
    stress_page,
    substitution_page,
    suspects_page,
    time_page,
    violations_page,
    world_page,
)
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.report.process import warnings_kept
from wbc_dask.store.database import Database
from wbc_dask.words.progress import notify
from wbc_dask.words.wording import sentence

Page = dict[str, Callable[[View], Exhibit | None]]
CONSUMER, VIOLATIONS, WORLD, LIVING = "Reference consumer", "Violations", "GSS against GEKS", "Living standards"
FINDINGS, COST, OVER_TIME, STRESS = "Findings", "Cost of living", "Over time", "Stress test"
SUSPECTS = "Suspects"

PAGES: dict[str, Page] = {
    CONSUMER: {
        "hub_map": consumer_page.hub_map,
        "cycles": consumer_page.cycles,
        "cycles_table": consumer_page.cycles_table,
        "estimates_table": consumer_page.estimates,
        "exclusions_table": consumer_page.exclusions,
    },
    "Bounds": {"improvements": bounds_page.improvements, "improvement_map": bounds_page.improvement_map},
    VIOLATIONS: {
        "error_rates": violations_page.error_rates,
        "error_rates_hub": partial(violations_page.error_rates, bases="hub"),
        "error_rates_outside": partial(violations_page.error_rates, bases="outside"),
        "appraisal_table": violations_page.appraisal,
        "contrasts_table": violations_page.contrasts,
        "heatmap": violations_page.heatmap,
        "corrected_table": violations_page.corrected,
    },
    WORLD: {
        "substitution_range": substitution_page.substitution_range,
        "parity_bounds": world_page.parity_bounds,
        "parity_scatter": world_page.parity_scatter,
        "lorenz": world_page.lorenz,
        "base_sensitivity": world_page.base_sensitivity,
        "world_table": world_page.world_table,
    },
    LIVING: {
        "living_standards": living_page.living_standards,
        "reversals": living_page.reversals,
        "world_living_standard": living_page.world_living_standard,
        "living_table": living_page.living_table,
    },
    OVER_TIME: {
        "changes_table": time_page.changes,
        "error_rates_over_time": time_page.error_rates_over_time,
        "hub_size_over_time": time_page.hub_size_over_time,
        "output_gap_over_time": time_page.output_gap_over_time,
        "gini_over_time": time_page.gini_over_time,
        "living_over_time": time_page.living_over_time,
        "incomes_over_time": time_page.incomes_over_time,
        "periods_table": time_page.periods,
    },
    STRESS: {
        "stress_summary_table": stress_page.summary,
        "stress_table": stress_page.stress_findings,
        "stress_power": stress_page.stress_power,
        "stress_error_rates": stress_page.stress_error_rates,
        "stress_hub": stress_page.stress_hub,
        "stress_efficiency": stress_page.stress_efficiency,
        "waste_table": stress_page.waste,
        "stress_parities": stress_page.stress_parities,
        "influence_table": stress_page.influence,
    },
}
COUNTRY_IN_A_PERIOD: Page = {
    "country_table": country_page.summary,
    "country_parity": country_page.parity,
    "country_neighbours": country_page.neighbours,
}
COUNTRY_OVER_TIME: Page = {
    "country_parity_over_time": cost_page.country_parity_over_time,
    "country_living_over_time": country_page.living_over_time,
    "country_rank_over_time": country_page.rank_over_time,
}
COST_OF_LIVING: Page = {
    "cost_of_living": cost_page.cost_of_living,
    "chained_drift": cost_page.chained_drift,
    "splices": cost_page.splices,
    "cost_against_gss": cost_page.cost_against_gss,
    "cost_table": cost_page.cost_table,
}

BY_METHOD = ("heatmap", "corrected_table")
_TOTALS = ("substitution_range", "lorenz", "base_sensitivity", "world_living_standard")
_OF_ALL_PERIODS = {*PAGES[OVER_TIME], *COUNTRY_OVER_TIME, "suspects_table"}
_OF_A_WHOLE_POOL = {
    *("exclusions_table", "improvements", "reversals"),
    *PAGES[VIOLATIONS].keys() - {"corrected_table"},
    *PAGES[STRESS].keys() - {"stress_table", "stress_parities"},
}


def pages(stored: StoredResults) -> dict[str, Page]:
    """The pages that these results can fill, with the exhibits that mean something for them."""
    doubts: dict[str, Page] = {SUSPECTS: {"suspects_table": suspects_page.table}} if stored.doubts else {}
    if not stored.database.compared:
        return {FINDINGS: {"exclusions_table": consumer_page.exclusions}, **doubts}
    found = {title: dict(page) for title, page in PAGES.items()}
    stress, over_time = found.pop(STRESS), found.pop(OVER_TIME)
    has_trend = len(stored.findings.trend(stored.database.tastes[0])) > 1
    first = ["hub_map"]
    if stored.one_country:
        del found[WORLD], found[LIVING]["world_living_standard"]
        found, first = {COST: COST_OF_LIVING, LIVING: found[LIVING], **found}, ["cost_of_living", "chained_drift"]
    else:
        found[country_title(stored)] = COUNTRY_IN_A_PERIOD | (COUNTRY_OVER_TIME if has_trend else {})
    if has_trend:
        found[OVER_TIME] = over_time
        if stored.pooled:  # a pool is seen along time first, and then in one period
            first = ["living_over_time"]
            for title, name in ((CONSUMER, "living_over_time"), (WORLD, "incomes_over_time")):
                found[title] = {name: over_time.pop(name), **found[title]}
    every = {name: make for page in found.values() for name, make in page.items()}
    overview = {name: every[name] for name in (*first, "error_rates")}
    return {FINDINGS: overview} | doubts | found | ({STRESS: stress} if "stress" in stored.findings.tables else {})


def country_title(stored: StoredResults) -> str:
    """The title of the page of one country, or of one place."""
    return sentence(stored.findings.member_noun.one)


def is_of_a_period(name: str, view: View) -> bool:
    """Whether an exhibit changes with the period. One that does not is made once."""
    return name not in _OF_ALL_PERIODS and not (view.stored.pooled and name in _OF_A_WHOLE_POOL)


def about(name: str, view: View) -> dict[str, Any]:
    """The choices that a download of this exhibit is labelled with, and what its reader must know."""
    if name == "suspects_table":  # which no choice changes
        return {"simulated": "true"} if view.stored.database.simulated else {}
    chosen = {
        "year" if phrases.is_yearly(view) else "period": view.dated if is_of_a_period(name, view) else None,
        "tastes": "general" if name in PAGES[STRESS] else view.tastes,
        "method": view.method if name in BY_METHOD else None,
        "simulated": "true" if view.stored.database.simulated else None,
        "note": _note(name, view),
    }
    return {key: value for key, value in chosen.items() if value}


def _note(name: str, view: View) -> str:
    """What must stay with a figure that leaves its page."""
    if name not in _OF_ALL_PERIODS:
        return phrases.estimate_share(view)
    notes = [markup.in_brief(view.stored.changes), "Some prices are estimates" if view.stored.has_estimates else ""]
    return ". ".join(filter(None, notes))


def exhibit(name: str, page: Page, view: View) -> Exhibit | None:
    """An exhibit as its page shows it. A sample of one place has nothing to show but what was left out."""
    if not view.compares and name not in (*_OF_ALL_PERIODS, "exclusions_table"):
        return None
    made = page[name](view)
    if made is None or not made.span:
        return None
    return replace(made, changes=view.stored.changes) if name in _OF_ALL_PERIODS and made.chart else made


def exhibits(view: View, page: Page) -> dict[str, Exhibit]:
    """A page's exhibits, in order."""
    return {name: made for name in page if (made := exhibit(name, page, view))}


@warnings_kept()
def plot(database: Database, name: str, year: object, tastes: str | None, method: str, base: str | None) -> Any:
    """One figure, with a title, for a notebook."""
    with database.connection(lean=True):
        stored = StoredResults(database)
        figures = _figures(stored)
        if name not in figures:
            raise WbcError(f"plot: these results have no figure {name!r}. Choose from {listing(figures, 30)}.")
        sample, tastes = database.choose(year, tastes)
        view = View(
            stored, sample, tastes, _period(stored, name, year), method, base and database.country(sample, base)
        )
        if not view.compares and name not in _OF_ALL_PERIODS:
            raise WbcError(f"plot: there is nothing to draw. {stored.findings.lines(sample, tastes)[0].text}")
        if method not in view.methods:
            raise WbcError(f"plot: there is no method {method!r}. Choose from {listing(view.methods, 30)}.")
        made, note = figures[name](view), _note(name, view)
    if made is None or made.chart is None:
        raise WbcError(f"plot: there is nothing to draw for {name!r}. {made.guide if made else ''}".rstrip())
    title = made.title + (", under general tastes" if name in PAGES[STRESS] and tastes != "general" else "")
    title += (" (simulated)" if database.simulated else "") + (f"\n{note}" if note else "")
    if name in _OF_ALL_PERIODS:
        notify(line.text for line in stored.changes)
    return for_notebook(made.chart, title)


def _period(stored: StoredResults, name: str, year: object) -> str | None:
    """The period of a pool that a figure shows. One place's figures show all, but for its totals."""
    if not stored.pooled or (stored.one_country and name not in _TOTALS):
        return None
    if year not in (None, stored.latest):
        return stored.database.period(year)
    if not stored.one_country:
        return stored.first_choice
    rows = stored.findings.rows("countries", stored.latest)
    is_trivial = name == "world_living_standard" and rows[-1]["country"] == stored.findings.base(stored.latest)
    return str(rows[0 if is_trivial else -1]["period"])  # in the base, every method and both bounds agree


def _figures(stored: StoredResults) -> Page:
    """The figures that have a name in Python, which include those that the pages leave out for one place."""
    has = {
        OVER_TIME: len(stored.database.periods) > 1 and bool(stored.database.compared),
        STRESS: "stress" in stored.findings.tables,
    }
    chosen = [page for title, page in PAGES.items() if has.get(title, True)]
    chosen += [COST_OF_LIVING] if stored.one_country else []
    return {name: make for page in chosen for name, make in page.items() if not name.endswith("_table")}
