"""Typed columns and packed files give the sample of the plain table, and an unused column never matters."""

import gzip
import zipfile
from datetime import date, time
from decimal import Decimal

import dask.dataframe as dd
import layouts
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import assert_reads_as
from pyarrow import parquet

import wbc_dask as wbc
from wbc_dask.sources import limits
from wbc_dask.sources.files import frames
from wbc_dask.sources.reading import read

TIDY = layouts.simulated_icp(["DEU", "IND", "KEN", "USA"]).drop(columns="name", errors="ignore")
SIZE = len(TIDY)


def all_of(value):
    return pd.Series([value] * SIZE)


YEARS = {
    "period": all_of(pd.Period("2017", "Y")),
    "period among objects": all_of(pd.Period("2017", "Y")).astype(object),
    "categorical period": all_of(pd.Period("2017", "Y")).astype("category"),
    "fiscal period": all_of(pd.Period("2017", "Y-JUN")),
    "timestamp": all_of(pd.Timestamp("2017-01-01")),
    "the year's last moment": all_of(pd.Period("2017", "Y").end_time),
    "zoned timestamp": all_of(pd.Timestamp("2017-01-01", tz="Pacific/Auckland")),
    "date": all_of(date(2017, 12, 31)),
    "categorical": all_of(2017).astype("category"),
    "nullable": all_of(2017).astype("Int16"),
    "single precision": all_of(2017).astype("float32"),
    "decimal": all_of(Decimal("2017.00")),
    "bytes": all_of(b"2017"),
}


@pytest.mark.parametrize("kind", YEARS)
def test_a_year_of_any_type_in_a_frame_or_in_parquet(tmp_path, kind):
    frame = TIDY.assign(year=YEARS[kind])
    assert_reads_as(TIDY, frame.set_index(["year", "country"]))
    if kind not in ("categorical period", "period among objects"):  # which pandas cannot write
        frame.to_parquet(tmp_path / "data.parquet")
        assert_reads_as(TIDY, tmp_path / "data.parquet")


@pytest.mark.parametrize(("period", "shown"), [(pd.Period("2017Q1"), "2017Q1"), (pd.Period("2017-01"), "2017-01")])
def test_a_shorter_period_is_not_a_year(tmp_path, period, shown):
    TIDY.assign(year=all_of(period)).to_parquet(tmp_path / "data.parquet")
    with pytest.raises(wbc.WbcError, match=f"data.parquet, row 2: '.*{shown}' is not a year"):
        read([tmp_path / "data.parquet"])


@pytest.mark.parametrize(
    "retype",
    [
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype({"ppp": "Sparse[float]", "good": "Sparse[int]"}),
        lambda frame: frame.assign(expenditure=[Decimal(repr(value)) for value in frame.expenditure.tolist()]),
        lambda frame: frame.astype({"ppp": ">f8", "good": "uint64"}),
        lambda frame: frame.assign(ppp=[np.float64(p) if i % 2 else repr(p) for i, p in enumerate(frame.ppp.tolist())]),
        lambda frame: frame.set_axis(pd.MultiIndex.from_product([frame.columns, [""]]), axis=1),
    ],
)
def test_keys_and_values_of_any_type(retype):
    assert_reads_as(TIDY, retype(TIDY))


class Unprintable:
    __hash__ = None

    def __str__(self):
        raise RuntimeError


def test_no_unused_column_of_a_frame_matters():
    values = [[1, [2]], {"a": {1}}, np.eye(2), b"\xff\0", 1j, 10**30, "\ud800", Unprintable(), pd.Interval(0, 1)]
    values += [pd.Timedelta(1), time(1), pd.Timestamp.max, Decimal("NaN"), pd.Period("2017Q1"), True, None]
    odd = {f"odd {number}": pd.Series([value] * SIZE, dtype=object) for number, value in enumerate(values)}
    typed = {"half": np.float16(1), "complex": 1j, "bins": pd.cut(TIDY.ppp, 3), "gap": pd.Timedelta(1)}
    frame = pd.concat([TIDY.assign(**typed), pd.DataFrame(odd), pd.DataFrame([[1, 2]] * SIZE, columns=[7, 7])], axis=1)
    assert_reads_as(TIDY, frame.set_index(pd.Index([[n] for n in range(SIZE)], dtype=object, tupleize_cols=False)))
    assert frames.checksum(frame) != frames.checksum(frame.assign(ppp=frame.ppp + 1))


def test_no_unused_column_of_a_parquet_file_matters(tmp_path):
    odd = {
        "a.b": pa.array([{"ppp": 1, "c": [2]}] * SIZE),
        "map": pa.array([[("a", 1)]] * SIZE, pa.map_(pa.string(), pa.int8())),
        "bytes": pa.array([b"\xff\xfe"] * SIZE),
        "far": pa.array([2**62] * SIZE, pa.timestamp("us", "Nowhere/Land")),
        "nothing": pa.nulls(SIZE),
    }
    parquet.write_table(pa.table(odd | {name: TIDY[name] for name in TIDY}), tmp_path / "data.parquet")
    assert_reads_as(TIDY, tmp_path / "data.parquet")


def test_a_used_column_of_lists_is_refused_with_its_place():
    with pytest.raises(wbc.WbcError, match=r"row 2, column ppp: '\[1.5\]' is not a number"):
        read([TIDY.assign(ppp=all_of([1.5]))])


def test_a_dask_dataframe_alone_or_among_others(tmp_path):
    people = dd.from_pandas(TIDY.groupby("country")[["population"]].first(), npartitions=2)
    assert_reads_as(TIDY, dd.from_pandas(TIDY.drop(columns="population"), npartitions=3).categorize("country"), people)
    TIDY.assign(note=[1] * (SIZE - 1) + ["text"]).to_csv(tmp_path / "data.csv", index=False)
    with pytest.raises(wbc.WbcError, match="the DataFrame: Dask could not compute it"):
        read([dd.read_csv(tmp_path / "data.csv", blocksize=2000)])
    results = wbc.run(dd.from_pandas(TIDY, npartitions=3), tastes="general")
    assert results.table("countries").country.tolist() == ["DEU", "IND", "KEN", "USA"]


def test_statas_labelled_icp_codes_stay_the_goods_and_get_their_names(tmp_path):
    with_food = pd.concat([TIDY, TIDY[TIDY.good == 1101110].assign(good=1101000)]).assign(region=1)
    labels = {"good": {code: f"Good {code % 7}" for code in with_food.good.tolist()}, "year": {2017: "Fourth round"}}
    with_food.to_stata(tmp_path / "data.dta", value_labels=labels | {"region": {1: "Rich", 2: "Rich"}})
    assert assert_reads_as(TIDY, tmp_path / "data.dta").goods.name[0] == f"Good {1101110 % 7}"


@pytest.mark.parametrize("version", [114, 118])
def test_statas_encoded_text_stands_for_its_labels(tmp_path, version):
    encoded = TIDY.astype({"good": str, "year": str}).astype(dict.fromkeys(["country", "good", "year"], "category"))
    encoded.to_stata(tmp_path / "data.dta", version=version)
    assert_reads_as(TIDY, tmp_path / "data.dta")


@pytest.mark.parametrize("unit", ["td", "tc", "ty"])
def test_statas_dates(tmp_path, unit):
    dated = TIDY.assign(year=pd.Timestamp("2017-01-01"), seen=pd.Timestamp("2020-05-01"))
    dated.to_stata(tmp_path / "data.dta", convert_dates={"year": unit, "seen": "tq"})
    assert_reads_as(TIDY, tmp_path / "data.dta")


def test_a_number_that_stata_labels_as_no_answer_is_not_an_amount(tmp_path):
    unknown = TIDY.assign(expenditure=TIDY.expenditure.mask(TIDY.index == 3, 999))
    unknown.to_stata(tmp_path / "data.dta", value_labels={"expenditure": {999: "Not known"}})
    with pytest.raises(wbc.WbcError, match="column expenditure: 'Not known' is not a number"):
        read([tmp_path / "data.dta"])


def zipped(frame, file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("data.csv.gz", gzip.compress(frame.to_csv().encode()))


WRITERS = {
    "csv": lambda frame, file: frame.to_csv(file, encoding="utf-16"),
    "xlsx": pd.DataFrame.to_excel,
    "parquet": pd.DataFrame.to_parquet,
    "dta": pd.DataFrame.to_stata,
    "zip": zipped,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_any_file_may_be_gzipped(tmp_path, kind):
    WRITERS[kind](TIDY, file := tmp_path / f"data.{kind}")
    (tmp_path / f"data.{kind}.gz").write_bytes(gzip.compress(file.read_bytes()))
    file.unlink()
    assert_reads_as(TIDY, tmp_path)


PACKED = gzip.compress(TIDY.to_csv().encode())
REFUSED = {
    "the file is damaged": PACKED[:-20],
    "the file is damaged .CRC": PACKED[:-8] + bytes(8),
    "unpacks to more than the limit": gzip.compress(bytes(200_000)),
    "packed more than 3 times": gzip.compress(gzip.compress(gzip.compress(PACKED))),
    "one of R's own files": gzip.compress(b"X\n\0\0\0\x03"),
    "an archive of another kind": b"\xfd7zXZ\0",
    "a web page": b"\n<!DOCTYPE html><title>Sign in</title>",
    "it is empty": gzip.compress(b""),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_for_its_real_cause(tmp_path, monkeypatch, cause):
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    (tmp_path / "data.gz").write_bytes(REFUSED[cause])
    with pytest.raises(wbc.WbcError, match=f"data.gz: .*{cause}"):
        read([tmp_path / "data.gz"])
