"""How often does each index leave the bounds, when tastes are known?  python examples/monte_carlo.py [WORLDS]

In each simulated world, all the countries share Stone-Geary tastes: they buy what they need of each good, and
split the rest of their money in fixed shares. So their true cost of living has a formula.
"""

import sys

import numpy as np
import pandas as pd

import wbc_dask as wbc

COUNTRIES, GOODS = 20, 8
METHODS = ["fisher", "tornqvist", "geks", "ccd", "geary_khamis"]

worlds, random, rates = int(sys.argv[1]) if sys.argv[1:] else 500, np.random.default_rng(0), []
for _ in range(worlds):
    prices = random.lognormal(0, 0.5, (COUNTRIES, GOODS))
    needs, shares = random.random(GOODS), random.dirichlet(np.ones(GOODS))
    spare = random.lognormal(1.5, 1, COUNTRIES)  # the money that is left once needs are met
    quantities = needs + spare[:, None] * shares / prices

    price_of_utility = np.exp(np.log(prices) @ shares)
    cost = prices @ needs + np.outer(spare / price_of_utility, price_of_utility)  # of the base's utility, anywhere
    truth = cost / np.diag(cost)[:, None]

    c = wbc.compare(prices, quantities)
    indices = {method: method for method in METHODS} | {"true cost of living": truth}
    rates.append({name: c.appraise(index).error_rate for name, index in indices.items()})

print(f"Per cent of pairs outside the bounds, in {worlds} simulated worlds")
print((100 * pd.DataFrame(rates)).agg(["mean", "min", "max"]).T.round(2))
