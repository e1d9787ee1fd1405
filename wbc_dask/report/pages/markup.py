"""The pieces of HTML that the report and the dashboard share. All text is escaped here."""

import re
from collections.abc import Sequence
from html import escape

import pandas as pd

from wbc_dask.report.pages.view import THE_COUNTRY, Exhibit, Table, View
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words.wording import Line

TITLE = "Can these parities be read as costs of living?"
FIGURES = re.compile(r"(?:[-+]?[\d.,e+-]*(?: \w+illion| to [\d,]+)?%?\n)*")
NAME_HERE = '<span class="name"></span>'
DOWNLOADS = (
    '<p class="downloads">Download '
    + "".join(f'<button data-download="{kind.lower()}">{kind}</button>' for kind in ("SVG", "PNG", "CSV"))
    + "</p>"
)
EXAMPLE = "This one is shown as an example. Type a name above to see another."
TERMS = {
    "Parity": "A purchasing power parity: the amount of a currency that buys what one unit buys in the base country.",
    "Hub": "A group whose purchases one consumer, the reference consumer, could have made. The rest are outsiders.",
    "Bounds": "The least and the most that one living standard can cost that consumer at another's prices.",
    "GSS": "The generalised star system: the geometric middle of the bounds, at the base's living standard.",
    "GEKS": "The formula behind official parities. CCD, Geary-Khamis, Iklé, Rao and the spanning tree are its rivals, "
    "while Fisher and Törnqvist compare two at a time.",
    "Real income": "Spending a head, divided by a parity.",
    "Tastes": "General tastes may be of any kind. Under homothetic tastes, budget shares do not change with income.",
}


def heading(database: Database) -> str:
    """The question, and a warning if the figures are simulated."""
    return f"<h1>{TITLE}</h1>" + f'<p class="simulated">{SIMULATED}</p>' * database.simulated


def opening(view: View) -> str:
    """The findings, in a few labelled lines."""
    return lines(view.stored.findings.lines(view.sample, view.tastes))


def lead(view: View) -> str:
    """What was read."""
    return f'<p class="lead">{escape(view.stored.findings.what_was_read(view.sample))}</p>'


def lines(answers: Sequence[Line]) -> str:
    """Labelled lines, as cards whose widths follow their lengths."""
    cards = "".join(
        f'<div style="--letters: {len(text)}"><h2>{escape(label)}</h2><p>{escape(text)}</p></div>'
        for label, text in answers
    )
    return f'<div class="findings">{cards}</div>' * bool(cards)


def closing(database: Database) -> str:
    """The run's notices, the terms used, and credits."""
    notices = "".join(f"<li>{escape(notice)}</li>" for notice in database.column("select notice from notices"))
    terms = "".join(f"<li><b>{term}.</b> {meaning}</li>" for term, meaning in TERMS.items())
    return (
        f"<h2>Notices from the run</h2><ul>{notices}</ul>" * bool(notices) + f"<h2>Terms</h2><ul>{terms}</ul>"
        "<p>Method: Hubert Wu, <i>The Empirical Welfare Content of International Price and Income Comparisons</i> "
        f"(2025). Made with wbc-dask {escape(database.run['package_version'])}.</p>"
    )


def card(exhibit: Exhibit, country: str | None = None, name: str | None = None) -> str:
    """An exhibit's title, guide, lines and table, for a country. The page puts in one that is not named here."""
    title = escape(exhibit.title).replace(THE_COUNTRY, NAME_HERE if name is None else escape(name))
    guide = f'<p class="guide">{escape(exhibit.guide)}</p>' * bool(exhibit.guide)
    answers = lines((exhibit.lines_by_country or {}).get(country or "", exhibit.lines))
    return f"<h3>{title}</h3>{guide}{answers}" + ("" if exhibit.table is None else table(exhibit.table, country))


def table(rows: Table, country: str | None = None) -> str:
    """A table of text that sorts, with the columns of figures set right and a country's rows marked."""
    heads, columns = [], []
    for name, cells in rows.columns.items():
        if FIGURES.fullmatch("\n".join(cells) + "\n"):  # which need no escaping
            kind, texts = ' class="n"', cells
        else:
            kind, texts = "", [escape(cell) for cell in cells]
        heads.append(f"<th{kind}><button data-sort>{escape(name)}</button></th>")
        columns.append([f"<td{kind}>{text}</td>" for text in texts])
    marks = [f' data-country="{escape(code)}"' + ' class="chosen"' * (code == country) for code in rows.countries]
    lines = ["".join(cells) for cells in zip(*columns, strict=True)]
    body = "".join(f"<tr{mark}>{line}</tr>" for mark, line in zip(marks or [""] * len(lines), lines, strict=True))
    return f'<div class="scroll"><table><thead><tr>{"".join(heads)}</tr></thead><tbody>{body}</tbody></table></div>'


def as_table(frame: pd.DataFrame) -> Table:
    """A DataFrame as text."""
    return Table({str(name): [str(cell) for cell in column] for name, column in frame.items()})
