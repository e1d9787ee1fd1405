"""Whether the user's own parities fit the samples."""

from collections.abc import Sequence

import numpy as np

from wbc_dask.db.records import values
from wbc_dask.description.dataset import Sample
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.notices import Notices

STRANGERS = """select distinct code from spellings join roles as own using (id)
    where role = 'parity' and own.kind = 'country'
        and id not in (select id from roles where role = 'price' or role = 'amount')
        and source in (select source from mentions where kind = 'good' and key = upper(?))
    order by 1"""
UNDATED = "select distinct code from mentions where kind = 'good' and role = 'parity' and period is null order by 1"


def check(staging: Staging, samples: Sequence[Sample], names: Sequence[str], notices: Notices) -> None:
    """Refuse an index that matches no place at all, and say which ones cover only some."""
    plural, noun = staging.nouns[1], staging.timeline.noun
    for name in names:
        covered = [int(np.isfinite(sample.parities[name]).sum()) for sample in samples]
        if not any(covered):
            raise WbcError(
                f"--index {name}: none of its {plural} and {noun}s is in the data. Use the data's codes, such as "
                f"{listing(samples[0].countries['place'].unique()[:3])}."
            )
        strangers = values(staging.db, STRANGERS, name)
        also = f" It also lists {listing(strangers, 4)}, not in the data." if strangers else ""
        for sample, count in zip(samples, covered, strict=True):
            if count < len(sample.countries):
                what = "observations" if staging.options.pool else plural
                text = f"The index {name} covers {count} of {len(sample.countries)} {what}, and is appraised on those"
                notices.add(f"{text} alone.{also}", [period.number for period in sample.periods], topic=("index", name))
    if names and sum(len(sample.periods) for sample in samples) > 1 and (undated := values(staging.db, UNDATED)):
        notices.add(f"With no year column, the same parities stand for every {noun}: {listing(undated)}.")
