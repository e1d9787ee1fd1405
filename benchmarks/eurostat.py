"""Eurostat's whole data set, simulated, in each form in which it can be downloaded."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import SEED, show, show_cost, wbc
from wbc_dask.sources.simulated import simulate

COUNTRIES = (
    "BE BG CZ DK DE EE IE EL ES FR HR IT CY LV LT LU HU MT NL AT PL PT RO SI SK FI SE IS NO CH UK BA ME MK AL RS TR"
)
GROUPS = "EU27_2020 EU28 EU27_2007 EU25 EU15 EA20 EA19 EA18 EA17 EA16 EA15 EA13 EA12 EA11 CPC1"
UNITS = ("EU27_2020", "EU28", "EU27_2007", "EU15")
DIVISIONS = [f"A01{number:02}" for number in range(1, 13)]
TOTALS = {"GDP": 1.5, "A01": 0.99, "E011": 0.8}
FINER = [f"{DIVISIONS[number % 12]}{number // 12 + 1:02}" for number in range(46)]
YEARS = range(1995, 2025)
FIRST_WITH_DIVISIONS = 2003
KEYS = ["freq", "na_item", "ppp_cat", "geo"]


def observations() -> pd.DataFrame:
    """24 measures of 61 categories, for 37 countries and 15 groups: as many values as the real one has."""
    places = [*COUNTRIES.split(), *GROUPS.split()]
    world = simulate(len(places), len(DIVISIONS), len(YEARS), noise=0.2, seed=SEED)
    people, rates = world.places["population"].to_numpy(float)[:, None], world.exchange_rates[..., None]
    spent = world.prices * world.quantities * people / 1e6
    shares = np.array([*TOTALS.values(), *[0.01] * len(FINER)])
    national = np.concatenate([spent, spent.sum(axis=2, keepdims=True) * shares], axis=2)
    ppp = np.concatenate([world.prices, world.prices.mean(axis=2, keepdims=True) * np.ones_like(shares)], axis=2)

    measures = {"EXP_NAC": national, "EXP_EUR": national / rates, "EXP_EUR_HAB": national / rates / people * 1e6}
    measures["EXP_NAC_PC_GDP"] = 100 * national / national[..., [len(DIVISIONS)]]
    for number, unit in enumerate(UNITS):
        own = ppp * (1 + number / 50)
        real = national / own
        measures |= {f"PPP_{unit}": own, f"PLI_{unit}": 100 * own / rates, f"EXP_PPS_{unit}": real}
        measures |= {f"EXP_PPS_{unit}_HAB": real / people * 1e6, f"VI_PPS_{unit}_HAB": real / people * 1e4}
    index = pd.MultiIndex.from_product(
        [["A"], measures, YEARS, places, [*DIVISIONS, *TOTALS, *FINER]],
        names=["freq", "na_item", "TIME_PERIOD", "geo", "ppp_cat"],
    )
    values = np.stack(list(measures.values())).ravel()
    digits = 10.0 ** (5 - np.floor(np.log10(values)))
    rows = pd.Series(np.round(values * digits) / digits, index, name="OBS_VALUE").reset_index()
    gaps = rows.geo.isin(GROUPS.split()[1:]) & (rows.TIME_PERIOD < 2015)
    return rows[((rows.TIME_PERIOD >= FIRST_WITH_DIVISIONS) | rows.ppp_cat.isin(list(TOTALS))) & ~gaps]


def downloads(rows: pd.DataFrame, folder: Path) -> list[Path]:
    """The observations as SDMX-CSV, as the bulk TSV and as JSON-stat."""
    files = [folder / name for name in ("sdmx.csv", "bulk.tsv.gz", "jsonstat.json")]
    flags = np.where(YEARS[-1] == rows.TIME_PERIOD, "p", "")
    about = {"DATAFLOW": "ESTAT:PRC_PPP_IND(1.0)", "LAST UPDATE": "10/07/25 11:00:00"}
    columns = [*about, *KEYS, "TIME_PERIOD", "OBS_VALUE", "OBS_FLAG", "CONF_STATUS"]
    rows.assign(**about, OBS_FLAG=flags, CONF_STATUS="")[columns].to_csv(files[0], index=False)

    wide = rows.assign(cell=rows.OBS_VALUE.astype(str) + " " + flags).pivot(
        index=KEYS, columns="TIME_PERIOD", values="cell"
    )
    wide.index = pd.Index(map(",".join, wide.index), name=",".join(KEYS) + "\\TIME_PERIOD")
    wide.to_csv(files[1], sep="\t", na_rep=": ", compression={"method": "gzip", "compresslevel": 1})

    numbers, codes = zip(*(pd.factorize(rows[name]) for name in (*KEYS, "TIME_PERIOD")), strict=True)
    names, sizes = [*KEYS, "time"], [len(found) for found in codes]
    positions = np.ravel_multi_index(numbers, sizes)
    reply = {
        "class": "dataset",
        "value": dict(zip(positions.tolist(), rows.OBS_VALUE.tolist(), strict=True)),
        "status": dict.fromkeys(positions[flags == "p"].tolist(), "p"),
        "id": names,
        "size": sizes,
        "dimension": {n: {"category": {"index": list(map(str, c))}} for n, c in zip(names, codes, strict=True)},
    }
    files[2].write_text(json.dumps(reply))
    return files


def eurostat(folder: Path) -> None:
    """wbc run --no-report on a simulated download of all of Eurostat's prc_ppp_ind"""
    rows = observations()
    show("observations", len(rows), least=1.4e6)
    for file in downloads(rows, folder):
        show_cost(file.name, wbc("run", file, "--no-report", "-o", folder), most_gigabytes=1.5)
