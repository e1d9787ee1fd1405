"""A simulated panel, written out as Eurostat and the OECD hand theirs out."""

import json

import numpy as np
import pandas as pd

from wbc_dask.sources.simulated import simulate

PLACES = {
    "DE": ("DEU", "Germany"),
    "EL": ("GRC", "Greece"),
    "UK": ("GBR", "United Kingdom"),
    "XK": ("XKX", "Kosovo*"),
    "TR": ("TUR", "Türkiye"),
    "CZ": ("CZE", "Czechia"),
}
GROUPS = {
    "EU27_2020": "European Union - 27 countries (from 2020)",
    "EA20": "Euro area - 20 countries (2023-2025)",
    "CPC1": "Candidate and potential candidate countries except Türkiye and Kosovo*",
}
DIVISIONS = {
    "A0101": "Food and non-alcoholic beverages",
    "A0102": "Alcoholic beverages, tobacco and narcotics",
    "A0103": "Clothing and footwear",
    "A0104": "Housing, water, electricity, gas and other fuels",
    "A0105": "Household furnishings, equipment and maintenance",
    "A0106": "Health",
    "A0107": "Transport",
    "A0108": "Communication",
    "A0109": "Recreation and culture",
    "A0110": "Education",
    "A0111": "Restaurants and hotels",
    "A0112": "Miscellaneous goods and services",
}
# Each with its label, and its spending over that on the divisions.
OTHER_CATEGORIES = {
    "GDP": ("Gross domestic product", 1.5),
    "A01": ("Actual individual consumption", 0.98),
    "A010101": ("Food", 0.1),
    "A010703": ("Transport services", 0.02),
    "A0501": ("Machinery and equipment", 0.2),
    "E011": ("Household final consumption expenditure", 0.8),
}
MEASURES = {
    "PPP_EU27_2020": "Purchasing power parities (EU27_2020=1)",
    "PPP_EU15": "Purchasing power parities (EU15=1)",
    "PLI_EU27_2020": "Price level indices (EU27_2020=100)",
    "PLI_EU15": "Price level indices (EU15=100)",
    "EXP_NAC": "Nominal expenditure in national currency",
    "EXP_EUR": "Nominal expenditure (in euro)",
    "EXP_EUR_HAB": "Nominal expenditure per inhabitant (in euro)",
    "EXP_NAC_PC_GDP": "Nominal expenditure as a percentage of GDP (GDP=100)",
    "EXP_PPS_EU27_2020": "Real expenditure (in PPS_EU27_2020)",
    "EXP_PPS_EU27_2020_HAB": "Real expenditure per capita (in PPS_EU27_2020)",
}
LABELS = {
    "freq": {"A": "Annual"},
    "na_item": MEASURES,
    "ppp_cat": DIVISIONS | {code: label for code, (label, _) in OTHER_CATEGORIES.items()},
    "geo": GROUPS | {code: name for code, (_, name) in PLACES.items()} | {"US": "United States"},
}
TITLES = {
    "freq": "Time frequency",
    "na_item": "National accounts indicator (ESA 2010)",
    "ppp_cat": "Analytical categories for purchasing power parities (PPPs) calculation",
    "geo": "Geopolitical entity (reporting)",
}
SUCCESSOR = {"na_item": "indic_ppp", "ppp_cat": "ppp_cat18"}


def tidy(years=2, seed=1):
    """What a download must come to. Exchange rates are to the euro."""
    rows = simulate(len(PLACES), len(DIVISIONS), years, seed=seed).tidy()
    return pd.DataFrame(
        {
            "country": np.array([code for code, _ in PLACES.values()])[pd.factorize(rows.country)[0]],
            "year": rows.year,
            "good": np.array(list(DIVISIONS))[pd.factorize(rows.good)[0]],
            "ppp": rows.price,
            "expenditure": rows.price * rows.quantity_per_capita * rows.population,
            "population": rows.population,
            "exchange_rate": rows.exchange_rate,
        }
    )


def observations(panel, measures=MEASURES):
    """The whole data set: groups, nested categories and every measure. The last year's spending is provisional."""
    rows = panel.assign(geo=panel.country.map({iso3: code for code, (iso3, _) in PLACES.items()}))
    means = dict.fromkeys(["ppp", "population", "exchange_rate"], "mean")
    whole = rows.groupby(["geo", "year"], as_index=False).agg(means | {"expenditure": "sum"})
    others = [whole.assign(good=c, expenditure=whole.expenditure * share) for c, (_, share) in OTHER_CATEGORIES.items()]
    rows = pd.concat([rows, *others])
    germany = rows[rows.geo == "DE"]
    groups = [germany.assign(geo=code, expenditure=germany.expenditure * 4) for code in GROUPS]
    rows = pd.concat([rows, *groups, germany[germany.good == "GDP"].assign(geo="US")], ignore_index=True)

    euros, real = rows.expenditure / rows.exchange_rate, rows.expenditure / rows.ppp
    old_ppp = rows.ppp * (1 + pd.factorize(rows.good)[0] / 50)
    values = {
        "PPP_EU27_2020": rows.ppp,
        "PPP_EU15": old_ppp,
        "PLI_EU27_2020": 100 * rows.ppp / rows.exchange_rate,
        "PLI_EU15": 100 * old_ppp / rows.exchange_rate,
        "EXP_NAC": rows.expenditure / 1e6,
        "EXP_EUR": euros / 1e6,
        "EXP_EUR_HAB": euros / rows.population,
        "EXP_NAC_PC_GDP": 50.0,
        "EXP_PPS_EU27_2020": real / 1e6,
        "EXP_PPS_EU27_2020_HAB": real / rows.population,
    }
    keys = pd.DataFrame({"ppp_cat": rows.good, "geo": rows.geo, "time": rows.year.astype(str)})
    long = pd.concat([keys.assign(freq="A", na_item=code, value=values[code]) for code in measures], ignore_index=True)
    long["flag"] = np.where((long.na_item == "EXP_NAC") & (long.time == long.time.max()), "p", "")
    return long[["freq", "na_item", "ppp_cat", "geo", "time", "value", "flag"]]


def sdmx(long, labels="codes"):
    """SDMX-CSV with ``codes``, ``labels``, both in one cell (``joined``) or both in ``columns``."""
    columns = {"DATAFLOW": "ESTAT:PRC_PPP_IND(1.0)", "LAST UPDATE": "10/07/25 11:00:00"}
    for name, known in LABELS.items():
        code, label = long[name], long[name].map(known)
        columns[name] = {"labels": label, "joined": code + ":" + label}.get(labels, code)
        if labels == "columns":
            columns[TITLES[name]] = label
    flag = long.flag.replace({"p": {"labels": "provisional", "joined": "p:provisional"}.get(labels, "p")})
    time = {"TIME_PERIOD": long.time} | ({"Time": ""} if labels == "columns" else {})
    value = {"OBS_VALUE": long.value} | ({"Observation value": ""} if labels == "columns" else {})
    return pd.DataFrame(columns | time | value | {"OBS_FLAG": flag, "CONF_STATUS": ""})


def bulk(long):
    """The bulk TSV's text."""
    keys = ["freq", "na_item", "ppp_cat", "geo"]
    cells = long.assign(cell=long.value.map(repr) + " " + long.flag).pivot(index=keys, columns="time", values="cell")
    header = [",".join(keys) + "\\TIME_PERIOD", *(f"{year} " for year in cells)]
    rows = [[",".join(key), *row] for key, row in zip(cells.index, cells.fillna(": ").to_numpy(), strict=True)]
    return "".join("\t".join(row) + "\n" for row in [header, *rows])


def json_stat(long, updated="2025-07-10T11:00:00+0200"):
    """A reply of the API, whose values are sparse and in no order."""
    long = long.sample(frac=1, random_state=0)
    names = [*LABELS, "time"]
    numbers, codes = zip(*(pd.factorize(long[name]) for name in names), strict=True)
    sizes = [len(found) for found in codes]
    positions = np.ravel_multi_index(numbers, sizes).tolist() if len(long) else []
    categories = [
        {
            "index": {code: number for number, code in sorted(enumerate(found), key=lambda pair: pair[1])},
            "label": {code: LABELS.get(name, {}).get(code, code) for code in found},
        }
        for name, found in zip(names, codes, strict=True)
    ]
    return json.dumps(
        {
            "version": "2.0",
            "class": "dataset",
            "updated": updated,
            "value": dict(zip(positions, long.value, strict=True)),
            "status": {position: flag for position, flag in zip(positions, long.flag, strict=True) if flag},
            "id": names,
            "size": sizes,
            "dimension": {name: {"category": category} for name, category in zip(names, categories, strict=True)},
        }
    )


def workbook(long, across="time", codes=False):
    """The Data Browser's sheets: countries down, one dimension across, and the others on a sheet each."""
    title = "Purchasing power parities (PPPs), price level indices and real expenditures [prc_ppp_ind__custom_1]"
    titles, paged = TITLES | {"time": "Time"}, [name for name in ("na_item", "ppp_cat", "time") if name != across]

    def label(name, code):
        return LABELS.get(name, {}).get(code, code)

    sheets = {"Summary": [[title], [None, "Contents", *TITLES.values()]], "Structure": [[None, TITLES["ppp_cat"]]]}
    for number, (page, rows) in enumerate(long.groupby(paged), 1):
        values, flags = (rows.pivot(index="geo", columns=across, values=column) for column in ("value", "flag"))
        stubs = ["GEO (Codes)", "GEO (Labels)"][not codes :]
        kinds = {"TIME": str} if across == "time" else {f"{across.upper()} (Labels)": lambda c: label(across, c)}
        kinds = {f"{across.upper()} (Codes)": str} | kinds if codes and across != "time" else kinds
        cells = np.dstack([values.astype(object).where(values.notna(), ":"), flags.fillna("")]).reshape(len(values), -1)
        sheets[f"Sheet {number}"] = [
            ["Data extracted on 04/12/2025 14:42:27 from [ESTAT]"],
            ["Dataset: ", title],
            [None],
            *(
                [titles[name] + f" [{name.upper()}]" * codes, None, label(name, code) + f" [{code}]" * codes]
                for name, code in [("freq", "A"), *zip(paged, page, strict=True)]
            ),
            [None],
            *(
                [*[kind] * len(stubs), *(c for code in values for c in (show(code), None))]
                for kind, show in kinds.items()
            ),
            stubs,
            *([*[geo, label("geo", geo)][not codes :], *row] for geo, row in zip(values.index, cells, strict=True)),
            [None],
            ["Special value"],
            [":", "not available"],
        ]
    return sheets


OECD_MEASURES = {
    "PPP_EU27_2020": ("PPP", "XDC_USD", "USA", 0),
    "PPP_EU15": ("PPP", "XDC_USD", "OECD", 0),
    "PLI_EU27_2020": ("PL", "IX", "USA", 0),
    "PLI_EU15": ("PL", "IX", "OECD", 0),
    "EXP_NAC": ("NE", "XDC", "_Z", 6),
    "EXP_EUR": ("NE", "USD", "_Z", 3),
    "EXP_EUR_HAB": ("NE_HB", "USD_PS", "_Z", 0),
    "EXP_NAC_PC_GDP": ("NE", "PT_B1GQ", "_Z", 0),
}


def oecd(long, labels="codes"):
    """The OECD's SDMX-CSV. The dollar takes the euro's place, and spending in euros is at another rate."""
    long = long[long.na_item.isin(list(OECD_MEASURES))].reset_index(drop=True)
    series = pd.DataFrame(
        long.na_item.map(OECD_MEASURES).tolist(), columns=["MEASURE", "UNIT_MEASURE", "BASE_REF_AREA", "UNIT_MULT"]
    )
    areas = {code: iso3 for code, (iso3, _) in PLACES.items()} | {"US": "USA", "CPC1": "OECD"}
    rows = series.assign(
        DATAFLOW="OECD.SDD.TPS:DSD_PPP@DF_PPP(1.1)",
        REF_AREA=long.geo.replace(areas),
        ANALYTICAL_CATEGORIES=long.ppp_cat.replace({"GDP": "A0"}),
        TIME_PERIOD=long.time,
        OBS_VALUE=long.value.where(long.na_item != "EXP_EUR", long.value * 1e3),
        OBS_STATUS=long.flag.replace({"p": "P", "": "A"}),
    )
    dollars = rows[rows.UNIT_MEASURE == "USD"]
    rows = pd.concat([rows, dollars.assign(UNIT_MEASURE="EUR", OBS_VALUE=dollars.OBS_VALUE * 0.9)], ignore_index=True)
    titles = {"MEASURE": "Measure", "REF_AREA": "Reference area", "ANALYTICAL_CATEGORIES": "Analytical categories"}
    if labels == "columns":
        return rows.assign(**dict.fromkeys([*titles.values(), "Observation value", "Time period"], "A label"))
    if labels == "joined":
        rows = rows.assign(**{code: rows[code] + ": A label" for code in titles})
        return rows.rename(columns={code: f"{code}: {title}" for code, title in titles.items()})
    return rows
