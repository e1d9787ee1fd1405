"""Appraise an index of your own, from a DataFrame:  python examples/own_index.py INPUT..."""

import sys

import wbc_dask as wbc

inputs = sys.argv[1:]

# Any parities will do. These are unweighted geometric means of prices (Jevons).
jevons = wbc.run(inputs, tastes="general").sql(
    "select sample as year, country, geomean(price) as parity from prices group by all"
)
results = wbc.run(inputs, tastes="general", index={"jevons": jevons})
print(results)
