"""Several years as one sample, in which each country-year is a country."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources import limits
from wbc_dask.sources.dataset import Sample

WARNING = (
    "The years are pooled. The paper warns against pooling ICP waves: their national accounts, basic headings "
    "and regional linking differ, so a violation across years may reflect a change of method and not of tastes."
)


def check_poolable(samples: list[Sample], deflated: bool) -> None:
    """Refuse years whose quantities are not in the same units, and a pool that is too large."""
    if samples[0].label == "all":
        raise WbcError("--pool: the input has no years to pool. Add a year column, or leave --pool out.")
    relative = {sample.relative_prices for sample in samples}
    if len(relative) > 1:
        raise WbcError("--pool: some years have PPPs and others prices. Give the same kind for every year.")
    if relative == {True} and not deflated:
        raise WbcError(
            "--pool: PPPs set the base country's prices to 1 in every year, so quantities from different years are "
            "in different units. Add --deflators FILE, with good, year and the base country's price index."
        )
    if relative == {False} and deflated:
        raise WbcError("--deflators: the input has prices, not PPPs, and pools as it is. Leave --deflators out.")
    if len({sample.population is None for sample in samples}) > 1:
        raise WbcError("--pool: some years have populations and others none. Give them for every year.")
    limits.check_shape("--pool", sum(len(sample.countries) for sample in samples), 0)


def deflate(sample: Sample, deflators: dict[str, float]) -> Sample:
    """Turn PPPs into prices, by the base country's price index for each good."""
    goods = sample.goods["good"]
    index = goods.str.upper().map(deflators).to_numpy(float)
    if np.isnan(index).any():
        raise WbcError(
            f"--deflators: there is none for {listing(goods[np.isnan(index)])} in {sample.label}. Add a row for each "
            "good and year."
        )
    return replace(sample, prices=sample.prices * index, quantities=sample.quantities / index)


def pool(samples: list[Sample]) -> Sample:
    """Join years that have the same goods. Official PPPs compare within a year only, so they are left out."""
    countries = pd.concat([s.countries.assign(country=s.countries["country"] + f":{s.label}") for s in samples])
    order = np.argsort(countries["country"].str.upper().to_numpy(), kind="stable")
    own = [name for name in samples[0].parities if name != "official"]
    return replace(
        samples[0],
        label="pooled",
        countries=countries.iloc[order].reset_index(drop=True),
        prices=np.vstack([s.prices for s in samples])[order],
        quantities=np.vstack([s.quantities for s in samples])[order],
        parities={name: np.concatenate([s.parities[name] for s in samples])[order] for name in own},
        exclusions=pd.concat([s.exclusions.assign(code=s.exclusions["code"] + f":{s.label}") for s in samples]),
        spending_kept=float(np.mean([s.spending_kept for s in samples])),
    )
