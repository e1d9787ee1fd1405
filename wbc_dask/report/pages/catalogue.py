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
    stress_page,
    time_page,
    violations_page,
    world_page,
)
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.report.process import warnings_kept
from wbc_dask.store.database import Database

Page = dict[str, Callable[[View], Exhibit | None]]
CONSUMER, VIOLATIONS, WORLD, LIVING = "Reference consumer", "Violations", "GSS against GEKS", "Living standards"
FINDINGS, COUNTRY, COST, OVER_TIME, STRESS = "Findings", "Country", "Cost of living", "Over time", "Stress test"

PAGES: dict[str, Page] = {
    CONSUMER: {
        "hub_map": consumer_page.hub_map,
        "cycles": consumer_page.cycles,
        "cycles_table": consumer_page.cycles_table,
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
        "error_rates_over_time": time_page.error_rates_over_time,
        "hub_size_over_time": time_page.hub_size_over_time,
        "output_gap_over_time": time_page.output_gap_over_time,
        "gini_over_time": time_page.gini_over_time,
        "living_over_time": time_page.living_over_time,
        "incomes_over_time": time_page.incomes_over_time,
    },
    STRESS: {
        "stress_summary_table": stress_page.summary,
        "stress_table": stress_page.stress_findings,
        "stress_power": stress_page.stress_power,
        "stress_error_rates": stress_page.stress_error_rates,
        "stress_hub": stress_page.stress_hub,
        "stress_parities": stress_page.stress_parities,
        "influence_table": stress_page.influence,
    },
}
COUNTRY_IN_A_YEAR: Page = {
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
    "cost_against_gss": cost_page.cost_against_gss,
    "cost_table": cost_page.cost_table,
}

BY_METHOD = ("heatmap", "corrected_table")
_OF_ALL_YEARS = {*PAGES[OVER_TIME], *COUNTRY_OVER_TIME}
_OF_A_WHOLE_POOL = {
    *("exclusions_table", "improvements", "reversals"),
    *PAGES[VIOLATIONS].keys() - {"corrected_table"},
    *PAGES[STRESS].keys() - {"stress_table", "stress_parities"},
}


def pages(stored: StoredResults) -> dict[str, Page]:
    """The pages that these results can fill, with the exhibits that mean something for them."""
    if len(stored.names) == 1 and not stored.one_country:  # there is no pair to compare
        return {FINDINGS: {}}
    found, several_years = {title: dict(page) for title, page in PAGES.items()}, len(stored.years) > 1
    stress, over_time = found.pop(STRESS), found.pop(OVER_TIME)
    if stored.one_country:
        del found[WORLD], found[LIVING]["world_living_standard"]
        found = {COST: COST_OF_LIVING, LIVING: found[LIVING], **found}
    else:
        found[COUNTRY] = COUNTRY_IN_A_YEAR | (COUNTRY_OVER_TIME if several_years else {})
    if several_years:
        found[OVER_TIME] = over_time
        if stored.pooled:  # a pool is seen along time first, and then in one year
            for title, name in ((CONSUMER, "living_over_time"), (WORLD, "incomes_over_time")):
                found[title] = {name: over_time.pop(name), **found[title]}
    every = {name: make for page in found.values() for name, make in page.items()}
    first = (
        "cost_of_living" if stored.one_country else "living_over_time" if stored.pooled and several_years else "hub_map"
    )
    overview = {name: every[name] for name in (first, "error_rates")}
    return {FINDINGS: overview} | found | ({STRESS: stress} if "stress" in stored.database.tables() else {})


def is_of_a_year(name: str, view: View) -> bool:
    """Whether an exhibit changes with the year. One that does not is made once."""
    return name not in _OF_ALL_YEARS and not (view.stored.pooled and name in _OF_A_WHOLE_POOL)


def about(name: str, view: View) -> dict[str, Any]:
    """The choices that a download of this exhibit is labelled with."""
    year = str(view.year or view.sample)
    chosen = {
        "year": year if year.isdigit() and is_of_a_year(name, view) else None,
        "tastes": "general" if name in PAGES[STRESS] else view.tastes,
        "method": view.method if name in BY_METHOD else None,
        "simulated": "true" if view.stored.database.simulated else None,
    }
    return {key: value for key, value in chosen.items() if value}


def exhibits(view: View, page: Page) -> dict[str, Exhibit]:
    """A page's exhibits, in order."""
    return {name: exhibit for name, make in page.items() if (exhibit := make(view)) and exhibit.span}


@warnings_kept()
def plot(database: Database, name: str, year: object, tastes: str | None, method: str, base: str | None) -> Any:
    """One figure, with a title, for a notebook."""
    with database.connection():
        stored = StoredResults(database)
        figures = _figures(stored)
        if name not in figures:
            raise WbcError(f"plot: these results have no figure {name!r}. Choose from {listing(figures, 30)}.")
        in_pool = stored.pooled and str(year) in stored.years
        sample, tastes = database.choose(None if in_pool else year, tastes)
        view = View.of(stored, str(year) if in_pool else stored.years[-1] if stored.pooled else sample, tastes)
        view = replace(view, method=method, chosen_base=base and database.country(sample, base))
        if method not in view.methods:
            raise WbcError(f"plot: there is no method {method!r}. Choose from {listing(view.methods, 30)}.")
        exhibit = figures[name](view)
    if exhibit is None or exhibit.chart is None:
        raise WbcError(f"plot: there is nothing to draw for {name!r}. {exhibit and exhibit.guide}")
    return for_notebook(exhibit.chart, exhibit.title + (" (simulated)" if database.simulated else ""))


def _figures(stored: StoredResults) -> Page:
    """The figures that have a name in Python, which include those that the pages leave out for one country."""
    has = {
        OVER_TIME: len(set(stored.countries()["year"].astype(str))) > 1,
        STRESS: "stress" in stored.database.tables(),
    }
    chosen = [page for title, page in PAGES.items() if has.get(title, True)] + [COST_OF_LIVING] * stored.one_country
    return {name: make for page in chosen for name, make in page.items() if not name.endswith("_table")}
