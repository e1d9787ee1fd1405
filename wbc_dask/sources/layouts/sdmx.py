"""Eurostat's and the OECD's observations as tables: SDMX-CSV, the bulk TSV, JSON-stat, and frames made from them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.files.sheet import Row, Sheet, gathered, plain, texts, word
from wbc_dask.sources.layouts import series
from wbc_dask.sources.layouts.jsonstat import CubeSheet

# Each role's headers: codes first, which win over labels.
NAMES = {
    "measure": "na_item|indic_ppp|measure|National accounts indicator (ESA 2010)|Purchasing power parities indicator",
    "category": "ppp_cat|ppp_cat18|analytical_categories",
    "geo": "geo|ref_area|Geopolitical entity (reporting)|Reference area",
    "year": "time_period|time|year|original_period|period",
    "value": "obs_value|value|values|Observation value",
    "flag": "obs_flag|obs_status|flag|flags|status|Observation status",
    "unit": "unit_measure|Unit of measure",
    "area": "base_ref_area|Base reference area",
    "power": "unit_mult|Unit multiplier",
}
ROLES = {word(name): (role, rank) for role, line in NAMES.items() for rank, name in enumerate(line.split("|"))}
KEYS = ("measure", "category", "geo")
BATCH_ROWS = 100_000
COLUMNS = ("row", *KEYS, "year", "value", "flag")


@dataclass(frozen=True)
class Observations:
    """A sheet's observations, as tables of ``COLUMNS`` in which all but the row are text."""

    data_set: series.DataSet
    form: str
    tables: Iterator[pa.Table]
    unit: str = "row"
    unscaled: bool = False  # the OECD's, without the column of multipliers


def role_of(header: str) -> tuple[str, int]:
    """What a column holds, and its rank among those that could."""
    name = word(series.code_of(header))
    return ("category", 9) if name.startswith("analyticalcategoriesfor") else ROLES.get(name, ("", 0))


def data_set_of(headers: Row) -> series.DataSet:
    """The data set, told by its dimensions' names."""
    names = " ".join(map(word, headers))
    if re.search("baserefarea|basereferencearea", names):
        return series.OECD
    return series.SUCCESSOR if re.search("pppcat18|indicppp|prcpppind1|coicop(20)?18", names) else series.EUROSTAT


def recognise(sheet: Sheet) -> Observations | None:
    """The observations under a header that names a measure, a category and a country."""
    if isinstance(sheet, CubeSheet):
        return _cube(sheet)
    for header, row in enumerate(sheet.head):
        if not any(re.search("ppp.?cat|analytical.categories", cell, re.IGNORECASE) for cell in row):
            continue
        first = max(range(len(row)), key=lambda position: row[position].count(","))
        packed = _roles(row[first].partition("\\")[0].split(","))
        columns = _roles([cell.partition("\\")[0] for cell in row])
        years, data_set = _year_columns(row), data_set_of(row)
        if packed.keys() >= set(KEYS) and years:
            return Observations(data_set, "bulk TSV", _wide(sheet, header, {"keys": first}, packed, years))
        if columns.keys() >= {*KEYS, "year", "value"}:
            unscaled = data_set is series.OECD and "power" not in columns
            return Observations(data_set, "SDMX-CSV", _long(sheet, header, columns, data_set), unscaled=unscaled)
        if columns.keys() >= set(KEYS) and years and data_set is not series.OECD:
            keys = {role: columns[role] for role in KEYS}
            return Observations(data_set, "years in the columns", _wide(sheet, header, keys, {}, years))
        if columns.keys() >= {"category", "value"}:
            lacking = [NAMES[role].partition("|")[0] for role in (*KEYS, "year") if role not in columns]
            raise _lacks(sheet, header, ["MEASURE"] if lacking == ["na_item"] and data_set is series.OECD else lacking)
    return None


def _lacks(sheet: Sheet, header: int, columns: Row) -> WbcError:
    return WbcError(
        f"{sheet.place}, row {header + 1}: this looks like a download from Eurostat or the OECD, but it has no column "
        f"{listing(columns)}. Give it with all its columns."
    )


def _roles(headers: Row) -> dict[str, int]:
    ranked = sorted(((*role_of(header), position) for position, header in enumerate(headers)), reverse=True)
    return {role: position for role, _, position in ranked if role}


def _year_columns(row: Row) -> dict[str, int]:
    """Headers such as ``2017``, R's ``X2017``, and ``2017_value`` with ``2017_flag``."""
    found = (re.fullmatch(r"X?(\d{4})(?:_value|(_flag))?", plain(cell)) for cell in row)
    return {year[1] + (year[2] or ""): position for position, year in enumerate(found) if year}


def _long(sheet: Sheet, header: int, columns: dict[str, int], data_set: series.DataSet) -> Iterator[pa.Table]:
    if data_set is series.OECD and "unit" not in columns:
        raise _lacks(sheet, header, ["UNIT_MEASURE"])
    for batch in gathered(sheet.batches(header, columns), BATCH_ROWS):
        batch = _of_use(batch, texts(batch["category"]))
        cells = {role: texts(batch[role]) if role in columns else pa.repeat("", len(batch)) for role in NAMES}
        if data_set is series.OECD:
            parts = (cells[role] for role in ("measure", "unit", "area", "power"))
            cells["measure"] = pc.binary_join_element_wise(*parts, series.PARTS)
        yield pa.table({"row": batch["row"]} | cells).select(COLUMNS)


def _wide(
    sheet: Sheet, header: int, keys: dict[str, int], packed: dict[str, int], years: dict[str, int]
) -> Iterator[pa.Table]:
    """A column for each year. The bulk TSV packs all its keys into the first column."""

    def key(batch: pa.Table, role: str) -> pa.Array:
        if not packed:
            return texts(batch[role])
        found = pc.extract_regex(texts(batch["keys"]), f"^(?:[^,]*,){{{packed[role]}}}(?P<key>[^,]*)")
        return pc.struct_field(found, "key").fill_null("")

    for batch in gathered(sheet.batches(header, keys | years), BATCH_ROWS // 4):
        batch = _of_use(batch, key(batch, "category"))
        about = {"row": batch["row"]} | {role: key(batch, role) for role in KEYS}
        for year in filter(str.isdecimal, years):
            flag = texts(batch[f"{year}_flag"]) if f"{year}_flag" in years else pa.repeat("", len(batch))
            yield pa.table(about | {"year": pa.repeat(year, len(batch)), "value": texts(batch[year]), "flag": flag})


def _of_use(batch: pa.Table, categories: pa.Array) -> pa.Table:
    """Without the finer categories, which are three quarters of a whole download."""
    wanted = [cell for cell in pc.unique(categories).to_pylist() if series.category(cell)]
    return batch.filter(pc.is_in(categories, pa.array(wanted, pa.string())))


def _cube(sheet: CubeSheet) -> Observations:
    cube, names = sheet.cube, list(sheet.cube.codes)
    dimensions = {role: names[axis] for role, axis in _roles(names).items()}
    if not dimensions.keys() >= {*KEYS, "year"} or data_set_of(names) is series.OECD:
        raise WbcError(
            f"{sheet.place}: this JSON-stat has the dimensions {listing(names)}, and is not Eurostat's prc_ppp_ind. "
            "Give populations and other data as a tidy table."
        )
    wanted = np.array([bool(series.category(code)) for code in cube.codes[dimensions["category"]]], bool)
    kept = np.flatnonzero(wanted[cube.along(dimensions["category"])])
    columns = {
        role: pa.array(cube.codes[dimensions[role]], pa.string()).take(cube.along(dimensions[role])[kept])
        for role in (*KEYS, "year")
    }
    flags = pd.Series(cube.flags, dtype=object).reindex(cube.positions[kept], fill_value="")
    values = {"value": texts(pa.array(cube.values[kept])), "flag": pa.array(flags.to_numpy(), pa.string())}
    return Observations(
        data_set_of(names), "JSON-stat", iter([pa.table({"row": kept + 1} | columns | values)]), "record"
    )
