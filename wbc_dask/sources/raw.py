"""Loading sheets into DuckDB's table of facts, a chunk of rows at a time."""

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.db.scripts import run_script, script
from wbc_dask.description.dataset import Dataset
from wbc_dask.description.tables import Source
from wbc_dask.errors import WbcError
from wbc_dask.options import Options
from wbc_dask.sources import chunks, limits, meaning
from wbc_dask.sources.files.opening import Input, Opener, explained
from wbc_dask.sources.files.sheet import Layout, Sheet, plain, texts
from wbc_dask.sources.layouts import known, replies
from wbc_dask.sources.layouts.eurostat_oecd import Programme
from wbc_dask.sources.layouts.headers import TIME
from wbc_dask.sources.staging import Staging

Recogniser = Callable[[Sheet, Options], Layout | None]


class Loader:
    """Finds the layout of each sheet, and loads its values into the staging area."""

    def __init__(self, staging: Staging) -> None:
        self.staging, self.db, self.dataset = staging, staging.db, staging.dataset
        self.opener = Opener(self.dataset)
        self.programme = Programme(staging)
        self.headers: list[str] = []  # of all the tables, for a message
        self._origins: dict[int, tuple[Input, str, Layout]] = {}
        self._locations = 0
        self.most_goods = limits.ITEMS if staging.options.goods == "groups" else limits.GOODS

    def load(self, source: Input, label: str, recognise: Recogniser | None = None, expected: str = "") -> None:
        """Load every table of a file, folder or DataFrame that has a layout of data, or the one ``expected``."""
        options, loaded, passed_over = self.staging.options, False, list[tuple[str, str]]()
        for file in self.opener.open(source, label):
            with explained(file.place):
                for sheet in file.sheets:
                    self.headers += (header := known.header_of(sheet))
                    if not recognise and not known.is_named_tidy(sheet, options) and self.programme.take(sheet):
                        loaded = True
                    elif layout := (recognise or known.recognise)(sheet, options):
                        layout, described = meaning.settled(self.staging, sheet, layout)
                        self._origins[self._load_sheet(sheet, layout, described)] = source, label, layout
                        loaded = True
                    elif header and "metadata" not in (sheet.name or file.place[-20:]).lower():
                        passed_over.append((sheet.place, known.refusal(sheet, expected)))
        place = label if not isinstance(source, str) and hasattr(source, "columns") else str(source)
        if loaded:
            self.dataset.unread += [place for place, _ in passed_over]
        elif passed_over:
            raise WbcError(": ".join(passed_over[0]))
        elif not place.lower().endswith("metadata.csv"):
            raise WbcError(f"{place}: it is empty. Give {expected or known.DATA_EXPECTED}.")

    def finish(self) -> None:
        """Check what only the whole input shows, and say which measures each source has."""
        self.opener.pages.check()
        self.programme.finish()
        meaning.check_options(self.dataset.sources, self.headers, self.staging.options)
        self.staging.timeline.settle()
        run_script(self.db, "ingest/mentions")
        query = """select count(distinct key) filter (kind = 'country'), count(distinct key) filter (kind = 'good')
            from mentions group by period"""
        for countries, goods in self.db.execute(query).fetchall():
            limits.check_shape("the input", countries, goods, self.most_goods)
        query = """select source, list(distinct label order by label)
            from meanings where meaning in (select meaning from facts) group by source"""
        for number, labels in self.db.execute(query).fetchall():
            self.dataset.sources[number] = replace(self.dataset.sources[number], measures=tuple(labels))
        for number, part in self.staging.timeline.unused.items():
            source = self.dataset.sources[number]
            ignored = (*source.ignored, *(role.headers[0] for role in source.roles if role.role == part))
            roles = tuple(role for role in source.roles if role.role != part)
            self.dataset.sources[number] = replace(source, roles=roles, ignored=ignored)

    def unused_cells(self, number: int, rows: Sequence[int]) -> dict[str, list[str]]:
        """What some rows of a source hold in each column that tells no rows apart. Its file is read again for them."""
        if number not in self._origins:
            return {}
        source, label, layout = self._origins[number]
        is_pipe = isinstance(source, str | os.PathLike) and not (Path(source).is_file() or Path(source).is_dir())
        if is_pipe or not layout.own:
            return {}
        sheets = (sheet for file in Opener(Dataset()).open(source, label) for sheet in file.sheets)
        sheet = next((sheet for sheet in sheets if sheet.place == self.dataset.sources[number].place), None)
        if sheet is None:
            return {}
        headers, ignored = [plain(cell) for cell in sheet.head[layout.header]], self.dataset.sources[number].ignored
        columns = {str(position): position for position, header in enumerate(headers) if header in ignored}
        columns |= {str(position): position for role, position in layout.keys.items() if role == "good_name"}
        cells: dict[str, list[str]] = {name: [] for name in columns}
        for batch in sheet.batches(layout.header, columns, [c.position for c in layout.values]) if columns else ():
            found = batch.filter(pc.is_in(batch["row"], pa.array(rows, pa.int32())))
            for name in columns if len(found) else ():
                cells[name] += map(plain, texts(found[name].combine_chunks()).to_pylist())
        return {headers[int(name)]: found for name, found in cells.items()}

    def _load_sheet(self, sheet: Sheet, layout: Layout, described: Source) -> int:
        number = self._describe(sheet, layout, described)
        timeline = self.staging.timeline
        stamps = chunks.Numbering("stamp", TIME, len(timeline))
        locations = chunks.Numbering("location", ("country", "name"), self._locations)
        series = chunks.Numbering("series", ("good", "good_name", "measure", "group"))
        timeline.add_table(number, layout, sheet.head[layout.header] if layout.own else [])
        for count, chunk in enumerate(chunks.of_sheet(sheet, layout, (stamps, locations, series)), 1):
            timeline.add_rows(number, chunk.stamps, chunk.clocks)
            self._insert("locations", number, "new_locations", chunk.locations)
            self._insert("meanings", number, "new_series", chunk.series)
            if "group" in layout.keys:
                self._insert("members", number, "new_series", chunk.series)
            self._insert("cells", number, "cells", chunk.cells)
            crowded = len(series.known) > self.most_goods or len(locations.known) > limits.COUNTRIES
            if crowded and count.bit_count() == 1:
                countries, goods = self.db.execute(script("ingest/largest_period"), [number]).fetchall()[0]
                limits.check_shape(sheet.place, countries, goods, self.most_goods)
        if not locations.known:
            raise WbcError(f"{sheet.place}: it is empty below its header. Save or download it again with its rows.")
        self._locations += len(locations.known)
        return number

    def _describe(self, sheet: Sheet, layout: Layout, described: Source) -> int:
        unit = "record" if isinstance(sheet, replies.ReplySheet) else "row"
        number = self.staging.describe(described, unit, sheet.delimiter)
        stamps = self.staging.timeline.add([column.year for column in layout.values])
        columns = [
            vars(column) | {"source": number, "stamp": stamp, "scale": column.unit.scale, "unit": None}
            for column, stamp in zip(layout.values, stamps, strict=True)
        ]
        if columns:  # a table of the items' groups has none
            self.db.register("new_columns", pa.Table.from_pylist(columns).drop_columns(["year", "unit"]))
            self.db.execute("insert into value_columns by name from new_columns")
        return number

    def _insert(self, step: str, source: int, name: str, table: pa.Table) -> None:
        if len(table):
            self.db.register(name, table)
            run_script(self.db, f"ingest/{step}", source=source)
            self.db.unregister(name)
