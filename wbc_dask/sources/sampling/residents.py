"""Residents' spending. Goods count what visitors buy too, and the published aggregate does not."""

from dataclasses import replace

import numpy as np

from wbc_dask.description.dataset import Sample
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.notices import Notices

NEEDED = {"icp-12": "the series 9020000", "icp-21": "the series 9020000", "basic-headings": "the series 9100000"}


def corrected(sample: Sample, periods: list[int], notices: Notices) -> Sample:
    """Divide each country's quantities by its coverage, as if visitors bought what residents buy."""
    coverage = sample.countries["coverage"].to_numpy(float)
    unknown = np.isnan(coverage)
    if unknown.all():
        where = "the input" if len(sample.periods) != 1 else f"the input for {sample.label}"
        remedy = "That is A01 beside its divisions, as Eurostat and the OECD publish them."
        if sample.goods_set in NEEDED:
            remedy = f"Add the expenditures of {NEEDED[sample.goods_set]}."
        elif sample.goods_set == "listed" or sample.icp:
            remedy = "Goods that are chosen by hand are the parts of none: leave --goods out."
        raise WbcError(
            f"--residents: it scales the goods to the published aggregate of residents' consumption, and {where} has "
            f"no aggregate of its goods. {remedy} Or leave --residents out."
        )
    if unknown.any():
        codes = listing(np.array(sample.codes)[unknown])
        notices.add(f"--residents: there is no aggregate for {codes}, whose spending stays as published.", periods)
    return replace(sample, quantities=sample.quantities / np.where(unknown, 1, coverage)[:, None])
