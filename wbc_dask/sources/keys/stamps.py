"""The cells in which each table writes its periods, and the choice between a year and a finer column beside it."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from wbc_dask.description import dates
from wbc_dask.description.clocks import Clock
from wbc_dask.description.periods import Length
from wbc_dask.options import Options

REPEATS = """select 1 from facts as f join meanings using (meaning)
    join (select unnest($stamps) as stamp, unnest($years) as year) as s on f.stamp = s.stamp
    where source = $source and of_country <> $has_goods
    group by year, location, meaning having min(f.stamp) < max(f.stamp) limit 1"""


@dataclass(frozen=True)
class Stamp:
    """A period as some rows write it."""

    year: str  # the cell of the column `year`, which may hold any period
    whole: str  # that with its quarter, month, week or date


@dataclass
class Columns:
    """What a table's columns of periods are."""

    has_year: bool = False
    finer: str = ""  # the role of the column of quarters, months, weeks or dates, if there is one
    finer_is_named: bool = False  # by --column
    length: Length | None = None  # that its header gives
    clocks: set[Clock] = field(default_factory=set)  # some of the times of day that stood beside its dates


@dataclass(eq=False)
class Table:
    """A table that was read, with its stamps by their numbers."""

    source: int
    place: str
    unit: str  # what a row is called
    roles: list[str]
    has_goods: bool
    has_undated: bool
    stamps: Mapping[int, Stamp]
    columns: Columns
    uses_finer: bool = True

    @property
    def is_data(self) -> bool:
        """Whether it has prices or amounts."""
        return "price" in self.roles or "amount" in self.roles

    @property
    def cells(self) -> dict[int, str]:
        """The text that names each stamp's period. A table whose only column of periods is not used has none."""
        if self.uses_finer:
            return {number: stamp.whole for number, stamp in self.stamps.items()}
        return {number: stamp.year for number, stamp in self.stamps.items()} if self.columns.has_year else {}

    @property
    def has_one_a_year(self) -> bool:
        """Whether its finer column has a single cell for each year, and those can be read."""
        years = {stamp.year for stamp in self.stamps.values()}
        return len(years) == len(self.stamps) and all(dates.readings(stamp.whole) for stamp in self.stamps.values())


def with_idle_columns(db: DuckDBPyConnection, tables: list[Table], options: Options) -> list[Table]:
    """The tables whose finer column names no periods, and only says when the prices were collected or saved.

    Such a column does name them if it tells two rows apart, in its table or between two, or if others are as fine.
    """
    unnamed = [table for table in tables if table.stamps and table.columns.finer and not table.columns.finer_is_named]
    doubtful = [table for table in unnamed if not _tells_rows_apart(db, table, bool(options.add_up))]
    asked_for_finer = any(isinstance(name, str) for name in options.year)
    others = [table for table in tables if table.is_data and table not in doubtful]
    others_are_finer = any(not cell.isdecimal() for table in others for cell in table.cells.values())
    study_is_finer = asked_for_finer or others_are_finer or _tell_tables_apart(doubtful)
    return [table for table in doubtful if not _is_needed(table, study_is_finer)]


def _tells_rows_apart(db: DuckDBPyConnection, table: Table, adding_up: bool) -> bool:
    """Whether some place and good has two stamps in one year. The date of a sale counts even if it has not."""
    years = [stamp.year for stamp in table.stamps.values()]
    if adding_up and table.is_data and not any(map(dates.is_financial, years)):
        return True
    if len(set(years)) == len(years):
        return False
    about = {"stamps": list(table.stamps), "years": years, "source": table.source, "has_goods": table.has_goods}
    return bool(db.execute(REPEATS, about).fetchall())


def _tell_tables_apart(tables: list[Table]) -> bool:
    """Whether two tables of the same measures differ in their finer columns, as files of one month each do."""
    wholes = defaultdict(set)
    for table in tables:
        if table.is_data and table.has_one_a_year:
            for stamp in table.stamps.values():
                wholes[frozenset(table.roles), stamp.year].add(stamp.whole)
    return any(len(different) > 1 for different in wholes.values())


def _is_needed(table: Table, study_is_finer: bool) -> bool:
    """Whether a finer column that tells no rows apart names its table's periods all the same."""
    if not table.has_one_a_year:
        return False
    if table.is_data:
        return study_is_finer
    if table.columns.has_year:  # a year's population holds in all its months, whenever it was counted
        return False
    holds_years = all(stamp.whole.isdecimal() for stamp in table.stamps.values())
    return holds_years or study_is_finer
