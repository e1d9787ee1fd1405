"""The layouts that data may have, in the order in which they are tried."""

from collections.abc import Callable

from wbc_dask.sources.files.sheet import Layout, Sheet
from wbc_dask.sources.layouts import api, databank, matrix, researcher, tidy
from wbc_dask.sources.layouts.eurostat_oecd import Programme
from wbc_dask.sources.staging import Publisher, Staging

Recogniser = Callable[[Sheet], Layout | None]
PUBLISHERS: tuple[Callable[[Staging], Publisher], ...] = (Programme,)
DATA_LAYOUTS: tuple[Recogniser, ...] = (
    api.recognise,
    researcher.recognise,
    databank.recognise,
    matrix.recognise,
    tidy.recognise,
)
DATA_EXPECTED = (
    "a DataBank export, an API reply, a researcher workbook, a download from Eurostat or the OECD, or a tidy table "
    "with the columns country, good, ppp or price, and expenditure or quantity"
)
