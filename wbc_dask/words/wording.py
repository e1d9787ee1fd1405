"""How methods and numbers are put into words, the same in the terminal and in the report."""

import math
import textwrap
from collections.abc import Container, Iterable, Sequence

WIDTH = 100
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
    "official": "Official PPPs",
    "exchange_rate": "Exchange rates",
    "gss": "GSS",
    "afriat": "Ideal Afriat",
}


def method_name(method: str) -> str:
    """A method as people call it. A user's index keeps its own name."""
    return METHOD_NAMES.get(method, method)


def percent(share: float | None, digits: int = 1, sign: str = "") -> str:
    """A fraction as a percentage, or a dash if there is none."""
    if share is None or math.isnan(share):
        return "-"
    return f"{round(share, digits + 2) + 0.0:{sign}.{digits}%}"


def amount(value: float) -> str:
    """A large sum to three digits: ``78.2 trillion``."""
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if size <= value < 1e15:
            return f"{value / size:.1f} {word}"
    return f"{value:.4g}"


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
