"""A mistake ends with status 2 and a message that names the place, the cause and the remedy."""

import zipfile

import layouts
import pandas as pd
import pytest

import wbc_dask as wbc
from wbc_dask.sources import limits
from wbc_dask.sources.reading import read

GOOD = """country,good,ppp,expenditure,population
A,x,5,40,1
A,y,9,54,1
B,x,7,49,1
B,y,7,70,1
D,x,10,100,1
D,y,4,8,1
"""

FILES = {
    "empty": ("", "data.csv: it is empty", "Give a DataBank export"),
    "header only": (GOOD[:40], "data.csv: it is empty below its header", "again"),
    "no header": (GOOD[40:], "data.csv: no known header", "--column country=HEADER --column good=HEADER"),
    "no good": (GOOD.replace("good", "what"), "data.csv, row 1: no column 'good'", "Add it"),
    "no price": (GOOD.replace("ppp", "cost"), "data.csv: there is no ppp or price", "Add that column"),
    "no amount": (
        GOOD.replace("expenditure", "spent"),
        "data.csv: there is no expenditure or quantity",
        "Add that column",
    ),
    "two columns": (
        GOOD.replace("population", "PPP"),
        "data.csv, row 1: the columns 'ppp' and 'PPP'",
        "--column ppp=ppp",
    ),
    "zero price": (GOOD.replace("B,x,7", "B,x,0"), "data.csv, row 4, column ppp: the PPP for B, x is 0", "Correct it"),
    "negative price": (
        GOOD.replace("B,x,7", "B,x,-7"),
        "data.csv, row 4, column ppp: the PPP for B, x is -7",
        "Correct it",
    ),
    "duplicate": (
        GOOD + "a,x,5.5,40,1\n",
        "data.csv, rows 2 and 8: two values of the PPP for A, x (5 and 5.5)",
        "Remove one",
    ),
    "population": (
        GOOD.replace("54,1", "54,2"),
        "data.csv, rows 2 and 3: two values of the population for A",
        "one value",
    ),
    "no people": (
        GOOD.replace("49,1", "49,0"),
        "data.csv, row 4, column population: the population for B is 0",
        "Correct it",
    ),
    "infinite": (
        GOOD.replace("49", "inf"),
        "data.csv, row 4, column expenditure: the expenditure for B, x is infinite",
        "Correct it",
    ),
    "overflow": (
        GOOD.replace("49", "1e999"),
        "data.csv, row 4, column expenditure: the expenditure for B, x is infinite",
        "Correct it",
    ),
    "text": (
        GOOD.replace("49", "49 (e)"),
        "data.csv, row 4, column expenditure: '49 (e)' is not a number",
        "Correct it",
    ),
    "dash": (GOOD.replace("49", "-"), "data.csv, row 4, column expenditure: '-' is not a number", "Correct it"),
    "no country": (GOOD.replace("A,y", ",y"), "data.csv, row 3: a value has no country", "Fill in"),
    "shifted": (GOOD.replace("A,y,9", "A,y,9,5"), "data.csv, row 3: 6 cells under a header of 5", "quote"),
    "cut short": (GOOD[:-5], "data.csv, row 7: 3 cells under a header of 5", "one cell for each"),
    "stray quote": (GOOD.replace("B,x", '"B,x'), "data.csv, near row 4: a quotation mark", "stray quote"),
    "ambiguous": (
        GOOD.replace(",", ";").replace("49", "1.234"),
        "data.csv, row 4: '1.234' could hold a decimal or a thousands",
        "Save the file",
    ),
    "two notations": (
        GOOD.replace(",", ";").replace("49", "4.9").replace("70", "7,5"),
        "data.csv, rows 4 and 5: '4.9' has a decimal point",
        "one way",
    ),
    "total": (GOOD.replace(",y,", ",Total,"), "data.csv: the good 'TOTAL' looks like the sum", "Remove its rows"),
    "bad year": (
        "year,country,good,ppp,expenditure\n2017,A,x,1,1\n2017Q1,B,x,1,1\n",
        "data.csv, row 3: '2017Q1' and '2017' are not periods of one length",
        "Keep the rows",
    ),
    "binary": ("\x00\x01\x02 neither text nor a table", "data.csv: this is not a text file", "Save the table"),
    "broken workbook": ("PK\x03\x04 and no more", "data.csv: the file is damaged", "again"),
    "error reply": (
        '[{"message":[{"id":"120","key":"Invalid value","value":"Not valid"}]}]',
        "data.csv: this is an error reply (Invalid value",
        "wbc fetch",
    ),
    "half a reply": ('{"page":1,"pages":1,"sou', "data.csv: it is not whole JSON", "wbc fetch"),
}

OPTIONS = {
    "--base Q": ("--base Q: there is no such place", "Choose from A, B and D"),
    "--keep A,Q": ("--keep Q: there is no such place", "Choose from"),
    "--tastes exotic": ("'--tastes': 'exotic' is not one of", "'homothetic'"),
    "--goods x,yy": ("data.csv: --goods names yy, which the input does not have", "Did you mean y?"),
    "--goods icp-12": ("data.csv: the goods icp-12 need the series 1101000", "wbc fetch"),
    "--goods basic-headings": ("data.csv: there are no basic headings", "--goods auto"),
    "--hub A,D": ("inconsistent under general tastes, by the cycle A -> D -> A", "Leave one"),
    "--hub A --keep B": ("--hub and --keep", "only one"),
    "--year 2017": ("--year 2017: the input has no year column", "leave --year out"),
    "--pool": ("--pool: the input has no years", "Add a year column"),
    "--index geks=data.csv": ("--index geks: another method has that name", "my_geks"),
    "--index data.csv": ("--index data.csv", "NAME=FILE"),
    "--index mine=absent.csv": ("absent.csv: there is no such file", "Check the path"),
    "--workers 0": ("--workers 0", "1 or more"),
    "--time-limit -1": ("--time-limit -1", "seconds"),
    "-o data.csv/out": ("data.csv/out: it cannot be written", "Choose a folder"),
}


@pytest.fixture
def refused(command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(text, *options):
        (tmp_path / "data.csv").write_text(text)
        message = command("run", "data.csv", "--no-report", *options, status=2).stderr
        assert not (tmp_path / "out/results.duckdb").exists()
        return message

    return run


@pytest.mark.parametrize("case", FILES)
def test_a_bad_file_is_refused_with_place_cause_and_remedy(refused, case):
    text, cause, remedy = FILES[case]
    message = refused(text)
    assert cause in message and remedy in message


@pytest.mark.parametrize("options", OPTIONS)
def test_a_bad_option_is_refused_with_place_cause_and_remedy(refused, options):
    message = refused(GOOD, *options.split())
    assert all(part in message for part in OPTIONS[options])


@pytest.mark.parametrize(
    ("wider", "narrower"), [(1101000, 1101110), (9060000, 1104111), (9020000, 9080000), (1000000, 1101000)]
)
def test_goods_that_overlap_in_the_hierarchy_are_refused(refused, wider, narrower):
    text = GOOD.replace(",x,", f",{wider},").replace(",y,", f",{narrower},")
    assert f"the goods {wider} and {narrower} overlap" in refused(text, "--goods", "all")


def test_a_stray_byte_in_utf8_is_refused_with_its_row(tmp_path):
    (tmp_path / "data.csv").write_bytes(GOOD.replace("x", "café").encode().replace(b"D,y", b"D,\xe9"))
    with pytest.raises(wbc.WbcError, match="row 7: a character is not UTF-8"):
        read([tmp_path / "data.csv"])


def test_a_sheet_that_was_not_understood_is_named_when_data_are_lacking(tmp_path):
    sheets = layouts.workbook_2011(layouts.simulated_icp(year=2011))
    sheets["PPPs (BH)"] = [row[::-1] for row in sheets["PPPs (BH)"]]
    with pytest.raises(wbc.WbcError, match=r"there is no ppp or price for 1101110.*Not read.*sheet PPPs \(BH\)"):
        read([layouts.write_sheets(tmp_path / "book.xlsx", sheets)])


def test_python_gets_the_same_checks_as_an_error(small):
    for options in ({"tastes": "exotic"}, {"outsiders": None}, {"year": "last"}, {"index": small}, {"goods": []}):
        with pytest.raises(wbc.WbcError, match=next(iter(options))):
            wbc.run(small, **options)


def test_an_excluded_base_is_told_why(small):
    with pytest.raises(wbc.WbcError, match=r"--base CHN: it is left out of 2021 \(no population\)"):
        wbc.run(small.assign(population=small.population.mask(small.country == "CHN")), base="CHN")


def test_the_same_value_twice_and_a_zero_expenditure_are_fine(small):
    small.loc[3, "quantity_per_capita"] = 0
    (sample,) = read([small, small.head(10)]).samples
    assert sample.quantities.shape == (24, 5) and (sample.quantities == 0).sum() == 1


def test_one_stray_value_that_removes_much_gets_a_notice(small):
    negative = read([small.assign(quantity_per_capita=small.quantity_per_capita.mask(small.index == 6, -1))])
    assert "(the DataFrame, row 8, column quantity_per_capita) removes the good g002" in negative.notices[0]
    assert negative.samples[0].spending_kept < 0.95
    assert "CHN, " in read([small.drop(index=6)]).notices[0]
    assert "Gaps remove 3 countries" in read([small.drop(index=[101, 106, 111])]).notices[-1]


def test_amounts_that_disagree_get_a_notice(small):
    doubled = small.assign(expenditure=2 * small.price * small.quantity_per_capita * small.population)
    assert "differs by over 1% in 120 cells" in read([doubled]).notices[0]


@pytest.mark.parametrize(("column", "what"), [("country", "countries"), ("good", "goods")])
def test_too_many_countries_or_goods_are_refused(column, what):
    rows = pd.DataFrame({"country": "A", "good": "x", "price": 1.0, "quantity": 1.0}, index=range(27_000))
    with pytest.raises(wbc.WbcError, match=f"at least 27,000 {what}, and the limit"):
        read([rows.assign(**{column: "c" + rows.index.astype(str)})])


def test_files_that_are_too_large_are_refused_unread(tmp_path, monkeypatch):
    with (tmp_path / "sparse.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    with pytest.raises(wbc.WbcError, match="the limit is 2 GB"):
        read([tmp_path / "sparse.csv"])

    pd.DataFrame([1]).to_excel(tmp_path / "far.xlsx", startrow=1_000_000, startcol=16_000)
    with pytest.raises(wbc.WbcError, match="stray cells"):
        read([tmp_path / "far.xlsx"])

    with zipfile.ZipFile(tmp_path / "packed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", GOOD * 10_000)
    monkeypatch.setattr(limits, "FILE_BYTES", 100_000)
    with pytest.raises(wbc.WbcError, match="unpacked"):
        read([tmp_path / "packed.zip"])
