"""What told rows apart before they were added up: columns that have no role, files, spellings and rounded codes."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from wbc_dask.db.records import first, records, values
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.layouts.tidy import column_option
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging

ROWS_SEEN = 200_000  # of all the tables together. Beyond them, any column may tell rows apart.
FEWEST_ROWS_SEEN = 100  # of each table
CELL = ["period", "country", "good"]
MOST_OF_SPREAD, LEAST_SPREAD = 0.5, 0.02  # a share of the variance of log prices, and their standard deviation
ROUNDED = re.compile(r"\d([.,]\d{1,6})?[eE]\+(0?[89]|[1-9]\d)")  # a long number, as a spreadsheet shows it
SEVERAL_NAMES = """select kind, code, list(distinct name order by name) as names
    from mentions where name is not null and role in ('price', 'amount')
    group by kind, source, code having count(distinct upper(name)) > 1
    qualify row_number() over (partition by kind order by source, code) = 1 order by kind"""
SEVERAL_FILES = """select place from sources
    where source in (select unnest([first_source, last_source]) from totals where first_source < last_source)
    order by source"""
ROWS = """select source, "row", period, country, good, case when kind = 'sale' then ln(price) end as log_price
    from sales where "row" <= ?
    union all
    select source, "row", period, country, good, null from beside_sales where role = 'amount' and "row" <= ?"""
ADDED = """select 1 from totals where rows_added > 1
    union all select 1 from beside_sales group by period, country, good, label having count(value) > 1"""


def has_added(staging: Staging) -> bool:
    """Whether any cell has several rows."""
    return first(staging.db, ADDED) is not None


def check(staging: Staging, rereader: Rereader) -> None:
    """Refuse codes that rounding has merged, and say over what the rows were added."""
    if not has_added(staging):
        return
    _check_codes(staging)
    if staging.places == "unnamed" and any(source.ignored for source in staging.dataset.sources):
        staging.notices.add("No column names a place, so all the rows are added up as one place's.", inferred=True)
    for mixed in records(staging.db, SEVERAL_NAMES):
        staging.notices.warn(
            f"Rows with one code and several names are added up, as {listing(map(repr, mixed['names']), 3)} under "
            f"{mixed['code']}. If the names tell them apart, name their column with --column {mixed['kind']}=HEADER."
        )
    if spelt := next(staging.timeline.spellings(), None):
        staging.notices.warn("Rows of {!r} and of {!r} are added up, since both are read as {}.".format(*spelt))
    if over := [*_columns(staging, rereader), *_times(staging), *_files(staging)]:
        staging.notices.add(f"Rows were added up regardless of {listing(over)}.", inferred=True)


def rounded_codes(staging: Staging, kind: str) -> dict[int, str]:
    """The countries or goods whose long codes are in scientific notation with only their first digits, by number."""
    query = "select id, code from spellings where kind = ? and regexp_matches(code, '[eE]\\+|^\\d{12}')"
    codes = {row["id"]: row["code"] for row in records(staging.db, query, kind)}
    short = {number: code for number, code in codes.items() if ROUNDED.fullmatch(code)}
    # R and pandas write a small e, also for a code that only ends in zeros. Then other codes have all their digits.
    all_are_short = len(short) == len(codes) > 1
    return {number: code for number, code in short.items() if "E" in code or all_are_short}


def rounding(code: str) -> str:
    """What is wrong with such a code, and what to do."""
    return (
        f"{code} is in scientific notation, to which a spreadsheet rounds long numbers such as barcodes, so different "
        "codes have become one. Take the table from its source again, with that column as text."
    )


def _check_codes(staging: Staging) -> None:
    for kind in ("good", "country"):
        codes = rounded_codes(staging, kind)
        query = f"""select {kind} as id, place from totals join sources on source = first_source
            where rows_added > 1 and list_contains(?, {kind}) order by all"""
        if codes and (cell := first(staging.db, query, list(codes))):
            raise WbcError(f"{cell['place']}: the code {rounding(codes[cell['id']])}")


def _files(staging: Staging) -> Iterator[str]:
    if places := values(staging.db, SEVERAL_FILES):
        yield f"the table that they are in ({listing(places, 3)})"


def _times(staging: Staging) -> Iterator[str]:
    hours = {clock.hours for columns in staging.timeline.columns.values() for clock in columns.clocks}
    if staging.options.add_up == "rows" and len(hours) > 1:
        yield "the time of day"


def _columns(staging: Staging, rereader: Rereader) -> Iterator[str]:
    """The columns without a role that are not constant within each cell. One that may name the goods gets a notice."""
    with_amounts = values(staging.db, "select distinct source from roles where role = 'amount' order by source")
    unused = {number: own for number in with_amounts if (own := staging.dataset.sources[number].ignored)}
    if not unused:
        return
    most = max(FEWEST_ROWS_SEEN, ROWS_SEEN // len(unused))
    written = {number: rereader.read(number, headers, most) for number, headers in unused.items()}
    varying = {header for number, seen in written.items() if not (seen and seen.is_whole) for header in unused[number]}
    if tables := {number: seen.cells for number, seen in written.items() if seen}:
        cells = pd.concat(tables, names=["source", "row"])
        last = int(cells.index.get_level_values("row").max())
        rows = staging.db.execute(ROWS, [last, last]).df().set_index(["source", "row"])
        rows = rows[rows.index.isin(cells.index)]
        cells, rows = cells.reindex(rows.index).reset_index(drop=True), rows.reset_index(drop=True)
        marks = {header: pd.Series(pd.factorize(cells[header])[0]) for header in cells}
        cell = rows.groupby(CELL, dropna=False).ngroup()
        telling = [header for header, own in marks.items() if (own.groupby(cell).nunique() > 1).any()]
        varying.update(telling)
        _note_spread(staging, {header: explained(rows, cell, marks[header]) for header in telling})
    if headers := list(dict.fromkeys(header for own in unused.values() for header in own if header in varying)):
        yield f"the column{'s' if headers[1:] else ''} {listing(headers)}"


def explained(rows: pd.DataFrame, cell: pd.Series, marks: pd.Series) -> float:
    """The share of the variance of log prices within cells that a column's values account for, good by good.

    Both variances allow for the means that were taken, so that a receipt's number explains nothing.
    """
    sold = rows["log_price"].notna()
    sold &= sold.groupby(cell).transform("sum") > 1
    logs, cell, goods = rows["log_price"][sold], cell[sold], rows["good"][sold]
    within = logs - logs.groupby(cell).transform("mean")
    alike = within.groupby([goods, marks[sold]])
    free = len(logs) - cell.nunique()
    left_free = free - (alike.ngroups - goods.nunique())
    if 4 * left_free < max(free, 4) or np.square(within).sum() < LEAST_SPREAD**2 * free:
        return 0.0
    return float(1 - (np.square(within - alike.transform("mean")).sum() / left_free) / (np.square(within).sum() / free))


def _note_spread(staging: Staging, shares: dict[str, float]) -> None:
    header = max(shares, key=shares.__getitem__, default="")
    if header and shares[header] > MOST_OF_SPREAD:
        staging.notices.warn(
            f"The column {header} explains {shares[header]:.0%} of the spread of prices among the rows that are added "
            f"up. Does it name the goods? If so, unlike goods now have one price: give {column_option('good', header)}."
        )
