"""Loading all that a run was given: the data, the user's own indices and the deflators."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from wbc_dask.db.scripts import run_script
from wbc_dask.description.dataset import Dataset
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.checks import faults
from wbc_dask.sources.files.opening import Input, Listed, listed
from wbc_dask.sources.layouts import tidy
from wbc_dask.sources.loading.raw import Loader
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging


def load(staging: Staging, inputs: Sequence[Input], indices: Mapping[str, Input], deflators: Input | None) -> Rereader:
    """Fill the raw tables. Gives the means to look at the user's own tables again."""
    data = {"the DataFrame" if len(inputs) == 1 else f"DataFrame {n}": source for n, source in enumerate(inputs, 1)}
    others = [(f"the DataFrame of {name}", source) for name, source in indices.items()]
    if deflators is not None:
        others.append(("the DataFrame of deflators", deflators))
    of_data, of_others = listed(list(data.items()), others)
    if staging.options.add_up:
        _check_given_once(of_data)

    loader = Loader(staging)
    for one in of_data:
        loader.load(one)
    key = "period" if indices and loader.is_one_places_series() else "country"
    for name, one in zip(indices, of_others, strict=False):
        loader.load(one, partial(tidy.own_index, name=name, key=key), f"a table with the columns {key} and parity")
    if deflators is not None:
        loader.load(of_others[-1], tidy.deflators, "a table with the columns good, year and deflator")
    loader.finish()

    staging.dataset.notices += [*unread(staging.dataset), *_unused(staging.dataset)]
    run_script(staging.db, "ingest/notation")
    faults.check_notation(staging.db)
    return loader.rereader


def unread(dataset: Dataset) -> list[str]:
    """The notice of tables that were passed over, if there are any."""
    return [f"Not read, as no known layout: {listing(dataset.unread, 4)}."] if dataset.unread else []


def _unused(dataset: Dataset) -> list[str]:
    alike = defaultdict(list)
    for source in dataset.sources:
        if source.ignored:
            alike[source.ignored].append(source.place)
    return [f"{listing(places, 3)}: columns not used: {listing(headers)}." for headers, places in alike.items()]


def _check_given_once(inputs: Sequence[Listed]) -> None:
    paths = [file.content.resolve() for one in inputs for file in one.files if isinstance(file.content, Path)]
    if twice := [path.name for path, times in Counter(paths).items() if times > 1]:
        raise WbcError(f"{twice[0]}: it is given twice, so --add-up would count its rows twice. Give it once.")
