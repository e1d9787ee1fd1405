import re
from itertools import pairwise

import numpy as np
import pytest

import wbc_dask as wbc

SLACK = 1e-9


def recompute(tables, side, base, partner):
    """A bound from an explanation's tables alone, with every step of its proof checked."""
    basket = tables[f"{side}_basket"]
    cost = basket.quantity @ basket.price
    if f"{side}_budgets" in tables:
        budgets, prices = tables[f"{side}_budgets"], tables[f"{side}_prices"].set_index("good")
        links = tables[f"{side}_chains"].set_index(["country", "next"])
        assert budgets.weight @ (budgets.scale * budgets.spending) == pytest.approx(cost, SLACK)
        theirs = prices[[f"price in {country}" for country in budgets.country]]
        assert basket.quantity.to_numpy() @ theirs.loc[basket.good].to_numpy() == pytest.approx(
            budgets.scale * budgets.spending, 1e-8
        )
        starts = {chain.split(" > ")[0] for chain in budgets.chain}
        reverse = starts == {partner} != {base}
        ratio = theirs.to_numpy() @ budgets.weight.to_numpy() / prices[f"price in {base if reverse else partner}"]
        assert (ratio <= 1 + SLACK).all() if side == "lower" or reverse else (ratio >= 1 - SLACK).all()
        for chain, scale in zip(budgets.chain.str.split(" > "), budgets.scale, strict=True):
            steps = links.loc[list(pairwise(chain))] if len(chain) > 1 else links.head(0)
            weights = steps.cost_of_next / steps.spending
            assert (scale == 1 and (weights <= 1 + SLACK).all()) or scale == pytest.approx(1 / weights.prod(), SLACK)
        if reverse:
            return tables["upper_bound"].numerator.item() / cost
    elif "upper_chain" in tables:
        chain = tables["upper_chain"]
        assert (chain.cost_of_next <= chain.spending).all() and chain.next.iloc[-1] == base
    return cost / tables[f"{side}_bound"].denominator.item()


@pytest.mark.parametrize("tastes", ["general", "homothetic"])
def test_both_bounds_follow_from_the_explanation_alone(icp, tastes):
    bounds = icp.sql("from bounds where tastes = ?", [tastes]).set_index(["base", "partner"])
    kinds = set()
    for base, partner in [
        ("USA", "CHN"),
        ("OMN", "IND"),
        ("MNE", "DEU"),
        ("GIN", "MLT"),
        ("KEN", "USA"),
        ("FRA", "HKG"),
    ]:
        explanation = icp.explain(base, partner, tastes=tastes)
        kinds |= explanation.tables.keys()
        for side in ("lower", "upper"):
            assert recompute(explanation.tables, side, base, partner) == pytest.approx(
                bounds.loc[(base, partner), f"{side}_bound"], SLACK
            )
    assert {"base_cycle", "partner_cycle", "upper_budgets"} <= kinds and ("upper_chain" in kinds) == (
        tastes == "general"
    )


@pytest.mark.parametrize("base", ["usa", "Montenegro"])
def test_a_reader_with_a_calculator_gets_both_bounds_from_the_printed_text(icp, command, base):
    text = command("explain", icp._database.file.parent, base, "CHN").stdout
    explanation = icp.explain(base, "CHN")
    for side, part in zip(("lower", "upper"), re.split("The (?:lower|upper) bound\n-+", text)[1:], strict=True):
        rows = re.findall(r"^  \d{7} .* (\S+) +(\S+) +\S+$", part, re.MULTILINE)
        spending = re.search(r"/\s+([\d.]+)\s+=", part)[1]
        cost = sum(float(quantity) * float(price) for quantity, price in rows)
        assert cost / float(spending) == pytest.approx(getattr(explanation, f"{side}_bound"), 1e-7)
    assert ("Why MNE is outside the hub" in text) == (base == "Montenegro")
    assert re.search(r"GEKS +(inside|above by)", text)


@pytest.mark.parametrize("tastes", ["general", "homothetic"])
def test_the_cost_of_living_at_a_countrys_prices_is_that_pairs_bounds(small, tastes):
    results = wbc.run(small, tastes=tastes)
    places = results.sql("select min(country) from hub group by member").iloc[:, 0].tolist()
    assert len(places) == 2
    for base in places:
        for partner in (*places, "JPN"):
            prices = small[small.country == partner].set_index("good").price.iloc[::-1]
            expected = results.sql(
                "select lower_bound, upper_bound from bounds where base = ? and partner = ?", [base, partner]
            )
            np.testing.assert_allclose(results.cost_of_living(base, 3 * prices).iloc[:2], 3 * expected.iloc[0], SLACK)


def test_dearer_food_costs_no_more_than_its_budget_share_says(icp):
    prices = icp.sql("from prices where country = 'USA'").set_index("good").price
    quantities = icp.sql("from quantities where country = 'USA'").set_index("good").quantity
    dearer = prices * np.where(prices.index.str.startswith("1101"), 1.2, 1)
    bounds = icp.cost_of_living("USA", dearer.to_dict())
    assert 1 - SLACK <= bounds.lower_bound < bounds.upper_bound <= dearer @ quantities / (prices @ quantities) + SLACK


def test_unknown_countries_years_and_goods_and_bad_prices_are_refused(small):
    results, prices = wbc.run(small, tastes="general"), small[small.country == "USA"].set_index("good").price.to_dict()
    mistakes = {
        "Did you mean CHN": lambda: results.explain("USA", "CHM"),
        "have the samples 2021": lambda: results.explain("USA", "CHN", year=1999),
        "have general tastes": lambda: results.explain("USA", "CHN", tastes="homothetic"),
        "no good BREAD": lambda: results.cost_of_living("USA", prices | {"bread": 1}),
        "none for g002": lambda: results.cost_of_living("USA", {"g001": 1}),
        "g003 is not a positive": lambda: results.cost_of_living("USA", prices | {"g003": 0}),
        "a dict or a Series": lambda: results.cost_of_living("USA", list(prices.values())),
    }
    for message, mistake in mistakes.items():
        with pytest.raises(wbc.WbcError, match=message):
            mistake()
