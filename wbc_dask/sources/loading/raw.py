"""Loading sheets into DuckDB's table of facts, a chunk of rows at a time."""

from collections.abc import Callable
from dataclasses import replace

import pyarrow as pa

from wbc_dask.db.records import values
from wbc_dask.db.scripts import run_script, script
from wbc_dask.description.tables import Source
from wbc_dask.errors import WbcError
from wbc_dask.options import Options
from wbc_dask.sources import limits
from wbc_dask.sources.files.opening import Given, Listed, Opener, explained
from wbc_dask.sources.files.sheet import Layout, Sheet
from wbc_dask.sources.layouts import known, meaning, partitions, replies
from wbc_dask.sources.layouts.eurostat_oecd import Programme
from wbc_dask.sources.layouts.headers import TIME
from wbc_dask.sources.loading import chunks
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging

Recogniser = Callable[[Sheet, Options], Layout | None]


class Loader:
    """Finds the layout of each sheet, and loads its values into the staging area."""

    def __init__(self, staging: Staging) -> None:
        self.staging, self.db, self.dataset = staging, staging.db, staging.dataset
        self.opener = Opener(self.dataset)
        self.programme = Programme(staging)
        self.headers: list[str] = []  # of all the tables, for a message
        self.rereader = Rereader(staging.options)
        self._locations = 0
        self.most_goods = limits.ITEMS if staging.options.goods == "groups" else limits.GOODS

    def load(self, source: Listed, recognise: Recogniser | None = None, expected: str = "") -> None:
        """Load every table of one input that has a layout of data, or the one ``expected``."""
        loaded, passed_over = False, list[tuple[str, str]]()
        for given in source.files:
            for file in self.opener.open(given):
                with explained(file.place):
                    for sheet in file.sheets:
                        if self._take(sheet, given, file.keys, recognise):
                            loaded = True
                        elif known.header_of(sheet) and "metadata" not in (sheet.name or file.place[-20:]).lower():
                            passed_over.append((sheet.place, known.refusal(sheet, expected)))
        if loaded:
            self.dataset.unread += [place for place, _ in passed_over]
        elif passed_over:
            raise WbcError(": ".join(passed_over[0]))
        elif not source.name.lower().endswith("metadata.csv"):
            raise WbcError(f"{source.name}: it is empty. Give {expected or known.DATA_EXPECTED}.")

    def _take(self, sheet: Sheet, given: Given, keys: dict[str, str], recognise: Recogniser | None) -> bool:
        """Load a sheet, with the keys of its folders, if it has a layout."""
        options = self.staging.options
        self.headers += [*known.header_of(sheet), *keys]
        if not recognise and not known.is_named_tidy(sheet, options) and self.programme.take(sheet):
            return True
        sheet = partitions.with_keys(sheet, keys, options)
        if not (layout := (recognise or known.recognise)(sheet, options)):
            return False
        layout, described = meaning.settled(self.staging, sheet, layout)
        self.rereader.remember(self._load_sheet(sheet, layout, described), given, sheet.place, layout)
        return True

    def is_one_places_series(self) -> bool:
        """Whether what has been loaded so far is of one place, in several periods."""
        query = """select count(distinct upper(country))
            from (select country from locations union all select country from meanings)"""
        return values(self.db, query)[0] == 1 and len(self.staging.timeline) > 2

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

    def _load_sheet(self, sheet: Sheet, layout: Layout, described: Source) -> int:
        number = self._describe(sheet, layout, described)
        timeline = self.staging.timeline
        stamps = chunks.Numbering("stamp", TIME, len(timeline))
        locations = chunks.Numbering("location", ("country", "name", "currency"), self._locations)
        series = chunks.Numbering("series", ("good", "good_name", "measure", "group", "unit"))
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
