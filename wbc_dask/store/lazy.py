"""A stored table as a Dask DataFrame, in partitions of whole samples or of some of a sample's bases."""

import dask
import dask.dataframe as dd
import pandas as pd

from wbc_dask.store.database import Database

PAIRS_PER_PARTITION = 250_000
NULLABLE = {"int32": "Int32", "int64": "Int64", "bool": "boolean"}


def lazy_table(database: Database, name: str) -> dd.DataFrame:
    """Partitions are read when they are computed, by whichever process computes them."""
    with database.connection() as db:
        columns = db.table(name).columns
        meta = _typed(db.table(name).limit(0).to_arrow_table().to_pandas())
        parts: list[tuple[str, list[object]]] = []
        query = "from internal.axes join internal.sample_order using (sample) order by position"
        for sample, codes in db.execute(f"select sample, countries {query}").fetchall():
            step = max(1, PAIRS_PER_PARTITION // len(codes))
            if "partner" in columns:
                starts = range(0, len(codes), step)
                parts += [("sample = ? and list_contains(?, base)", [sample, codes[at : at + step]]) for at in starts]
            else:
                parts.append(("sample = ?", [sample]))
    parts = parts if "sample" in columns else [("true", [])]
    with dask.config.set({"dataframe.convert-string": False}):  # it would turn lists into text
        return dd.from_map(_Reader(database, name, meta), parts, meta=meta, label=f"read-{name}")


class _Reader:
    def __init__(self, database: Database, name: str, meta: pd.DataFrame) -> None:
        self.database, self.name, self.types = database, name, meta.dtypes.to_dict()

    def __call__(self, part: tuple[str, list[object]]) -> pd.DataFrame:
        return self.database.frame(f"from {self.name} where {part[0]}", part[1]).astype(self.types)


def _typed(frame: pd.DataFrame) -> pd.DataFrame:
    """Types that hold nulls too, so that every partition has the same."""
    return frame.astype({name: NULLABLE[str(kind)] for name, kind in frame.dtypes.items() if str(kind) in NULLABLE})
