"""Typed columns and packed files give the sample of the plain table, and an unused column never matters."""

import gzip
import zipfile
from datetime import date, time
from decimal import Decimal
from functools import partial

import dask.dataframe as dd
import layouts
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from helpers import assert_forms_read_as, assert_reads_as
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
    "period": lambda year: all_of(pd.Period(year, "Y")),
    "fiscal period": lambda year: all_of(pd.Period(year, "Y-JUN")),
    "timestamp": lambda year: all_of(pd.Timestamp(year)),
    "last moment": lambda year: all_of(pd.Period(year, "Y").end_time),
    "zoned timestamp": lambda year: all_of(pd.Timestamp(year, tz="Pacific/Auckland")),
    "date": lambda year: all_of(date(int(year), 12, 31)),
    "categorical": lambda year: all_of(int(year)).astype("category"),
    "nullable": lambda year: all_of(int(year)).astype("Int16"),
    "single precision": lambda year: all_of(int(year)).astype("float32"),
    "decimal": lambda year: all_of(Decimal(f"{year}.00")),
    "bytes": lambda year: all_of(year.encode()),
}


def with_year(typed, frame):
    return frame.assign(year=typed(str(frame.year[0])))


def test_a_year_of_any_type_in_a_frames_column_or_index():
    kinds = YEARS | {to: lambda year, to=to: YEARS["period"](year).astype(to) for to in ("object", "category")}
    forms = {name: partial(with_year, typed) for name, typed in kinds.items()}
    indexed = {f"{name} index": lambda t, f=form: f(t).set_index(["year", "country"]) for name, form in forms.items()}
    assert_forms_read_as(TIDY, forms | indexed)


def test_a_year_of_any_type_in_parquet(tmp_path):
    forms = {name: lambda t, file, typed=typed: with_year(typed, t).to_parquet(file) for name, typed in YEARS.items()}
    assert_forms_read_as(TIDY, forms, tmp_path)


@pytest.mark.parametrize(("period", "shown"), [(pd.Period("2017Q1"), "2017-Q1"), (pd.Period("2017-01"), "2017-01")])
def test_a_shorter_period_keeps_its_length(tmp_path, period, shown):
    TIDY.assign(year=all_of(period)).to_parquet(tmp_path / "data.parquet")
    assert read([tmp_path / "data.parquet"]).samples[0].label == shown


def test_keys_and_values_of_any_type():
    forms = {
        "categorical": lambda t: t.astype("category"),
        "objects": lambda t: t.astype(object),
        "nullable": lambda t: t.convert_dtypes(),
        "Arrow's": lambda t: t.convert_dtypes(dtype_backend="pyarrow"),
        "sparse": lambda t: t.astype({"ppp": "Sparse[float]", "good": "Sparse[int]"}),
        "decimals": lambda t: t.assign(expenditure=[Decimal(repr(value)) for value in t.expenditure.tolist()]),
        "big-endian": lambda t: t.astype({"ppp": ">f8", "good": "uint64"}),
        "mixed": lambda t: t.assign(ppp=[np.float64(p) if i % 2 else repr(p) for i, p in enumerate(t.ppp.tolist())]),
        "two levels of headers": lambda t: t.set_axis(pd.MultiIndex.from_product([t.columns, [""]]), axis=1),
    }
    assert_forms_read_as(TIDY, forms)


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


def test_no_unused_column_of_a_text_file_matters(tmp_path):
    notes = ["1 2," * 50_000, 'Prices, rents, "fares"\nare from a survey', *[""] * (SIZE - 2)]
    TIDY.assign(note=notes).to_csv(tmp_path / "data.csv")
    assert_reads_as(TIDY, tmp_path / "data.csv")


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


def test_statas_encoded_text_and_dates(tmp_path):
    def encoded(version, frame, file):
        text = frame.astype({"good": str, "year": str})
        text.astype(dict.fromkeys(["country", "good", "year"], "category")).to_stata(file, version=version)

    def dated(unit, frame, file):
        frame = with_year(YEARS["timestamp"], frame).assign(seen=pd.Timestamp("2020-05-01"))
        frame.to_stata(file, convert_dates={"year": unit, "seen": "tq"})

    forms = {f"{version}.dta": partial(encoded, version) for version in (114, 118)}
    assert_forms_read_as(TIDY, forms | {f"{unit}.dta": partial(dated, unit) for unit in ("td", "tc", "ty")}, tmp_path)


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


def test_any_file_may_be_gzipped(tmp_path):
    def gzipped(frame, folder):
        folder.mkdir()
        WRITERS[folder.name](frame, file := folder / f"data.{folder.name}")
        (folder / f"{file.name}.gz").write_bytes(gzip.compress(file.read_bytes()))
        file.unlink()

    assert_forms_read_as(TIDY, dict.fromkeys(WRITERS, gzipped), tmp_path)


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
