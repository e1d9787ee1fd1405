"""An explanation of one pair's bounds, and its form as text."""

from dataclasses import dataclass, field
from textwrap import shorten

import pandas as pd

from wbc_dask.words.wording import columns, paragraph

ROWS_SHOWN = 24
NAME_WIDTH = 40


@dataclass(frozen=True)
class Section:
    """A paragraph, and the table that it speaks of. A title starts a new part."""

    text: str
    table: pd.DataFrame | None = None
    title: str = ""


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why a pair's bounds are what they are. ``print`` gives it in words; ``tables`` has every figure."""

    lower_bound: float
    upper_bound: float
    tables: dict[str, pd.DataFrame]
    _sections: list[Section] = field(default_factory=list)

    def __repr__(self) -> str:
        parts = []
        for section in self._sections:
            heading = f"{section.title}\n{'-' * len(section.title)}\n" if section.title else ""
            parts.append(heading + paragraph(section.text))
            if section.table is not None:
                table = shown(section.table)
                words = {i for i, kind in enumerate(section.table.dtypes) if kind != "float64"}
                parts.append(columns([table.columns, *table.to_numpy().tolist()], words))
        return "\n\n".join(parts)


def figure(value: object) -> str:
    """A number to nine digits, enough to check a bound to seven."""
    return "" if pd.isna(value) else f"{value:.9g}" if isinstance(value, float) else str(value)


def shown(table: pd.DataFrame) -> pd.DataFrame:
    """A table as text, with the sum of its costs. The cheaper goods of a long basket share a row."""
    if "name" in table:
        table = table.assign(name=[shorten(name, NAME_WIDTH, placeholder="...") for name in table["name"]])
    rows = table.to_dict("records")
    first = table.columns[0]
    if "cost" in table and len(rows) > ROWS_SHOWN:
        rest = table["cost"].iloc[ROWS_SHOWN - 1 :]
        rows = [*rows[: ROWS_SHOWN - 1], {first: f"{len(rest)} others", "cost": rest.sum()}]
    for name in table.columns.intersection(["cost", "product"]):
        rows.append({first: "sum", name: table[name].sum()})
    return pd.DataFrame(rows, columns=table.columns).map(figure)
