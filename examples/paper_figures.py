"""The paper's worked example: three consistent countries, and a fourth valued from outside the hub."""

import pandas as pd

import wbc_dask as wbc

data = pd.DataFrame(
    {
        "country": ["A", "A", "B", "B", "C", "C", "D", "D"],
        "good": ["first", "second"] * 4,
        "price": [5, 9, 7, 7, 10, 10, 10, 4],
        "quantity_per_capita": [8, 6, 7, 10, 1, 9, 10, 2],
    }
)

three = wbc.run(data[data["country"] != "D"], tastes="general")
print(three.table("indices").query("method in ('fisher', 'geks') and base > partner").round(3))
print(three.sql("select base, partner, value, side, corrected from violations where method = 'geks'"))

four = wbc.run(data, tastes="general", hub=["A", "B", "C"], base="A")
print(four.explain("D", "A"))
