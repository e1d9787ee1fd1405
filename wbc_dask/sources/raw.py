"""Loading sheets into DuckDB's table of facts, a chunk of rows at a time."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from itertools import islice

import pyarrow as pa
from duckdb import DuckDBPyConnection

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources import limits
from wbc_dask.sources.dataset import Dataset, Source
from wbc_dask.sources.files.opening import Input, Opener, explained
from wbc_dask.sources.files.sheet import Layout, Row, Sheet, plain
from wbc_dask.sources.layouts import api, databank, researcher, tidy
from wbc_dask.store.queries import script

Recogniser = Callable[[Sheet], Layout | None]
DATA_LAYOUTS: tuple[Recogniser, ...] = (api.recognise, researcher.recognise, databank.recognise, tidy.recognise)
DATA_EXPECTED = (
    "a DataBank export, an API reply, a researcher workbook, or a tidy table with the columns country, good, "
    "ppp or price, and expenditure or quantity"
)
CELLS_PER_CHUNK = 150_000
KEYS = ("year", "country", "name", "good", "good_name", "measure")


class Loader:
    """Fills the raw tables of ``sql/ingest/tables.sql``, and describes each source in a dataset."""

    def __init__(self, db: DuckDBPyConnection, dataset: Dataset) -> None:
        self.db, self.dataset, self.opener = db, dataset, Opener(dataset)
        self._chunks = 0
        db.execute(script("ingest/tables"))
        db.execute(script("ingest/icp"))

    def load(
        self,
        source: Input,
        label: str,
        layouts: Sequence[Recogniser] = DATA_LAYOUTS,
        expected: str = DATA_EXPECTED,
    ) -> None:
        """Load every table of a file, folder or DataFrame that has one of the layouts."""
        before, passed_over, first_row = len(self.dataset.sources), [], ""
        for file in self.opener.open(source, label):
            with explained(file.place):
                for sheet in file.sheets:
                    layout = next(filter(None, (recognise(sheet) for recognise in layouts)), None)
                    filled = [row for row in sheet.head if any(map(plain, row))]
                    if layout:
                        self._load_sheet(sheet, layout)
                    elif filled and "metadata" not in (sheet.name or file.place[-20:]).lower():
                        passed_over.append(sheet.place)
                        widest = max(filled, key=lambda row: sum(map(bool, row)))
                        first_row = first_row or listing(repr(plain(cell)[:30]) for cell in widest if cell)
        place = label if not isinstance(source, str) and hasattr(source, "columns") else str(source)
        if len(self.dataset.sources) > before:
            self.dataset.unread += passed_over
        elif passed_over:
            raise WbcError(f"{passed_over[0]}: no known header, only {first_row}. Give {expected}.")
        elif not place.lower().endswith("metadata.csv"):
            raise WbcError(f"{place}: it is empty. Give {expected}.")

    def finish(self) -> None:
        """Check what only the whole input shows."""
        self.opener.pages.check()
        self._check_limits("the input")

    def _load_sheet(self, sheet: Sheet, layout: Layout) -> None:
        number = len(self.dataset.sources)
        unit = "record" if isinstance(sheet, api.ReplySheet) else "row"
        positions = [layout.keys[key] + 1 if key in layout.keys else None for key in KEYS]
        self.db.execute(
            "insert into sources values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
            [number, sheet.place, layout.name, unit, sheet.delimiter, *positions],
        )
        columns = [asdict(column) | {"source": number, "position": column.position + 1} for column in layout.values]
        self.db.register("new_columns", pa.Table.from_pylist(columns))
        self.db.execute("insert into value_columns by name from new_columns")

        rows, count = _data_rows(sheet, layout), 0
        width = max(map(len, sheet.head), default=1)
        while chunk := list(islice(rows, max(1, CELLS_PER_CHUNK // width))):
            numbers, cells = zip(*chunk, strict=True)
            self.db.register("chunk", pa.table({"row": numbers, "cells": pa.array(cells, pa.list_(pa.string()))}))
            self.db.execute(script("ingest/cells"), {"source": number})
            count, self._chunks = count + len(chunk), self._chunks + 1
            if self._chunks.bit_count() == 1:
                self._check_limits(sheet.place)
        if not count:
            raise WbcError(f"{sheet.place}: it is empty below its header. Save or download it again with its rows.")

        measures = self.db.execute("select distinct label from facts where source = ? order by 1", [number])
        labels = tuple(label for (label,) in measures.fetchall())
        self.dataset.sources.append(Source(sheet.place, layout.name, labels, tuple(layout.ignored)))

    def _check_limits(self, place: str) -> None:
        shape = self.db.execute(script("ingest/largest_year")).fetchall()[0]
        limits.check_shape(place, *shape)


def _data_rows(sheet: Sheet, layout: Layout) -> Iterator[tuple[int, Row]]:
    """Rows that are neither blank nor the header again. In text, a row must not outrun the header."""
    header = sheet.head[layout.header] if layout.header >= 0 else []
    width = max((position + 1 for position, cell in enumerate(header) if cell.strip()), default=0)
    needed = max(column.position for column in layout.values)
    for number, row in sheet.rows_after(layout.header):
        if sheet.delimiter and len(row) != width:
            numeric = any(cell.strip()[-1:].isdigit() for cell in row[min(c.position for c in layout.values) :])
            if numeric and (len(row) <= needed or any(cell.strip() for cell in row[width:])):
                raise WbcError(
                    f"{sheet.place}, row {number}: {len(row)} cells under a header of {width}, so its values may "
                    f"be in the wrong columns. Give it one cell for each column, and quote any that holds "
                    f"{sheet.delimiter!r}."
                )
        if row != header and any(row):
            yield number, row
