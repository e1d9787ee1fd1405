"""The periods of the input. Each spelling gets a stamp as it is read, and its meaning once all tables are in."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow as pa
from duckdb import DuckDBPyConnection

from wbc_dask.db.records import records, values
from wbc_dask.description import dates
from wbc_dask.description.periods import Length, Period
from wbc_dask.errors import WbcError, listing
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Layout, plain
from wbc_dask.sources.layouts.headers import TIME

UNDATED = -1
"""The number of the one period of input that has none."""

NESTED = (Length.DAY, Length.WEEK, Length.MONTH, Length.QUARTER, Length.YEAR)  # each counts in the one where it starts
SERIAL_DATES = range(20_000, 60_000)  # 1954 to 2064, as a spreadsheet counts days
WHOLE_ENOUGH = 0.75  # of the parts that the fullest period has
TABLES = """select source, place, unit, list(distinct stamp) as stamps,
        list(distinct role(measure)) as roles, bool_or(not of_country) as has_goods
    from (select distinct stamp, meaning from facts) join (select * exclude (stamp) from meanings) using (meaning)
    join sources using (source) group by all order by source"""
REPEATS = """select 1 from facts as f join meanings using (meaning)
    join (select unnest($stamps) as stamp, unnest($years) as year) as s on f.stamp = s.stamp
    where source = $source and of_country <> $has_goods
    group by year, location, meaning having min(f.stamp) < max(f.stamp) limit 1"""


@dataclass(frozen=True)
class _Stamp:
    year: str  # the cell of the column `year`, which may hold any period
    whole: str  # that with its quarter, month, week or date


@dataclass
class _Table:
    source: int
    place: str
    unit: str
    stamps: list[int]
    roles: list[str]
    has_goods: bool
    cells: dict[int, str] = field(default_factory=dict)  # by stamp; an undated value has none

    @property
    def is_data(self) -> bool:
        return "price" in self.roles or "amount" in self.roles


class Timeline:
    """After ``settle``, ``periods`` has the periods of the prices and amounts by their numbers, in order of time."""

    def __init__(self, db: DuckDBPyConnection, options: Options) -> None:
        self.db, self.add_up = db, options.add_up
        self.finer_asked = any(isinstance(name, str) for name in options.year)
        self.periods: dict[int, Period] = {}
        self.written: dict[int, Period] = {}  # by stamp, before any adding up
        self.unused: dict[int, str] = {}  # by source: the role of a column that turned out to name no periods
        self._of_data: set[Period] = set()  # as written
        self._stamps = [_Stamp("", "")]
        self._parts: dict[int, tuple[str, bool]] = {}  # by source: an unnamed finer column, and if there is a year

    def __len__(self) -> int:
        return len(self._stamps)

    @property
    def noun(self) -> str:
        """What one of the periods is called."""
        return next(iter(self.periods.values())).length.value if self.periods else "period"

    @property
    def adds_over_time(self) -> bool:
        """Whether the periods are longer than those that were written."""
        return any(period.length.value != self.noun for period in self._of_data)

    def label(self, number: int) -> str:
        """A period's label."""
        return str(self.periods.get(number, number))

    def add(self, headers: Sequence[str | None]) -> list[int]:
        """The stamps of the periods that some headers name. One that names none has stamp 0."""
        named = list(dict.fromkeys(filter(None, headers)))
        stamps = {header: stamp for stamp, header in enumerate(named, len(self))}
        self._insert([_Stamp(header, header) for header in named], [True] * len(named))
        return [stamps[header] if header else 0 for header in headers]

    def add_rows(self, source: int, layout: Layout, new: pa.Table) -> None:
        """Take the next stamps, which a chunk of rows is the first to have."""
        years = [plain(cell) for cell in new["raw_year"].to_pylist()]
        stamps = [_Stamp(year, year) for year in years]
        if part := next((role for role in TIME[1:] if role in layout.keys), None):
            if layout.keys[part] not in layout.named:
                self._parts[source] = part, "year" in layout.keys
            cells = map(plain, new[f"raw_{part}"].to_pylist())
            stamps = [_Stamp(year, dates.joined(year, cell, part)) for year, cell in zip(years, cells, strict=True)]
        self._insert(stamps, ["year" not in layout.keys or bool(dates.readings(year)) for year in years])

    def _insert(self, stamps: list[_Stamp], readable: list[bool]) -> None:
        if stamps:
            query = "insert into stamps select unnest(range(?, ?)), unnest(?), null"
            self.db.execute(query, [len(self), len(self) + len(stamps), readable])
            self._stamps += stamps

    def settle(self) -> None:
        """Tell each stamp's period from its whole column, and fill the tables ``stamps`` and ``applies``."""
        tables = [_Table(**row) for row in records(self.db, TABLES)]
        self._choose_cells(tables)
        data = [table for table in tables if table.is_data]
        self.written = self._read(data)
        self._of_data = set(self.written.values())
        if self.written and (undated := [table for table in data if len(table.cells) < len(table.stamps)]):
            self._check_undated(undated)
        named = {stamp: self._added_up(period) for stamp, period in self.written.items()}
        self.periods = {period.number: period for period in sorted(set(named.values()))}
        length = next((period.length for period in self.written.values()), None)
        applies = {0: list(self.periods) or [UNDATED]} | {stamp: [period.number] for stamp, period in named.items()}
        for table in tables:
            if table not in data:
                self.written |= (own := self._read([table], length))
                for stamp, period in own.items():
                    applies[stamp] = self._numbers(table, period)
                    named |= {stamp: period} if period.length.value == self.noun else {}
        for table in tables:
            applies |= {stamp: applies[0] for stamp in table.stamps if stamp not in applies}
        pairs = [(stamp, number) for stamp, numbers in applies.items() for number in numbers]
        self.db.execute("insert into applies select unnest(?), unnest(?)", list(map(list, zip(*pairs, strict=True))))
        query = """update stamps set period = n.period
            from (select unnest(?::integer[]) as stamp, unnest(?::integer[]) as period) as n
            where stamps.stamp = n.stamp"""
        self.db.execute(query, [list(named), [period.number for period in named.values()]])

    def doubts(self) -> Iterator[str]:
        """Notices of periods that may not be what their owner takes them for."""
        if self.noun == Length.NUMBERED and self.periods and all(number in SERIAL_DATES for number in self.periods):
            yield (
                f"The periods are taken to be numbers, such as {min(self.periods)}. If they are a spreadsheet's dates, "
                "give their column the format of a date and save it again."
            )
        parts = Counter(map(self._added_up, self._of_data))
        ends = {min(parts), max(parts)} if parts else set()
        if short := sorted(period for period in ends if parts[period] < WHOLE_ENOUGH * max(parts.values())):
            yield (
                f"--add-up {self.add_up}: the input has only a part of {listing(short)}, whose spending is therefore "
                f"low, as if people had been poorer. Choose the whole {self.noun}s with --year."
            )

    def chosen(self, asked: Sequence[int | str]) -> list[int]:
        """The numbers of the periods that ``--year`` names: all of a year's, or one."""
        numbers = set[int]()
        for name in asked:
            if not (own := dates.periods_named(self.periods.values(), name)):
                has = f"has {listing(self.periods.values(), 12)}" if self.periods else "has no year column"
                raise WbcError(f"--year {name}: the input {has}. Choose one that it has, or leave --year out.")
            numbers.update(period.number for period in own)
        return sorted(numbers)

    def _choose_cells(self, tables: list[_Table]) -> None:
        """A finer column names the periods, unless it only says when the prices were collected or saved.

        It names them if it tells two rows apart, in its table or between two, or if other periods are as fine.
        """
        plain_ones = []
        for table in tables:
            stamps = {stamp: self._stamps[stamp] for stamp in table.stamps if stamp}
            table.cells = {number: stamp.whole for number, stamp in stamps.items()}
            if stamps and table.source in self._parts and not self._tells_apart(table, stamps):
                plain_ones.append(table)
        data = [table for table in tables if table.is_data]
        finer = any(not cell.isdecimal() for one in data if one not in plain_ones for cell in one.cells.values())
        seen = defaultdict(set)
        for table in (table for table in plain_ones if table.is_data and self._one_a_year(table)):
            for stamp in map(self._stamps.__getitem__, table.cells):
                seen[frozenset(table.roles), stamp.year].add(stamp.whole)
        finer = finer or self.finer_asked or any(len(wholes) > 1 for wholes in seen.values())
        for table in plain_ones:
            part, has_year = self._parts[table.source]
            years_alone = not table.is_data and not has_year and all(map(str.isdecimal, table.cells.values()))
            if not (self._one_a_year(table) and (years_alone or (finer and (table.is_data or not has_year)))):
                self.unused[table.source] = part
                table.cells = {stamp: self._stamps[stamp].year for stamp in table.cells} if has_year else {}

    def _tells_apart(self, table: _Table, stamps: dict[int, _Stamp]) -> bool:
        if self.add_up and table.is_data:
            return True
        years = [stamp.year for stamp in stamps.values()]
        about = {"stamps": list(stamps), "years": years, "source": table.source, "has_goods": table.has_goods}
        return len(set(years)) < len(years) and bool(self.db.execute(REPEATS, about).fetchall())

    def _one_a_year(self, table: _Table) -> bool:
        stamps = [self._stamps[stamp] for stamp in table.cells]
        return len({one.year for one in stamps}) == len(stamps) and all(dates.readings(one.whole) for one in stamps)

    def _read(self, tables: list[_Table], likely: Length | None = None) -> dict[int, Period]:
        cells = {stamp: cell for table in tables for stamp, cell in sorted(table.cells.items())}
        try:
            periods = dates.periods(list(dict.fromkeys(cells.values())), likely) if cells else {}
        except dates.Unclear as unclear:
            stamp = next(stamp for stamp, cell in cells.items() if cell == unclear.cell)
            table = next(table for table in tables if stamp in table.cells)
            row = values(self.db, 'select min("row") from facts where stamp = ?', stamp)[0]
            raise WbcError(f"{table.place}, {table.unit} {row}: {unclear}") from None
        return {stamp: periods[cell] for stamp, cell in cells.items()}

    def _check_undated(self, tables: list[_Table]) -> None:
        """Populations and rates may hold for all periods, and prices and amounts may not."""
        for table in tables:
            query = """select 1 from facts as f join meanings using (meaning)
                where source = ? and not of_country and not list_contains(?::integer[], f.stamp) limit 1"""
            if values(self.db, query, table.source, list(table.cells)):
                raise WbcError(f"{table.place}: it has no year, and other inputs have. Add a year column.")

    def _added_up(self, period: Period) -> Period:
        if self.add_up in (None, "rows") or period.length.value == self.add_up:
            return period
        if (longer := _around(period, Length(self.add_up))) is None:
            raise WbcError(
                f"--add-up {self.add_up}: the input's periods, such as {period}, are not parts of a {self.add_up}. "
                "Give --add-up rows, which keeps the periods as they are."
            )
        return longer

    def _numbers(self, table: _Table, period: Period) -> list[int]:
        """The data's periods in which a value of another table counts. A year's population holds in all its months."""
        if not self.periods:
            return [UNDATED]
        length = Length(self.noun)
        if period.length is length:
            return [period.number]
        if not table.has_goods and self.add_up and (longer := _around(period, length)):
            return [longer.number]
        parts = defaultdict(list)
        for number, own in self.periods.items():
            parts[_around(own, period.length)].append(number)
        if table.has_goods or None in parts:
            raise WbcError(
                f"{table.place}: its periods are {period.length}s, such as {period}, and those of the prices are "
                f"{length}s. Give it a row for each {length}."
            )
        return parts[period]


def _around(period: Period, length: Length) -> Period | None:
    """The month, quarter or year of which a period is a part."""
    if period.start and length in NESTED[2:] and NESTED.index(period.length) < NESTED.index(length):
        return Period.holding(period.start, length)
    return None
