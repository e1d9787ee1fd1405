"""The largest input that is accepted. Anything larger is refused before the memory is spent."""

from wbc_dask.errors import WbcError

COUNTRIES = 25_000  # in one sample
GOODS = 2_000  # in one sample
ITEMS = 50_000  # before they are grouped
FILE_BYTES = 2_000_000_000  # unpacked
SHEET_CELLS = 50_000_000  # in the rectangle that a worksheet spans


def check_size(place: str, size: int) -> None:
    """Refuse a file that is too large once unpacked."""
    if size > FILE_BYTES:
        raise WbcError(
            f"{place}: {size / 1e9:.1f} GB unpacked, and the limit is {FILE_BYTES / 1e9:g} GB a file. "
            "Split it by year, or leave out the columns that are not needed."
        )


def check_cells(countries: int, goods: int) -> None:
    """Refuse a pool whose matrices would be larger than those of the largest sample, before gaps are judged."""
    if countries * goods > 2 * COUNTRIES * GOODS:
        raise WbcError(
            f"--pool: it would have {countries:,} observations of {goods:,} goods, which is too many. Choose fewer "
            "with --year, --countries or --goods."
        )


def check_shape(place: str, countries: int, goods: int, most_goods: int = GOODS) -> None:
    """Refuse a sample with too many countries or goods."""
    for found, most, what in ((countries, COUNTRIES, "countries"), (goods, most_goods, "goods")):
        if found > most:
            raise WbcError(
                f"{place}: at least {found:,} {what}, and the limit is {most:,} in one sample. "
                f"Check that the column of {what} is the right one, or use fewer."
            )
