"""A query's answer as a frame, a list or a matrix."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from duckdb import DuckDBPyConnection


class Reader(ABC):
    """Results that can be queried, whether finished or still a draft."""

    @abstractmethod
    def connection(self) -> AbstractContextManager[DuckDBPyConnection]:
        """A connection on which the results are the default database."""

    def frame(self, query: str, parameters: Sequence[object] | dict[str, object] = ()) -> pd.DataFrame:
        """A query's result."""
        with self.connection() as db:
            return db.execute(query, parameters).df()

    def column(self, query: str, *parameters: object) -> list[Any]:
        """A query's first column."""
        with self.connection() as db:
            return [row[0] for row in db.execute(query, parameters).fetchall()]

    def matrix(self, query: str, *parameters: object) -> np.ndarray:
        """A query's one column of lists, as the rows of a matrix."""
        with self.connection() as db:
            lists = pa.table(db.sql(query, params=parameters)).column(0).combine_chunks()
        return np.array(lists.flatten().to_numpy(zero_copy_only=False), float).reshape(len(lists), -1)
