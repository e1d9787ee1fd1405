"""Simulated ICP data, and tidy data rewritten as the World Bank and the ICP hand them out."""

import json

import numpy as np
import pandas as pd

from wbc_dask.sources.simulated import simulate

DIMENSIONS = ("Country", "Series", "Classification", "Time")
FOOTER = "\n,,,\n,,,\nData from database: ICP 2017,,,\nLast Updated: 10/21/2020,,,\n"
FOODS = range(1101110, 1101201, 10)
DIVISIONS = (1102000, 1103000, 1105000, 1107000, 1108000, 1111000, 9060000, 9080000, 9110000, 9120000, 9140000)
ECONOMIES = ("USA", "CHN", "JPN", "DEU", "IND", "RUS", "ITA", "IDN", "KEN", "CIV", "NAM", "STP", "ABW", "VNM")


def simulated_icp(countries=ECONOMIES, goods=(*FOODS, *DIVISIONS), year=2017):
    """A simulated year in tidy form under the ICP's codes, by default its 21 public goods.

    ``countries`` is a number, or codes with the United States first. As in the ICP, its PPPs are all 1.
    """
    count = countries if isinstance(countries, int) else len(countries)
    world = simulate(count, len(goods), noise=0.9, seed=4)
    codes = world.places["country"] if isinstance(countries, int) else countries
    prices, people = world.prices[0], world.places["population"].to_numpy(float)
    columns = {
        "year": year,
        "country": np.repeat(list(codes), len(goods)),
        "good": np.tile(goods, count),
        "ppp": (prices / prices[0]).ravel(),
        "expenditure": (prices * world.quantities[0] * people[:, None]).ravel(),
        "population": people.repeat(len(goods)),
        "exchange_rate": world.exchange_rates[0].repeat(len(goods)),
    }
    return pd.DataFrame(columns).sort_values(["country", "good"], ignore_index=True)


def measures(tidy, wanted):
    """A row for each country, series, measure and year. ``POP`` adds the population series."""
    dollars, real = tidy.expenditure / tidy.exchange_rate, tidy.expenditure / tidy.ppp
    values = {
        "PPPGlob": tidy.ppp,
        "CN": tidy.expenditure / 1e9,
        "CD": dollars / 1e9,
        "PP.CD": real / 1e9,
        "PCAP.CD": dollars / tidy.population,
        "PCAP.PP": real / tidy.population,
        "EXR": tidy.exchange_rate,
        "POP": tidy.population,
    }
    keys = pd.DataFrame(
        {"Country": tidy.country, "Series": tidy.good.astype(str), "Time": "YR" + tidy.year.astype(str)}
    )
    rows = pd.concat(keys.assign(Classification=code, value=values[code]) for code in wanted.split())
    rows.loc[rows.Classification == "POP", "Series"] = "SP.POP.TOTL.ICP"
    return rows.drop_duplicates(list(DIMENSIONS))


def label(dimension, code):
    return (
        code[2:] if dimension == "Time" else f"{code}:A, B - C" if dimension == "Series" else f"Name of {code} (x = 1)"
    )


def databank(rows, across=("Time",)):
    """An export with some dimensions in the columns."""
    down = [dimension for dimension in DIMENSIONS if dimension not in across]
    headers = [
        " - ".join(f"{label(d, c)} [{c}]" for d, c in zip(across, codes, strict=True))
        for codes in rows[list(across)].to_numpy()
    ]
    wide = rows.assign(header=headers).pivot(index=down, columns="header", values="value")
    keys = {}
    for dimension in down:
        codes = wide.index.get_level_values(dimension)
        keys["Time" if dimension == "Time" else f"{dimension} Name"] = [label(dimension, code) for code in codes]
        keys[f"{dimension} Code"] = codes
    return pd.concat([pd.DataFrame(keys), wide.astype(object).fillna("..").reset_index(drop=True)], axis=1)


def reply(records, page=1, per_page=5000, updated="2024-08-04"):
    """One page of the API's reply."""
    return json.dumps(
        {
            "page": page,
            "pages": -(-len(records) // per_page),
            "per_page": per_page,
            "total": len(records),
            "lastupdated": updated,
            "source": {"id": "90", "data": records[(page - 1) * per_page : page * per_page]},
        }
    )


def api_records(rows):
    return [
        {
            "variable": [{"concept": d, "id": row[d], "value": label(d, row[d])} for d in DIMENSIONS],
            "value": row["value"],
        }
        for row in rows.to_dict("records")
    ]


def write_sheets(file, sheets):
    with pd.ExcelWriter(file, engine="xlsxwriter") as book:
        for name, rows in sheets.items():
            pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
                book, sheet_name=name, header=False, index=False
            )
    return file


def _by_good(tidy, column):
    table = tidy.pivot(index="good", columns="country", values=column)
    return list(table.columns), [(int(good), list(values)) for good, values in table.iterrows()]


def workbook_2017(tidy):
    sheets, year = {"Notes": [["Read me"], ["Simulated"]]}, int(tidy.year.iloc[0])
    for sheet, column in (("EXP", "expenditure"), ("PPP", "ppp")):
        codes, rows = _by_good(tidy, column)
        sheets[sheet] = [
            ["ICP 2017"], [sheet], [None],
            [None] * 6 + codes,
            ["Year", "Sort", "Item Code", "Item Name", "Level", "Classification"] + [f"Name of {c}" for c in codes],
            *([year, n, good, f"Item {good}", "BH", "x", *values] for n, (good, values) in enumerate(rows)),
            [None], ["Source: simulated"],
        ]  # fmt: skip
    for sheet, column in (("EXR", "exchange_rate"), ("POP", "population")):
        rows = [
            ["East", code, f"Name of {code}", 7.0, value]
            for code, value in tidy.groupby("country")[column].first().items()
        ]
        sheets[sheet] = [
            ["ICP 2017"],
            [None],
            [None],
            [None],
            ["Region", "Country Code", "Country Name", year - 1, year],
            *rows,
        ]
    return sheets


def workbook_2011(tidy):
    sheets = {}
    for sheet, column, unit in (("PPPs (BH)", "ppp", "US$ = 1"), ("EXP (BH)", "expenditure", "millions")):
        codes, rows = _by_good(tidy.assign(expenditure=tidy.expenditure / 1e6), column)
        titles = [["ICP 2011"], [f"{sheet}, {unit}"], *[[None]] * 3, [None, None, *(f"Name of {c}" for c in codes)]]
        sheets[sheet] = [*titles, [None, None, *codes], *([good, f"Item {good}", *values] for good, values in rows)]
    for sheet, column, header in (
        ("Exchange Rate", "exchange_rate", "2011 Exchange Rate Value"),
        ("Population", "population", "2011 Population"),
    ):
        rows = tidy.groupby("country")[column].first().reset_index().to_numpy().tolist()
        sheets[sheet] = [["ICP 2011"], *[[None]] * 4, ["Country Code", header], *rows]
    return sheets
