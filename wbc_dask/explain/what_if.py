"""The cost of living at prices that no country has."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from wbc_dask.errors import WbcError, listing, suggestion
from wbc_dask.method.bounds import CONSUMERS, star
from wbc_dask.method.market import Market
from wbc_dask.solvers.arrays import Vector
from wbc_dask.store.database import Database
from wbc_dask.store.restore import restore


def cost_of_living(
    database: Database, base: str, prices: Mapping[str, float] | pd.Series, year: object, tastes: str | None
) -> pd.Series:
    """The prices join the sample as one more outsider, whose basket no bound depends on."""
    with database.connection():
        label, tastes = database.choose(year, tastes)
        sample = restore(database, label)
        i = sample.codes.index(database.country(label, base, year))
    market, new = sample.market, len(sample.market)
    vector = _in_order(prices, sample.goods["good"].tolist())
    widened = Market(np.vstack([market.prices, vector]), np.vstack([market.quantities, market.quantities[i]]))
    consumer = CONSUMERS[tastes](widened, np.r_[sample.hubs[tastes], False])
    pair = np.array([i]), np.array([new])
    lower, upper = consumer.lower_bounds(*pair)[0].item(), consumer.upper_bounds(*pair)[0].item()
    name = f"{sample.codes[i]} (simulated)" if database.simulated else sample.codes[i]
    return pd.Series({"lower_bound": lower, "upper_bound": upper, "gss": star(lower, upper)}, name=name)


def _in_order(prices: Mapping[str, float] | pd.Series, goods: list[str]) -> Vector:
    if not isinstance(prices, Mapping | pd.Series):
        raise WbcError("prices: give a dict or a Series from each good's code to its price, so that none is misplaced.")
    given = {str(good).strip().upper(): price for good, price in prices.items()}
    if len(given) < len(prices):
        raise WbcError("prices: a good is given twice. Give one price for each good.")
    if unknown := sorted(given.keys() - {good.upper() for good in goods}):
        raise WbcError(f"prices: there is no good {unknown[0]} in these results. {suggestion(unknown[0], goods)}")
    if missing := [good for good in goods if good.upper() not in given]:
        raise WbcError(
            f"prices: there is none for {listing(missing)}. Start from a country's rows of the table `prices`."
        )
    vector = pd.to_numeric(pd.Series([given[good.upper()] for good in goods]), errors="coerce").to_numpy(float)
    if bad := [good for good, price in zip(goods, vector, strict=True) if not 0 < price < np.inf]:
        raise WbcError(f"prices: that of {listing(bad)} is not a positive, finite number. Correct it.")
    return vector
