"""Which observation a user means."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wbc_dask.description.dates import periods_named
from wbc_dask.description.periods import Period


def observations_named(
    observations: pd.DataFrame, pool: Sequence[Period], name: str, by: str = "place"
) -> NDArray[np.bool_]:
    """The rows that a name stands for, in any case. ``pool`` has the periods of a pool, and none otherwise.

    In a pool a place stands for all its periods, and ``PLACE:PERIOD`` for one. If there is just one place, the period
    alone will do. ``by`` is the column that spells the places.
    """
    places = observations[by].astype("string").str.upper()
    whole = (places == name.strip().upper()).to_numpy(bool)
    if whole.any() or not pool:
        return whole
    place, colon, when = name.rpartition(":")
    there = (places == place.strip().upper()).to_numpy(bool) if colon else places.nunique() == 1
    return observations["period"].isin(map(str, periods_named(pool, when))).to_numpy(bool) & there
