"""How methods and numbers are put into words, the same in the terminal and in the report."""

import math
import textwrap
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

from wbc_dask.errors import counted, listing

WIDTH = 100
MARGIN = 17
NOTHING = 1e-9  # a relative difference below this is rounding
MATCHED = {"matched_chain": "Matched chained Törnqvist", "matched_ccd": "Matched GEKS-Törnqvist"}
SPLICES = {
    "movement_splice": "Movement splice",
    "window_splice": "Window splice",
    "half_splice": "Half splice",
    "mean_splice": "Mean splice",
    "published_splice": "Mean splice on published",
}
METHOD_NAMES = {
    "fisher": "Fisher",
    "tornqvist": "Törnqvist",
    "geks": "GEKS",
    "ccd": "CCD",
    "geary_khamis": "Geary-Khamis",
    "geary_khamis_weighted": "Geary-Khamis, weighted",
    "ikle": "Iklé",
    "rao": "Rao",
    "spanning_tree": "Spanning tree",
    "chained_fisher": "Chained Fisher",
    "chained_tornqvist": "Chained Törnqvist",
    **MATCHED,
    **SPLICES,
    "official": "Official PPPs",
    "exchange_rate": "Exchange rates",
    "gss": "GSS",
    "afriat": "Ideal Afriat",
}


class Line(NamedTuple):
    """One finding: what it is about, and the answer in plain text."""

    label: str
    text: str


def method_name(method: str) -> str:
    """A method as people call it. A user's index keeps its own name."""
    return METHOD_NAMES.get(method, method)


def percent(share: float | None, digits: int = 1, sign: str = "") -> str:
    """A fraction as a percentage, or a dash if there is none."""
    if share is None or math.isnan(share):
        return "-"
    return f"{round(share, digits + 2) + 0.0:{sign}.{digits}%}"


def coefficient(gini: float | None) -> str:
    """A Gini coefficient, or a dash if there is none. Rounding error never makes it ``-0.000``."""
    return "-" if gini is None or math.isnan(gini) else f"{abs(gini):.3f}"


def part(share: float) -> str:
    """A percentage in a sentence, which rounding never turns into none or all."""
    if NOTHING < share < 0.0005:
        return "under 0.1%"
    return "over 99.9%" if 0.9995 <= share < 1 - NOTHING else percent(share)


def of_pairs(rate: float) -> str:
    """``25.0% of pairs``, or ``no pair``."""
    return f"{part(rate)} of pairs" if rate else "no pair"


def more_or_less(gap: float) -> str:
    """``25.3% more``, or ``the same``."""
    return "the same" if abs(gap) <= NOTHING else f"{part(abs(gap))} {'more' if gap > 0 else 'less'}"


def number(value: float, digits: int = 3) -> str:
    """A figure to some digits, or to the last one before the point: ``0.0412``, ``6,870``."""
    if not 1e-5 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def amount(value: float, digits: int = 3) -> str:
    """A large sum: ``78.2 trillion``."""
    for size, word in ((1e15, "quadrillion"), (1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= value < 1e18:
            return f"{number(value / size, digits)} {word}"
    return number(value, digits)


def duration(seconds: float) -> str:
    """A rough time: ``40 minutes``, ``3 hours`` or ``12 days``."""
    for size, unit in ((86_400, "day"), (3600, "hour")):
        if seconds >= 2 * size:
            return counted(round(seconds / size), unit)
    return counted(round(seconds / 60), "minute")


def apart(*values: float, digits: int = 3, form: Callable[[float, int], str] = amount) -> list[str]:
    """Figures with as many digits as it takes for those that differ to read differently."""
    ordered = sorted(values)
    different = [(low, high) for low, high in pairwise(ordered) if high - low > NOTHING * abs(high)]
    while digits < 10 and any(form(low, digits) == form(high, digits) for low, high in different):
        digits += 1
    return [form(value, digits) for value in values]


def between(low: float, high: float, digits: int = 3) -> str:
    """``between 49.3 and 78.6 trillion``, or one figure if the two meet."""
    first, last = apart(low, high, digits=digits)
    if first == last:
        return first
    size = " " + last.partition(" ")[2]
    return f"between {first.removesuffix(size)} and {last}"


def named(names: Iterable[str], most: int = 6) -> str:
    """A list of names. One that holds a comma, like "Korea, Rep.", is set off by semicolons."""
    names = list(names)
    if not any("," in name for name in names[:most]):
        return listing(names, most)
    return "; ".join(names if len(names) <= most else [*names[: most - 1], f"and {len(names) - most + 1:,} more"])


def spelt_out(noun: str, name: str) -> str:
    """``place 18`` for a name without a letter, which would be read as a figure."""
    return name if any(letter.isalpha() for letter in name) else f"{noun} {name}"


def sentence(text: str) -> str:
    """The text with a capital first letter."""
    return text[:1].upper() + text[1:]


def labelled(lines: Iterable[Line]) -> str:
    """Lines for a terminal, with their labels in a margin."""
    return "\n".join(
        textwrap.fill(
            text, WIDTH, initial_indent=label.ljust(MARGIN), subsequent_indent=" " * MARGIN, break_on_hyphens=False
        )
        for label, text in lines
    )


def paragraph(text: str, indent: str = "") -> str:
    """Text wrapped for a terminal."""
    return textwrap.fill(text, WIDTH, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False)


def columns(rows: Iterable[Sequence[object]], words: Container[int] = (0,), indent: str = "  ") -> str:
    """Rows as aligned text. The columns at the positions ``words`` are set left, and numbers right."""
    cells = [[str(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join(cell.ljust(widths[i]) if i in words else cell.rjust(widths[i]) for i, cell in enumerate(row))
        for row in cells
    )
    return "\n".join((indent + line).rstrip() for line in lines)
