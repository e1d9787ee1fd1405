"""The columns ``unit`` and ``currency``, which are checked and never converted.

Within a sample a good has one unit, and a place one currency. Two labels that may be spellings of one thing get only
a notice, unless the prices under them disagree.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations
from math import log

import numpy as np
import pandas as pd

from wbc_dask.db.records import first
from wbc_dask.db.scripts import script
from wbc_dask.description.tables import OWN_CURRENCY
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.layouts import units
from wbc_dask.sources.loading.staging import Staging

AGREEMENT = log(1.5)  # between the prices under two labels of one thing
SEVERAL = """select 1 from meant group by good having count(distinct upper(good_unit)) > 1
    union all select 1 from located group by country having count(distinct upper(currency)) > 1
    union all select 1 from (select sign from signs union select currency from located where exists (from signs))
        having count(sign) > 1"""


@dataclass(frozen=True)
class _Role:
    name: str
    plural: str
    owner: str  # the column of what has one such label: good or country
    meaning: Callable[[str], str | None]  # of a label, if it is a known one
    remedy: str


UNIT = _Role("unit", "units", "good", units.size_of, "Convert its prices and quantities to one unit")
CURRENCY = _Role("currency", "currencies", "country", units.currency_of, "Convert its figures to one currency")


def check(staging: Staging) -> None:
    """Refuse a good that has two units, or a place that has two currencies."""
    if not first(staging.db, SEVERAL):
        return
    listed = [good.upper() for good in staging.options.listed_goods]
    cells = staging.db.execute(script("ingest/labels"), {"periods": staging.timeline.studied, "listed": listed}).df()
    cells["sample"] = 0 if staging.options.pool else cells["period"]
    own = [label for label in cells["currency"].dropna().unique() if units.currency_of(label) == OWN_CURRENCY]
    cells["currency"] = cells["currency"].mask(cells["currency"].isin(own))
    _check_role(staging, cells, UNIT)
    _check_role(staging, cells, CURRENCY)


def _check_role(staging: Staging, cells: pd.DataFrame, role: _Role) -> None:
    cells = cells.assign(label=cells[role.name].str.casefold())
    is_mixed = cells.groupby(["sample", role.owner])["label"].transform("nunique") > 1
    if not is_mixed.any():
        return
    cells["relative"] = _beside_other_goods(cells, is_mixed) if role is UNIT else cells["log_price"]
    doubts = []
    for _, rows in cells[is_mixed].dropna(subset="label").groupby(["sample", role.owner]):
        examples = rows.sort_values(["source", "row"]).drop_duplicates("label")
        code = examples[role.owner].iloc[0]
        if any(_clashes(rows, role)):
            who = "the input" if role is CURRENCY and staging.places == "unnamed" else code
            where = [f"{one[role.name]} ({_place(staging, one)})" for _, one in examples.iterrows()]
            raise WbcError(
                f"{who} has the {role.plural} {listing(where, 4)}, which cannot be compared, and nothing is converted. "
                f"{role.remedy}. If the labels mean the same, write them alike, or give --column {role.name}= to pass "
                "them over."
            )
        doubts.append(f"{listing(map(repr, examples[role.name]), 3)} for {code}")
    staging.notice(
        f"Some labels are taken to be spellings of one {role.name}: {'; '.join(list(dict.fromkeys(doubts))[:4])}. If "
        "they are not, convert the figures."
    )


def _beside_other_goods(cells: pd.DataFrame, is_mixed: pd.Series) -> pd.Series:
    """Log prices less their observation's level, which comes from the goods that have one unit, if there are any."""
    basis = cells[~is_mixed].dropna(subset="log_price")
    if basis.empty:
        if (cells.groupby(["period", "country"])["label"].nunique() < 2).all():
            return cells["log_price"] * np.nan  # the labels go with the places, so the levels absorb what they mean
        basis = cells
    centred = basis["log_price"] - basis.groupby(["sample", "good"])["log_price"].transform("median")
    levels = centred.groupby([basis["period"], basis["country"]]).median().rename("level")
    return cells["log_price"] - cells.join(levels, on=["period", "country"])["level"]


def _clashes(rows: pd.DataFrame, role: _Role) -> Iterator[bool]:
    """For each pair of labels, whether they are known to differ, or else whether the prices under them do."""
    prices = rows.groupby(["label", "good"])["relative"].median()
    for one, other in combinations(rows["label"].unique()[:20], 2):
        meanings = role.meaning(one), role.meaning(other)
        if all(meanings):
            yield not units.could_be_same(*map(str, meanings))
        else:
            gaps = (prices[one] - prices[other]).dropna()
            yield len(gaps) > 0 and abs(np.median(gaps)) > AGREEMENT


def _place(staging: Staging, cell: pd.Series) -> str:
    return f"{staging.dataset.sources[cell['source']].place}, row {cell['row']}"
