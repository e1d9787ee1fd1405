"""The arrangements in which this field keeps its tables give the sample of the tidy table."""

import csv
import json
import re
import zipfile
from functools import partial
from itertools import product

import layouts
import numpy as np
import pandas as pd
import pytest
from helpers import assert_forms_read_as, assert_reads_as

from wbc_dask import WbcError
from wbc_dask.sources.layouts.headers import heading
from wbc_dask.sources.reading import read

TIDY = layouts.simulated_icp(["DEU", "IND", "KEN", "USA"]).drop(columns="name", errors="ignore")
GOODS = TIDY.drop(columns=["population", "exchange_rate"])
PLACES = TIDY.groupby(["country", "year"], as_index=False)[["population", "exchange_rate"]].first()


@pytest.mark.parametrize(
    ("header", "role", "scale"),
    [
        ("PPP (US$=1)", "ppp", 1),
        ("PPP..US..1.", "ppp", 1),
        ("ppp_lcu_per_usd", "ppp", 1),
        ("PPP conversion factor (LCU per international $)", "ppp", 1),
        ("Purchasing power parities (EU27_2020=1)", "ppp", 1),
        ("Price per kg", "price", 1),
        ("Expenditure (local currency)", "expenditure", 1),
        ("Expenditure (local currency units, billions)", "expenditure", 1e9),
        ("Spending [mn LCU], current prices", "expenditure", 1e6),
        ("Expenditure (LCU per capita)", "expenditure_per_capita", 1),
        ("Expenditure per head, thousands", "expenditure_per_capita", 1e3),
        ("Population ('000)", "population", 1e3),
        ("Population, total", "population", 1),
        ("pop_millions", "population", 1e6),
        ("Exchange rate (LCU/US$)", "exchange_rate", 1),
        ("Official exchange rate (LCU per US$, period average)", "exchange_rate", 1),
        ("CPI (2015=100)", "deflator", 1),
        ("Expenditure (thousand million)", "expenditure", 1e9),
        ("Expenditure (100 million yuan)", "expenditure", 1e8),
        ("Expenditure (€m)", "expenditure", 1e6),
        ("Expenditure, Rs crore", "", 1),
        ("Population (10 000 persons)", "population", 1e4),
        ("Quantity (x 1,000 tonnes)", "quantity", 1e3),
        *(
            (header, "", 1)
            for header in [
                "Expenditure (%)",
                "Expenditure (% of GDP)",
                "Expenditure (PPP)",
                "Expenditure share",
                "Price level",
                "Exchange rate (US$ per LCU)",
                "Population 15-64",
                "Population growth",
                "ppp_food",
            ]
        ),
    ],
)
def test_a_header_is_understood_whole_or_not_at_all(header, role, scale):
    said = heading(header)
    assert ("" if said.unit.unclear else said.role, said.unit.scale) == (role, scale)


def test_the_units_in_headers_are_applied():
    scaled = TIDY.assign(expenditure=TIDY.expenditure / 1e9, population=TIDY.population / 1e6, dollars=1.0)
    names = {"ppp": "PPP (US$=1)", "expenditure": "Expenditure (bn LCU)", "population": "Population (millions)"}
    assert_reads_as(TIDY, scaled.rename(columns=names | {"dollars": "Expenditure (US$)"}))


def test_brackets_and_short_names_do_not_make_a_table_the_world_banks():
    brackets = {"ppp": "PPP [US$=1]", "expenditure": "Expenditure [LCU]"}
    short = {"good": "series", "population": "pop", "exchange_rate": "exr", "ppp": "price"}
    assert_forms_read_as(TIDY, {str(n): lambda tidy, n=n: tidy.rename(columns=n) for n in (brackets, short)})


def test_a_plain_name_wins_over_one_with_a_unit():
    assert_reads_as(TIDY, TIDY.assign(**{"Price (LCU)": 3.0, "Quantity (kg)": 2.0, "Population (millions)": 1.0}))


def test_a_named_currency_is_refused_unless_all_the_money_is_in_it():
    with pytest.raises(WbcError, match=r"is in US dollars, by the header 'Expenditure \(US\$\)'"):
        read([TIDY.rename(columns={"expenditure": "Expenditure (US$)"})])
    names = {"ppp": "Price (EUR)", "expenditure": "Expenditure (EUR)"}
    assert_reads_as(TIDY, TIDY.drop(columns="exchange_rate").rename(columns=names), rates=False)


def test_a_measure_may_have_a_column_for_each_year():
    two = pd.concat([TIDY, TIDY.assign(year=2011, ppp=TIDY.ppp * 2)]).pivot(index=["country", "good"], columns="year")
    early, late = read([two.set_axis([f"{name}{year}" for name, year in two], axis=1)]).samples
    assert (early.label, late.label) == ("2011", "2017") and (early.prices == 2 * late.prices).all()


def matrix(measure, down, corner=True):
    table = TIDY.pivot(index=down, columns="country" if down == "good" else "good", values=measure)
    return table if corner else table.rename_axis(None)


def test_matrices_either_way_round_named_by_their_files(tmp_path):
    def matrices(down, corner, tidy, folder):
        options, year = {} if corner else {"sep": ";", "decimal": ","}, tidy.year[0]
        folder.mkdir()
        matrix("ppp", down, corner).to_csv(folder / f"ICP PPPs {year}.csv", **options)
        (matrix("expenditure", "good", corner) / 1e6).to_csv(folder / f"expenditure_{year}_millions.csv.gz", **options)
        return [folder, PLACES.assign(year=year)]

    ways = product(["good", "country"], [True, False])
    assert_forms_read_as(TIDY, {str(way): partial(matrices, *way) for way in ways}, tmp_path)


def test_matrices_named_by_their_sheets_with_titles_names_and_populations(tmp_path):
    with pd.ExcelWriter(tmp_path / "prices.xlsx") as book:
        ppp = matrix("ppp", "good").reset_index()
        ppp.assign(item_name="Some good", note="from a survey").to_excel(book, sheet_name="Parities (PPP) 2017")
        spending = (matrix("expenditure", "country") / 1e9).join(PLACES.set_index("country"))
        spending.to_excel(book, sheet_name="Spending", startrow=2)
        book.sheets["Spending"].write(0, 0, "Billions of local currency")
        matrix("ppp", "good").mul(2).to_excel(book, sheet_name="Weights")
    assert assert_reads_as(TIDY, tmp_path / "prices.xlsx").goods.name[0] == "Some good"


def test_a_matrix_with_its_key_last_and_a_date_that_is_not_its_year(tmp_path):
    table = matrix("ppp", "good").reset_index().iloc[:, ::-1].assign(year=2017).to_csv(index=False)
    (tmp_path / "ppp.csv").write_text(table)
    (tmp_path / "exp 2017, 2022-09-16.csv").write_text("# Saved in 2022\n" + matrix("expenditure", "good").to_csv())
    assert_reads_as(TIDY, tmp_path, PLACES)


def test_tables_of_one_measure_with_years_or_values_in_the_columns(tmp_path):
    TIDY.pivot(index=["country", "good"], columns="year", values="ppp").to_csv(tmp_path / "ppp.csv")
    GOODS.drop(columns="ppp").rename(columns={"expenditure": "value"}).to_csv(tmp_path / "spending.csv")
    PLACES.pivot(index="country", columns="year", values="population").to_csv(tmp_path / "population.csv")
    assert_reads_as(TIDY, tmp_path, rates=False)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("table.csv", "good,DEU,USA\nx,1,2\ny,3,4", "If it is a matrix.*name the file"),
        ("table.csv", "economy,YR2016,YR2017\nDEU,1,2", "columns are years, but nothing says what"),
        ("ppp.csv", "country,pop,ppp_x,ppp_y\nDEU,1,2,3", "no ppp or price.*not used: 'ppp_x'"),
        ("real_expenditure.csv", "good,DEU,USA\nx,1,2\ny,3,4", "'real' is not understood"),
        ("expenditure_mn.csv", "good,DEU,USA\nx,1,2\ny,3,4", "'mn' is not understood.*--scale expenditure"),
        ("ppp.csv", ",a,b\nx,1,2\ny,3,4", "head its first column good or country"),
        ("ppp.csv", "good,DEU,USA\nx,1,2\ny,3,four", "row 3, column USA: 'four' is not a number"),
    ],
)
def test_a_matrix_is_never_guessed_at(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(WbcError, match=f"{name}.*{message}"):
        read([tmp_path / name])


def test_merged_keys_stand_for_all_their_rows(tmp_path):
    def merged(tidy, file):
        tidy.set_index(file.stem.split()).sort_index().to_excel(file, startrow=1, startcol=1)

    assert_forms_read_as(TIDY, dict.fromkeys(["year country good.xlsx", "good year country.xlsx"], merged), tmp_path)


def test_a_merged_amount_is_not_counted_twice(tmp_path):
    with pd.ExcelWriter(tmp_path / "merged.xlsx", engine="xlsxwriter") as book:
        TIDY.assign(expenditure=TIDY.expenditure.mask(TIDY.index == 1)).to_excel(book, index=False)
        column = TIDY.columns.get_loc("expenditure")
        book.sheets["Sheet1"].merge_range(1, column, 2, column, 1e9)
    (sample,) = read([tmp_path / "merged.xlsx"]).samples
    assert sample.exclusions.reason.tolist() == [f"no expenditure on {TIDY.good[1]}"]


def client_frame(rows, across, labels=False):
    """As ``wbgapi.data.DataFrame`` gives it."""
    down = [name for name in ("classification", "economy", "series", "time") if name != across]
    frame = rows.pivot(index=down, columns=across, values="value").rename_axis(columns=None)
    for name in reversed(down if labels else []):
        title = "Country" if name == "economy" else name.title()
        frame.insert(0, title, [layouts.label(title, code) for code in frame.index.get_level_values(name)])
    return frame


def test_the_world_bank_clients_frames_and_records():
    def form(across, labels, tidy):
        rows = (
            layouts.measures(tidy, "CN CD PPPGlob POP").rename(columns=str.lower).rename(columns={"country": "economy"})
        )
        return client_frame(rows, across, labels) if across else rows.assign(aggregate=False)

    ways = [*product(["time", "series", "classification", "economy"], [False, True]), (None, False)]
    assert_forms_read_as(TIDY, {str(way): partial(form, *way) for way in ways})


def indicators():
    """Populations for two years with the world's, in the columns of the Indicators' bulk files."""
    people = pd.concat([PLACES, PLACES.head(1).assign(country="WLD")])
    columns = {"Country Name": "A " + people.country, "Country Code": people.country, "Indicator Name": "Population"}
    return pd.DataFrame(columns | {"Indicator Code": "SP.POP.TOTL", "2016": 5.0, "2017": people.population})


def bulk_zip(folder):
    title = '"Data Source","World Development Indicators",\n\n"Last Updated Date","2025-07-01",\n\n'
    with zipfile.ZipFile(folder / "API_SP.POP.TOTL.zip", "w") as archive:
        rows = indicators().to_csv(index=False, quoting=csv.QUOTE_ALL, lineterminator=",\r\n")
        archive.writestr("API_SP.POP.TOTL_DS2_en_csv_v2.csv", "\ufeff" + title + rows)
        archive.writestr("Metadata_Country_API_SP.POP.TOTL.csv", "Country Code,Region\nDEU,Europe\n")
    return folder / "API_SP.POP.TOTL.zip"


def api_reply(folder):
    series = {"indicator": {"id": "SP.POP.TOTL", "value": "Population, total"}, "date": "2017"}
    records = [
        series | {"country": {"id": code[:2], "value": code}, "countryiso3code": code, "value": people}
        for code, people in zip(PLACES.country, PLACES.population, strict=True)
    ]
    (folder / "reply.json").write_text(json.dumps([{"page": 1, "pages": 1, "per_page": 50, "total": 4}, records]))
    return folder / "reply.json"


def with_other_series(_):
    export = indicators().rename(
        columns=lambda name: name.replace("Indicator", "Series").replace("2017", "2017 [YR2017]")
    )
    return pd.concat([export.assign(**{"Series Code": "NY.GDP.MKTP.CD", "2017 [YR2017]": 3.0}), export])


PEOPLE = PLACES.drop(columns="exchange_rate").rename(columns={"population": "SP.POP.TOTL"})
NAMES = ["Germany", "India", "Kenya", "United States", "World"]
POPULATIONS = {
    "bulk zip": bulk_zip,
    "API": api_reply,
    "DataBank": with_other_series,
    "names only": lambda _: indicators().drop(columns="Country Code").assign(**{"Country Name": NAMES}),
    "wbgapi, one year": lambda _: PEOPLE.drop(columns="year").rename(columns={"country": "economy"}),
    "wbgapi, years across": lambda _: pd.DataFrame(
        {"economy": PLACES.country, "series": "SP.POP.TOTL", "YR2016": 5.0, "YR2017": PLACES.population}
    ),
    "R's WDI": lambda _: PEOPLE.assign(iso3c=PEOPLE.country, country="A " + PEOPLE.country),
    "R's wbstats": lambda _: pd.concat([PEOPLE, PEOPLE.assign(year=2016, **{"SP.POP.TOTL": 5.0})]).rename(
        columns={"year": "date"}
    ),
}


@pytest.mark.parametrize("form", POPULATIONS)
def test_populations_from_the_world_development_indicators(tmp_path, form):
    assert_reads_as(TIDY, GOODS, POPULATIONS[form](tmp_path), rates=False)


def r_name(name):
    """R's ``make.names``."""
    return re.sub(r"[^\w.]", ".", name if name[0].isalpha() else "X" + name)


def write_table(frame, file, separator):
    """R's ``write.table``, whose header has no cell for the row names."""
    frame = frame.rename(columns=lambda name: r_name(str(name))).set_axis(np.arange(1, len(frame) + 1).astype(str))
    frame.to_csv(file, sep=separator, index_label=False, quoting=csv.QUOTE_NONNUMERIC, na_rep="NA")
    return file


def test_databank_exports_that_went_through_r(tmp_path):
    def through_r(tidy, file):
        rows = layouts.measures(tidy, "CN CD PPPGlob POP")
        rows = pd.concat([rows, rows[rows.Classification == "CN"].assign(Classification="PP.CD.ZS")])
        layouts.databank(rows, file.name.split()).rename(columns=r_name).to_csv(file, index_label="")

    across = ["Time", "Series", "Classification", "Country", "Time Classification", "Country Series"]
    assert_forms_read_as(TIDY, dict.fromkeys(across, through_r), tmp_path)


def test_rs_row_names_shift_no_column(tmp_path):
    assert_forms_read_as(TIDY, {f"{ord(s)}.txt": partial(write_table, separator=s) for s in "\t ,;"}, tmp_path)


def test_a_matrix_whose_row_names_are_its_countries(tmp_path):
    for measure in ("ppp", "expenditure"):
        table = matrix(measure, "country").rename(columns=lambda good: f"X{good}")
        table.to_csv(tmp_path / f"{measure}2017.txt", sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC)
    assert_reads_as(TIDY, tmp_path, PLACES)


def test_a_decimal_comma_in_every_row_is_not_taken_for_row_names(tmp_path):
    (tmp_path / "people.csv").write_text("country,population\nDEU,83,2\nUSA,330,1\n")
    with pytest.raises(WbcError, match="row 2: 3 cells under a header of 2"):
        read([GOODS, tmp_path / "people.csv"])
