"""A table as a Stata file, in the format of Stata 14 and later, which is the first to hold any text."""

import struct
import textwrap
from collections.abc import Iterator, Mapping
from io import BytesIO
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

LABEL_CHARACTERS = 80
SHORT_TEXT_BYTES = 244  # longer text is stored once, as a strL, and not at full width in every row
LARGEST_LONG = 2_147_483_620  # Stata's codes for missing values lie above it
ROWS_AT_ONCE = 500_000
MAP = struct.Struct("<14Q")  # where each part of the file starts
DATA, AFTER_DATA = 9, 10  # in the map


def write_stata(rows: duckdb.DuckDBPyRelation, file: Path, about: str, labels: Mapping[str, str]) -> list[str]:
    """Write the rows with their labels. Gives the columns that had an infinity, which Stata can only call missing.

    pandas writes only what it holds whole. So it gets a long table in pieces, each led by a row of the widest values so
    that all have the same types, and their records are joined. Long text has no fixed width, and allows no pieces.
    """
    rows = rows.project(", ".join(map(_storable, rows.columns, map(str, rows.types))))
    if len(rows.limit(ROWS_AT_ONCE + 1)) > ROWS_AT_ONCE:
        widest = rows.aggregate(", ".join(map(_widest, rows.columns, map(str, rows.types)))).to_arrow_table()
        _, long_texts, infinite = _for_pandas(widest)
        if not long_texts:
            batches = pa.RecordBatchReader.from_stream(rows)
            pieces = (pa.concat_tables([widest, pa.table(batch).cast(widest.schema)]) for batch in _cut(batches))
            _join(((_as_file(piece, about, labels)[0], len(piece)) for piece in pieces), file)
            return infinite
    content, infinite = _as_file(rows.to_arrow_table(), about, labels)
    file.write_bytes(content)
    return infinite


def _cut(batches: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        for start in range(0, len(batch), ROWS_AT_ONCE):
            yield batch.slice(start, ROWS_AT_ONCE)


def _join(pieces: Iterator[tuple[bytes, int]], file: Path) -> None:
    """One file from several of the same types, given with their numbers of rows. The first row of each is left out."""
    count = 0
    with file.open("wb") as whole:
        for piece, rows in pieces:
            map_at = piece.index(b"<map>") + len(b"<map>")
            starts = MAP.unpack_from(piece, map_at)
            first, end = starts[DATA] + len(b"<data>"), starts[AFTER_DATA] - len(b"</data>")
            if not count:
                whole.write(piece[:first])
            whole.write(piece[first + (end - first) // rows : end])
            count += rows - 1
        moved = whole.tell() - end
        whole.write(piece[end:])
        whole.seek(piece.index(b"<N>") + len(b"<N>"))
        whole.write(count.to_bytes(8, "little"))
        whole.seek(map_at)
        whole.write(MAP.pack(*starts[:AFTER_DATA], *(start + moved for start in starts[AFTER_DATA:])))


def _as_file(table: pa.Table, about: str, labels: Mapping[str, str]) -> tuple[bytes, list[str]]:
    (frame, long_texts, infinite), content = _for_pandas(table), BytesIO()
    frame.to_stata(
        content,
        version=118,
        byteorder="little",
        write_index=False,
        data_label=_label(about),
        variable_labels={name: _label(labels[name]) for name in frame.columns if name in labels},
        convert_strl=long_texts,
    )
    return content.getvalue(), infinite


def _for_pandas(table: pa.Table) -> tuple[pd.DataFrame, list[str], list[str]]:
    """The table in types that pandas can write, with the columns that have long text and those that had an infinity."""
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
    return pd.DataFrame(columns, copy=False), long_texts, infinite


def _widest(name: str, kind: str) -> str:
    """SQL for the value that decides a column's type in the file."""
    column = f'"{name}"'
    size = {"VARCHAR": f"strlen({column})", "TIMESTAMP": column, "DOUBLE": f"isinf({column})"}.get(
        kind, f"abs({column})"
    )
    return f"arg_max({column}, {size}) as {column}"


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
