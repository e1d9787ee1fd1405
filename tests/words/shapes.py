"""Seeded combinations of options and shapes of simulated data, with what the words ought to call things."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from wbc_dask.sources.simulated import simulate

PERIODS = {
    "year": ["2018", "2019", "2020", "2021"],
    "quarter": ["2019-Q3", "2019-Q4", "2020-Q1", "2020-Q2"],
    "month": ["2019-09", "2019-10", "2019-11", "2019-12"],
    "period": ["8", "9", "10", "11"],
}
STORES = ["Alder", "Birch", "Cedar", "Damson", "Elder", "Fern", "Gorse", "Hazel", "Iris", "Juniper", "Kauri", "Larch"]
GOODS = ["bread", "fuel", "rent", "salt", "tea"]


@dataclass(frozen=True)
class Case:
    data: pd.DataFrame
    options: dict
    places: str  # countries, stores, or one that has no column
    length: str
    periods: list


def case(seed):
    """The places, the periods and pooling take turns, so that a few seeds cover them. The rest is drawn."""
    rng = np.random.default_rng(seed)
    places = ["countries", "stores", "countries", "stores", "one"][seed % 5]
    length, pool = list(PERIODS)[seed % 4], places == "one" or seed % 3 == 0
    periods = PERIODS[length][: 4 if places == "one" else rng.choice([2, 4] if pool else [1, 3, 4])]
    world = simulate(1 if places == "one" else 12, len(GOODS), len(periods), noise=1.5, seed=seed, persistence=0.7)
    data = world.tidy().astype({"country": str, "name": str})
    data["good"] = data.good.cat.rename_categories(GOODS).astype(str)
    data["year"] = np.array(periods)[data.year - data.year.min()]
    if places != "countries":
        data["price"] /= data.pop("exchange_rate")
        data["country"] = np.array(STORES)[pd.factorize(data.pop("name"))[0]]
    codes = list(data.country.unique())

    options = {"pool": pool, "tastes": rng.choice(["both", "both", "general", "homothetic"]).item()}
    if rng.random() < 0.4:
        options["outsiders"] = "budget"
    if rng.random() < 0.25:
        data = data.drop(columns="population")
    if places != "countries" and rng.random() < 0.4:
        options["currency"] = "euros"
    if rng.random() < 0.6:  # some prices are missing
        options["gaps"] = rng.choice(["countries", "goods", "fill", "fill"]).item()
        may_lack = data.year.isin(periods[1:3]) if places == "one" else data.country.isin(codes[6:])
        gaps = rng.choice(data.index[may_lack & data.good.isin(GOODS[3:])], 1 if places == "one" else 3, replace=False)
        data["expenditure_per_capita"] = data.price * data.pop("quantity_per_capita")
        data.loc[gaps, "price"] = np.nan
    if places == "one":
        named = {rng.choice(["base", "keep"]).item(): periods[0]} | ({"window": 3} if seed % 10 == 4 else {})
        return Case(data.drop(columns="country"), options | named, places, length, periods)

    first = f":{periods[0]}" if pool else ""
    match rng.choice(["plain", "base", "keep", "hub", "exclude", "lonely", "shifting"]).item():
        case "base":
            options["base"] = codes[2] + first
        case "keep" | "hub" as option:
            options[option] = [codes[3] + first]
        case "exclude":
            options["exclude"] = codes[4:6]
        case "lonely" if len(periods) > 1:
            data = data[(data.year != periods[-1]) | (data.country == codes[1])]
        case "shifting" if len(periods) > 1:
            data = data[data.country.isin(codes[::2]) == (data.year == periods[0])]
    if rng.random() < 0.4:
        own = data[(data.good == "bread") & (data.country != codes[0])]
        options["index"] = {"Loaf": own[["country", "year", "price"]].rename(columns={"price": "parity"})}
    return Case(data, options, places, length, periods)
