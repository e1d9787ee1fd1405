"""Two rows for one place, good and period: what tells them apart, and what to do about it."""

import re

import pandas as pd

from wbc_dask.db.records import Record, first, records
from wbc_dask.description import dates
from wbc_dask.errors import WbcError, counted, listing
from wbc_dask.sources.checks import merges
from wbc_dask.sources.checks.faults import about, noun
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.layouts.headers import KEYS, TIME
from wbc_dask.sources.layouts.tidy import column_option
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging

ROWS_SEEN = 20_000  # from which a column is judged
EXTREME = """from placed join sources using (source)
    where period = ? and country = ? and good is not distinct from ? and measure = ? and value is not null
    order by value {}, source, "row\""""
REPEATS = """select place, source, count(*) as cells, min({'period': period, 'country': country, 'good': good}) as first
    from (
        select source, period, country, good
        from placed semi join (from given where repeated) using (period, country, good)
        where role = 'amount' and value is not null group by all having count(*) > count(distinct measure)
    ) join sources using (source) where own group by place, source order by place"""
SALES = "If the rows are separate sales or purchases"
OTHERWISE = "Otherwise keep the rows of only one of its values."


def check(staging: Staging, rereader: Rereader) -> None:
    """Refuse a cell of the periods in hand that has two values, and say where one value stands twice."""
    if cell := first(staging.db, "from conflicts order by period, country, good, measure"):
        raise _conflict(staging, cell, rereader)
    if staging.options.add_up or not first(staging.db, "from given where repeated"):
        return
    for cells in records(staging.db, REPEATS):
        advice = f" {SALES}, give --add-up rows." if _could_be_sales(staging, cells["source"]) else ""
        staging.notices.warn(
            f"{cells['place']}: the same amount stands more than once for {counted(cells['cells'], 'cell')}, first for "
            f"{about(staging, cells['first'])}, and was read once.{advice}",
            topic=("repeats", cells["place"]),
        )


def _conflict(staging: Staging, cell: Record, rereader: Rereader) -> WbcError:
    key = cell["period"], cell["country"], cell["good"], cell["measure"]
    extremes = [records(staging.db, f"{EXTREME.format(order)} limit 1", *key)[0] for order in ("asc", "desc")]
    a, b = sorted(extremes, key=lambda at: (at["source"], at["row"]))
    where = f"{a['place']}, {a['unit']} {a['row']}, and {b['place']}, {b['unit']} {b['row']}"
    if a["source"] == b["source"]:
        where = f"{a['place']}, {a['unit']}s {a['row']} and {b['row']}"
    return WbcError(
        f"{where}: two values of the {noun(a)} for {about(staging, cell)} "
        f"({a['value'] / a['scale']:.12g} and {b['value'] / b['scale']:.12g}). {_remedy(staging, a, b, rereader)}"
    )


def _remedy(staging: Staging, a: Record, b: Record, rereader: Rereader) -> str:
    dated = sorted({staging.timeline.written.get(at["stamp"]) for at in (a, b)} - {None}, key=str)
    if a["period"] == UNDATED and len(dated) > 1:
        return f"They are for {listing(dated)}, and the prices have no year. Give them one, or keep one year here."
    for kind in ("good", "country"):
        if code := merges.rounded_codes(staging, kind).get(a[kind]):
            return f"The code {merges.rounding(code)}"
    could_add = a["role"] in ("price", "amount") and all(_could_be_sales(staging, at["source"]) for at in (a, b))
    if differences := _differences(staging, a, b, rereader, could_add):
        return differences
    remedy = "Remove one of them." if a["good"] else f"Give the {staging.nouns[0]} one value."
    if a["source"] == b["source"]:
        return remedy + (f" {SALES}, --add-up rows adds them." if could_add else "")
    if not dated and a["period"] == UNDATED:
        return f"{remedy} If the files are of different years, give each a column named year."
    return remedy


def _could_be_sales(staging: Staging, number: int) -> bool:
    """Whether a table has two of price, spending and quantity. A PPP is no price of a sale."""
    source = staging.dataset.sources[number]
    sides = {measure.removesuffix("_per_capita") for measure in source.measures} & {"price", "expenditure", "quantity"}
    return source.own and len(sides) > 1 and "ppp" not in source.measures and not staging.options.add_up


def _differences(staging: Staging, a: Record, b: Record, rereader: Rereader, could_add: bool) -> str:
    """The remedy for two rows that differ in how they spell a key, or in a column that has no role."""
    source = staging.dataset.sources[a["source"]]
    roles = {role.headers[0]: role.role for role in source.roles if role.role in KEYS}
    if a["good"] is None:  # a population or a rate stands on the row of every good
        roles = {header: role for header, role in roles.items() if role in ("country", *TIME)}
    headers = [*roles, *source.ignored]
    seen = {a["source"], b["source"]}
    tables = {number: rereader.read(number, headers, ROWS_SEEN, [a["row"], b["row"]]) for number in seen}
    ours, theirs = tables[a["source"]], tables[b["source"]]
    if ours is None or theirs is None:
        return ""
    one, other = ours.cells.loc[a["row"]], theirs.cells.loc[b["row"]]
    pairs = {name: (one[name], other[name]) for name in one.index if name in other and one[name] != other[name]}
    keys = [name for name in pairs if roles.get(name) in ("country", "good", *TIME)]
    timed = [name for name in keys if len({re.sub(dates.TIME_OF_DAY, "", cell) for cell in pairs[name]}) == 1]
    if spelt := [name for name in keys if name not in timed and a["source"] == b["source"]]:
        name, what = spelt[0], "period" if roles[spelt[0]] in TIME else "code"
        return (
            f"The column {name} has {pairs[name][0]!r} in one and {pairs[name][1]!r} in the other, which are read as "
            f"one {what}. Remove one of the rows or, if they are two {what}s, write them so that they differ more."
        )
    unused = [name for name in pairs if name not in keys and roles.get(name) != "name"]
    if not unused:
        advice = f"{SALES}, --add-up rows adds each day's." if could_add else "Keep one row for each day."
        return f"The rows differ only in their time of day, in the column {timed[0]}. {advice}" if timed else ""
    shown = listing((f"{name} ({pairs[name][0][:30]!r} and {pairs[name][1][:30]!r})" for name in unused), 4)
    kind = "folder" if f"{unused[0]}=" in a["place"] else "column"
    said = f"The rows differ in the {kind}{'s' if unused[1:] else ''} {shown}."
    goods = next((name for name, role in roles.items() if role == "good"), None)
    if finer := next((name for name in unused if goods and _divides(ours.cells, name, goods)), None):
        return f"{said} If {finer} names the goods, say so with {column_option('good', finer)}. {OTHERWISE}"
    if period := next((name for name in unused if all(map(_is_period, pairs[name]))), None):
        return f"{said} If {period} names the periods, say so with {column_option('date', period)}. {OTHERWISE}"
    adding = " If they are sales of one good, to be added up regardless, give --add-up rows." if could_add else ""
    return (
        f"{said} If that names the goods, the places or the periods, say so with {column_option('good', unused[0])}, "
        f"or with country=, year= or month=.{adding} {OTHERWISE}"
    )


def _divides(cells: pd.DataFrame, column: str, goods: str) -> bool:
    """Whether a column's values recur, each within one of several goods, as barcodes do within categories."""
    within = cells[goods].groupby(cells[column]).nunique()
    return cells[goods].nunique() > 1 and within.max() == 1 and 2 * len(within) <= len(cells)


def _is_period(cell: str) -> bool:
    return bool(dates.readings(cell)) and (not cell.isdecimal() or bool(re.fullmatch(r"(19|20)\d\d", cell)))
