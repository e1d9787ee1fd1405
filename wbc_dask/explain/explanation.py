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
    """Why a pair's bounds are what they are. ``print`` gives it in words.

    ``Results.explain`` makes one.

    Attributes
    ----------
    lower_bound, upper_bound : float
        The bounds on the cost, in the partner, of the base's living standard: the partner's currency per unit of
        the base's.
    tables : dict of str to pandas.DataFrame
        Every figure of the proofs, such as ``lower_budgets``, ``lower_basket``, ``upper_basket`` and ``indices``.

    Examples
    --------
    >>> import pandas as pd
    >>> import wbc_dask as wbc
    >>> data = pd.DataFrame({"country": list("AABB"), "good": ["rice", "fish"] * 2, "price": [1, 2, 2, 1]})
    >>> why = wbc.run(data.assign(quantity_per_capita=[4, 2, 1, 3])).explain("A", "B")
    >>> print(f"{why.lower_bound:.3f} to {why.upper_bound:.3f}")
    0.625 to 1.250
    >>> why.tables["upper_basket"]
       good  quantity  price  cost
    0  rice       4.0    2.0   8.0
    1  fish       2.0    1.0   2.0
    """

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
    elif "price" in table and len(rows) > ROWS_SHOWN:
        rows = [*rows[: ROWS_SHOWN - 1], {first: f"{len(rows) - ROWS_SHOWN + 1:,} more"}]
    for name in table.columns.intersection(["cost", "product"]):
        rows.append({first: "sum", name: table[name].sum()})
    return pd.DataFrame(rows, columns=table.columns).map(figure)
