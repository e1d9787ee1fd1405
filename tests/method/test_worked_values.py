"""The figures worked out in the paper, through the public API."""

import numpy as np
import pytest
from helpers import matrix, tidy

import wbc_dask as wbc

PRICES, BASKETS = [(5, 9), (7, 7), (10, 10), (10, 4)], [(8, 6), (7, 10), (1, 9), (10, 2)]


def test_three_countries_give_the_papers_fisher_and_geks():
    results = wbc.run(tidy(PRICES[:3], BASKETS[:3]), tastes="general")
    fisher, geks = (matrix(results, "indices", "value", f"method = '{m}'").round(3) for m in ("fisher", "geks"))
    assert [fisher.A.B, fisher.A.C, fisher.C.B] == [1.004, 0.760, 1.429]
    assert [geks.A.B, geks.A.C, geks.C.B, geks.B.C] == [1.030, 0.740, 1.392, 0.719]
    broken = results.sql("from violations where method = 'geks' and base = 'C' and partner = 'B'").iloc[0]
    assert (broken.side, broken.corrected) == ("above", pytest.approx(0.7, rel=1e-12))
    for side in ("lower_bound", "upper_bound"):
        assert pytest.approx(0.7, rel=1e-12) == matrix(results, "bounds", side).B.C


@pytest.mark.parametrize(
    ("prices", "baskets", "consistent", "cycle_length"),
    [
        ([(1, 1), (10, 0.1), (0.1, 10)], [(1, 2), (1, 100), (1000, 10)], True, None),
        ([(2.5, 4.5, 2), (3.5, 1, 5.5), (5.5, 3, 2.5)], [(5, 3.5, 1), (3.5, 4, 2.5), (3.5, 2, 5.5)], False, 3),
        ([(10, 10), (1, 2), (10, 5), (4, 15)], [(5, 5), (10, 10), (1, 1), (2, 6)], False, 2),
    ],
)
def test_the_three_cewec_panels_pass_and_fail_as_drawn(prices, baskets, consistent, cycle_length):
    results = wbc.run(tidy(prices, baskets))
    assert results.table("consistency").consistent.tolist() == [consistent, consistent]
    lengths = results.sql("select len(countries) as n from cycles where tastes = 'general'").n.tolist()
    assert lengths == ([cycle_length] if cycle_length else [])


def test_the_outsider_d_gets_the_papers_bounds():
    results = wbc.run(tidy(PRICES, BASKETS), tastes="general", hub="A,B,C", base="A", outsiders="budget")
    assert pytest.approx(0.870370, abs=5e-7) == matrix(results, "bounds", "lower_bound").A.D
    assert pytest.approx(2.25, rel=1e-12) == matrix(results, "bounds", "upper_bound").A.D
    assert pytest.approx(1.399405, abs=5e-7) == matrix(results, "gss", "value").A.D
    parity = results.sql("select parity from parities where method = 'gss' and country = 'D'").parity.item()
    assert 1 / parity == pytest.approx(1.399405, abs=5e-7)
    basket = results.explain("D", "A").tables["upper_basket"]
    assert (basket.good.tolist(), basket.quantity.tolist()) == (["g1"], [pytest.approx(27)])


def test_two_outsiders_forecasts_give_way_jointly():
    data = tidy([(3, 2, 8), (9, 5, 1), (3, 1, 2), (6, 1, 2)], [(1, 4, 4), (7, 9, 1), (8, 4, 3), (5, 2, 2)])
    results = wbc.run(data, tastes="general", hub=["A", "B"], base="A", outsiders="budget")
    outsiders = results.table("outsiders")
    assert outsiders.upper_bound.tolist() == pytest.approx([2.797386, 4], abs=5e-7)
    assert outsiders.joint_upper_bound.tolist() == pytest.approx([2.68627, 4], abs=5e-6)
    parities = results.sql("select parity from parities where method = 'gss' and country > 'B' order by country").parity
    assert parities.tolist() == pytest.approx(1 / np.sqrt(outsiders.lower_bound * outsiders.joint_upper_bound))
    assert not results.table("consistency").joint_timed_out.item()

    hurried = wbc.run(data, tastes="general", hub=["A", "B"], base="A", time_limit=0)
    assert hurried.table("consistency").joint_timed_out.item()
    assert any("but higher ones may too" in notice for notice in hurried.table("notices").notice)
