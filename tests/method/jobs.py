import numpy as np

from wbc_dask.description.periods import Length, Period
from wbc_dask.method.job import Job


def job_of(market, places=None, years=None, base=0):
    """A default job, pooled if each observation has a place and a year."""
    everyone = np.arange(len(market))
    periods = (
        [(Period(Length.YEAR, int(y)), everyone[years == y]) for y in np.unique(years)] if years is not None else []
    )
    given, places = {"exchange_rate": everyone * np.nan}, everyone if places is None else places
    return Job(
        market,
        given,
        periods or [(None, everyone)],
        places,
        base,
        everyone < 0,
        None,
        False,
        False,
        30,
        market.prices < 0,
        None,
    )
