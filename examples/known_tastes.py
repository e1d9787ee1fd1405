"""Simulated worlds whose true cost of living is known: how far from it are the GSS and GEKS?

Every country has the same tastes, and there is no noise. The base is the richest country.
"""

import numpy as np
import pandas as pd

import wbc_dask as wbc

COUNTRIES, DRAWS = 173, 3


def ces(elasticity):
    """Tastes with one elasticity of substitution, in which some goods are luxuries."""

    def draw(goods, random):
        weights, luxury = random.dirichlet(np.full(goods, 2.0)), random.uniform(0.8, 1.2, goods)

        def spending(prices, utility):
            terms = weights * (prices * utility**luxury) ** (1 - elasticity)
            return terms * terms.sum(axis=1, keepdims=True) ** (elasticity / (1 - elasticity))

        return spending

    return draw


def nested(goods, random):
    """Close substitutes within each of seven groups (elasticity 4), and poor ones between them (0.5)."""
    group, weights = np.arange(goods) % 7, random.dirichlet(np.full(goods, 2.0))
    sizes = np.bincount(group, weights)

    def spending(prices, utility):
        within = weights / sizes[group] * prices**-3
        sums = within @ np.eye(7)[group]
        between = sizes * (sums ** (-1 / 3)) ** 0.5
        return utility * between.sum(axis=1, keepdims=True) * between[:, group] * within / sums[:, group]

    return spending


def stone_geary(goods, random):
    """Some of each good is needed, and the rest of the budget is split in fixed shares."""
    needs, weights = 0.3 * random.dirichlet(np.ones(goods)), random.dirichlet(np.full(goods, 2.0))

    def spending(prices, utility):
        return prices * needs + weights * utility * np.exp(np.log(prices) @ weights)[:, None]

    return spending


def world(tastes, goods, seed):
    """Errors in world output and, over all pairs, in GEKS's values outside the bounds and in their corrections."""
    random = np.random.default_rng(seed)
    spending = tastes(goods, random)  # on each good, to reach a utility at each row of prices
    utility, people = np.sort(random.lognormal(0, 1, COUNTRIES))[::-1], random.lognormal(0, 1.5, COUNTRIES)
    dearer_when_rich = np.outer(np.log(utility), random.normal(0, 0.15, goods))
    prices = np.exp(dearer_when_rich + random.normal(0, 0.3, (COUNTRIES, goods)))
    spent = spending(prices, utility[:, None])
    budgets = spent.sum(axis=1)
    truth = np.array([spending(prices, level).sum(axis=1) for level in utility]) / budgets[:, None]

    found = wbc.compare(prices, spent / prices)
    lower, upper, geks = found.lower, found.upper, found.index("geks")
    outside = (geks > upper * (1 + 1e-9)) | (geks < lower / (1 + 1e-9))

    def output_error(parities):
        return (people * budgets / parities).sum() / (people * budgets / truth[0]).sum() - 1

    def distance(values):
        return np.abs(values / truth - 1)[outside].mean() if outside.any() else np.nan

    return {
        "output, GSS": output_error(found.gss[0]),
        "output, GEKS": output_error(geks[0]),
        "GEKS outside": distance(geks),
        "its midpoint": distance((lower + upper) / 2),
        "its nearest": distance(geks.clip(lower, upper)),
    }


kinds = {f"CES, {elasticity:g}": ces(elasticity) for elasticity in (0.2, 0.8, 2, 6)}
kinds |= {"nested CES": nested, "Stone-Geary": stone_geary}
errors = {
    (name, goods): pd.DataFrame([world(tastes, goods, seed) for seed in range(DRAWS)]).mean()
    for name, tastes in kinds.items()
    for goods in (21, 114)
}
print(f"Simulated: errors against the truth, on average over {DRAWS} worlds of {COUNTRIES} countries.")
print(pd.DataFrame(errors).T.rename_axis(["tastes", "goods"]).to_string(float_format="{:.1%}".format, na_rep="-"))
