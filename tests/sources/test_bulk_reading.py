"""Reading in blocks, chunks and batches of years gives what reading row by row would, wherever they are cut."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import wbc_dask as wbc
from wbc_dask.sources.figures import batch
from wbc_dask.sources.files import delimited
from wbc_dask.sources.files.sheet import HEAD_ROWS, Sheet
from wbc_dask.sources.loading import chunks
from wbc_dask.sources.reading import read

CELLS = st.sampled_from(["1", "2.5", "", "x", " y", '"a,b"', ' "c,d"', '"two\nlines"', '5" nails', '"say ""so"""', "é"])
LINES = st.lists(CELLS, min_size=3, max_size=3) | st.lists(CELLS | st.just('"open'), max_size=5)


def cells_of(batches):
    try:
        rows = [[str(cell).lstrip(" ") for cell in row.values()] for batch in batches for row in batch.to_pylist()]
    except wbc.WbcError as error:
        return str(error)
    return [row for row in rows if any(row[1:])]


@given(st.lists(LINES, max_size=8), st.sampled_from(["\n", "\r\n", "\r"]), st.integers(1, 60), st.booleans())
def test_arrow_splits_any_text_as_pythons_reader_does(lines, end, block, ended):
    text = end.join(["a,b,c", *["0,0,0"] * HEAD_ROWS, *map(",".join, lines)]) + end * ended
    in_bulk, by_row = (delimited.TextSheet("data", io.StringIO(text, newline=""), ",") for _ in range(2))
    columns = {"a": 0, "c": 2}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK", block)
        assert cells_of(in_bulk.batches(0, columns)) == cells_of(Sheet.batches(by_row, 0, columns))


@pytest.fixture
def cut_small(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 2_000)
    monkeypatch.setattr(chunks, "CELLS_PER_CHUNK", 600)
    monkeypatch.setattr(batch, "FACTS_PER_BATCH", 500)


def test_shuffled_rows_in_many_chunks_and_batches_give_the_same_samples(panel, tmp_path, request):
    expected = read([panel]).samples
    request.getfixturevalue("cut_small")
    panel.sample(frac=1, random_state=0).to_csv(tmp_path / "data.csv", index=False)
    for ours, theirs in zip(read([tmp_path / "data.csv"]).samples, expected, strict=True):
        pd.testing.assert_frame_equal(ours.countries, theirs.countries)
        assert (ours.prices == theirs.prices).all() and (ours.quantities == theirs.quantities).all()


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("soon", "row 282, column price: 'soon' is not a number"),
        ("-inf", "row 282, column price: the price for .*, 2021 is infinite"),
        ("0", "row 282, column price: the price for .* is 0"),
        ("1,5", r"rows \d+ and 282: .* has a decimal point and '1,5' a decimal comma"),
    ],
)
def test_a_fault_far_down_a_file_keeps_its_row_and_column(panel, tmp_path, cut_small, cell, cause):
    panel.assign(price=panel.price.astype(str).mask(panel.index == 280, cell)).to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(wbc.WbcError, match=cause):
        read([tmp_path / "a.csv"])


def test_a_decimal_comma_in_the_last_row_makes_every_earlier_point_a_thousands_separator(tmp_path, cut_small):
    lines = [f"C{number};x;1;1.{number:03}" for number in range(400)]
    (tmp_path / "data.csv").write_text("\n".join(["country;good;price;quantity", *lines, "Z;x;1;2,5"]))
    assert sorted(read([tmp_path / "data.csv"]).samples[0].quantities.ravel()) == [2.5, *range(1000, 1400)]


def test_single_precision_is_read_as_it_would_be_written(small):
    rounded = small.assign(price=small.price.map("{:.4g}".format).astype(float))
    single, double = (read([rounded.astype({"price": kind})]).samples[0] for kind in (np.float32, float))
    assert (single.prices == double.prices).all()
