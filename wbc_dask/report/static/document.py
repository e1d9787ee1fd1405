"""``report.html``: one file that needs no server and no network.

Each figure is drawn once. A period adds only its data, which the page puts into the drawing when it is chosen.
"""

import json
from copy import copy
from html import escape
from itertools import product
from pathlib import Path
from string import Template
from typing import Any

from bokeh.util.paths import static_path

from wbc_dask.report.assets import asset
from wbc_dask.report.pages import catalogue, country_page, markup
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import View
from wbc_dask.report.process import warnings_kept
from wbc_dask.report.static import parcels
from wbc_dask.store import folder
from wbc_dask.store.database import Database
from wbc_dask.words.progress import progress
from wbc_dask.words.wording import method_name

SCRIPTS = ("pages/tools.js", "static/figures.js", "static/report.js")


@warnings_kept()
def write_report(database: Database, file: Path) -> None:
    """Store every page for every period and kind of tastes."""
    with database.connection(lean=True):
        stored = StoredResults(database)
        pages, (caption, periods) = catalogue.pages(stored), markup.period_choices(stored)
        choices = dict.fromkeys([stored.first_choice, *periods.values()])
        made = _Views({name: make for page in pages.values() for name, make in page.items()})
        with progress("Drawing the report", len(choices) * len(database.tastes)) as advance:
            for choice, tastes in product(choices, database.tastes):
                made.add(f"{choice}|{tastes}", View.of(stored, choice, tastes))
                advance()
        data = {
            "pages": {title: list(page) for title, page in pages.items()},
            "views": made.views,
            "parcels": made.parcels | {"drawings": made.drawings.parcel.packed()},
            "names": list(stored.names.items()) if len(stored.names) > 1 else [],
            "hint": markup.EXAMPLE,
            "firstChoice": stored.first_choice,
            "countryPage": catalogue.country_title(stored),
        }
        html = Template(asset("static/report.html")).substitute(
            title=markup.window_title(database),
            style=asset("pages/style.css"),
            heading=markup.heading(database),
            search=markup.search_hint(stored),
            period=caption,
            undated="" if caption else " hidden",
            periods=_options(periods),
            tastes=_options({tastes: tastes for tastes in database.tastes}),
            lead=markup.lead(first := View.of(stored, stored.first_choice, database.tastes[0])),
            opening=markup.opening(first),
            tabs="".join(f'<button role="tab">{escape(title)}</button>' for title in pages),
            downloads=markup.DOWNLOADS,
            closing=markup.closing(database),
            data=json.dumps(data).replace("<", "\\u003c"),
            bokeh=(static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8"),
            script="\n".join(map(asset, SCRIPTS)),
        )
    with folder.replacing(file) as draft:
        draft.write_text(html, encoding="utf-8")


class _Views:
    """A parcel for each view, holding the exhibits that no earlier view shares with it."""

    def __init__(self, exhibits: catalogue.Page) -> None:
        self.exhibits, self.drawings = exhibits, parcels.Drawings()
        self.views: dict[str, dict[str, Any]] = {}
        self.parcels: dict[str, str] = {}
        self._homes: dict[tuple[object, ...], str] = {}

    def add(self, key: str, view: View) -> None:
        """Pack a view, and note where its shared exhibits are."""
        parcel, elsewhere = parcels.Parcel(), {}
        for name in self.exhibits:
            about = name, view.tastes, catalogue.is_of_a_period(name, view) and key
            home = self._homes.setdefault(about, key)
            if home != key:
                elsewhere[name] = home
            elif name in catalogue.BY_METHOD:
                parcel.contents[name] = {"methods": {m: self._card(name, _of(view, m), parcel) for m in view.methods}}
            else:
                parcel.contents[name] = self._card(name, view, parcel)
        words = view.stored.once((view.sample, view.tastes), lambda: (markup.lead(view), markup.opening(view)))
        parcel.contents["lead"], parcel.contents["opening"] = words
        self.parcels[key] = parcel.packed()
        methods = [[method, method_name(method)] for method in view.methods]
        self.views[key] = {
            "elsewhere": elsewhere,
            "methods": methods,
            "example": country_page.example(view),
            "compares": view.compares,
        }

    def _card(self, name: str, view: View, parcel: parcels.Parcel) -> dict[str, Any] | None:
        exhibit = catalogue.exhibit(name, self.exhibits, view)
        if exhibit is None:
            return None
        return parcels.card(exhibit, parcel, self.drawings) | {"about": catalogue.about(name, view)}


def _of(view: View, method: str) -> View:
    """The same view of another method. It shares what has been read, none of which depends on the method."""
    _ = view.parities
    other = copy(view)
    other.method = method
    return other


def _options(values: dict[str, str]) -> str:
    return "".join(f'<option value="{escape(value)}">{escape(label)}</option>' for label, value in values.items())
