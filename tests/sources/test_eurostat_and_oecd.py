"""A whole download, in any of its forms, gives the samples of the tidy table that it stands for."""

import gzip
import json

import europe
import layouts
import numpy as np
import pandas as pd
import pytest
from helpers import assert_forms_read_as, assert_same, assert_sample_is

import wbc_dask as wbc
from wbc_dask.sources.reading import read

TIDY = europe.tidy()
WHOLE = europe.observations(TIDY)
PEOPLE = TIDY[["country", "year", "population"]].drop_duplicates()


def only(measures):
    return WHOLE[WHOLE.na_item.isin(measures.split())]


def assert_reads_as(tidy, *inputs, rates=True):
    dataset = read(inputs)
    for sample, (_, rows) in zip(dataset.samples, tidy.groupby("year"), strict=True):
        assert_sample_is(rows, sample, rates)
    return dataset


def csv(frame, **options):
    return frame.to_csv(index=False, **options)


def years_across(long):
    wide = long.pivot(index=["freq", "na_item", "ppp_cat", "geo"], columns="time", values="value").reset_index()
    return wide.rename(columns={"geo": "geo\\TIME_PERIOD"})


def few(long):
    return long[long.na_item.isin(["PPP_EU27_2020", "PPP_EU15", "EXP_NAC", "EXP_EUR", "EXP_EUR_HAB"])]


def dbnomics(rows):
    """As the client's ``fetch_series`` gives them: with no flags, and each period and value twice."""
    rows = rows.drop(columns=["flag", "OBS_STATUS"], errors="ignore")
    year, value = rows.pop("TIME_PERIOD").astype(str), rows.pop("OBS_VALUE").astype(float)
    if "UNIT_MULT" in rows:  # which it leaves out too
        power = rows.pop("UNIT_MULT").astype(int)
        value *= 10.0 ** (power - 6).where(power > 0, 0)
    about = {
        "@frequency": "annual",
        "provider_code": "P",
        "dataset_code": "D",
        "series_code": "A.B",
        "series_name": "S",
    }
    twice = {"original_period": year, "period": pd.to_datetime(year), "original_value": value, "value": value}
    return pd.concat([pd.DataFrame(about | twice), rows], axis=1).to_parquet()


FORMS = {
    **{f"{k}.csv": lambda long, k=k: csv(europe.sdmx(long, k)) for k in ("codes", "labels", "joined", "columns")},
    **{f"oecd {k}.csv": lambda long, k=k: csv(europe.oecd(long, k)) for k in ("codes", "joined", "columns")},
    "successor.csv": lambda long: csv(europe.sdmx(long).rename(columns=europe.SUCCESSOR)),
    "saved again.csv": lambda long: csv(europe.sdmx(long), sep=";", decimal=","),
    "from R.csv": lambda long: csv(long.assign(time=long.time + "-01-01").rename(columns={"value": "values"})),
    "bulk.tsv.gz": lambda long: gzip.compress(europe.bulk(long).encode()),
    "reply.json": europe.json_stat,
    "typed.parquet": lambda long: long.astype({"time": int, "geo": "category", "ppp_cat": "category"}).to_parquet(),
    "labels.xlsx": lambda long: europe.workbook(few(long[long.ppp_cat.str.len() <= 5])),
    "categories across.xlsx": lambda long: europe.workbook(few(long), "ppp_cat", codes=True),
    "DBnomics.parquet": lambda long: dbnomics(long.rename(columns={"time": "TIME_PERIOD", "value": "OBS_VALUE"})),
    "DBnomics oecd.parquet": lambda long: dbnomics(europe.oecd(long)),
    "years across, with no flags.csv": lambda long: csv(years_across(long)),
}


def saved(file, content):
    if isinstance(content, dict):
        return layouts.write_sheets(file, content)
    file.write_bytes(content if isinstance(content, bytes) else content.encode())
    return file


def test_each_form_gives_the_divisions_of_the_countries(tmp_path):
    def written(tidy, file):
        return saved(file, FORMS[file.name](europe.observations(tidy)))

    tidy = TIDY[TIDY.year == 2021]
    samples, notices = assert_forms_read_as(tidy, dict.fromkeys(FORMS, written), tmp_path)
    for name, sample in samples.items():
        assert sample.countries.set_index("country").name[["GRC", "XKX"]].tolist() == ["Greece", "Kosovo"], name
        assert sample.goods.name.iloc[5] == "Health", name
        assert sample.exclusions[["kind", "code", "reason"]].to_numpy().tolist() == [
            ["country", "USA", "no expenditure by division"]
        ], name
        np.testing.assert_allclose(sample.parities["official"], tidy.groupby("country").ppp.mean(), err_msg=name)
    flagged = [notice.partition(":")[0] for notice in notices if "provisional" in notice]
    assert flagged == ["1981, 1982, 1983 and 9 more", "1985, 1986 and 1987"]


def test_only_the_year_with_flags_is_called_provisional(tmp_path):
    (notice,) = assert_reads_as(TIDY, saved(tmp_path / "bulk.tsv", europe.bulk(WHOLE))).notices
    assert notice == "2021: Some figures are marked by Eurostat as provisional or estimated."


def test_residents_spending_is_the_aggregates():
    results = wbc.run(WHOLE, year=2021, tastes="general", residents=True)
    spending = TIDY[TIDY.year == 2021].groupby("country").agg({"expenditure": "sum", "population": "first"})
    table = results.sql("from countries order by country")
    np.testing.assert_allclose(table.coverage, 1 / 0.98)
    np.testing.assert_allclose(table.expenditure, 0.98 * spending.expenditure / spending.population)


@pytest.mark.parametrize(
    ("measures", "people", "rates"),
    [
        ("PPP_EU27_2020 EXP_NAC", True, False),
        ("PPP_EU27_2020 PLI_EU27_2020 EXP_NAC EXP_EUR_HAB", False, True),
        ("PPP_EU27_2020 PLI_EU27_2020 EXP_EUR EXP_EUR_HAB", False, True),
        ("PLI_EU27_2020 EXP_NAC EXP_EUR EXP_EUR_HAB", False, True),
        ("EXP_NAC EXP_PPS_EU27_2020 EXP_PPS_EU27_2020_HAB", False, False),
        ("PPP_EU27_2020 EXP_PPS_EU27_2020_HAB", True, False),
    ],
)
def test_any_sufficient_measures_each_in_a_file_of_its_own(measures, people, rates):
    dataset = assert_reads_as(TIDY, *map(only, measures.split()), *[PEOPLE] * people, rates=rates)
    assert any("derived" in notice for notice in dataset.notices) == ("PPP_" not in measures)


def test_price_levels_and_euros_alone_are_compared_in_euros():
    rate = TIDY.exchange_rate
    in_euros = TIDY.assign(ppp=TIDY.ppp / rate, expenditure=TIDY.expenditure / rate, exchange_rate=1.0)
    dataset = assert_reads_as(in_euros, only("PLI_EU27_2020 EXP_EUR EXP_EUR_HAB"))
    assert any("everything is in euros" in notice for notice in dataset.notices)
    assert dataset.samples[0].currency == "euros"


def test_labels_alone_show_the_current_data_set():
    header = "Analytical categories for purchasing power parities (PPPs) calculation (based on COICOP18)"
    rows = europe.sdmx(WHOLE, "labels").rename(columns={"ppp_cat": header})
    assert read([rows]).samples[0].goods.name[7] == "Information and communication"


def test_a_table_of_some_populations_is_mixed_with_the_implied_ones_only_if_they_agree():
    some = PEOPLE[PEOPLE.country != "CZE"]
    (said, *_) = assert_reads_as(TIDY, WHOLE, some).inferred
    assert "lack CZE, for which those that the amounts imply are used. The two agree" in said
    with pytest.raises(wbc.WbcError, match=r"lack CZE, and cannot be mixed.*--scale population"):
        read([WHOLE, some.assign(population=some.population / 1e6)])


def test_a_table_of_populations_wins_over_those_that_rounded_amounts_imply():
    assert_reads_as(
        TIDY.assign(population=TIDY.population + 999), WHOLE, PEOPLE.assign(population=PEOPLE.population + 999)
    )


def test_populations_come_from_the_largest_series():
    rounded = WHOLE.value.mask((WHOLE.na_item == "EXP_EUR_HAB") & (WHOLE.ppp_cat != "GDP"), WHOLE.value.round(-1))
    assert_reads_as(TIDY, WHOLE.assign(value=rounded))


def test_a_gap_in_one_unit_of_ppps_is_never_filled_from_another():
    rows = only("PPP_EU27_2020 PPP_EU15 EXP_NAC")
    gap = (rows.na_item == "PPP_EU27_2020") & (rows.geo == "CZ") & (rows.ppp_cat == "A0103") & (rows.time == "2020")
    dataset = read([rows[~gap], PEOPLE])
    for sample, unit in zip(dataset.samples, ("PPP_EU15", "PPP_EU27_2020"), strict=True):
        greece = rows[(rows.na_item == unit) & (rows.time == sample.label) & (rows.geo == "EL")]
        assert sample.prices[sample.codes.index("GRC")].tolist() == greece.value.tolist()[:12]
    assert "The PPPs' unit is EU15 for 2020; EU27_2020 for 2021. No year mixes two." in dataset.notices


def test_a_year_comes_from_one_data_set_and_the_divisions_from_the_data():
    newer = europe.tidy(seed=2).query("year == 2021").replace({"good": {"A0101": "A0113"}})
    successor = europe.observations(newer).rename(columns=europe.SUCCESSOR)
    dataset = assert_reads_as(pd.concat([TIDY[TIDY.year == 2020], newer]), WHOLE, successor)
    assert any("prc_ppp_ind for 2020; prc_ppp_ind_1 for 2021" in notice for notice in dataset.notices)
    assert any(notice.startswith("2021: The download lacks") and "A0101," in notice for notice in dataset.notices)


def test_years_with_no_divisions_are_left_out_and_named():
    early = WHOLE[(WHOLE.ppp_cat == "GDP") & (WHOLE.time == "2020")]
    dataset = assert_reads_as(TIDY, pd.concat([WHOLE, *(early.assign(time=str(y)) for y in (1995, 1996, 1997, 2001))]))
    assert any("left out: 1995 to 1997 and 2001." in notice for notice in dataset.inferred)


def test_a_dense_cube_with_a_list_of_flags(tmp_path):
    reply = json.loads(europe.json_stat(WHOLE))
    cells = [str(cell) for cell in range(np.prod(reply["size"]))]
    reply |= {key: [reply[key].get(cell) for cell in cells] for key in ("value", "status")}
    reply["dimension"]["freq"]["category"].pop("index")
    assert assert_reads_as(TIDY, saved(tmp_path / "dense.json", json.dumps(reply))).notices[0].startswith("2021: ")


FIRST = WHOLE.head(1)
SHORT = {
    "no spending": (csv(only("PPP_EU27_2020 PLI_EU27_2020")), "no spending in national currency.* measure EXP_NAC for"),
    "no prices": (csv(only("PLI_EU27_2020 EXP_NAC")), "no PPPs for the divisions.* measure PPP_EU27_2020 for"),
    "no divisions": (csv(WHOLE[WHOLE.ppp_cat == "GDP"]), "none of the divisions.*A0101 to A0112.*wbc fetch eurostat"),
    "a column short": (csv(WHOLE.drop(columns="na_item")), "row 1: .* no column na_item"),
    "no rows": (csv(WHOLE.head(0)), "none of the divisions"),
    "no people": (csv(only("PPP_EU27_2020 EXP_NAC")), "national totals.*EXP_EUR and EXP_EUR_HAB"),
    "the OECD's": (csv(europe.oecd(only("PPP_EU27_2020"))), "measure NE in XDC.*Data Explorer"),
    "two releases": (
        csv(pd.concat([FIRST.assign(value=7.5), WHOLE])),
        "row [23], and .*row [23]: two values.*DEU, A0101",
    ),
    "text": (csv(pd.concat([FIRST.assign(value="12x4"), WHOLE])), "row 2: '12x4' is not a number"),
    "thousands": (csv(FIRST.assign(value="1,234")), "row 2: '1,234' could hold a decimal or a thousands"),
    "a quarter": (csv(pd.concat([FIRST.assign(time="2020-Q1"), WHOLE])), "row 2: '2020-Q1' is not a year"),
    "a cut reply": (europe.json_stat(WHOLE)[:-9], "not whole JSON"),
    "a misfit": (europe.json_stat(FIRST).replace('"value": {"0"', '"value": {"1"'), "do not fit its dimensions"),
    "an error": ('{"error": [{"status": 413, "label": "EXTRACTION_TOO_BIG"}]}', "error reply .EXTRACTION_TOO_BIG"),
    "other data": (europe.json_stat(FIRST).replace("ppp_cat", "sex"), "is not Eurostat's prc_ppp_ind"),
}


@pytest.mark.parametrize("case", SHORT)
def test_a_download_that_falls_short_is_told_what_to_do(tmp_path, case):
    text, message = SHORT[case]
    with pytest.raises(wbc.WbcError, match=f"download.txt.*{message}") as refusal:
        read([saved(tmp_path / "download.txt", text)])
    assert "DataBank" not in str(refusal.value)


def test_the_real_workbook_is_read_and_told_what_it_lacks(shared):
    with pytest.raises(wbc.WbcError, match=r"sample\.xlsx: it has none of the divisions"):
        read([shared / "data/eurostat/data_browser_sample.xlsx"])


def test_eurostats_figures_in_each_form_give_the_results_of_the_tidy_table(shared):
    folder = shared / "data/eurostat"
    tidy = pd.read_csv(folder / "tidy.csv")
    for name in ("long.csv", "sdmx.csv", "bulk.tsv.gz", "jsonstat.json"):
        assert_reads_as(tidy, folder / name, folder / "population.csv", rates=False)
    ours, theirs = (wbc.run(given, year=2024) for given in ([folder / name, folder / "population.csv"], tidy))
    assert_same(ours, theirs, ["hub", "bounds", "indices", "parities", "appraisal", "world", "exclusions"], 1e-9)
