"""A table as a Stata file, in the format of Stata 14 and later, which is the first to hold any text."""

import textwrap
from collections.abc import Mapping
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

LABEL_CHARACTERS = 80
SHORT_TEXT_BYTES = 244  # longer text is stored once, as a strL, and not at full width in every row
LARGEST_LONG = 2_147_483_620  # Stata's codes for missing values lie above it


def write_stata(rows: duckdb.DuckDBPyRelation, file: Path, about: str, labels: Mapping[str, str]) -> list[str]:
    """Write the rows with their labels. Gives the columns that had an infinity, which Stata can only call missing."""
    table = rows.project(", ".join(map(_storable, rows.columns, map(str, rows.types)))).to_arrow_table()
    columns, long_texts, infinite = {}, [], []
    for name, column in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_string(column.type) or pa.types.is_large_string(column.type):
            columns[name] = column.to_pandas().astype(object)
            if (pc.max(pc.binary_length(column)).as_py() or 0) > SHORT_TEXT_BYTES:
                long_texts.append(name)
        elif pa.types.is_floating(column.type):
            is_infinite = pc.is_inf(column)
            if pc.any(is_infinite).as_py():
                infinite.append(name)
            columns[name] = pc.if_else(is_infinite, None, column).to_pandas()
        elif pa.types.is_integer(column.type):
            fits = (pc.max(pc.abs(column)).as_py() or 0) <= LARGEST_LONG
            whole = "Int8" if column.type == pa.int8() else "Int32"
            columns[name] = column.to_pandas().astype(whole if fits else float)
        else:
            columns[name] = column.to_pandas()
    pd.DataFrame(columns, copy=False).to_stata(
        file,
        version=118,
        write_index=False,
        data_label=_label(about),
        variable_labels={name: _label(labels[name]) for name in columns if name in labels},
        convert_strl=long_texts,
    )
    return infinite


def _storable(name: str, kind: str) -> str:
    """SQL for a column in a type that Stata has. A list becomes text, as in CSV."""
    column = f'"{name}"'
    if kind == "BOOLEAN":
        value = f"{column}::tinyint"
    elif kind.endswith("]"):
        value = f"coalesce({column}::varchar, '')"
    elif kind.endswith(("INT", "INTEGER")):
        value = f"{column}::bigint"
    elif kind.startswith(("DOUBLE", "FLOAT", "DECIMAL")):
        value = f"{column}::double"
    elif kind.startswith("TIMESTAMP"):
        value = f"make_timestamp(epoch_us({column}))"  # in UTC, if it has a zone
    else:
        value = f"coalesce({column}::varchar, '')"
    return f"{value} as {column}"


def _label(text: str) -> str:
    return textwrap.shorten(text, LABEL_CHARACTERS, placeholder="...")
