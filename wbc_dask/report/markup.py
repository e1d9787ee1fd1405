"""The pieces of HTML that the report and the dashboard share. All text is escaped here."""

import re
from html import escape
from importlib.resources import files

import pandas as pd

from wbc_dask.report.view import Exhibit, View
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words import findings

TITLE = "Can these parities be read as costs of living?"
FIGURE = re.compile(r"[-+]?[\d.,e+-]*( \w+illion)?%?")


def asset(name: str) -> str:
    """A file that ships beside this module."""
    return (files(__package__) / name).read_text(encoding="utf-8")


def heading(database: Database) -> str:
    """The question, and a warning if the figures are simulated."""
    return f"<h1>{TITLE}</h1>" + f'<p class="simulated">{SIMULATED}</p>' * database.simulated


def opening(view: View) -> str:
    """The findings, in a few sentences."""
    about = view.database, view.sample, view.tastes
    parts = {
        "Is there a reference consumer?": findings.who_is_outside(*about),
        "Do the indices stay within the bounds?": findings.how_indices_fare(*about),
        "What changes for the world?": findings.how_the_world_changes(*about),
    }
    when = "" if view.sample == "all" else f"{view.sample.capitalize()}, "
    lead = f"{when}{view.tastes} tastes: {findings.what_was_read(view.database, view.sample)}"
    cards = "".join(f"<div><h2>{question}</h2><p>{escape(answer)}</p></div>" for question, answer in parts.items())
    return f'<p class="lead">{escape(lead[0].upper() + lead[1:])}</p><div class="findings">{cards}</div>'


def closing(database: Database) -> str:
    """The run's notices, the terms used, and credits."""
    notices = "".join(f"<li>{escape(notice)}</li>" for notice in database.column("select notice from notices"))
    return (
        f"<h2>Notices from the run</h2><ul>{notices}</ul>"
        * bool(notices)
        + "<h2>Terms</h2><p>The <b>hub</b> is a set of countries whose choices one consumer could have made. Revealed "
        "preference <b>bounds</b> what the <b>base</b> country's living standard costs that consumer in a "
        "<b>partner</b> country. The <b>GSS</b>, or generalised star system, takes the bounds' geometric mean. "
        "<b>GEKS</b> is the formula behind the official PPPs. Under <b>homothetic</b> tastes, budget shares do not "
        "change with income; <b>general</b> tastes assume no such thing.</p>"
        "<p>Method: Hubert Wu, <i>The Empirical Welfare Content of International Price and Income Comparisons</i> "
        f"(2025). Made with wbc-dask {escape(database.run['package_version'])}.</p>"
    )


def card(exhibit: Exhibit) -> str:
    """An exhibit's title, its line, and its table if it has one."""
    rows = "" if exhibit.table is None else table(exhibit.table)
    return f'<h3>{escape(exhibit.title)}</h3><p class="guide">{escape(exhibit.guide)}</p>{rows}'


def table(frame: pd.DataFrame) -> str:
    """A table of text, with the columns of figures set right."""
    cells = frame.map(str)
    kinds = [' class="n"' if all(FIGURE.fullmatch(cell) for cell in column) else "" for _, column in cells.items()]

    def row(tag: str, texts: list[str]) -> str:
        return (
            "<tr>"
            + "".join(f"<{tag}{kind}>{escape(text)}</{tag}>" for kind, text in zip(kinds, texts, strict=True))
            + "</tr>"
        )

    body = "".join(row("td", texts) for texts in cells.to_numpy().tolist())
    return (
        f'<div class="scroll"><table><thead>{row("th", list(frame.columns))}</thead><tbody>{body}</tbody></table></div>'
    )
