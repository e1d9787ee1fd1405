"""Cells that would give a wrong number, put into words. The SQL views find them."""

from collections.abc import Callable, Sequence
from shlex import quote

from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, records, values
from wbc_dask.errors import WbcError, counted, listing
from wbc_dask.sources.staging import Staging
from wbc_dask.sources.timeline import UNDATED

CELL_FAULTS = {
    "country": "a value has no country. Fill in the country on every row.",
    "good": "a value has no good. Fill in the good on every row, and remove any rows of totals.",
    "text": "{text!r} is not a number. Correct it, or leave the cell empty if the value is missing.",
    "infinite": "the {noun} for {about} is infinite. Correct it, or leave the cell empty if it is missing.",
    "positive": "the {noun} for {about} is {value:g}, and must be positive. Correct it, or leave the cell empty.",
}
FIRST = 'order by period, source, "row", position limit 1'
REPEATS = """select place, count(*) as cells, min({'period': period, 'country': country, 'good': good}) as first
    from (
        select source, period, country, good
        from placed semi join (from given where repeated) using (period, country, good)
        where role = 'amount' and value is not null group by all having count(*) > count(distinct measure)
    ) join sources using (source) where own group by place order by place"""
UnusedCells = Callable[[int, Sequence[int]], dict[str, list[str]]]


def place_of(db: DuckDBPyConnection, cell: Record, *, column: bool = True) -> str:
    """``prices.csv, row 12, column ppp``."""
    query = "from sources join value_columns using (source) where source = ? and position = ?"
    source = records(db, query, cell["source"], cell["position"])[0]
    header = f", column {source['header']}" if column and source["unit"] == "row" else ""
    return f"{source['place']}, {source['unit']} {cell['row']}{header}"


def check_notation(db: DuckDBPyConnection) -> None:
    """Refuse a table whose decimal separator cannot be told."""
    for source in records(db, "from notation order by source"):
        place, point, comma, either = source["place"], source["point"], source["comma"], source["ambiguous"]
        if point and comma:
            raise WbcError(
                f"{place}, rows {point['row']} and {comma['row']}: {point['text']!r} has a decimal point and "
                f"{comma['text']!r} a decimal comma. Write all the numbers one way."
            )
        if either:
            raise WbcError(
                f"{place}, row {either['row']}: {either['text']!r} could hold a decimal or a thousands "
                "separator, and no other number settles it. Save the file with commas between cells, decimal "
                "points and no thousands separators."
            )


def check_cells(staging: Staging, unused_cells: UnusedCells) -> None:
    """Refuse a cell of the periods in hand that is no usable number, and one that has two values."""
    db = staging.db
    if values(db, "from numbers where odd limit 1"):
        check_values(staging, "in_hand(period)")
    for cell in records(db, "from conflicts order by period, country, good, measure limit 1"):
        raise _conflict(staging, cell, unused_cells)
    for cells in records(db, REPEATS) if values(db, "from given where repeated limit 1") else ():
        text = (
            f"{cells['place']}: the same amount stands more than once for {counted(cells['cells'], 'cell')}, first for "
            f"{about(staging, cells['first'])}, and was read once. If the rows are separate sales or purchases, give "
            "--add-up rows."
        )
        for inferred in (False, True):
            staging.notices.add(text, topic=("repeats", cells["place"]), inferred=inferred)


def check_values(staging: Staging, where: str = "true") -> None:
    """Refuse the first of some cells that is no usable number."""
    for cell in records(staging.db, f"from faults where {where} {FIRST}"):
        raise bad_cell(staging, cell, cell["fault"])


def check_prices(staging: Staging) -> None:
    """Refuse a chosen good's price that is not positive."""
    db, wrong = staging.db, "measure = 'price' and value <= 0"
    query = f"from placed semi join (from chosen where not negative) using (period, good) where {wrong} {FIRST}"
    for cell in records(db, query) if values(db, f"from numbers where odd and {wrong} limit 1") else ():
        raise bad_cell(staging, cell, "positive")


def about(staging: Staging, cell: Record) -> str:
    """``KEN, 1101120, 2017``."""
    query = "select coalesce(code, key) from spellings where id in (?, ?) and key <> '*' order by kind"
    codes, period = values(staging.db, query, cell["country"], cell["good"]), cell.get("period", UNDATED)
    return ", ".join(codes if period == UNDATED else [*codes, staging.timeline.label(period)])


def bad_cell(staging: Staging, cell: Record, fault: str) -> WbcError:
    """The refusal of a row of the view ``placed``."""
    cause = CELL_FAULTS[fault].format(**cell, noun=_noun(cell), about=about(staging, cell))
    return WbcError(f"{place_of(staging.db, cell, column=fault not in ('country', 'good'))}: {cause}")


def _conflict(staging: Staging, cell: Record, unused_cells: UnusedCells) -> WbcError:
    query = """from placed join sources using (source)
        where period = ? and country = ? and good is not distinct from ? and measure = ? and value is not null
        order by value {}, source, "row" limit 1"""
    key = cell["period"], cell["country"], cell["good"], cell["measure"]
    extremes = (records(staging.db, query.format(order), *key)[0] for order in ("asc", "desc"))
    a, b = sorted(extremes, key=lambda at: (at["source"], at["row"]))
    where = f"{a['place']}, {a['unit']} {a['row']}, and {b['place']}, {b['unit']} {b['row']}"
    remedy = "Remove one of them." if cell["good"] else f"Give the {staging.nouns[0]} one value."
    dated = sorted({staging.timeline.written.get(at["stamp"]) for at in (a, b)} - {None}, key=str)
    if a["source"] == b["source"]:
        where = f"{a['place']}, {a['unit']}s {a['row']} and {b['row']}"
        remedy = _unused_key(unused_cells(a["source"], [a["row"], b["row"]])) or remedy
        if a["own"] and a["role"] in ("price", "amount"):
            remedy += " If the rows are sales or purchases, --add-up adds them."
    elif not dated and cell["period"] == UNDATED:
        remedy += " If the files are of different years, give each a column named year."
    if cell["period"] == UNDATED and len(dated) > 1:
        remedy = f"They are for {listing(dated)}, and the prices have no year. Give them one, or keep one year here."
    return WbcError(
        f"{where}: two values of the {_noun(a)} for {about(staging, cell)} "
        f"({a['value'] / a['scale']:.12g} and {b['value'] / b['scale']:.12g}). {remedy}"
    )


def _unused_key(cells: dict[str, list[str]]) -> str:
    """The remedy for two rows that a column tells apart, if one does."""
    differing = {name: pair for name, pair in cells.items() if len(set(pair)) > 1}
    if not differing:
        return ""
    shown = listing((f"{name} ({pair[0][:30]!r} and {pair[-1][:30]!r})" for name, pair in differing.items()), 4)
    first = next(iter(differing))
    return (
        f"The rows differ in the {'columns' if len(differing) > 1 else 'column'} {shown}. If that names the goods, "
        f"the places or the periods, say so with --column {quote(f'good={first}')}, or with country=, "
        "year= or month=. Otherwise keep the rows of only one of its values."
    )


def _noun(cell: Record) -> str:
    label = cell["label"]
    return "PPP" if label == "ppp" else label.replace("_", " ") if label.islower() else f"measure {label}"
