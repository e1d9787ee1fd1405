"""Cells that would give a wrong number, put into words. The SQL views find them."""

from collections.abc import Callable, Sequence

from duckdb import DuckDBPyConnection

from wbc_dask.db.records import UNDATED, Record, code_of, records, values
from wbc_dask.errors import WbcError, listing

CELL_FAULTS = {
    "year": "{bad_year!r} is not a year. Write it as four digits.",
    "country": "a value has no country. Fill in the country on every row.",
    "good": "a value has no good. Fill in the good on every row, and remove any rows of totals.",
    "text": "{text!r} is not a number. Correct it, or leave the cell empty if the value is missing.",
    "infinite": "the {noun} for {about} is infinite. Correct it, or leave the cell empty if it is missing.",
    "positive": "the {noun} for {about} is {value:g}, and must be positive. Correct it, or leave the cell empty.",
}
FIRST = 'order by year, source, "row", position limit 1'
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


def check_cells(db: DuckDBPyConnection, unused_cells: UnusedCells) -> None:
    """Refuse a cell that is no usable number, and one that has two values."""
    for cell in records(db, f"from faults {FIRST}") if values(db, "from numbers where odd limit 1") else ():
        raise _bad_cell(db, cell, cell["fault"])
    for cell in records(db, "from conflicts order by year, country, good, measure limit 1"):
        raise _conflict(db, cell, unused_cells)


def check_prices(db: DuckDBPyConnection) -> None:
    """Refuse a chosen good's price that is not positive."""
    wrong = "measure = 'price' and value <= 0"
    query = f"""from placed
        semi join (from chosen where dropped is distinct from 'negative expenditure') using (year, good)
        where {wrong} {FIRST}"""
    for cell in records(db, query) if values(db, f"from numbers where odd and {wrong} limit 1") else ():
        raise _bad_cell(db, cell, "positive")


def about(db: DuckDBPyConnection, cell: Record) -> str:
    """``KEN, 1101120, 2017``."""
    codes = [code_of(db, cell[kind]) for kind in ("country", "good") if cell[kind] is not None]
    year = cell.get("year", UNDATED)
    return ", ".join([code for code in codes if code != "*"] + [str(year)] * (year != UNDATED))


def _conflict(db: DuckDBPyConnection, cell: Record, unused_cells: UnusedCells) -> WbcError:
    query = """from placed join sources using (source)
        where year = ? and country = ? and good is not distinct from ? and measure = ? and value is not null
        order by value {}, source, "row" limit 1"""
    key = cell["year"], cell["country"], cell["good"], cell["measure"]
    extremes = (records(db, query.format(order), *key)[0] for order in ("asc", "desc"))
    a, b = sorted(extremes, key=lambda at: (at["source"], at["row"]))
    where = f"{a['place']}, {a['unit']} {a['row']}, and {b['place']}, {b['unit']} {b['row']}"
    remedy = "Remove one of them." if cell["good"] else "Give the country one value."
    if a["source"] == b["source"]:
        where = f"{a['place']}, {a['unit']}s {a['row']} and {b['row']}"
        remedy = _unused_key(unused_cells(a["source"], [a["row"], b["row"]]), a["dated"]) or remedy
    elif not (a["dated"] or b["dated"]) and cell["year"] == UNDATED:
        remedy += " If the files are of different years, give each a column named year."
    years = "select distinct year from facts where location in (?, ?) and year is not null order by 1"
    if cell["year"] == UNDATED and len(dated := values(db, years, a["location"], b["location"])) > 1:
        remedy = f"They are for {listing(dated)}, and the prices have no year. Give them one, or keep one year here."
    return WbcError(
        f"{where}: two values of the {_noun(a)} for {about(db, cell)} "
        f"({a['value'] / a['scale']:.12g} and {b['value'] / b['scale']:.12g}). {remedy}"
    )


def _unused_key(cells: dict[str, list[str]], dated: bool) -> str:
    """The remedy for two rows that a column tells apart, if one does."""
    differing = [
        f"{name} ({pair[0][:30]!r} and {pair[-1][:30]!r})" for name, pair in cells.items() if len(set(pair)) > 1
    ]
    if not differing:
        return ""
    remedy = "Keep" if dated else "If it holds the year, name it year. Otherwise keep"
    return (
        f"The rows differ in the unused column{'s' * (len(differing) > 1)} {listing(differing, 4)}. {remedy} the "
        "rows of only one of its values."
    )


def _bad_cell(db: DuckDBPyConnection, cell: Record, fault: str) -> WbcError:
    cause = CELL_FAULTS[fault].format(**cell, noun=_noun(cell), about=about(db, cell))
    return WbcError(f"{place_of(db, cell, column=fault not in ('year', 'country', 'good'))}: {cause}")


def _noun(cell: Record) -> str:
    label = cell["label"]
    return "PPP" if label == "ppp" else label.replace("_", " ") if label.islower() else f"measure {label}"
