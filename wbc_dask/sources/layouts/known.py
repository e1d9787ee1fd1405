"""The layouts that data may have, in the order in which they are tried."""

from wbc_dask.errors import listing
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Layout, Sheet, plain
from wbc_dask.sources.layouts import databank, matrix, replies, researcher, tidy
from wbc_dask.sources.layouts.headers import AMOUNTS, MEASURES, PRICES, SHARES_ALONE, file_name, heading, is_share

DATA_EXPECTED = (
    "a DataBank export, an API reply, a researcher workbook, a download from Eurostat or the OECD, or a tidy table "
    "with the columns country, good, ppp or price, and expenditure or quantity"
)


def is_named_tidy(sheet: Sheet, options: Options) -> bool:
    """Whether ``--column`` names a measure's column in the sheet, which makes it a tidy table whatever it resembles."""
    return any(tidy.named_columns(row, options).keys() & set(MEASURES) for row in sheet.head)


def recognise(sheet: Sheet, options: Options) -> Layout | None:
    """The first layout that fits."""
    if is_named_tidy(sheet, options):
        return tidy.recognise(sheet, options)
    published = replies.recognise(sheet) or researcher.recognise(sheet) or databank.recognise(sheet)
    return published or matrix.recognise(sheet, options) or tidy.recognise(sheet, options)


def refusal(sheet: Sheet, expected: str) -> str:
    """What a table that has no known layout has, and what to do. ``expected`` is empty for a table of data."""
    header = header_of(sheet)
    if not expected and any(map(is_share, [*header, sheet.name, file_name(sheet)])):
        return f"it seems to hold {SHARES_ALONE}"
    roles = {heading(cell).role for cell in header}
    needed = {"country": {"country"}, "good": {"good"}, "price": set(PRICES), "expenditure": set(AMOUNTS)}
    options = " ".join(f"--column {role}=HEADER" for role, same in needed.items() if not roles & same)
    remedy = (
        f"If it has a row for each place and good, say which column holds what: {options}. Other roles are year, ppp, "
        f"quantity and population. {matrix.advice(sheet)}"
    )
    cells = listing((repr(cell[:30]) for cell in header), 20)
    return f"no known header, only {cells}. {f'Give {expected}.' if expected else remedy.strip()}"


def header_of(sheet: Sheet) -> list[str]:
    """The cells of the row that looks like the header. An empty sheet has none."""
    number = matrix.header_row(sheet.head)
    rows = sheet.head if number is None else [sheet.head[number]]
    return max(([plain(cell) for cell in row if plain(cell)] for row in rows), key=len, default=[])
