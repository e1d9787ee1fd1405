"""The pieces of HTML that the report and the dashboard share. All text is escaped here."""

import re
from collections.abc import Sequence
from html import escape

import pandas as pd

from wbc_dask.report.pages import phrases
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import THE_COUNTRY, Exhibit, Table, View
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words.wording import Line, sentence

TITLE = "Can these parities be read as costs of living?"
FIGURES = re.compile(r"(?:(?:under )?[-+]?[\d.,]*(?:e[-+]\d+)?(?: \w+illion| to [\d,]+)?%?\n)*")
CODE = re.compile(r"(?<!\S)(--[a-z-]+)|`([a-z_ ]+)`")
PERIOD = re.compile(r"\b\d{4}-(?:Q\d|\d\d(?:-\d\d)?)\b")
NAME_HERE = '<span class="name"></span>'
DOWNLOADS = (
    '<p class="downloads">Download '
    + "".join(f'<button data-download="{kind.lower()}">{kind}</button>' for kind in ("SVG", "PNG", "CSV"))
    + "</p>"
)
CSV_DOWNLOAD = '<p class="downloads">Download <button data-download="csv">CSV</button></p>'
EXAMPLE = "This one is shown as an example. Type a name above to see another."
TERMS = {
    "Parity": "A purchasing power parity: the amount of money that buys what one unit buys in the base.",
    "Hub": "A group whose purchases one consumer, the reference consumer, could have made. The rest are outsiders.",
    "Bounds": "The least and the most that one living standard can cost that consumer at another's prices.",
    "GSS": "The generalised star system: the geometric middle of the bounds, at the base's living standard.",
    "GEKS": "The formula behind official parities. CCD, Geary-Khamis, Iklé, Rao and the spanning tree are its rivals, "
    "while Fisher and Törnqvist compare two at a time.",
    "Real income": "Spending, divided by a parity.",
    "Elasticity": "How readily people switch to goods that get cheaper. At 0 they do not switch, and at 1 their budget "
    "shares stay the same.",
    "Tastes": "General tastes may be of any kind. Under homothetic tastes, budget shares do not change with income.",
}


def _text(text: str) -> str:
    """Text in which no line breaks inside a period."""
    return PERIOD.sub(r'<span class="period">\g<0></span>', escape(text))


def _prose(text: str) -> str:
    """The same, with the names of options and tables as code."""
    return CODE.sub(r"<code>\1\2</code>", _text(text))


def heading(database: Database) -> str:
    """The question, and a warning if the figures are simulated."""
    return f"<h1>{TITLE}</h1>" + (f'<p class="simulated">{SIMULATED}</p>' if database.simulated else "")


def window_title(database: Database) -> str:
    """The same for the browser's tab."""
    return f"{TITLE} (simulated)" if database.simulated else TITLE


def search_hint(stored: StoredResults) -> str:
    """What stands in the empty search box."""
    return f"a {stored.findings.member_noun.one}, by name"


def period_choices(stored: StoredResults) -> tuple[str, dict[str, str]]:
    """The caption of the list of periods, and its values by their labels, the latest first. No caption hides it."""
    compared, choices = stored.database.compared, stored.choices[::-1]
    labels = [one if stored.pooled or one in compared else f"{one} (no comparison)" for one in choices]
    is_dated = bool(stored.database.periods) and not stored.one_country
    return sentence(stored.findings.period_noun.one) if is_dated else "", dict(zip(labels, choices, strict=True))


def opening(view: View) -> str:
    """The findings, in a few labelled lines."""
    found = view.stored.findings
    answers = found.lines(view.sample, view.tastes)
    if view.compares:
        answers += found.why_they_differ(view.sample, view.tastes) + view.stored.changes
    return lines(answers)


def lead(view: View) -> str:
    """What was read, how much of it is estimated, and what looks wrong."""
    share = phrases.estimate_share(view)
    estimates = f' <span class="caution">{escape(share)}.</span>' if share else ""
    text = f'<p class="lead">{_prose(view.stored.findings.what_was_read(view.sample))}{estimates}</p>'
    for doubt in view.stored.doubts:
        text += f'<p class="lead suspects"><b>{doubt.label}.</b> {_prose(doubt.text)}</p>'
    if inferred := "".join(f"<li>{_prose(done)}</li>" for done in view.stored.findings.inferred):
        text += f'<details class="lead"><summary>How the input was read</summary><ul>{inferred}</ul></details>'
    return text


def in_brief(changes: Sequence[Line]) -> str:
    """What changes over time, in a few words. It is empty if nothing does."""
    return f"Not like for like: {', '.join(line.label.lower() for line in changes)}" if changes else ""


def lines(answers: Sequence[Line]) -> str:
    """Labelled lines, as cards whose widths follow their lengths."""
    cards = "".join(
        f'<div style="--letters: {len(text)}"><h2>{escape(label)}</h2><p>{_prose(text)}</p></div>'
        for label, text in answers
    )
    return f'<div class="findings">{cards}</div>' if cards else ""


def closing(database: Database) -> str:
    """The run's notices, the terms used, and credits."""
    notices = "".join(f"<li>{_prose(notice)}</li>" for notice in database.column("select notice from notices"))
    meanings = dict(TERMS)
    if database.options["outsiders"] == "budget":
        meanings["GSS"] += " In this run, an outsider is valued from its own budget instead."
    terms = "".join(f"<li><b>{term}.</b> {meaning}</li>" for term, meaning in meanings.items())
    return (
        (f"<h2>Notices from the run</h2><ul>{notices}</ul>" if notices else "") + f"<h2>Terms</h2><ul>{terms}</ul>"
        "<p>Method: Hubert Wu, <i>The Empirical Welfare Content of International Price and Income Comparisons</i> "
        f"(2025). Made with wbc-dask {escape(database.run['package_version'])}.</p>"
    )


def card(exhibit: Exhibit, country: str | None = None, name: str | None = None) -> str:
    """An exhibit's title, guide, lines and table, for a country. The page puts in one that is not named here."""
    title = escape(exhibit.title).replace(THE_COUNTRY, NAME_HERE if name is None else escape(name))
    guide = f'<p class="guide">{_prose(exhibit.guide)}</p>' if exhibit.guide else ""
    if exhibit.changes:
        texts = "".join(f"<p>{_prose(line.text)}</p>" for line in exhibit.changes)
        brief = f'<span class="caution">{escape(in_brief(exhibit.changes))}.</span> When, and how to hold it fixed'
        guide += f'<details class="guide"><summary>{brief}</summary>{texts}</details>'
    answers = lines((exhibit.lines_by_country or {}).get(country or "", exhibit.lines))
    return f"<h3>{title}</h3>{guide}{answers}" + ("" if exhibit.table is None else table(exhibit.table, country))


def table(rows: Table, country: str | None = None) -> str:
    """A table of text that sorts, with the columns of figures set right and a country's rows marked."""
    heads, columns = [], []
    for name, cells in rows.columns.items():
        if FIGURES.fullmatch("\n".join(cells) + "\n"):  # which need no escaping
            kind, texts = ' class="n"', cells
        else:
            kind, texts = "", [_text(cell) for cell in cells]
        heads.append(f"<th{kind}><button data-sort>{escape(name)}</button></th>")
        columns.append([f"<td{kind}>{text}</td>" for text in texts])
    marks = [
        f' data-country="{escape(code)}"' + (' class="chosen"' if code == country else "") for code in rows.countries
    ]
    lines = ["".join(cells) for cells in zip(*columns, strict=True)]
    body = "".join(f"<tr{mark}>{line}</tr>" for mark, line in zip(marks or [""] * len(lines), lines, strict=True))
    return f'<div class="scroll"><table><thead><tr>{"".join(heads)}</tr></thead><tbody>{body}</tbody></table></div>'


def as_table(frame: pd.DataFrame) -> Table:
    """A DataFrame as text."""
    return Table({str(name): [str(cell) for cell in column] for name, column in frame.items()})
