"""ICP 2017 and 2021 side by side.

wbc fetch icp2017 && wbc fetch icp2021
python examples/icp.py icp2017 icp2021
"""

import sys

import wbc_dask as wbc

results = wbc.run(sys.argv[1:], goods="icp-12", tastes="general")  # the same goods in both years
appraisal = results.table("appraisal").query("style == 'laspeyres' and bases == 'all'")
print(appraisal.pivot(index="method", columns="sample", values="error_rate").round(3))

# What would the American living standard cost if food were 20% dearer there?
prices = results.sql("from prices where sample = '2021' and country = 'USA'").set_index("good")["price"]
prices["1101000"] *= 1.2
print(results.cost_of_living("USA", prices, year=2021))
