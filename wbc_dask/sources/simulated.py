"""A simulated world whose tastes, and so whose true cost of living, are known.

Everyone has the same non-homothetic CES tastes (Comin, Lashkari and Mestieri 2021), with expenditure

    e(p, u) = sum_g(a_g * (u ** elasticity_g * p_g) ** (1 - sigma)) ** (1 / (1 - sigma))

Noise in the budget shares makes a few countries inconsistent with the rest. Names, regions and rough
populations and incomes are from Natural Earth (public domain), so that maps make sense.
"""

from dataclasses import dataclass
from importlib.resources import files

import numpy as np
import pandas as pd
from numpy.typing import NDArray

SUBSTITUTION = 0.4
LAST_YEAR = 2021
PERSISTENCE = 0.95
Array = NDArray[np.float64]


@dataclass(frozen=True)
class World:
    """Simulated prices and quantities per head, indexed ``[year, country, good]``."""

    places: pd.DataFrame
    prices: Array
    quantities: Array
    exchange_rates: Array
    needs: Array  # the weight of each good in e(p, u) at each country's utility

    def cost_of_living(self, year: int = 0) -> Array:
        """The true index, ``[base, partner]``, at the utility that each base's budget allows."""
        cost = self.needs[year] @ (self.prices[year] ** (1 - SUBSTITUTION)).T
        return (cost / np.diag(cost)[:, None]) ** (1 / (1 - SUBSTITUTION))

    def tidy(self) -> pd.DataFrame:
        """One row for each year, country and good."""
        years, countries, goods = self.prices.shape
        year, country, good = np.indices((years, countries, goods), dtype=np.int32).reshape(3, -1)
        return pd.DataFrame(
            {
                "year": LAST_YEAR - years + 1 + year,
                "country": pd.Categorical(self.places["country"]).take(country),
                "name": pd.Categorical(self.places["name"]).take(country),
                "good": pd.Categorical([f"g{g + 1:03}" for g in range(goods)]).take(good),
                "price": self.prices.ravel(),
                "quantity_per_capita": self.quantities.ravel(),
                "population": self.places["population"].to_numpy(float)[country],
                "exchange_rate": self.exchange_rates[year, country],
            }
        )


def simulate(
    countries: int = 173,
    goods: int = 114,
    years: int = 1,
    *,
    noise: float = 0.4,
    homothetic: bool = False,
    seed: int = 0,
    persistence: float = PERSISTENCE,
) -> World:
    """Draw a world. ``noise`` is the standard deviation of the error in each log budget share.

    ``persistence`` is the part of a country's own prices and errors that lasts from one year to the next. Their
    spread over countries does not depend on it. At 0.997 they move by about 3% a year, as in real panels: a
    country's years then lie close together and cross its neighbours'. Fewer goods and more noise leave more
    of them outside a pooled hub.
    """
    if not 0 <= persistence <= 1:
        raise ValueError(f"persistence={persistence}: it must be between 0 and 1, such as 0.997.")
    news = np.sqrt((1 - persistence**2) / (1 - PERSISTENCE**2))
    rng = np.random.default_rng(seed)
    places = _places(countries, rng)
    region = pd.factorize(places["region"])[0]
    importance = rng.lognormal(0, 1.3, goods)
    elasticity = np.ones(goods) if homothetic else rng.lognormal(0, 0.35, goods)
    gradient = rng.normal(0.22, 0.18, goods)  # how much dearer a good is where incomes are higher
    local = rng.normal(0, 0.2, (region.max() + 1, goods))[region] + rng.normal(0, 0.3, (countries, goods))
    error = rng.normal(0, noise, (countries, goods))
    utility = 0.75 * np.log(places["income"].to_numpy(float) / 10_000)
    rate = rng.lognormal(2.5, 2.2, countries)
    rate[0] = 1.0

    drawn = []
    for _ in range(years):
        prices = rate[:, None] * np.exp(utility[:, None] * gradient + local)
        needs = importance / importance.sum() * np.exp(np.outer(utility, elasticity) * (1 - SUBSTITUTION))
        terms = needs * prices ** (1 - SUBSTITUTION)
        spending = 7_000 * terms.sum(axis=1, keepdims=True) ** (1 / (1 - SUBSTITUTION))
        shares = terms * np.exp(error)
        drawn.append((prices, spending * shares / shares.sum(axis=1, keepdims=True) / prices, rate, needs))
        utility = utility + rng.normal(0.02, 0.03, countries)
        rate = rate * np.r_[1.0, rng.lognormal(0.02, 0.05, countries - 1)]
        local = persistence * local + news * rng.normal(0, 0.11, local.shape)
        error = persistence * error + news * rng.normal(0, 0.31 * noise, error.shape)
    return World(places, *(np.stack(arrays) for arrays in zip(*drawn, strict=True)))


def _places(count: int, rng: np.random.Generator) -> pd.DataFrame:
    """Real countries, the largest economies first, and then made-up ones like them."""
    with (files(__package__) / "natural_earth.csv").open(encoding="utf-8") as file:
        real = pd.read_csv(file)
    numbers = np.arange(len(real), count) + 1
    extra = real.iloc[rng.integers(len(real), size=len(numbers))].assign(
        country=[f"X{number:04}" for number in numbers],
        name=[f"Simulated country {number}" for number in numbers],
        income=lambda rows: rows["income"] * rng.lognormal(0, 0.3, len(rows)),
    )
    return pd.concat([real.head(count), extra], ignore_index=True)
