"""A query's rows on standard output, in each format of ``wbc sql``. Users' text stays text in all of them."""

import csv
import io
import json
import math
import re
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import chain, islice
from typing import Any

import click

from wbc_dask.cli import latex_letters
from wbc_dask.words.wording import columns

Row = Sequence[Any]

TABLE_ROWS = 1000  # what the terminal shows, and what the widths of columns are taken from
PAGE_ROWS = 45
WIDE_TEXT = 40  # characters, past which a column wraps in LaTeX

MARKDOWN_SIGNS = re.compile(r"[\\`*\[\]<>|&~$^@]|(?<![^\W_])_|_(?![^\W_])|:(?=//|\w+:)|(?<=www)\.")
LATEX_SIGNS = str.maketrans(
    {sign: "\\" + sign for sign in "&%$#_{}"}
    | {sign: "{" + sign + "}" for sign in "[]*"}  # after \\ they would be its options
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "`": r"\textasciigrave{}"}
    | {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': r"\texttt{\char34}"}
)


def print_rows(kind: str, names: list[str], rows: Iterator[Row]) -> list[str]:
    """Print the rows, and give any notices. What is meant for a file is UTF-8, whatever the system's code page."""
    if kind != "table" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="replace", newline="\n")
    return FORMATS[kind](names, rows) or []


def _table(names: list[str], rows: Iterator[Row]) -> None:
    shown = list(islice(rows, TABLE_ROWS))
    click.echo(columns([names, *([_cell(cell) for cell in row] for row in shown)], _words(shown), indent=""))
    if next(rows, None):
        click.echo(f"... only the first {TABLE_ROWS:,} rows are shown. --format csv gives them all.")


def _is_number(value: object) -> bool:
    return isinstance(value, int | float | Decimal) and not isinstance(value, bool)


def _words(rows: list[Row]) -> set[int]:
    """The positions of the columns that are set left."""
    return {i for row in rows for i, cell in enumerate(row) if cell is not None and not _is_number(cell)}


def _cell(value: object) -> str:
    """A value for people to read: on one line, and to 7 digits, but a population in full."""
    if isinstance(value, list | tuple):
        return ", ".join(map(_cell, value))
    if isinstance(value, float):
        return f"{value:.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:.7g}"
    return "" if value is None else re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", str(value))


def _csv(names: list[str], rows: Iterator[Row]) -> None:
    from wbc_dask.store.export import as_text

    csv.writer(sys.stdout, lineterminator="\n").writerows(map(as_text, row) for row in chain([names], rows))


def _json(names: list[str], rows: Iterator[Row]) -> None:
    keys = [name if name not in names[:i] else f"{name}_{i + 1}" for i, name in enumerate(names)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        text = json.dumps(dict(zip(keys, map(_json_value, row), strict=True)), default=str)
        sys.stdout.write(("," if number else "") + "\n" + text)
    sys.stdout.write("\n]\n")


def _json_value(value: object) -> object:
    """JSON has no infinity and no NaN, at any depth."""
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    return [_json_value(item) for item in value] if isinstance(value, list | tuple) else value


def _with_even_decimals(rows: Iterator[Row]) -> tuple[list[Row], Iterator[Row]]:
    """The first rows and the rest. A column that the query has rounded keeps its zeros: 25.0 beside 31.9."""
    first = list(islice(rows, TABLE_ROWS))
    places = [_decimals([cell for cell in column if isinstance(cell, float)]) for column in zip(*first, strict=True)]

    def even(value: object, digits: int) -> object:
        is_rounded = digits and isinstance(value, float) and abs(value) < 1e15 and round(value, digits) == value
        return Decimal(f"{value:.{digits}f}") if is_rounded else value

    evened = (list(map(even, row, places)) for row in chain(first, rows))
    return list(islice(evened, TABLE_ROWS)), evened


def _decimals(values: list[float]) -> int:
    """The decimals that the values were rounded to, or 0."""
    finite = list(filter(math.isfinite, values))
    return next((digits for digits in range(7) if all(round(value, digits) == value for value in finite)), 0)


def _markdown(names: list[str], rows: Iterator[Row]) -> None:
    first, rows = _with_even_decimals(rows)
    words = _words(first)
    widths = _widths([names, *first], _markdown_cell)
    lines = ("| " + " | ".join(_padded(map(_markdown_cell, row), widths, words)) + " |" for row in chain(first, rows))
    print("| " + " | ".join(_padded(map(_markdown_cell, names), widths, words)) + " |")
    print("|" + "|".join(f":{'-' * w}-" if i in words else f"-{'-' * w}:" for i, w in enumerate(widths)) + "|")
    sys.stdout.writelines(line + "\n" for line in lines)


def _markdown_cell(value: object) -> str:
    return _cell(value) if _is_number(value) else MARKDOWN_SIGNS.sub(r"\\\g<0>", _cell(value))


def _latex(names: list[str], rows: Iterator[Row]) -> list[str]:
    first, rows = _with_even_decimals(rows)
    words, widths = _words(first), _widths([names, *first], _latex_cell)
    wrapped = {i for i in words if any(len(_cell(row[i])) > WIDE_TEXT for row in first)}
    paragraph = rf"p{{{0.5 / max(len(wrapped), 1):.2f}\linewidth}}"
    layout = "".join(paragraph if i in wrapped else "l" if i in words else "r" for i in range(len(names)))

    letters = set[str]()

    def line(row: Row) -> str:
        letters.update(text := " & ".join(_padded(map(_latex_cell, row), widths, words)))
        return text + " \\\\\n"

    sys.stdout.write(f"\\begin{{tabular}}{{{layout}}}\n\\hline\n{line(names)}\\hline\n")
    sys.stdout.writelines(map(line, chain(first, rows)))
    sys.stdout.write("\\hline\n\\end{tabular}\n")
    too_long = (
        f"A page holds about {PAGE_ROWS} rows, and this table has more. To let it run over several pages, change "
        r"tabular to longtable in its first and last lines, and put \usepackage{longtable} in your preamble."
    )
    return ([too_long] if len(first) > PAGE_ROWS else []) + latex_letters.notices(letters)


def _latex_cell(value: object) -> str:
    if not _is_number(value):
        text = unicodedata.normalize("NFC", _cell(value))  # pdflatex knows é, but not e with an accent after it
        return re.sub(r"([-',])(?=\1)", r"\1{}", text.translate(LATEX_SIGNS))  # -- would join into a dash
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times10^{\1\2}", _cell(value), flags=re.IGNORECASE).replace("inf", r"\infty")
    return f"${text}$" if "-" in text or "\\" in text else text


def _widths(rows: list[Row], cell: Callable[[object], str]) -> list[int]:
    """Widths that line the columns up in the source text. One long text does not stretch every row."""
    return [min(WIDE_TEXT, max(1, *(len(cell(value)) for value in column))) for column in zip(*rows, strict=True)]


def _padded(cells: Iterable[str], widths: list[int], words: set[int]) -> Iterator[str]:
    return (cell.ljust(widths[i]) if i in words else cell.rjust(widths[i]) for i, cell in enumerate(cells))


FORMATS: dict[str, Callable[[list[str], Iterator[Row]], list[str] | None]] = {
    "table": _table,
    "csv": _csv,
    "json": _json,
    "markdown": _markdown,
    "latex": _latex,
}
