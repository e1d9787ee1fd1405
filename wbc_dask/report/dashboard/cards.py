"""Exhibits as the dashboard shows them, and its two pages that need a server: any pair, and the stored tables."""

import io
import json
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from wbc_dask.explain.derive import explain
from wbc_dask.explain.explanation import figure, shown
from wbc_dask.report.assets import asset
from wbc_dask.report.charts.chart import Columns
from wbc_dask.report.charts.drawing import bokeh_figure
from wbc_dask.report.pages import catalogue, markup, pair_page
from wbc_dask.report.pages.view import THE_COUNTRY, Exhibit, View
from wbc_dask.store import export, schema

PREVIEW_ROWS = 100
GAP = 32
TOOLS = (
    f"<script>if (!window.wbcTools) {{ window.wbcTools = true; (() => {{ {asset('pages/tools.js')} }})(); }}</script>"
)


def html(text: str, **options: Any) -> pn.pane.HTML:
    """HTML in the report's style."""
    style = [asset("pages/style.css")]
    return pn.pane.HTML(text, stylesheets=style, sizing_mode="stretch_width", margin=0, disable_math=True, **options)


def flow(cards: list[Any]) -> pn.FlexBox:
    """Cards side by side, as far as they fit."""
    return pn.FlexBox(*cards, gap=f"28px {GAP}px", sizing_mode="stretch_width")


def card(view: View, name: str, exhibit: Exhibit, country: str | None = None) -> pn.Column | None:
    """An exhibit, for a country. None if it is a figure of that country, which has no rows in it."""
    called = view.stored.names.get(country or "", "")
    parts: list[Any] = [html(markup.card(exhibit, country, called))]
    title, about = exhibit.title.replace(THE_COUNTRY, called), catalogue.about(name, view)
    if chart := exhibit.chart:
        table = chart.table(country)
        if chart.reach is not None and not len(table["country"]):
            return None
        drawn = bokeh_figure(chart, country)
        drawn.name = f"figure {name}"
        about |= {"country": country} if chart.reach is not None else {}
        parts.append(pn.pane.Bokeh(drawn, sizing_mode="stretch_width", margin=0))
        parts.append(_downloads(markup.DOWNLOADS, table, name=name, title=title, about=about))
    elif exhibit.table is not None and exhibit.table.data is not None:
        parts.append(_downloads(markup.CSV_DOWNLOAD, exhibit.table.data, name=name, title=title, about=about))
    width = f"calc((100% + {GAP}px) * {exhibit.span} / 6 - {GAP + 1}px)"
    styles = {"width": width, "min-width": f"min(100%, {340 if exhibit.span == 2 else 450}px)", "flex": "1 0 auto"}
    return pn.Column(*parts, css_classes=[name], margin=0, styles=styles)


def _downloads(buttons: str, table: Columns, **facts: object) -> pn.pane.HTML:
    """Buttons that carry what ``tools.js`` needs to make their files."""
    cells = {name: [None if value != value else value for value in column.tolist()] for name, column in table.items()}
    return html(buttons.replace("<p", f'<p data-exhibit="{escape(json.dumps(facts | {"table": cells}))}"', 1))


def pair(view: View, partner: str) -> list[Any]:
    """A pair's figure, above its explanation."""
    explanation = explain(view.stored.database, view.base, partner, view.sample, view.tastes)
    text = "".join(
        (f"<br><h3>{escape(section.title)}</h3>" if section.title else "")
        + f"<p>{escape(section.text)}</p>"
        + ("" if section.table is None else markup.table(markup.as_table(shown(section.table))) + "<br>")
        for section in explanation._sections
    )
    return [
        card(view, "pair", pair_page.pair(view, partner, explanation)),
        html(text, css_classes=["explanation"], max_width=960),
    ]


def stored_table(view: View, name: str) -> list[Any]:
    """The first rows of a stored table, and a button for all of it."""
    database = view.stored.database

    def as_csv() -> io.BytesIO:
        with database.connection() as db, tempfile.TemporaryDirectory(prefix="wbc-") as place:
            export.write_csv(export.labelled(database, db.table(name)), Path(place, "table.csv"))
            return io.BytesIO(Path(place, "table.csv").read_bytes())

    columns = database.frame(f"from {database.table_name(name)} limit 0").columns
    keys = {key: getattr(view, key) for key in ("sample", "tastes") if key in columns}
    chosen = " and ".join(f"{key} = ${key}" for key in keys) or "true"
    rows = database.frame(f"from {name} where {chosen} limit {PREVIEW_ROWS}", keys)
    guide = f"{schema.comments()[name]['_']} Up to {PREVIEW_ROWS} rows are shown; the file has the whole table."
    preview = rows.map(lambda cell: ", ".join(map(figure, cell)) if getattr(cell, "ndim", 0) else figure(cell))
    download = pn.widgets.FileDownload(callback=as_csv, filename=f"{name}.csv", label=f"Download {name}.csv", margin=0)
    return [download, card(view, "table", Exhibit(name, guide, table=markup.as_table(preview), span=6))]
