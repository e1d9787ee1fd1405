"""The periods of the input. Each spelling gets a stamp as it is read, and its meaning once all tables are in."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import date

import pyarrow as pa
from duckdb import DuckDBPyConnection

from wbc_dask.db.records import records, values
from wbc_dask.description import clocks, dates
from wbc_dask.description.periods import Length, Period
from wbc_dask.description.respelling import respelt
from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Layout, Row, plain
from wbc_dask.sources.keys.stamps import Columns, Stamp, Table, with_idle_columns
from wbc_dask.sources.layouts.headers import TIME, heading

UNDATED = -1
"""The number of the one period of input that has none."""

LENGTHS = {"quarter": Length.QUARTER, "month": Length.MONTH, "week": Length.WEEK}  # by a column's role
SERIAL_DATES = range(20_000, 60_000)  # 1954 to 2064, as a spreadsheet counts days
TABLES = """select source, place, unit, list(distinct stamp order by stamp) as stamps,
        list(distinct role(measure)) as roles, bool_or(not of_country) as has_goods
    from (select distinct stamp, meaning from facts) join (select * exclude (stamp) from meanings) using (meaning)
    join sources using (source) group by all order by source"""
AS_DATES = "If they are a spreadsheet's dates, give their column the format of a date and save it again."
LOCAL_DATES = "Convert them to the local time zone, or write the dates without a time."


class Timeline:
    """After ``settle``, ``periods`` has the periods of the prices and amounts by their numbers, in order of time."""

    def __init__(self, db: DuckDBPyConnection, options: Options) -> None:
        self.db, self.options, self.add_up = db, options, options.add_up
        self.periods: dict[int, Period] = {}
        self.written: dict[int, Period] = {}  # by stamp, before any adding up
        self.of_data: dict[int, Period] = {}  # those of the prices and amounts
        self.unused: dict[int, str] = {}  # by source: the role of a column that turned out to name no periods
        self.columns = defaultdict[int, Columns](Columns)  # by source
        self._stamps = [Stamp("", "")]
        self._tables: list[Table] = []

    def __len__(self) -> int:
        return len(self._stamps)

    @property
    def noun(self) -> str:
        """What one of the periods is called."""
        return next(iter(self.periods.values())).length.value if self.periods else "period"

    @property
    def adds_over_time(self) -> bool:
        """Whether the periods are longer than those that were written."""
        return any(period.length.value != self.noun for period in self.of_data.values())

    def label(self, number: int) -> str:
        """A period's label."""
        return str(self.periods.get(number, number))

    def add(self, headers: Sequence[str | None]) -> list[int]:
        """The stamps of the periods that some headers name. One that names none has stamp 0."""
        named = list(dict.fromkeys(filter(None, headers)))
        stamps = {header: stamp for stamp, header in enumerate(named, len(self))}
        self._insert([Stamp(header, header) for header in named], [True] * len(named))
        return [stamps[header] if header else 0 for header in headers]

    def add_table(self, source: int, layout: Layout, headers: Row) -> None:
        """Note which columns name a table's periods. A header such as ``Week`` gives their length in any role."""
        finer = next((role for role in TIME[1:] if role in layout.keys), "")
        position = layout.keys.get(finer or "year")
        by_header = heading(headers[position]).role if layout.own and position is not None else ""
        length = LENGTHS.get(finer) or LENGTHS.get(by_header)
        self.columns[source] = Columns("year" in layout.keys, finer, position in layout.named, length)

    def add_rows(self, source: int, new: pa.Table, times: Iterable[clocks.Clock]) -> None:
        """Take the next stamps, which a chunk of rows is the first to have, and some of its times of day."""
        columns = self.columns[source]
        columns.clocks.update(times)
        years = wholes = [plain(cell) for cell in new["raw_year"].to_pylist()]
        if columns.finer:
            parts = map(plain, new[f"raw_{columns.finer}"].to_pylist())
            wholes = [dates.joined(year, part, columns.finer) for year, part in zip(years, parts, strict=True)]
        readable = [not columns.has_year or bool(dates.readings(year)) for year in years]
        self._insert(list(map(Stamp, years, wholes)), readable)

    def _insert(self, stamps: list[Stamp], readable: list[bool]) -> None:
        if stamps:
            query = "insert into stamps select unnest(range(?, ?)), unnest(?), null"
            self.db.execute(query, [len(self), len(self) + len(stamps), readable])
            self._stamps += stamps

    def settle(self) -> None:
        """Tell each stamp's period from its whole column, and fill the tables ``stamps`` and ``applies``."""
        self._tables = tables = list(self._loaded())
        for table in with_idle_columns(self.db, tables, self.options):
            table.uses_finer = False
            self.unused[table.source] = table.columns.finer
        data = [table for table in tables if table.is_data]
        self.of_data = self._read(data)
        if self.of_data:
            self._check_undated(data)
        self.written = dict(self.of_data)
        named = {stamp: self.added_up(period) for stamp, period in self.of_data.items()}
        self.periods = {period.number: period for period in sorted(set(named.values()))}

        always = list(self.periods) or [UNDATED]
        applies = {0: always} | {stamp: always for table in tables for stamp in table.stamps}
        applies |= {stamp: [period.number] for stamp, period in named.items()}
        length = next((period.length for period in self.of_data.values()), None)
        for table in (table for table in tables if not table.is_data):
            for stamp, period in self._read([table], length).items():
                self.written[stamp], applies[stamp] = period, self._numbers(table, period)
                if period.length.value == self.noun:
                    named[stamp] = period
        self._store(applies, named)

    def _loaded(self) -> Iterator[Table]:
        for row in records(self.db, TABLES):
            numbers = row.pop("stamps")
            stamps = {number: self._stamps[number] for number in numbers if number}
            yield Table(**row, has_undated=0 in numbers, stamps=stamps, columns=self.columns[row["source"]])

    def _store(self, applies: dict[int, list[int]], named: dict[int, Period]) -> None:
        stamps = [stamp for stamp, numbers in applies.items() for _ in numbers]
        periods = [number for numbers in applies.values() for number in numbers]
        self.db.execute("insert into applies select unnest(?), unnest(?)", [stamps, periods])
        query = """update stamps set period = n.period
            from (select unnest(?::integer[]) as stamp, unnest(?::integer[]) as period) as n
            where stamps.stamp = n.stamp"""
        self.db.execute(query, [list(named), [period.number for period in named.values()]])

    def doubts(self) -> Iterator[str]:
        """Notices of periods that may not be what their owner takes them for."""
        if self.noun == Length.NUMBERED and self.periods and all(number in SERIAL_DATES for number in self.periods):
            yield f"The periods are taken to be numbers, such as {min(self.periods)}. {AS_DATES}"
        if early := next((one for one in self._tables if clocks.are_midnights_in_utc(one.columns.clocks)), None):
            yield (
                f"{early.place}: every date has the time {_times(early)}. If that is local midnight, saved in UTC, "
                f"each is read as the day before. {LOCAL_DATES}"
            )
        cells = [cell for table in self._tables if table.is_data for cell in table.cells.values()]
        like_quarters = all(re.fullmatch(r"\d{4}[.:][1-4]", cell) for cell in cells)
        if like_quarters and self.noun == Length.MONTH and len({cell[:4] for cell in cells}) > 1:
            yield f"Periods such as {cells[0]} are read as months. If they are quarters, give --column quarter=HEADER."

    def spellings(self) -> Iterator[tuple[str, str, Period]]:
        """Two different cells of one column that name the same period, with that period."""
        for table in (table for table in self._tables if table.is_data):
            first: dict[Period, str] = {}
            for stamp, cell in table.cells.items():
                period, written = self.written[stamp], re.sub(dates.TIME_OF_DAY, "", cell)
                if first.setdefault(period, written) != written:
                    yield first[period], written, period

    def chosen(self, asked: Sequence[int | str]) -> list[int]:
        """The numbers of the periods that ``--year`` names: all of a year's, or one."""
        numbers = set[int]()
        for name in asked:
            if not (own := dates.periods_named(self.periods.values(), name)):
                has = f"has {listing(self.periods.values(), 12)}" if self.periods else "has no year column"
                raise WbcError(f"--year {name}: the input {has}. Choose one that it has, or leave --year out.")
            numbers.update(period.number for period in own)
        return sorted(numbers)

    @property
    def studied(self) -> list[int]:
        """The numbers of the periods that are to be analysed."""
        return self.chosen(self.options.year) or list(self.periods) or [UNDATED]

    def _read(self, tables: list[Table], likely: Length | None = None) -> dict[int, Period]:
        """The period of each stamp of some tables, which all have one length."""
        lengths = {table.columns.length if table.uses_finer else None for table in tables}
        cells: dict[int, str] = {}
        try:
            for table in (table for table in tables if table.cells):
                spelt = respelt(set(table.cells.values()), table.columns.length if table.uses_finer else None)
                cells |= {stamp: spelt[cell] for stamp, cell in table.cells.items()}
            headed = lengths.pop() if len(lengths) == 1 else None
            periods = dates.periods(list(dict.fromkeys(cells.values())), likely, headed) if cells else {}
        except dates.Unclear as unclear:
            found = ((one, stamp, cell) for one in tables for stamp, cell in one.cells.items())
            table, stamp, _ = next(at for at in found if unclear.cell in (at[2], cells.get(at[1])))
            raise self._refusal(table, stamp, str(unclear)) from None
        for table in tables:
            self._check_time_zone(table)
        return {stamp: periods[cell] for stamp, cell in cells.items()}

    def _refusal(self, table: Table, stamp: int, cause: str) -> WbcError:
        row = values(self.db, 'select min("row") from facts where stamp = ?', stamp)[0]
        return WbcError(f"{table.place}, {table.unit} {row}: {cause}")

    def _check_time_zone(self, table: Table) -> None:
        """Refuse the starts of months that were saved in UTC, since each would fall in the month before."""
        if not clocks.are_midnights_in_utc(table.columns.clocks):
            return
        days = [one for cell in table.cells.values() for _, one in dates.readings(cell) if isinstance(one, date)]
        if days and clocks.start_months(days, table.columns.clocks):
            cause = (
                f"the dates end their months at {_times(table)}. That looks like local midnight on the 1st, saved in "
                f"the time zone UTC, and each would count in the month before. {LOCAL_DATES}"
            )
            raise self._refusal(table, min(table.cells), cause)

    def _check_undated(self, tables: list[Table]) -> None:
        """Populations and rates may hold for all periods, and prices and amounts may not."""
        query = """select 1 from facts as f join meanings using (meaning)
            where source = ? and not of_country and not list_contains(?::integer[], f.stamp) limit 1"""
        for table in tables:
            if (table.has_undated or not table.cells) and values(self.db, query, table.source, list(table.cells)):
                raise WbcError(f"{table.place}: it has no year, and other inputs have. Add a year column.")

    def added_up(self, period: Period) -> Period:
        """The period into which a written one is added."""
        if self.add_up in (None, "rows") or period.length.value == self.add_up:
            return period
        if (longer := period.within(Length(self.add_up))) is None:
            is_serial = period.length is Length.NUMBERED and period.number in SERIAL_DATES
            raise WbcError(
                f"--add-up {self.add_up}: the input's periods, such as {period}, are not parts of a {self.add_up}. "
                + (AS_DATES if is_serial else "Give --add-up rows, which keeps the periods as they are.")
            )
        return longer

    def _numbers(self, table: Table, period: Period) -> list[int]:
        """The data's periods in which a value of another table counts. A year's population holds in all its months."""
        if not self.periods:
            return [UNDATED]
        length = Length(self.noun)
        if period.length is length:
            return [period.number]
        if not table.has_goods and self.add_up and (longer := period.within(length)):
            return [longer.number]
        parts = defaultdict(list)
        for number, own in self.periods.items():
            parts[own.within(period.length)].append(number)
        if table.has_goods or None in parts:
            raise WbcError(
                f"{table.place}: its periods are {period.length}s, such as {period}, and those of the prices are "
                f"{length}s. Give it a row for each {length}."
            )
        return parts[period]


def _times(table: Table) -> str:
    return " or ".join(sorted({str(clock) for clock in table.columns.clocks}))
