"""Results in every released format still open whole.

``formats/N.duckdb.gz`` holds the simulated ``panel`` fixture, run with ``simulated=True`` and stressed with 3 draws, as
format N stored it. These files are never made again.
"""

import gzip
from pathlib import Path

import pytest
from helpers import assert_same

import wbc_dask as wbc
from wbc_dask.store.schema import FORMAT_VERSION


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_stored_results_open_whole_and_answer_questions(version, panel, tmp_path):
    stored = Path(__file__).parent / f"formats/{version}.duckdb.gz"
    (tmp_path / "results.duckdb").write_bytes(gzip.decompress(stored.read_bytes()))
    old, new = wbc.open_results(tmp_path), wbc.run(panel, simulated=True)
    new.stress(draws=3)
    assert_same(old, new, new.sql("show tables").query("name != 'run'")["name"], rtol=1e-9)
    assert str(old) == str(new)
    assert old.explain("USA", "CHN").lower_bound == pytest.approx(new.explain("USA", "CHN").lower_bound)
    assert len(old.plot("lorenz")) == len(new.plot("lorenz"))
