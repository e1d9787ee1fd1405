"""Sales or purchases, added up into unit values by the views of ``sql/ingest/add_up.sql``."""

from wbc_dask.db.records import records, values
from wbc_dask.db.scripts import run_script
from wbc_dask.errors import WbcError, counted, listing
from wbc_dask.sources.checks import faults
from wbc_dask.sources.staging import Staging

SEVERAL_NAMES = """select kind, code, list(distinct name order by name) as names
    from mentions where name is not null and role in ('price', 'amount')
    group by kind, source, code having count(distinct upper(name)) > 1
    qualify row_number() over (partition by kind order by source, code) = 1 order by kind"""


def add_up(staging: Staging) -> None:
    """Make the sums the figures from which samples are made."""
    db, option, timeline = staging.db, f"--add-up {staging.options.add_up}", staging.timeline
    data = [source for source in staging.dataset.sources if {"ppp", "price"}.intersection(source.measures)]
    query = "select place from sources semi join (from roles where role = 'amount') using (source) where not own"
    if published := values(db, query):
        raise WbcError(f"{option}: {published[0]} holds a publisher's totals, and no sales. Leave --add-up out.")
    if staging.options.add_up != "rows" and not timeline.periods:
        raise WbcError(f"{option}: the input has no dates. Name them with --column year=HEADER, or give --add-up rows.")
    over_time = any(period.length.value != timeline.noun for period in timeline.written.values())
    if over_time and (ppps := [source.place for source in data if "ppp" in source.measures]):
        raise WbcError(
            f"{option}: {listing(ppps, 3)} has PPPs, whose unit changes from one period to the next, so they cannot "
            "be added up over time. Give prices, or --add-up rows."
        )
    faults.check_values(staging, "true")
    run_script(db, "ingest/add_up")
    query = """select wrong_sign.row, place from totals join sources on source = wrong_sign.source
        anti join (from country_keys where unwanted) using (country) order by wrong_sign limit 1"""
    for cell in records(db, query):
        raise WbcError(
            f"{cell['place']}, row {cell['row']}: the signs of its figures do not fit. Write a return with a "
            "positive price, a negative quantity and negative spending."
        )
    if not values(db, "from totals where price is not null or netted_out limit 1"):
        raise WbcError(f"{option}: no row has two of price, quantity and expenditure, which a sale needs in one table.")
    _note(staging)


def _note(staging: Staging) -> None:
    """Say which rows were added that their owner may not have meant to be."""
    db = staging.db
    if staging.places == "unnamed" and any(source.ignored for source in staging.dataset.sources):
        staging.notices.add("No column names a place, so all the rows are added up as one place's.", inferred=True)
    for mixed in records(db, SEVERAL_NAMES):
        text = (
            f"Rows with one code and several names are added up, as {listing(map(repr, mixed['names']), 3)} under "
            f"{mixed['code']}. If the names tell them apart, name their column with --column {mixed['kind']}=HEADER."
        )
        for inferred in (False, True):
            staging.notices.add(text, inferred=inferred)
    if rows := values(db, "select sum(disagreeing) from totals")[0]:
        staging.notice(
            f"Price times quantity differs from spending by over 1% in {counted(rows, 'row')}. Spending and quantity "
            "are used. To use the price instead, leave one of them out, as with --column quantity=."
        )
    netted = records(db, "select period, country, good from totals where netted_out order by all")
    if netted:
        staging.notice(
            f"Sales less returns come to zero or less in {counted(len(netted), 'cell')}, first for "
            f"{faults.about(staging, netted[0])}. Each is a gap."
        )
