"""The reference consumer: who is in the hub, the cycles that keep the others out, and the exclusions."""

from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import ColumnDataSource
from bokeh.models.annotations.arrows import Arrow, VeeHead

from wbc_dask.errors import listing
from wbc_dask.report import drawing, maps
from wbc_dask.report.view import Exhibit, View

CYCLES_DRAWN, CYCLES_ACROSS = 12, 4
LONGEST_DRAWN = 6


def hub_map(view: View) -> Exhibit:
    """The paper's map of the reference consumer's countries."""
    rows, codes = view.countries, maps.places(view)
    title = f"{rows['member'].sum()} of {len(rows)} can be treated as one consumer"
    guide = "The hub's choices all fit one set of tastes."
    guide += "" if rows["member"].all() else " Adding any outsider would contradict them."
    if view.database.options["hub"]:
        guide = "The hub was named for this run, and its choices all fit one set of tastes."
    if codes is None:
        ranked = rows.assign(rank=np.arange(len(rows)))
        tips = {"Place": rows["place"], "Spending per head": drawing.numbers(rows["income"])}
        marks = drawing.dots_by_place(ranked, "rank", "income", tips)
        axes = drawing.log_axis("y", rows["income"]) | drawing.country_axis(rows["country"])
        plot = drawing.figure(marks, "Countries, from the poorest", view.income_label, height=460, **axes)
        return Exhibit(title, guide, plot, span=6)

    outside = rows[~rows["member"]].sort_values("year").groupby(codes)["year"].agg(listing)
    shown = pd.DataFrame({"who": rows.groupby(codes)["name"].first()})
    shown["value"] = shown.index.isin(outside.index).astype(float)
    years = " in " + outside.reindex(shown.index).fillna("").astype(str) if view.sample == "pooled" else ""
    shown["text"] = np.where(shown["value"], "outside the hub" + years, "in the hub")
    key = [drawing.dots([np.nan], [np.nan], {}, color, place, 12, "square") for place, color in drawing.PLACES.items()]
    plot = maps.world_map(shown, "Place", key, list(drawing.PLACES.values()), (0, 1))
    return Exhibit(title, f"{guide} {maps.caption(codes)}", plot, span=6)


def cycles(view: View) -> Exhibit:
    """Each outsider's shortest violating cycle, as a small graph."""
    title, found = "The cycles that keep outsiders out", _cycles(view)
    if found.empty:
        return Exhibit(title, "There are none: no country contradicts the hub.", span=6)
    short = found[found["countries"].map(len) <= LONGEST_DRAWN]
    drawn = (found if short.empty else short).head(CYCLES_DRAWN)
    edges = pd.concat([_ring(number, cycle) for number, cycle in enumerate(drawn.itertuples())], ignore_index=True)
    nodes = edges.join(view.countries[["who", "place"]], on="country")
    tips = {"Cycle": edges["cycle"], "Weight to the next": edges["weight"]}

    def arrows(plot: Any, _: Any) -> None:
        source = ColumnDataSource(edges[["x_start", "y_start", "x_end", "y_end"]])
        head = VeeHead(size=7, fill_color=drawing.INK, line_color=drawing.INK)
        plot.state.add_layout(Arrow(source=source, end=head))

    layers = [
        *(marks.opts(size=14) for marks in drawing.dots_by_place(nodes, "x", "y", tips)),
        drawing.texts(edges["x"], edges["name_y"], edges["country"].str[:16], drawing.GEKS, text_font_style="bold"),
        drawing.texts(edges["weight_x"], edges["weight_y"], edges["weight"], text_font_size="11px"),
    ]
    lines = -(-len(drawn) // CYCLES_ACROSS)
    limits = {"xlim": (-0.5, CYCLES_ACROSS - 0.5), "ylim": (0.5 - lines, 0.5), "height": 60 + 230 * lines}
    plot = drawing.figure(layers, hooks=[arrows], xaxis=None, yaxis=None, show_grid=False, **limits)
    rule = (
        "Below 1 it could have bought it, and a whole ring of those is a contradiction."
        if view.tastes == "general"
        else "Weights that multiply to less than 1 round a ring contradict homothetic tastes."
    )
    some = f" Drawn for {len(drawn)} of the largest outsiders; the table has all {len(found)}." * (
        len(drawn) < len(found)
    )
    guide = (
        f"An arrow's weight is what the next country's basket costs, as a share of this one's spending. {rule}{some}"
    )
    return Exhibit(title, guide, plot, span=6)


def _cycles(view: View) -> pd.DataFrame:
    """The cycles, from that of the largest economy down."""
    size = view.countries["income"] * view.countries["population"].fillna(1)
    found = view.frame("from cycles where $here order by country")
    return found.iloc[np.argsort(-size[found["country"]].to_numpy(), kind="stable")]


def _ring(number: int, cycle: Any) -> pd.DataFrame:
    """One cycle's countries on a circle in its cell of the grid, with a row for each edge."""
    count, centre = len(cycle.countries), complex(number % CYCLES_ACROSS, -(number // CYCLES_ACROSS))
    start = np.pi if count == 2 else np.pi / 2
    here = 0.3 * np.exp(1j * (start - 2 * np.pi * np.arange(count) / count))
    step = np.roll(here, -1) - here
    along = step / np.abs(step)
    aside = 1j * along * (0.03 if count == 2 else 0)
    tail, head = here + 0.05 * along + aside, here + step - 0.05 * along + aside
    weight = here + step / 2 + aside + 1j * along * (0.05 + 0.05 * np.abs(along.imag))
    name = here + 1j * np.where(here.imag > -0.01, 0.09, -0.09)
    points = {"{}": here, "{}_start": tail, "{}_end": head, "weight_{}": weight, "name_{}": name}
    columns = {key.format("x"): (at + centre).real for key, at in points.items()}
    columns |= {key.format("y"): (at + centre).imag for key, at in points.items()}
    weights = [f"{weight:.4f}" for weight in cycle.weights]
    return pd.DataFrame({"country": cycle.countries, "weight": weights, "cycle": _path(cycle.countries), **columns})


def _path(countries: Any) -> str:
    return " → ".join([*countries, countries[0]])


def cycles_table(view: View) -> Exhibit | None:
    """Every outsider's cycle."""
    found = _cycles(view)
    if found.empty:
        return None
    table = pd.DataFrame(
        {
            "Outsider": view.countries["who"][found["country"]].to_numpy(),
            "Cycle": [_path(countries) for countries in found["countries"]],
            "Product of weights": [f"{np.prod(weights):.4f}" for weights in found["weights"]],
        }
    )
    guide = "The further the product is below 1, the stronger the contradiction."
    if view.tastes == "general":
        table["Money pump"] = drawing.shares(found["money_pump"], 2)
        guide = "The money pump is the share of the cycle's spending that a trader could take by leading it round."
    return Exhibit("Each outsider's shortest cycle", guide, table=table)


def exclusions(view: View) -> Exhibit:
    """What was left out before the analysis."""
    title = "What was left out, and why"
    table = view.frame(
        """select reason as "Reason",
            if(kind = 'good', 'Good ', '') || string_agg(code, ', ' order by code) as "Left out"
        from exclusions where sample = $sample group by kind, reason order by kind desc, count(*), reason"""
    )
    if table.empty:
        return Exhibit(title, "Nothing: every country and good in the input was used.")
    return Exhibit(
        title, "Goods with a negative expenditure go first, and then countries with a gap in their data.", table=table
    )
