"""From files to samples. Python steers; the views in ``sql/ingest`` do the work, many periods at a time."""

import tempfile
from collections.abc import Mapping, Sequence

import pyarrow as pa
from duckdb import IOException
from threadpoolctl import threadpool_limits

from wbc_dask.db.records import Record
from wbc_dask.db.scripts import run_script, scratch
from wbc_dask.description.dataset import Dataset
from wbc_dask.errors import WbcError
from wbc_dask.options import Options
from wbc_dask.sources.checks import labels, time_indices
from wbc_dask.sources.checks.shortfalls import Insufficient
from wbc_dask.sources.figures import sales
from wbc_dask.sources.figures.batch import LEAST_MEMORY
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.keys import choosing, matching, places
from wbc_dask.sources.layouts import meaning
from wbc_dask.sources.loading.inputs import load, unread
from wbc_dask.sources.loading.rereading import Rereader
from wbc_dask.sources.loading.staging import Staging
from wbc_dask.sources.sampling.sampler import Sampler


def read(
    inputs: Sequence[Input],
    options: Options = Options(),  # noqa: B008  # frozen
    indices: Mapping[str, Input] | None = None,
    deflators: Input | None = None,
) -> Dataset:
    """Read the inputs into one sample for each period, or one pooled sample."""
    if deflators is not None and not options.pool:
        raise WbcError("--deflators: they are for pooling years. Add --pool, or leave them out.")
    dataset = Dataset()
    with (
        tempfile.TemporaryDirectory(prefix="wbc-") as spill,
        scratch(temp_directory=spill, memory_limit=f"{LEAST_MEMORY}B", threads="1") as db,
        threadpool_limits(1, "blas"),  # on matrices this small, threads cost many times the work
    ):
        try:
            staging = Staging(db, dataset, options)
            rereader = load(staging, inputs, indices or {}, deflators)
            _identify(staging)
            suspect_sales = _make_figures(staging, rereader)
            sampler = Sampler(staging, rereader, suspect_sales, list(indices or {}), deflated=deflators is not None)
            dataset.samples = sampler.pooled() if options.pool else sampler.separate()
        except Insufficient as failure:
            raise WbcError(" ".join([str(failure), *unread(dataset)])) from None
        except IOException as error:
            raise WbcError(f"{spill}: {error}. Free some space there, or set TMPDIR to another folder.") from None
    pa.default_memory_pool().release_unused()
    return dataset


def _identify(staging: Staging) -> None:
    """Number the countries and goods, set aside the countries that are no part of the study, and check the units."""
    places.identify(staging)
    matching.match(staging)
    run_script(staging.db, "ingest/keys", listed=staging.options.listed_goods)
    matching.note_near_twins(staging)
    choosing.set_aside(staging)
    run_script(staging.db, "ingest/values")
    meaning.take_signs(staging)
    meaning.check_whole(staging)
    labels.check(staging)
    for doubt in staging.timeline.doubts():
        staging.notice(doubt)


def _make_figures(staging: Staging, rereader: Rereader) -> dict[int, list[Record]]:
    """Make ``figures``, the tidy values from which samples are made. Gives each period's suspect sales."""
    suspect_sales = {}
    if staging.options.add_up:
        suspect_sales = sales.add_up(staging, rereader)
    else:
        run_script(staging.db, "ingest/figures")
    time_indices.check(staging)
    return suspect_sales
