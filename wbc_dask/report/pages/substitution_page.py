"""How far the middle of the bounds may be from the truth, and what a limit on substitution leaves of them."""

import numpy as np

from wbc_dask.report.charts import chart, colours
from wbc_dask.report.charts.chart import Axis, Chart
from wbc_dask.report.pages import phrases
from wbc_dask.report.pages.view import Exhibit, View
from wbc_dask.report.pages.world_page import WORLD
from wbc_dask.words import substitution
from wbc_dask.words.wording import amount, sentence

TOTALS = "from substitution_world order by elasticity"
AT_ONE = """
    select sample, country as code, n.elasticity as needed, lower_bound, upper_bound
    from substitution_needed as n join substitution_bounds as b using (sample, country)
    where b.elasticity = 1"""
LIMIT_OF_ONE = "bounds if the elasticity is 1 at most"


def substitution_range(view: View) -> Exhibit:
    """The range of total spending at each limit, with GEKS and the GSS."""
    found, worlds = view.stored.findings, view.of_period(WORLD)
    total, words = found.total_name(view.sample), substitution.of_sample(found, view.sample, view.tastes, view.dated)
    if not len(worlds["method"]) or substitution.why_no_limit(found, view.sample, view.tastes):
        return Exhibit(f"Is the GSS true{phrases.when(view)}?", f"{phrases.gss(view)} {words}", span=6)
    period = {} if view.period is None else {"period": view.period}
    limited = view.stored.rows(TOTALS, sample=view.sample, **period)
    limits = np.r_[limited["elasticity"], np.nan]  # the last is no limit
    low, high = (np.r_[limited[end], worlds[end][0]] for end in ("output_low", "output_high"))
    geks, gss = (worlds["output"][worlds["method"] == method] for method in ("geks", "gss"))
    allowed, y = ~np.isnan(low), np.arange(len(limits))
    names = [f"At most {limit:g}" for limit in limits[:-1]] + ["No limit"]
    names = [name if fits else f"{name}: contradicted" for name, fits in zip(names, allowed, strict=True)]
    tips = {"Elasticity": names, "At least": [*map(amount, low)], "At most": [*map(amount, high)]}
    layers = [
        chart.strokes((low, y), (high, y), colours.FAINT, "totals that the data allow", tips, 18).only(allowed),
        chart.rule(colours.GEKS, f"GEKS: {amount(geks[0])}", x=geks),
        chart.rule(colours.GSS, f"GSS: {amount(gss[0])}", "dashed", x=gss),
    ]
    data = {"elasticity": limits, "output_low": low, "output_high": high}
    data |= {"output_geks": np.repeat(geks, len(y)), "output_gss": np.repeat(gss, len(y))}
    across = Axis(f"{sentence(total)}, in {phrases.money(view)}")
    figure = Chart(layers, across, Axis("Elasticity of substitution", "rows", names), data, 320)
    guide = (
        f"The lowest parities, and so the highest total, let {phrases.base(view, view.run_base)} live on whichever "
        "goods are cheapest elsewhere. A limit on how readily people switch between goods rules that out, and each "
        f"bar is the range that is left. {phrases.gss(view)} {words}"
    )
    title = f"{sentence(total)}{phrases.when(view)}, if there is a limit to substitution"
    return Exhibit(title, guide, figure, span=6)


def at_one(view: View) -> list[np.ndarray] | None:
    """For each of the view's countries: the elasticity that the GSS needs, and the bounds at a limit of 1.

    There are none for another base than the run's, or where no limit applies.
    """
    if view.base != view.run_base or substitution.why_no_limit(view.stored.findings, view.sample, view.tastes):
        return None
    return view.aligned(view.stored.rows(AT_ONE, sample=view.sample), "needed", "lower_bound", "upper_bound")


def of_countries(view: View) -> list[str]:
    """What it would take for each country's GSS parity to be true."""
    if (figures := at_one(view)) is None:
        reason = substitution.why_no_limit(view.stored.findings, view.sample, view.tastes, view.base)
        return [reason or substitution.SILENT] * len(view.countries["code"])
    return [substitution.of_pair(*own) for own in zip(*(column.tolist() for column in figures), strict=True)]
