import csv

import openpyxl
import pandas as pd
import pytest

import wbc_dask as wbc

NAMES = {"CHN": "=1+1", "IND": "@SUM(1)", "JPN": "-2+3", "DEU": "{=1+1}", "FRA": 'Quote ", comma'}


@pytest.fixture
def out(small, tmp_path):
    wbc.run(small.assign(name=small.country.replace(NAMES)), output=tmp_path, report=False, simulated=True)
    return tmp_path


@pytest.mark.parametrize("kind", ["csv", "parquet"])
def test_every_table_is_written_whole_and_says_that_it_is_simulated(out, command, kind):
    assert "simulated" in command("export", out, "--format", kind).stderr
    results = wbc.open_results(out)
    assert {file.stem for file in (out / "export").iterdir()} == set(results.sql("show tables").name)
    file = out / f"export/bounds.{kind}"
    written = pd.read_parquet(file) if kind == "parquet" else pd.read_csv(file)
    assert written.upper_bound.tolist() == results.table("bounds").upper_bound.tolist() and written.simulated.all()


def test_a_formula_stays_text_in_csv(out, command):
    command("export", out, "--table", "countries")
    texts = (out / "export/countries.csv").read_text(), command("sql", out, "from countries", "--format", "csv").stdout
    for text in texts:
        names = {row["country"]: row["name"] for row in csv.DictReader(text.splitlines())}
        assert [names[code] for code in NAMES] == ["'=1+1", "'@SUM(1)", "'-2+3", "{=1+1}", 'Quote ", comma']


def test_a_workbook_keeps_text_as_text_and_names_a_table_that_is_too_long(out, command, monkeypatch):
    monkeypatch.setattr("wbc_dask.store.export.SHEET_ROWS", 1000)
    assert "bounds has 1,152 rows, more than a sheet holds" in command("export", out, "--format", "xlsx").stderr
    book = openpyxl.load_workbook(out / "export/results.xlsx")
    cells = {row[1].value: row[2] for row in book["countries"].iter_rows(min_row=2)}
    assert {code: (cells[code].value, cells[code].data_type) for code in NAMES} == {
        c: (n, "s") for c, n in NAMES.items()
    }
    assert "bounds" not in book.sheetnames and book["edges"].max_row == 24**2 + 1
    assert any(row[0] == "bounds" and "left out" in row[2] for row in book["contents"].values)


def test_an_unknown_table_is_refused(out, command):
    assert "Did you mean bounds" in command("export", out, "--table", "bounds; drop", status=2).stderr
