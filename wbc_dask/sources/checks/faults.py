"""Cells that would give a wrong number, put into words. The SQL views find them."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from wbc_dask.db.records import Record, first, records, values
from wbc_dask.errors import WbcError
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.loading.staging import Staging

CELL_FAULTS = {
    "country": "a value has no country. Fill in the country on every row.",
    "good": "a value has no good. Fill in the good on every row, and remove any rows of totals.",
    "text": "{text!r} is not a number. Correct it, or leave the cell empty if the value is missing.",
    "infinite": "the {noun} for {about} is infinite. Correct it, or leave the cell empty if it is missing.",
    "positive": "the {noun} for {about} is {value:g}, and must be positive. Correct it, or leave the cell empty.",
}
FIRST = 'order by period, source, "row", position'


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


def check_values(staging: Staging, periods: Sequence[int]) -> None:
    """Refuse the first cell of some periods that is no usable number."""
    if cell := first(staging.db, f"from faults where list_contains(?::integer[], period) {FIRST}", list(periods)):
        raise bad_cell(staging, cell, cell["fault"])


def check_prices(staging: Staging) -> None:
    """Refuse a chosen good's price that is not positive."""
    db, wrong = staging.db, "measure = 'price' and value <= 0"
    query = f"from placed semi join (from chosen where not negative) using (period, good) where {wrong} {FIRST}"
    if first(db, f"from numbers where odd and {wrong}") and (cell := first(db, query)):
        raise bad_cell(staging, cell, "positive")


def about(staging: Staging, cell: Record) -> str:
    """``KEN, 1101120, 2017``."""
    query = "select coalesce(code, key) from spellings where id in (?, ?) and key <> '*' order by kind"
    codes, period = values(staging.db, query, cell["country"], cell["good"]), cell.get("period", UNDATED)
    return ", ".join(codes if period == UNDATED else [*codes, staging.timeline.label(period)])


def bad_cell(staging: Staging, cell: Record, fault: str) -> WbcError:
    """The refusal of a row of the view ``placed``."""
    cause = CELL_FAULTS[fault].format(**cell, noun=noun(cell), about=about(staging, cell))
    return WbcError(f"{place_of(staging.db, cell, column=fault not in ('country', 'good'))}: {cause}")


def noun(cell: Record) -> str:
    """What a cell's measure is called."""
    label = cell["label"]
    return "PPP" if label == "ppp" else label.replace("_", " ") if label.islower() else f"measure {label}"
