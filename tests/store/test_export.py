import csv
import json
import re
import shutil
from unittest import mock

import duckdb
import openpyxl
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.sources.simulated import simulate
from wbc_dask.store import dta
from wbc_dask.store.dta import write_stata

NAMES = {"CHN": "=1+1", "IND": "@SUM(1)", "JPN": "-2+3", "DEU": "{=1+1}", "FRA": 'Quote ", comma'}
# As XML, this would end its own cell and put a formula in the next.
NAMES["GBR"] = '<r><t>x</t></r></is></c><c r="Y2"><f>1+1</f></c><c r="Z2" t="inlineStr"><is><r><t>y</t></r>'
READERS = {"parquet": pd.read_parquet, "dta": pd.read_stata}


@pytest.fixture(scope="module")
def named(small_data, tmp_path_factory):
    folder = tmp_path_factory.mktemp("named")
    wbc.run(small_data.assign(name=small_data.country.replace(NAMES)), output=folder, report=False, simulated=True)
    return folder


@pytest.fixture
def out(named, tmp_path):
    return shutil.copytree(named, tmp_path / "out")


@pytest.mark.parametrize("kind", ["csv", "parquet", "dta"])
def test_every_table_is_written_whole_and_says_that_it_is_simulated(out, command, kind):
    assert "simulated" in command("export", out, "--format", kind).stderr
    results = wbc.open_results(out)
    assert {file.stem for file in (out / "export").iterdir()} == set(results.sql("show tables").name)
    file = out / f"export/bounds.{kind}"
    written = pd.read_csv(file, converters={"upper_bound": float}) if kind == "csv" else READERS[kind](file)
    assert written.upper_bound.tolist() == results.table("bounds").upper_bound.tolist() and written.simulated.all()


def test_a_formula_stays_text_in_csv(out, command):
    command("export", out, "--table", "countries")
    texts = (out / "export/countries.csv").read_text(), command("sql", out, "from countries", "--format", "csv").stdout
    for text in texts:
        names = {row["country"]: row["name"] for row in csv.DictReader(text.splitlines())}
        assert [names[code] for code in NAMES] == ["'=1+1", "'@SUM(1)", "'-2+3", *list(NAMES.values())[3:]]


def test_a_workbook_keeps_text_as_text_and_names_a_table_that_is_too_long(out, command, monkeypatch):
    monkeypatch.setattr("wbc_dask.store.export.SHEET_ROWS", 1000)
    monkeypatch.setattr("wbc_dask.store.export.CELL_CHARACTERS", 100)
    notices = command("export", out, "--format", "xlsx").stderr
    assert "bounds has 1,152 rows, more than a sheet holds" in notices
    assert "run: a cell holds 100 characters, so text in options" in notices
    book = openpyxl.load_workbook(out / "export/results.xlsx")
    cells = {row[1].value: row[2] for row in book["countries"].iter_rows(min_row=2)}
    assert {code: (cells[code].value, cells[code].data_type) for code in NAMES} == {
        c: (n, "s") for c, n in NAMES.items()
    }
    assert not [cell for row in book["countries"] for cell in row if cell.data_type == "f"]
    assert "bounds" not in book.sheetnames and book["edges"].max_row == 24**2 + 1
    assert any(row[0] == "bounds" and "left out" in row[2] for row in book["contents"].values)


@pytest.mark.filterwarnings("error")
def test_stata_files_keep_every_column_and_text_and_are_labelled(out):
    results = wbc.open_results(out)
    for file in results.export("dta"):
        stored = results.table(file.stem)
        with pd.read_stata(file, iterator=True) as reader:
            written, labels = reader.read(), reader.variable_labels()
            assert reader.data_label.startswith("Simulated. ") and all(labels.values())
        assert list(written) == list(dict.fromkeys([*stored, "simulated"])) and len(written) == len(stored)
    names = pd.read_stata(out / "export/countries.dta").set_index("country").name
    assert names[list(NAMES)].to_dict() == NAMES


@pytest.mark.filterwarnings("error")
def test_stata_gets_long_text_lists_booleans_nulls_and_large_numbers(tmp_path):
    db = duckdb.connect()
    rows = db.sql(
        """from (values
            (repeat('中', 3000), 'Česko', ['A', 'B'], true, 7, 2147483647, 'inf'::double, null::varchar, null::integer,
                timestamptz '2020-01-02 03:04:05+01'),
            (null, null, null, null, null, null, 0.1, null, null, null)
        ) as t (words, name, list, yes, small, large, bound, no_text, no_number, started)"""
    )
    assert write_stata(rows, tmp_path / "t.dta", "About " * 30, {"yes": "Whether"}) == ["bound"]
    first, second = pd.read_stata(tmp_path / "t.dta").map(lambda v: "." if pd.isna(v) else v).to_numpy().tolist()
    assert first == [
        "中" * 3000,
        "Česko",
        "[A, B]",
        1,
        7,
        2147483647,
        ".",
        "",
        ".",
        pd.Timestamp("2020-01-02 02:04:05"),
    ]
    assert second == ["", "", "", ".", ".", ".", 0.1, "", ".", "."]
    write_stata(rows.limit(0), tmp_path / "empty.dta", "", {})
    assert pd.read_stata(tmp_path / "empty.dta").shape == (0, 10)


@pytest.mark.parametrize(
    ("periods", "pool", "like_dates"),
    [(["2019-11", "2019-12", "2020-01"], True, True), (["9", "10", "11"], False, False)],
)
def test_periods_come_out_as_text_in_order_of_time(tmp_path, command, periods, pool, like_dates):
    table = simulate(4, 3, len(periods)).tidy()
    table["year"] = [periods[number] for number in table.year - table.year.min()]
    wbc.run(table.sample(frac=1, random_state=0), pool=pool, tastes="general", output=tmp_path, report=False)
    readers = READERS | {"csv": lambda file: pd.read_csv(file, dtype=str)}
    for kind, reader in readers.items():
        said = command("export", tmp_path, "--format", kind, "--table", "world").stderr
        assert reader(tmp_path / f"export/world.{kind}").period.unique().tolist() == periods
        assert ("such as 2019-11 into dates" in said) == ("dates" in said) == (like_dates and kind == "csv")

    command("export", tmp_path, "--format", "xlsx", "--table", "world")
    sheet = openpyxl.load_workbook(tmp_path / "export/results.xlsx")["world"]
    assert ["period", *periods] in [list(dict.fromkeys(column)) for column in sheet.iter_cols(values_only=True)]
    asked = command("sql", tmp_path, "select period from world", "--format", "json").stdout
    assert list(dict.fromkeys(row["period"] for row in json.loads(asked))) == periods


def test_an_unknown_table_is_refused(out, command):
    assert "Did you mean bounds" in command("export", out, "--table", "bounds; drop", status=2).stderr


def test_a_long_table_goes_to_stata_in_pieces_that_make_the_same_file(tmp_path, monkeypatch):
    rows = duckdb.sql(
        """select repeat('é', n % 7 + (n = 20)::int * 9) as text, if(n = 3, null, n * 2e8)::bigint as large,
            n % 2 = 0 as even,
            case n when 24 then 'inf'::double when 1 then null else n / 7 end as figure, [n] as list, n::int as small
        from range(25) as numbers (n)"""
    )
    assert write_stata(rows, tmp_path / "whole.dta", "About", {"even": "Whether"}) == ["figure"]
    monkeypatch.setattr("wbc_dask.store.dta.ROWS_AT_ONCE", 4)
    monkeypatch.setattr("wbc_dask.store.dta._cut", mock.Mock(wraps=dta._cut))
    assert write_stata(rows, tmp_path / "pieces.dta", "About", {"even": "Whether"}) == ["figure"]
    whole, pieces = ((tmp_path / f"{name}.dta").read_bytes() for name in ("whole", "pieces"))
    undated = re.compile(rb"<timestamp>.*</timestamp>")
    assert undated.sub(b"", pieces) == undated.sub(b"", whole) and dta._cut.called
