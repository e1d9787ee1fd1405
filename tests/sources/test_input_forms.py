"""A simulated ICP year in every layout and saved form gives the same prices and quantities, and so the same results."""

import zipfile
from functools import partial

import layouts
import numpy as np
import pandas as pd
import pytest
from helpers import assert_forms_read_as, assert_reads_as, assert_same, assert_sample_is

import wbc_dask as wbc
from wbc_dask.sources.reading import read


@pytest.fixture(scope="module")
def tidy():
    return layouts.simulated_icp()


def export(file, rows, across=("Time",)):
    file.write_text(layouts.databank(rows, across).to_csv(index=False) + layouts.FOOTER, encoding="utf-8-sig")
    return file


def test_databank_with_any_dimension_in_the_columns(tidy, tmp_path, command):
    def exported(tidy, file):
        return export(file, layouts.measures(tidy, "CN CD PP.CD POP"), file.stem.split())

    across = ["Classification Series", "Classification", "Country", "Series", "Time Classification", "Time"]
    assert_forms_read_as(tidy, {f"{name}.csv": exported for name in across}, tmp_path)
    lines = command("check", tmp_path).stdout.splitlines()
    for name in across:
        assert name.split()[0].lower() in lines[1 + lines.index(f"{name}.csv")]


@pytest.mark.parametrize(
    ("wanted", "rates"),
    [
        ("PPPGlob CN POP", False),
        ("CN PP.CD POP", False),
        ("PPPGlob PP.CD PCAP.PP", False),
        ("CD PP.CD EXR POP", True),
        ("PPPGlob CD PP.CD PCAP.CD", True),
        ("PPPGlob CD EXR POP", True),
        ("PCAP.CD PCAP.PP EXR POP", True),
        ("PCAP.CD PCAP.PP PPPGlob POP", True),
        ("CN PCAP.CD PCAP.PP POP", True),
    ],
)
def test_any_sufficient_measures_each_in_a_file_of_its_own(tidy, tmp_path, wanted, rates):
    for measure in wanted.split():
        export(tmp_path / f"{measure}.csv", layouts.measures(tidy, measure))
    assert_reads_as(tidy, tmp_path, rates=rates)


@pytest.mark.parametrize(
    ("wanted", "remedy"),
    [
        ("CD POP", "measure PP.CD"),
        ("CN POP", "PP.CD or PPPGlob"),
        ("PPPGlob POP", "CN or PP.CD"),
        ("PP.CD POP", "CD or CN"),
        ("CN PPPGlob", "SP.POP.TOTL.ICP"),
    ],
)
def test_an_insufficient_export_is_told_which_measure_to_add(tidy, tmp_path, wanted, remedy):
    with pytest.raises(wbc.WbcError, match=f"Add .*{remedy}.*DataBank"):
        read([export(tmp_path / "data.csv", layouts.measures(tidy, wanted))])


def test_the_downloaded_zip_with_its_metadata_gives_the_same_results(tidy, tmp_path):
    data = export(tmp_path / "abc_Data.csv", layouts.measures(tidy, "CN CD PP.CD POP"))
    with zipfile.ZipFile(tmp_path / "P_Data_Extract.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(data, data.name)
        archive.writestr("abc_Series - Metadata.csv", "Code,Indicator Name\n1101000,Food\n")
    assert_same(wbc.run(tmp_path / "P_Data_Extract.zip"), wbc.run(tidy), ["hub", "appraisal", "bounds", "world"])


def test_api_replies_in_several_pages_and_never_with_one_missing(tidy, tmp_path):
    records = layouts.api_records(layouts.measures(tidy, "CN CD PPPGlob PCAP.CD"))
    for page in (1, 2, 3):
        (tmp_path / f"{page}.json").write_text(layouts.reply(records, page, per_page=len(records) // 3 + 1))
    assert_reads_as(tidy, tmp_path)
    (tmp_path / "2.json").unlink()
    with pytest.raises(wbc.WbcError, match="page 2 is not among the files"):
        read([tmp_path])


def test_both_researcher_layouts(tidy, tmp_path):
    years = {layouts.workbook_2011: tidy.assign(year=2011), layouts.workbook_2017: tidy}
    books = [layouts.write_sheets(tmp_path / f"{layout.__name__[-1]}.xlsx", layout(years[layout])) for layout in years]
    for data, sample in zip(years.values(), read(books).samples, strict=True):
        assert_sample_is(data, sample)


@pytest.fixture
def official_headings(shared):
    file = shared / "data/ICPClassificationwithNonH-2021.xlsx"
    return pd.read_excel(file, "2. Basic Heading Only", engine="calamine").Code.tolist()


@pytest.fixture
def made_up_headings():
    """114 of households and those that serve them, net purchases abroad, and some of government and investment."""
    return [*range(1101111, 1101111 + 10 * 112, 10), 1113111, 1201111, 1202111, 1301111, 1401111, 1501111]


@pytest.mark.parametrize(
    ("layout", "year", "headings"),
    [
        (layouts.workbook_2017, 2017, "official_headings"),
        (layouts.workbook_2017, 2017, "made_up_headings"),
        (layouts.workbook_2011, 2011, "made_up_headings"),
    ],
)
def test_a_simulated_workbook_of_basic_headings_gives_the_papers_114_goods(request, tmp_path, layout, year, headings):
    every = request.getfixturevalue(headings)
    data = layouts.simulated_icp(goods=[*every, 1000000, 1101000, 1101110, 9100000], year=year)
    data.loc[(data.good == 1113111) & (data.country == "DEU"), "expenditure"] *= -1
    file = layouts.write_sheets(tmp_path / "book.xlsx", layout(data))
    sample = assert_reads_as(data[data.good.isin([code for code in every if code < 1300000 and code != 1113111])], file)
    assert (sample.goods_set, len(sample.goods)) == ("basic-headings", 114)
    assert sample.exclusions[["kind", "code", "reason"]].to_numpy().tolist() == [
        ["good", "1113111", "negative expenditure in DEU"]
    ]
    np.testing.assert_allclose(sample.parities["official"], data[data.good == 9100000].sort_values("country").ppp)


SYNONYMS = {
    "country": "iso3",
    "good": "Basic Heading",
    "population": "POP",
    "exchange_rate": "xr",
    "expenditure": "Exp",
}
WRITERS = {
    "data.parquet": lambda data, file: data.to_parquet(file),
    "data.xlsx": lambda data, file: data.to_excel(file, index=False, startrow=3, startcol=1),
    "data.dta": lambda data, file: data.rename(columns={"Basic Heading": "item"}).to_stata(file, write_index=False),
    "new.dta": lambda data, file: (
        data.rename(columns={"Basic Heading": "item"}).astype({"item": float}).to_stata(file, version=118)
    ),
    "data.tsv": lambda data, file: data.to_csv(file, sep="\t", index=False),
    "really a workbook.csv": lambda data, file: (
        data.to_excel(file.with_suffix(".xlsx")) or file.with_suffix(".xlsx").rename(file)
    ),
    'it\'s "odd"; drop table facts--.csv': lambda data, file: data.to_csv(file),
}


def test_tidy_data_in_each_kind_of_file_with_other_column_names(tidy, tmp_path):
    def written(tidy, file):
        WRITERS[file.name](tidy.rename(columns=SYNONYMS), file)

    assert_forms_read_as(tidy, dict.fromkeys(WRITERS, written), tmp_path)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1252", {"CIV": "Côte d\u2019Ivoire", "STP": "São Tomé"}),
        ("cp1251", {"CIV": "Берег Слоновой Кости", "STP": "Демократическая Республика", "RUS": "Российская Федерация"}),
    ],
)
def test_each_code_page_keeps_the_numbers_and_the_names(tidy, tmp_path, encoding, names):
    file = tmp_path / "data.csv"
    tidy.assign(name=tidy.country.replace(names)).to_csv(file, index=False, encoding=encoding, lineterminator="\r\n")
    assert assert_reads_as(tidy, file).countries.set_index("country").name[list(names)].to_dict() == names


def test_each_form_of_unicode_keeps_the_numbers_and_the_names(tidy, tmp_path):
    """A country has one name in all years, so each file names another."""
    encodings = dict(zip(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"], layouts.ECONOMIES, strict=False))
    name = "Côte d\u2019Ivoire, São Tomé"

    def encoded(tidy, file):
        named = tidy.assign(name=tidy.country.map({encodings[file.name]: name}))
        named.to_csv(file, index=False, encoding=file.name, lineterminator="\r\n")

    samples, _ = assert_forms_read_as(tidy, dict.fromkeys(encodings, encoded), tmp_path)
    for encoding, country in encodings.items():
        assert samples[encoding].countries.set_index("country").name[country] == name, encoding


def test_decimal_commas_and_thousands_separators(tidy, tmp_path):
    def written(separator, point, group, tidy, file):
        marks = str.maketrans({".": point, ",": group})
        numbers = tidy.select_dtypes(float).map(lambda value: f"{value:,}".removesuffix(".0").translate(marks))
        tidy.assign(**numbers).to_csv(file, sep=separator, index=False)

    ways = [(";", ",", ""), (";", ",", "."), ("\t", ",", "\u00a0"), (",", ".", ","), (";", ".", "'"), (",", ",", " ")]
    assert_forms_read_as(tidy, {f"{n}.csv": partial(written, *way) for n, way in enumerate(ways)}, tmp_path)


def test_titles_blank_rows_footers_case_spaces_and_codes_as_numbers(tidy, tmp_path):
    messy = tidy.assign(
        country=tidy.country.where(tidy.index % 3 == 0, " " + tidy.country.str.lower() + "\u00a0"),
        good=tidy.good.astype(float),
    )
    header, *lines = (
        messy.rename(columns=lambda name: f" {name.upper().replace('_', ' ')} ").to_csv(index=False).splitlines()
    )
    text = [
        "Prices, by country and good",
        "",
        header,
        *lines[:99],
        "",
        ",,,,,,",
        header,
        *lines[90:],
        "",
        "Source: World Bank, 2020",
    ]
    (tmp_path / "data.csv").write_text("\n".join(text))
    assert_reads_as(tidy, tmp_path / "data.csv")


def test_a_missing_value_drops_its_country_and_namibia_stays(tidy, tmp_path):
    tidy = tidy.assign(country=tidy.country.replace("NAM", "NA"))
    gap, marks = (tidy.country == "KEN") & (tidy.good == 1101120), dict(enumerate(["..", ":", "NA", "n/a", ""], 2001))
    for year, mark in marks.items():
        tidy.assign(year=year, ppp=tidy.ppp.astype(object).mask(gap, mark)).to_csv(
            tmp_path / f"{year}.csv", index=False
        )
    for year, sample in zip(marks, read([tmp_path]).samples, strict=True):
        assert_sample_is(tidy[tidy.country != "KEN"].assign(year=year), sample)
        assert sample.exclusions[["kind", "code", "reason"]].to_numpy().tolist() == [
            ["country", "KEN", "no price for 1101120"]
        ]


def test_populations_and_rates_may_come_apart_and_keys_may_be_an_index(tidy):
    apart = tidy.groupby("country")[["population", "exchange_rate"]].first()
    assert_reads_as(tidy, tidy.drop(columns=apart.columns).set_index(["country", "good"]), apart)


def test_a_code_column_wins_over_a_column_of_names(tidy):
    sample = assert_reads_as(tidy, tidy.assign(iso3=tidy.country, country="The " + tidy.country))
    assert sample.countries.name.iloc[0] == "The ABW"


def test_auto_takes_12_goods_when_21_would_lose_too_many_countries():
    tidy = layouts.simulated_icp(173)
    food = tidy[tidy.good == 1101110].assign(good=1101000)
    years = [
        pd.concat([tidy.drop(tidy[tidy.good == 1101120].index[:lost]), food]).assign(year=2000 + lost)
        for lost in (8, 9)
    ]
    assert [len(sample.goods) for sample in read([pd.concat(years)]).samples] == [21, 12]
