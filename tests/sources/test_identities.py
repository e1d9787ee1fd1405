"""What reading must leave unchanged, over simulated tables and every combination of the options that shape a sample."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np
import pandas as pd
import pytest

from wbc_dask.options import GAPS, Options
from wbc_dask.sources.reading import read

FIRST_SEED = 0
PLACES, GOODS, YEARS = [f"p{i}" for i in range(6)], [f"g{g}" for g in range(6)], [2019, 2020]
WITH_PRICES = [
    "price quantity",
    "price expenditure",
    "price quantity_per_capita",
    "price quantity expenditure",
]
WITHOUT_PRICES = ["quantity expenditure", "quantity_per_capita expenditure"]
COMBINATIONS = list(product(GAPS, ("items", "groups"), ("apart", "pooled", "deflated"), ("people", "no people")))


@dataclass(frozen=True)
class Case:
    """A tidy table with gaps, and the options for it. Its measures change from seed to seed."""

    seed: int
    gaps: str
    goods: str
    periods: str
    people: str

    @property
    def options(self):
        goods = "groups" if self.goods == "groups" else "auto"
        return Options(gaps=self.gaps, goods=goods, pool=self.periods != "apart")

    @cached_property
    def table(self):
        return self.drawn(YEARS)

    @cached_property
    def deflators(self):
        if self.periods != "deflated":
            return None
        rows = pd.DataFrame(product(["p0"], GOODS, YEARS), columns=["country", "good", "year"])
        return rows.assign(deflator=np.random.default_rng(self.seed).lognormal(0, 0.2, len(rows)))

    @cached_property
    def expected(self):
        return self.read([self.table])

    def read(self, inputs, deflators=None, **options):
        return read(inputs, replace(self.options, **options), None, self.deflators if deflators is None else deflators)

    def drawn(self, periods, incomplete=True):
        rng = np.random.default_rng(self.seed)
        rows = pd.DataFrame(product(PLACES, periods, GOODS), columns=["country", "year", "good"])
        count, place = len(rows), rows.country.str[1].astype(int)
        heads = rng.lognormal(3, 1, len(PLACES))[place] if self.people == "people" else np.ones(count)
        price, quantity = rng.lognormal(0, 0.3, count), rng.lognormal(0, 0.5, count) * heads
        patchy = (place > 2) & (rows.good > "g2")  # so that each rule for gaps keeps something
        quantity[patchy & (rng.random(count) < 0.1) & incomplete] = 0
        figures = {"price": price, "quantity": quantity, "expenditure": price * quantity}
        figures |= {f"{name}_per_capita": figures[name] / heads for name in ("quantity", "expenditure")}
        forms = WITH_PRICES + ([] if self.periods == "deflated" else WITHOUT_PRICES)
        forms += ["price expenditure expenditure_per_capita"] if self.people == "people" else []
        for measure in forms[self.seed % len(forms)].split():
            rows[measure] = np.where(patchy & (rng.random(count) < 0.1) & incomplete, np.nan, figures[measure])
        rows = rows.assign(group=rows.good.map(lambda good: "aabbcc"[int(good[1])]), population=heads)
        rows = rows.rename(columns={"price": "ppp"}) if self.periods == "deflated" else rows
        return rows[~(patchy & (rng.random(count) < 0.15))].drop(
            columns=[] if self.people == "people" else "population"
        )


@pytest.fixture(scope="module", params=list(enumerate(COMBINATIONS)), ids=lambda param: ", ".join(param[1]))
def case(request):
    return Case(FIRST_SEED + request.param[0], *request.param[1])


def amounts(rows):
    return [name for name in rows if name.startswith(("quantity", "expenditure"))]


def assert_same_figures(dataset, expected):
    for ours, theirs in zip(dataset.samples, expected.samples, strict=True):
        assert_same_choices(ours, theirs)
        np.testing.assert_allclose([ours.prices, ours.quantities], [theirs.prices, theirs.quantities], 1e-10)
        np.testing.assert_allclose(ours.countries.population, theirs.countries.population, 1e-12)


def assert_same_choices(ours, theirs):
    assert (ours.codes, ours.goods.good.tolist()) == (theirs.codes, theirs.goods.good.tolist())
    assert ours.exclusions.equals(theirs.exclusions) and (ours.filled == theirs.filled).all()
    assert ours.spending_kept == pytest.approx(theirs.spending_kept, rel=1e-10)


def test_with_one_row_in_each_cell_adding_up_changes_no_figure(case):
    assert_same_figures(case.read([case.table], add_up="rows"), case.expected)


def test_splitting_sales_and_moving_them_between_files_and_partitions_changes_no_figure(case, tmp_path):
    rows, rng = case.table, np.random.default_rng(case.seed)
    shares = rng.uniform(0.1, 0.9, (len(rows), 1))
    first, second = (rows.assign(**(rows[amounts(rows)] * share)) for share in (shares, 1 - shares))
    key = ("country", "year", "group")[case.seed % 3]
    first.to_parquet(tmp_path / "first", partition_cols=[key])
    second.sample(frac=1, random_state=0).to_csv(tmp_path / "second.csv", index=False)
    assert_same_figures(case.read([tmp_path], add_up="rows"), case.expected)


def test_no_figure_depends_on_the_unit_of_a_good_or_of_the_people_or_on_a_deflators_base(case):
    rows, rng = case.table.copy(), np.random.default_rng(case.seed)
    sizes = dict(zip(GOODS, rng.lognormal(0, 3, len(GOODS)), strict=True))
    deflators = case.deflators
    if deflators is not None:  # a PPP has no unit, and the deflator's base stands for one
        deflators = deflators.assign(deflator=deflators.deflator * deflators.good.map(sizes))
    for name in rows:
        if deflators is None and name.startswith(("price", "quantity")):
            rows[name] *= rows.good.map(sizes) ** (1 if name == "price" else -1)
        if case.people == "people" and name.endswith(("population", "per_capita")):
            rows[name] *= 1e-3 if name == "population" else 1e3
    adding = {"add_up": "rows"} if case.seed % 4 < 2 else {}
    for ours, theirs in zip(case.read([rows], deflators, **adding).samples, case.expected.samples, strict=True):
        assert_same_choices(ours, theirs)
        costs = ours.prices @ ours.quantities.T / (1e3 if case.people == "people" else 1)
        np.testing.assert_allclose(costs, theirs.prices @ theirs.quantities.T, 1e-9)


@pytest.mark.parametrize("number", [n for n, one in enumerate(COMBINATIONS) if one[2] == "pooled"])
def test_adding_up_by_month_and_then_by_year_gives_the_prices_of_adding_up_by_year(number):
    case = Case(FIRST_SEED + number, *COMBINATIONS[number])
    days = [f"{year}-{day}" for year in YEARS for day in ("01-05", "01-20", "07-02", "07-03", "12-31")]
    sales = case.drawn(days, incomplete=False)
    returns = sales.sample(frac=0.2, random_state=0)
    sales = pd.concat([sales, returns.assign(**(returns[amounts(returns)] * -0.1))])
    (months,) = read([sales], Options(add_up="month", pool=True, gaps="fill")).samples
    row, column = np.nonzero(~months.filled)
    monthly = months.countries.iloc[row][["place", "period", "population"]].assign(
        good=months.goods.good.to_numpy()[column],
        price=months.prices[row, column],
        quantity_per_capita=months.quantities[row, column],
    )
    monthly = monthly.merge(sales[["good", "group"]].drop_duplicates())
    assert_same_figures(case.read([monthly], add_up="year"), case.read([sales], add_up="year"))
