"""Which exhibits there are, and on which pages. The report, the dashboard and notebooks all draw from here."""

from collections.abc import Callable
from functools import partial
from typing import Any

from wbc_dask.errors import WbcError, listing
from wbc_dask.report import bounds_page, consumer_page, stress_page, time_page, violations_page, world_page
from wbc_dask.report.view import Exhibit, View
from wbc_dask.store.database import Database

Page = dict[str, Callable[[View], Exhibit | None]]
OVER_TIME, STRESS = "Over time", "Stress test"

PAGES: dict[str, Page] = {
    "Reference consumer": {
        "hub_map": consumer_page.hub_map,
        "cycles": consumer_page.cycles,
        "cycles_table": consumer_page.cycles_table,
        "exclusions_table": consumer_page.exclusions,
    },
    "Bounds": {"improvements": bounds_page.improvements, "improvement_map": bounds_page.improvement_map},
    "Violations": {
        "error_rates": violations_page.error_rates,
        "error_rates_hub": partial(violations_page.error_rates, bases="hub"),
        "error_rates_outside": partial(violations_page.error_rates, bases="outside"),
        "appraisal_table": violations_page.appraisal,
        "contrasts_table": violations_page.contrasts,
        "heatmap": violations_page.heatmap,
        "corrected_table": violations_page.corrected,
    },
    "GSS against GEKS": {
        "parity_bounds": world_page.parity_bounds,
        "parity_scatter": world_page.parity_scatter,
        "lorenz": world_page.lorenz,
        "base_sensitivity": world_page.base_sensitivity,
        "world_table": world_page.world_table,
    },
    OVER_TIME: {
        "error_rates_over_time": time_page.error_rates_over_time,
        "hub_size_over_time": time_page.hub_size_over_time,
        "output_gap_over_time": time_page.output_gap_over_time,
        "gini_over_time": time_page.gini_over_time,
    },
    STRESS: {
        "stress_table": stress_page.stress_findings,
        "stress_error_rates": stress_page.stress_error_rates,
        "stress_hub": stress_page.stress_hub,
        "influence_table": stress_page.influence,
        "stress_parities": stress_page.stress_parities,
    },
}


def pages(database: Database) -> list[str]:
    """The pages that these results can fill."""
    years = database.column("select count(distinct year) from countries")[0]
    lacking = [OVER_TIME] * (years < 2) + [STRESS] * ("stress" not in database.tables())
    return [page for page in PAGES if page not in lacking]


def exhibits(view: View, page: str) -> dict[str, Exhibit]:
    """A page's exhibits, in order."""
    return {name: exhibit for name, draw in PAGES[page].items() if (exhibit := draw(view))}


def plot(database: Database, name: str, year: object, tastes: str | None, method: str, base: str | None) -> Any:
    """One figure, with a title, for a notebook."""
    with database.connection():
        figures = {
            key: draw for page in pages(database) for key, draw in PAGES[page].items() if not key.endswith("_table")
        }
        if name not in figures:
            raise WbcError(f"plot: these results have no figure {name!r}. Choose from {listing(figures, 30)}.")
        sample, tastes = database.choose(year, tastes)
        view = View(database, sample, tastes, method, base and database.country(sample, base))
        if method not in view.methods:
            raise WbcError(f"plot: there is no method {method!r}. Choose from {listing(view.methods, 30)}.")
        exhibit = figures[name](view)
    if exhibit is None or exhibit.plot is None:
        raise WbcError(f"plot: there is nothing to draw for {name!r}. {exhibit and exhibit.guide}")
    title = exhibit.title + " (simulated)" * database.simulated
    return exhibit.plot.opts(title=title.replace("{", "{{").replace("}", "}}"))
