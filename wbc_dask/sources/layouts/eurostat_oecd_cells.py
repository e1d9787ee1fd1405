"""The programme's observations made ready for SQL. Their keys repeat, so each spelling is looked up once."""

import re
from collections.abc import Sequence
from dataclasses import astuple

import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.description import countries
from wbc_dask.sources.files.sheet import NUMBER_MARK, plain
from wbc_dask.sources.layouts import sdmx, series

NUMBER, TEXT, TRUTH = pa.int32(), pa.string(), pa.bool_()
CELLS = pa.schema({"row": NUMBER, **dict.fromkeys(sdmx.COLUMNS[1:], TEXT), "source": NUMBER, "data_set": NUMBER})
FLAG = r"\s+\(?(?P<flag>@?[a-zA-Z][a-zA-Z@|]{0,4})\)?$"  # after its value, as in the bulk TSV's `86.2 p`
PROVISIONAL = re.compile(r"^[a-z]{0,2}[pe][a-z]{0,2}([:|@]|$)|provisional|estimat", re.IGNORECASE)
YEAR = re.compile(r"(\d{4})(-01-01.*|-12-31.*)?")


def numbered(table: pa.Table, source: int, data_set: series.DataSet) -> pa.Table:
    """Observations with the numbers of their source and their data set."""
    numbers = (pa.repeat(number, len(table)) for number in (source, series.DATA_SETS.index(data_set)))
    return pa.table([*(table[name] for name in sdmx.COLUMNS), *numbers], names=CELLS.names).cast(CELLS)


def tables(observations: list[pa.Table]) -> dict[str, pa.Table]:
    """What ``sql/ingest/eurostat_oecd_values.sql`` reads: the cells, and the meaning of each spelling in them."""
    cells = _split(pa.concat_tables([CELLS.empty_table(), *observations]).combine_chunks())
    data_sets = list(enumerate(series.DATA_SETS))

    def spellings(column: str) -> list[str]:
        return pc.unique(cells[column]).to_pylist()

    measures = [
        (pair["data_set"], pair["measure"], *astuple(meaning))
        for pair in cells.group_by(["data_set", "measure"], use_threads=False).aggregate([]).to_pylist()
        if (meaning := series.DATA_SETS[pair["data_set"]].measure(pair["measure"]))
    ]
    divisions = [(number, *division) for number, one in data_sets for division in one.divisions.items()]
    return {
        "cells": cells,
        "measures": _table(measures, data_set=NUMBER, measure=TEXT, kind=TEXT, basis=TEXT, scale=pa.float64()),
        "categories": _table([(c, series.category(c)) for c in spellings("category")], category=TEXT, good=TEXT),
        "places": _table(list(map(_place, spellings("geo"))), geo=TEXT, country=TEXT, name=TEXT, is_group=TRUTH),
        "times": _table([(time, _year(time)) for time in spellings("time")], time=TEXT, year=NUMBER),
        "flags": _table(
            [(f, bool(PROVISIONAL.search(plain(f)))) for f in spellings("flag")], flag=TEXT, provisional=TRUTH
        ),
        "data_sets": _table([(number, one.name) for number, one in data_sets], data_set=NUMBER, name=TEXT),
        "divisions": _table(divisions, data_set=NUMBER, good=TEXT, good_name=TEXT),
    }


def _split(cells: pa.Table) -> pa.Table:
    """Each value's text, apart from the flag that may follow it."""
    values, flags = (cells[name].combine_chunks() for name in ("value", "flag"))
    text = pc.ascii_trim(values, NUMBER_MARK + " ")
    flagged = pc.match_substring_regex(text, FLAG)
    if len(both := text.filter(flagged)):
        flags = pc.replace_with_mask(flags, flagged, pc.struct_field(pc.extract_regex(both, FLAG), "flag"))
        text = pc.replace_with_mask(text, flagged, pc.replace_substring_regex(both, FLAG, ""))
    kept = {name: cells[name] for name in ("source", "row", "data_set", *sdmx.KEYS)}
    stored = pc.starts_with(values, NUMBER_MARK)
    return pa.table(kept | {"time": cells["year"], "text": text, "is_stored": stored, "flag": flags})


def _place(cell: str) -> tuple[str, str, str | None, bool]:
    """A code that is neither a country's nor a group's has no name."""
    written = series.code_of(cell)
    if code := countries.iso3(written):
        return cell, code, countries.name(code), False
    return cell, written, None, countries.is_group(written) or countries.is_group(cell.partition(":")[2])


def _year(cell: str) -> int | None:
    found = YEAR.fullmatch(series.code_of(cell))
    return int(found[1]) if found else None


def _table(rows: Sequence[tuple[object, ...]], **types: pa.DataType) -> pa.Table:
    return pa.Table.from_pylist([dict(zip(types, row, strict=True)) for row in rows], pa.schema(types))
