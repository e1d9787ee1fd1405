"""Sales or purchases, added up into a tidy table that is then read like any other."""

from wbc_dask.db.records import Record, first, per_period, records, values
from wbc_dask.db.scripts import run_script
from wbc_dask.errors import WbcError, counted, listing
from wbc_dask.sources.checks import faults, merges
from wbc_dask.sources.figures import spans
from wbc_dask.sources.keys.timeline import UNDATED
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging

MEMORY = 800_000_000  # DuckDB's limit, past which the sales go to a temporary folder
WANTED = "(from totals anti join (from country_keys where unwanted) using (country))"
SUSPECT_CELLS = """select period, country, good, count(*) as rows, min(median) as expected,
        arg_max(price, (abs(ln(price / median)), price)) as value
    from suspect_sales group by all order by all"""
DROP_SUSPECTS = """delete from stated_sales as s using suspect_sales as t
    where (s.source, s."row", s.period, s.country, s.good) = (t.source, t."row", t.period, t.country, t.good)"""
UNWEIGHTED = """select period, country, good, min(place) as place
    from beside_sales join sources using (source) anti join (from country_keys where unwanted) using (country)
    where role = 'price' group by all having min(value) < max(value) order by all"""


def add_up(staging: Staging, rereader: Rereader) -> dict[int, list[Record]]:
    """Make the table ``figures``. Gives each period's cells that have suspect sales, with the furthest of them."""
    db = staging.db
    db.execute("set memory_limit = ?", [f"{MEMORY}B"])
    _check_input(staging)
    faults.check_values(staging, list(staging.timeline.periods) or [UNDATED])
    run_script(db, "ingest/sales")
    run_script(db, "ingest/totals")
    _check_rows(staging)
    suspects = _suspects(staging)
    if suspects and staging.options.suspects == "drop":
        db.execute(DROP_SUSPECTS)
        run_script(db, "ingest/totals")
    weekly = spans.measure(staging)
    periods, countries = [period for period, _ in weekly], [country for _, country in weekly]
    run_script(db, "ingest/add_up", periods=periods, countries=countries, factors=list(weekly.values()))
    merges.check(staging, rereader)
    _note_rows(staging)
    _note_cells(staging)
    return suspects


def _suspects(staging: Staging) -> dict[int, list[Record]]:
    run_script(staging.db, "ingest/suspect_sales")
    return per_period(staging.db, SUSPECT_CELLS)


def _check_input(staging: Staging) -> None:
    """Refuse tables that cannot be added up in the way that was asked."""
    option, timeline = f"--add-up {staging.options.add_up}", staging.timeline
    query = "select place from sources semi join (from roles where role = 'amount') using (source) where not own"
    if published := values(staging.db, query):
        raise WbcError(f"{option}: {published[0]} holds a publisher's totals, and no sales. Leave --add-up out.")
    if staging.options.add_up != "rows" and not timeline.periods:
        raise WbcError(f"{option}: the input has no dates. Name them with --column date=HEADER, or give --add-up rows.")
    ppps = [source.place for source in staging.dataset.sources if "ppp" in source.measures]
    if ppps and timeline.adds_over_time:
        raise WbcError(
            f"{option}: {listing(ppps, 3)} has PPPs, whose unit changes from one period to the next, so they cannot "
            "be added up over time. Give prices, or --add-up rows."
        )


def _check_rows(staging: Staging) -> None:
    """Refuse rows whose sum would mean nothing."""
    db, option = staging.db, f"--add-up {staging.options.add_up}"
    if misfit := values(db, f"select min(first_misfit) from {WANTED}")[0]:
        raise WbcError(
            f"{_place(staging, misfit)}: the signs of its figures do not fit. Write a return with a positive price, a "
            "negative quantity and negative spending."
        )
    if not first(db, "from totals where sold is not null") and merges.has_added(staging):
        raise WbcError(f"{option}: no row has two of price, quantity and expenditure, which a sale needs in one table.")
    if cell := first(db, f"from {WANTED} anti join heads using (period, country) where has_both_bases order by all"):
        raise WbcError(
            f"{option}: some amounts for {faults.about(staging, cell)} are totals and some per head, and there is no "
            "population to bring them together. Add a population column."
        )
    if cell := first(db, UNWEIGHTED):
        raise WbcError(
            f"{option}: {cell['place']} has several prices for {faults.about(staging, cell)}, and no quantities to "
            "weigh them by. Give each price its quantity or its spending in the same table, or keep one price."
        )


def _note_rows(staging: Staging) -> None:
    """Count the rows that were left out, and those whose measures disagree."""
    query = f"select sum(unusable) as unusable, min(first_unusable) as at, sum(disagreeing) as odd from {WANTED}"
    (rows,) = records(staging.db, query)
    if rows["unusable"]:
        staging.notices.warn(
            f"Rows with a price or spending of zero, such as write-offs and gifts, are no sales, so "
            f"{counted(rows['unusable'], 'row is', 'rows are')} left out. The first is {_place(staging, rows['at'])}."
        )
    if rows["odd"]:
        staging.notices.warn(
            f"Price times quantity differs from spending by over 1% in {counted(rows['odd'], 'row')}. As in any table, "
            "price and quantity are used. If the spending is what was really paid, as after discounts, leave the price "
            "out with --column price=."
        )


def _note_cells(staging: Staging) -> None:
    """Say where the sums give no unit value."""
    cells = f"select period, country, good, count(*) over () as cells from {WANTED} where {{}} order by all"
    if netted := first(staging.db, cells.format("netted_out")):
        staging.notice(
            f"Sales less returns come to zero or less in {counted(netted['cells'], 'cell')}, first for "
            f"{faults.about(staging, netted)}. Each is a gap."
        )
    nothing = "coalesce(quantity, quantity_pc, expenditure, expenditure_pc) = 0"
    if unsold := first(staging.db, cells.format(f"sold is null and shelf_price is not null and {nothing}")):
        staging.notice(
            f"Nothing was sold in {counted(unsold['cells'], 'cell')} with a price, first for "
            f"{faults.about(staging, unsold)}. The price is kept, with a quantity of 0."
        )


def _place(staging: Staging, row: Record) -> str:
    return f"{staging.dataset.sources[row['source']].place}, row {row['row']}"
