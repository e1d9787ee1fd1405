"""``wbc serve``: the report's pages live, for any base and method, with a view of any pair and the tables."""

import io
import tempfile
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from wbc_dask.errors import WbcError
from wbc_dask.explain.derive import explain
from wbc_dask.explain.explanation import figure, shown
from wbc_dask.report import catalogue, markup, pair_page
from wbc_dask.report.view import Exhibit, View
from wbc_dask.store import export, schema
from wbc_dask.store.database import Database
from wbc_dask.words.wording import method_name

PAIR, TABLES = "Pair", "Tables"
USES = {
    "method": ("Violations",),
    "base": ("Violations", "GSS against GEKS", PAIR),
    "partner": (PAIR,),
    "table": (TABLES,),
}
PREVIEW_ROWS = 100
GAP = 32


class Dashboard:
    """One visitor's controls, and the page that they choose."""

    def __init__(self, database: Database) -> None:
        self.database, self._filling = database, False
        select = pn.widgets.Select
        with database.connection():
            self.controls = {
                "sample": select(label="Year", options=database.samples[::-1], width=110),
                "tastes": select(label="Tastes", options=database.tastes, width=130),
                "method": select(label="Index", width=210),
                "base": select(label="Base", width=260),
                "partner": select(label="Partner", width=260),
                "table": select(label="Table", options=database.tables(), value="appraisal", width=200),
            }
            self.page = pn.widgets.RadioButtonGroup(
                options=[*catalogue.pages(database), PAIR, TABLES], margin=(20, 0, 8, 0)
            )
            self.opening, self.body = _html(""), _flow([])
            self.layout = pn.Column(
                _html(markup.heading(database)),
                self.opening,
                self.page,
                pn.Row(*self.controls.values(), margin=(0, 0, 16, -10)),
                self.body,
                _html(f'<div class="footer">{markup.closing(database)}</div>'),
                sizing_mode="stretch_width",
                styles={"max-width": "1504px", "margin": "0 auto", "padding": "24px 32px"},
            )
        self.redraw()
        for control in (self.page, *self.controls.values()):
            control.param.watch(self.redraw, "value")

    def redraw(self, *_: Any) -> None:
        """Show what the controls now ask for."""
        if self._filling:
            return
        try:
            with self.database.connection():
                view = self._view()
                self.opening.object = markup.opening(view)
                self.body.objects = self._cards(view, self.page.value)
        except WbcError as error:
            self.body.objects = [_html(f"<p>{escape(str(error))} Reload this page.</p>")]

    def _view(self) -> View:
        """The chosen view, after offering the methods and countries that the chosen year has."""
        controls = self.controls
        view = View(self.database, controls["sample"].value, controls["tastes"].value)
        rows = view.countries.sort_values("who")
        countries = dict(zip(rows["who"], rows["country"], strict=True))
        others = (rows["income"] * rows["population"].fillna(1)).drop(view.run_base)
        offers = {
            "method": ({method_name(method): method for method in view.methods}, "geks"),
            "base": (countries, view.run_base),
            "partner": (countries, others.idxmax() if len(others) else view.run_base),
        }
        self._filling = True
        for name, (options, default) in offers.items():
            kept = controls[name].value
            controls[name].param.update(options=options, value=kept if kept in options.values() else default)
        self._filling = False
        for name, pages in USES.items():
            controls[name].visible = self.page.value in pages
        return View(self.database, view.sample, view.tastes, controls["method"].value, controls["base"].value)

    def _cards(self, view: View, page: str) -> list[Any]:
        if page == TABLES:
            return self._table(view, self.controls["table"].value)
        if page != PAIR:
            return [_card(name, exhibit) for name, exhibit in catalogue.exhibits(view, page).items()]
        partner = self.controls["partner"].value
        explanation = explain(self.database, view.base, partner, view.sample, view.tastes)
        text = "".join(
            f"<br><h3>{escape(section.title)}</h3>" * bool(section.title)
            + f"<p>{escape(section.text)}</p>"
            + ("" if section.table is None else markup.table(shown(section.table)) + "<br>")
            for section in explanation._sections
        )
        return [
            _card("pair", pair_page.pair(view, partner, explanation)),
            _html(text, css_classes=["explanation"], max_width=960),
        ]

    def _table(self, view: View, name: str) -> list[Any]:
        def as_csv() -> io.BytesIO:
            with self.database.connection() as db, tempfile.TemporaryDirectory(prefix="wbc-") as place:
                export.write_csv(export.labelled(self.database, db.table(name)), Path(place, "table.csv"))
                return io.BytesIO(Path(place, "table.csv").read_bytes())

        columns = self.database.frame(f"from {self.database.table_name(name)} limit 0").columns
        chosen = " and ".join(f"{key} = ${key}" for key in ("sample", "tastes") if key in columns) or "true"
        rows = view.frame(f"from {name} where {chosen} limit {PREVIEW_ROWS}")
        guide = f"{schema.comments()[name]['_']} Up to {PREVIEW_ROWS} rows are shown; the file has the whole table."
        preview = rows.map(lambda cell: ", ".join(map(figure, cell)) if getattr(cell, "ndim", 0) else figure(cell))
        download = pn.widgets.FileDownload(
            callback=as_csv, filename=f"{name}.csv", label=f"Download {name}.csv", margin=0
        )
        return [download, _card("table", Exhibit(name, guide, table=preview, span=6))]


def _html(text: str, **options: Any) -> pn.pane.HTML:
    style = [markup.asset("report.css")]
    return pn.pane.HTML(text, stylesheets=style, sizing_mode="stretch_width", margin=0, disable_math=True, **options)


def _flow(cards: list[Any]) -> pn.FlexBox:
    return pn.FlexBox(*cards, gap=f"28px {GAP}px", sizing_mode="stretch_width")


def _card(name: str, exhibit: Exhibit) -> pn.Column:
    parts: list[Any] = [_html(markup.card(exhibit))]
    if exhibit.plot is not None:
        parts.append(pn.pane.HoloViews(exhibit.plot, linked_axes=False, margin=0))
    width = f"calc((100% + {GAP}px) * {exhibit.span} / 6 - {GAP + 1}px)"
    return pn.Column(
        *parts, css_classes=[name], margin=0, styles={"width": width, "min-width": "340px", "flex": "none"}
    )
