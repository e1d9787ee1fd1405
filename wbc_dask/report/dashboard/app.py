"""``wbc serve``: the report's pages live, for any base and method, with a view of any pair and the tables."""

from dataclasses import replace
from html import escape
from typing import Any
from urllib.parse import parse_qsl, urlencode

import numpy as np
import panel as pn

from wbc_dask.errors import WbcError
from wbc_dask.report.assets import asset
from wbc_dask.report.charts.chart import take
from wbc_dask.report.dashboard import cards
from wbc_dask.report.pages import catalogue, country_page, markup
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import View
from wbc_dask.store.database import Database
from wbc_dask.words.wording import method_name

PAIR, TABLES = "Pair", "Tables"
USES = {
    "method": (catalogue.VIOLATIONS,),
    "base": (catalogue.COST, catalogue.VIOLATIONS, catalogue.WORLD, PAIR),
    "partner": (PAIR,),
    "table": (TABLES,),
}
IN_ADDRESS = {"sample": "year", "method": "index"}
CAPTION = "label" if "label" in pn.widgets.Select.param else "name"  # as this version of Panel calls it


class Dashboard:
    """One visitor's controls, and the page that they choose. The address keeps the choices."""

    def __init__(self, database: Database) -> None:
        self.database, self._filling, self._location = database, False, pn.state.location
        with database.connection(lean=True):
            self.stored = StoredResults(database)
            self.pages = catalogue.pages(self.stored)
            self._codes = _by_name(self.stored.names)
            self.controls = self._controls()
            self.page = pn.widgets.RadioButtonGroup(
                options=[*self.pages, PAIR, TABLES],
                stylesheets=[asset("dashboard/tabs.css")],
                sizing_mode="stretch_width",
                margin=(4, 0, 10, 0),
            )
            self.lead, self.body = cards.html(""), cards.flow([])
            self.layout = pn.Column(
                cards.html(markup.heading(database) + cards.TOOLS),
                self.lead,
                _row([control for name, control in self.controls.items() if name not in USES], (12, 0, 0, 0)),
                self.page,
                _row([self.controls[name] for name in USES], (0, 0, 12, 0)),
                self.body,
                cards.html(f'<div class="footer">{markup.closing(database)}</div>'),
                sizing_mode="stretch_width",
                styles={"max-width": "1504px", "margin": "0 auto", "padding": "24px min(32px, 3vw)"},
            )
            self._follow_address()
        for control in (self.page, *self.controls.values()):
            control.param.watch(self.redraw, "value")

    def _controls(self) -> dict[str, Any]:
        def select(caption: str, width: int, **options: Any) -> pn.widgets.Select:
            return pn.widgets.Select(**{CAPTION: caption}, width=width, margin=0, **options)

        caption, periods = markup.period_choices(self.stored)
        search = pn.widgets.AutocompleteInput(
            **{CAPTION: "Find"},
            options=list(self._codes),
            placeholder=markup.search_hint(self.stored),
            case_sensitive=False,
            search_strategy="includes",
            min_characters=1,
            restrict=False,
            visible=len(self._codes) > 1,
            width=240,
            margin=0,
        )
        return {
            "country": search,
            "sample": select(caption, 130, options=periods, value=self.stored.first_choice, visible=bool(caption)),
            "tastes": select("Tastes", 130, options=self.database.tastes),
            "method": select("Index", 200),
            "base": select("Base", 220),
            "partner": select("Partner", 220),
            "table": select("Table", 200, options=self.database.tables(), value="appraisal"),
        }

    @property
    def country(self) -> str | None:
        """The code of the country in the search box: by its name or code, or by a part that only its name has."""
        typed = (self.controls["country"].value or "").strip().casefold()
        whole = [code for name, code in self._codes.items() if typed in (name.casefold(), code.casefold())]
        found = whole or [code for name, code in self._codes.items() if typed and typed in name.casefold()]
        return found[0] if len(found) == 1 else None

    def _follow_address(self) -> None:
        """Set the controls to what the address asks for, where these results have it."""
        asked = dict(parse_qsl(self._location.search.lstrip("?"))) if self._location else {}
        self.page.value = {_slug(page): page for page in self.page.options}.get(asked.get("page", ""), self.page.value)
        names = {code: name for name, code in self._codes.items()}
        self.controls["country"].value = names.get(asked.get("country", ""), "")
        for name, control in list(self.controls.items())[1:]:
            if name == "method":  # the rest depend on the period
                self._view()
            if (value := asked.get(IN_ADDRESS.get(name, name))) in control.values:
                control.value = value
        self.redraw()

    def _note_address(self) -> None:
        shown = {name: control.value for name, control in self.controls.items() if control.visible}
        choices = {"page": _slug(self.page.value), **shown, "country": self.country}
        if self._location:
            self._location.search = "?" + urlencode({IN_ADDRESS.get(k, k): v for k, v in choices.items() if v})

    def redraw(self, *_: Any) -> None:
        """Show what the controls now ask for."""
        if self._filling:
            return
        try:
            with self.database.connection(lean=True):
                view = self._view()
                self.lead.object = markup.lead(view)
                self.body.objects = self._cards(view, self.page.value)
            self._note_address()
        except WbcError as error:
            self.body.objects = [cards.html(f"<p>{escape(str(error))} Reload this page.</p>")]

    def _view(self) -> View:
        """The chosen view, after offering the methods and countries that the chosen period has."""
        controls = self.controls
        view = View.of(self.stored, controls["sample"].value, controls["tastes"].value)
        rows, example = view.countries, country_page.example(view)
        offered = view.about(sorted({*rows["code"], view.run_base}))
        offered = take(offered, np.lexsort((offered["time"], offered["name"].astype(str))))
        names = dict(zip(offered["code"], offered["who"], strict=True))
        countries = {name: code for code, name in names.items()} if self.stored.pooled else _by_name(names)
        offers = {
            "method": ({method_name(method): method for method in view.methods}, "geks"),
            "base": (countries, view.run_base),
            "partner": (countries, rows["code"][rows["country"] == example][0]),
        }
        self._filling = True
        for name, (options, default) in offers.items():
            kept = controls[name].value
            controls[name].param.update(options=options, value=kept if kept in options.values() else default)
        self._filling = False
        for name, pages in USES.items():
            controls[name].visible = self.page.value in pages
        base = controls["base"].value if controls["base"].visible else None
        return replace(view, method=controls["method"].value, chosen_base=base)

    def _cards(self, view: View, page: str) -> list[Any]:
        if page == TABLES:
            return cards.stored_table(view, self.controls["table"].value)
        if page == PAIR:
            return cards.pair(view, self.controls["partner"].value)
        country, typed, hint = self.country, self.controls["country"].value, ""
        if country is None and page == catalogue.country_title(self.stored) and view.compares:
            country, hint = country_page.example(view), markup.EXAMPLE
        if typed and self.country is None:
            noun = self.stored.findings.member_noun.one
            hint = f"No one {noun} here is called “{typed}”. Choose from the list that opens as you type."
        exhibits = catalogue.exhibits(view, self.pages[page])
        shown = [cards.card(view, name, exhibit, country) for name, exhibit in exhibits.items()]
        above = f'<p class="guide">{escape(hint)}</p>' if hint else ""
        if page == catalogue.FINDINGS or not view.compares:
            above += markup.opening(view)
        first = [cards.html(above, styles={"flex": "100%"})] if above else []
        return first + [card for card in shown if card is not None]


def _row(controls: list[Any], margin: tuple[int, ...]) -> pn.FlexBox:
    return pn.FlexBox(*controls, gap="8px 20px", margin=margin, sizing_mode="stretch_width")


def _by_name(names: dict[str, str]) -> dict[str, str]:
    """Codes by what a list calls them: the name, and the code too where it says more."""
    return {name if code.startswith(name) else f"{name} ({code})": code for code, name in names.items()}


def _slug(page: str) -> str:
    return page.lower().replace(" ", "-")
