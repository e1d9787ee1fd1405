"""Several years as one sample, in which each country-year is a country."""

from dataclasses import replace

import numpy as np
import pandas as pd

from wbc_dask.description.dataset import Sample
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources import limits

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
            "--pool: PPPs set one country's or area's prices to 1 in every year, so quantities from different years "
            "are in different units. Add --deflators FILE, a table of country, good, year and deflator: the price "
            "index of each good in any one country of the data."
        )
    if relative == {False} and deflated:
        raise WbcError("--deflators: the input has prices, not PPPs, and pools as it is. Leave --deflators out.")
    if len({sample.population is None for sample in samples}) > 1:
        raise WbcError("--pool: some years have populations and others none. Give them for every year.")
    limits.check_shape("--pool", sum(len(sample.countries) for sample in samples), 0)


def advice(samples: list[Sample]) -> str:
    """For years that each have one country, and so nothing to compare."""
    options = "--pool and --deflators" if samples[0].relative_prices else "--pool"
    return (
        f"Each of the {len(samples)} years has one country, so there is nothing to compare within a year. To compare "
        f"the years with each other, as in a study of the cost of living, add {options}."
    )


def patchy_goods(keys: list[str], samples: list[Sample]) -> str:
    """Name the goods that pooling costs."""
    codes = {code.upper(): code for sample in samples for code in sample.exclusions["code"].tolist()}
    lost = 1 - min(sample.spending_kept for sample in samples)
    return (
        f"Pooling needs the same goods in every year, and leaves out {listing(codes.get(key, key) for key in keys)}. "
        f"A year loses up to {lost:.0%} of its spending."
    )


def pool(samples: list[Sample]) -> Sample:
    """Join years that have the same goods. Official PPPs compare within a year only, so they are left out."""
    countries = _labelled([sample.countries for sample in samples], "country", samples)
    order = np.argsort(countries["country"].str.upper().to_numpy(), kind="stable")
    own = [name for name in samples[0].parities if name != "official"]
    return replace(
        samples[0],
        label="pooled",
        periods=tuple(period for sample in samples for period in sample.periods),
        filled=np.vstack([s.filled for s in samples])[order],
        countries=countries.iloc[order].reset_index(drop=True),
        prices=np.vstack([s.prices for s in samples])[order],
        quantities=np.vstack([s.quantities for s in samples])[order],
        parities={name: np.concatenate([s.parities[name] for s in samples])[order] for name in own},
        exclusions=_labelled([sample.exclusions for sample in samples], "code", samples),
        spending_kept=float(np.mean([s.spending_kept for s in samples])),
    )


def _labelled(frames: list[pd.DataFrame], column: str, samples: list[Sample]) -> pd.DataFrame:
    """The samples' frames as one, in which each code ends in its year."""
    codes = [f"{code}:{s.label}" for frame, s in zip(frames, samples, strict=True) for code in frame[column].tolist()]
    joined = pd.concat([frame for frame in frames if len(frame)] or frames[:1], ignore_index=True)
    return joined.assign(**{column: pd.Series(codes, dtype=joined[column].dtype)})
