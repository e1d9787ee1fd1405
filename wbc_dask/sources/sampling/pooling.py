"""Several periods as one sample, in which each place in each period counts as a country."""

from collections.abc import Sequence

from wbc_dask.description.dataset import Sample
from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.sampling.grids import Grid
from wbc_dask.sources.sampling.samples import has_ppps

WARNING = (
    "The years are pooled. The paper warns against pooling ICP waves: their national accounts, basic headings "
    "and regional linking differ, so a violation across years may reflect a change of method and not of tastes."
)


def check_poolable(grids: Sequence[Grid], deflated: bool, noun: str) -> None:
    """Refuse periods whose quantities are not in the same units. ``noun`` is what a period is called."""
    relative = set(map(has_ppps, grids))
    if len(relative) > 1:
        raise WbcError(f"--pool: some {noun}s have PPPs and others prices. Give the same kind for every {noun}.")
    if relative == {True} and not deflated:
        raise WbcError(
            f"--pool: PPPs set one country's or area's prices to 1 in every {noun}, so quantities from different "
            f"{noun}s are in different units. Add --deflators FILE, a table of country, good, year and deflator: the "
            "price index of each good in any one country of the data."
        )
    if relative == {False} and deflated:
        raise WbcError("--deflators: the input has prices, not PPPs, and pools as it is. Leave --deflators out.")
    if len({grid.about["has_populations"] for grid in grids}) > 1:
        raise WbcError(f"--pool: some {noun}s have populations and others none. Give them for every {noun}.")
    limits.check_cells(sum(len(grid.countries) for grid in grids), len({g["id"] for one in grids for g in one.goods}))


def advice(samples: Sequence[Sample], noun: str) -> str:
    """For periods that each have one place, and so nothing to compare."""
    options = "--pool and --deflators" if samples[0].relative_prices else "--pool"
    return (
        f"Each of the {len(samples)} {noun}s has one {samples[0].place_noun}, so there is nothing to compare within a "
        f"{noun}. To compare the {noun}s with each other, as in a study of the cost of living, add {options}."
    )
