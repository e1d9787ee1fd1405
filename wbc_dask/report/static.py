"""``report.html``: one file that needs no server and no network.

Each page of each sample is stored compressed, and drawn only when it is chosen, so a long panel opens as
quickly as one year.
"""

import base64
import gzip
import json
from collections.abc import Callable
from dataclasses import replace
from html import escape
from itertools import product
from pathlib import Path
from string import Template
from typing import Any

import holoviews as hv
from bokeh.embed import json_item
from bokeh.util.paths import static_path

from wbc_dask.report import catalogue, markup, violations_page
from wbc_dask.report.view import Exhibit, View
from wbc_dask.store import folder
from wbc_dask.store.database import Database
from wbc_dask.words.progress import progress
from wbc_dask.words.wording import method_name


def write_report(database: Database, file: Path) -> None:
    """Draw every page for every sample and kind of tastes."""
    with database.connection():
        pages = catalogue.pages(database)
        views = [View(database, *choice) for choice in product(database.samples, database.tastes)]
        stored: dict[str, str] = {}
        with progress("Drawing the report", len(views) * len(pages)) as advance:
            index = {f"{view.sample}|{view.tastes}": _store_view(view, pages, stored, advance) for view in views}
        first = View(database, *database.choose(None, None))
        html = Template(markup.asset("report.html")).substitute(
            title=markup.TITLE + " (simulated)" * database.simulated,
            style=markup.asset("report.css"),
            heading=markup.heading(database),
            samples=_options(database.samples[::-1]),
            tastes=_options(database.tastes),
            opening=markup.opening(first),
            tabs="".join(f'<button role="tab">{escape(page)}</button>' for page in pages),
            closing=markup.closing(database),
            data=json.dumps({"index": index, "stored": stored}).replace("<", "\\u003c"),
            bokeh=(static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8"),
            script=markup.asset("report.js"),
        )
    with folder.replacing(file) as draft:
        draft.write_text(html, encoding="utf-8")


def _store_view(view: View, pages: list[str], stored: dict[str, str], advance: Callable[[], None]) -> dict[str, Any]:
    """Add the view's pages to ``stored``, and say where they are. Some are shared with other views."""
    keys = {}
    for page in pages:
        sample, tastes = view.sample * (page != catalogue.OVER_TIME), view.tastes * (page != catalogue.STRESS)
        keys[page] = key = f"{page}|{sample}|{tastes}"
        if key not in stored:
            cards = [_card(view, name, exhibit) for name, exhibit in catalogue.exhibits(view, page).items()]
            stored[key] = _encoded(gzip.compress(json.dumps(cards).encode(), 6, mtime=0))
        advance()
    return {"opening": markup.opening(view), "pages": keys, "methods": [[m, method_name(m)] for m in view.methods]}


def _card(view: View, name: str, exhibit: Exhibit) -> dict[str, Any]:
    card: dict[str, Any] = {"name": name, "span": exhibit.span, "html": markup.card(exhibit)}
    if exhibit.plot is not None:
        card["figure"] = json_item(hv.render(exhibit.plot, backend="bokeh"))
    if name == "corrected_table":
        card["methods"] = {m: {"html": markup.card(violations_page.corrected(view.of(m)))} for m in view.methods}
    if name == "heatmap":  # one figure, whose cells are swapped
        card["methods"] = {
            method: {
                "html": markup.card(replace(exhibit, title=violations_page.heatmap_title(view.of(method)))),
                "cells": _encoded(
                    gzip.compress(violations_page.heat(view.of(method)).astype("<f4").tobytes(), 6, mtime=0)
                ),
            }
            for method in view.methods
        }
    return card


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _options(values: list[str]) -> str:
    return "".join(f"<option>{escape(value)}</option>" for value in values)
