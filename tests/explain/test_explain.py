import re
from itertools import pairwise

import numpy as np
import pytest
from helpers import tidy

import wbc_dask as wbc
from wbc_dask.sources.simulated import simulate
from wbc_dask.words.summary import stress_summary

SLACK = 1e-9


@pytest.fixture(scope="module")
def world():
    """Simulated, with several outsiders under both kinds of tastes."""
    return wbc.run(simulate(60, 8, noise=0.9, seed=4).tidy())


def places(results, tastes, member):
    query = "select country from hub where tastes = ? and member = ? order by 1"
    return results.sql(query, [tastes, member]).country.tolist()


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
def test_both_bounds_follow_from_the_explanation_alone(world, tastes):
    bounds = world.sql("from bounds where tastes = ?", [tastes]).set_index(["base", "partner"])
    kinds = set()
    inside, outside = (places(world, tastes, member) for member in (True, False))
    for base, partner in [*pairwise(inside[:6]), (inside[0], outside[0]), (outside[0], inside[1]), outside[:2]]:
        explanation = world.explain(base, partner, tastes=tastes)
        kinds |= explanation.tables.keys()
        for side in ("lower", "upper"):
            assert recompute(explanation.tables, side, base, partner) == pytest.approx(
                bounds.loc[(base, partner), f"{side}_bound"], SLACK
            )
    assert {"base_cycle", "partner_cycle", "upper_budgets"} <= kinds and ("upper_chain" in kinds) == (
        tastes == "general"
    )


@pytest.mark.parametrize("member", [True, False])
def test_a_reader_with_a_calculator_gets_both_bounds_from_the_printed_text(world, command, member):
    base = places(world, "general", member)[0]
    name = world.sql("select name from countries where country = ?", [base]).squeeze()
    text = command("explain", world._database.file.parent, base.lower() if member else name, "CHN").stdout
    explanation = world.explain(base, "CHN")
    for side, part in zip(("lower", "upper"), re.split("The (?:lower|upper) bound\n-+", text)[1:], strict=True):
        rows = re.findall(r"^  g\d{3} +(\S+) +(\S+) +\S+$", part, re.MULTILINE)
        spending = re.search(r"denominator +bound\n +\S+ +(\S+)", part)[1]
        cost = sum(float(quantity) * float(price) for quantity, price in rows)
        assert cost / float(spending) == pytest.approx(getattr(explanation, f"{side}_bound"), 1e-7)
    assert (f"Why {base} is outside the hub" in text) != member
    assert re.search(r"GEKS +(inside|(above|below) by)", text)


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


def test_a_dearer_good_costs_no_more_than_its_budget_share_says(world):
    prices = world.sql("from prices where country = 'USA'").set_index("good").price
    quantities = world.sql("from quantities where country = 'USA'").set_index("good").quantity
    dearer = prices * np.where(prices.index == "g001", 1.2, 1)
    bounds = world.cost_of_living("USA", dearer.to_dict())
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


@pytest.mark.parametrize("tastes", ["general", "homothetic"])
def test_who_is_better_off_is_the_revealed_order_and_its_chain_proves_it(world, tastes):
    revealed = set(map(tuple, world.sql("select better, worse from revealed where tastes = ?", [tastes]).to_numpy()))
    query = "select country from living_standards where tastes = ? and best_rank is not null order by best_rank, 1"
    ranked = world.sql(query, [tastes]).country.tolist()
    neighbours = list(pairwise(ranked))
    settled = [pair for pair in neighbours if pair in revealed][:3]
    open_ = [pair for pair in neighbours if pair not in revealed and pair[::-1] not in revealed][:1]
    assert settled
    for better, worse in settled:
        explanation = world.explain(worse, better, tastes=tastes)
        chain = explanation.tables["better_off_chain"]
        weights = chain.cost_of_next / chain.spending
        assert [better, *chain.next] == [*chain.country, worse] and "is better off than" in " ".join(
            str(explanation).split()
        )
        assert weights.prod() < 1 and (tastes == "homothetic" or (weights <= 1).all())
    for pair in [*open_, (ranked[0], places(world, tastes, False)[0])]:
        explanation = world.explain(*pair, tastes=tastes)
        assert "better_off_chain" not in explanation.tables and "The data do not settle" in str(explanation)


def test_a_chain_of_ties_is_passed_over_for_one_with_money_to_spare():
    # A can just afford C's basket, and has money to spare for B's, which leads to C too.
    results = wbc.run(tidy([(1, 1, 1), (1, 2, 5), (1, 9, 9)], [(2, 4, 4), (1, 7, 1), (8, 1, 1)]), tastes="general")
    chain = results.explain("C", "A").tables["better_off_chain"]
    assert results.sql("select weight from edges where base = 'A' and partner = 'C'").squeeze() == pytest.approx(1)
    assert [*chain.country, chain.next.iloc[-1]] == ["A", "B", "C"]


def test_a_proof_says_which_estimated_prices_it_uses_and_stress_keeps_them_marked(small):
    data = small.assign(expenditure_per_capita=small.price * small.quantity_per_capita)
    data.loc[(data.country == "IND") & (data.good == "g002"), "price"] = np.nan
    results = wbc.run(data.drop(columns="quantity_per_capita"), gaps="fill", tastes="general")
    results.stress(draws=1)
    marked = results.sql("select country, good, price from prices where filled")
    assert marked[["country", "good"]].to_numpy().tolist() == [["IND", "g002"]]
    assert "Estimated prices get the same error" in " ".join(stress_summary(results._database).split())
    uses = {}
    for partner in ("IND", "JPN", "DEU"):
        why = results.explain("USA", partner)
        text, shown = " ".join(str(why).split()), why.tables.get("estimated_prices")
        in_a_proof = any("IND" in table.to_csv() for name, table in why.tables.items() if name != "estimated_prices")
        assert ("use 1 estimated price," in text) == in_a_proof != ("none of those in the proofs" in text)
        assert shown.equals(marked) if in_a_proof else shown is None
        uses[partner] = in_a_proof
    assert uses["IND"] and not all(uses.values())
