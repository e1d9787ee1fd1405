"""A run, from top to bottom: read the input, analyse each sample on Dask, store the results, report."""

import hashlib
import json
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from wbc_dask.cluster.runner import Runner
from wbc_dask.cluster.tasks import plan_hubs, plan_sample
from wbc_dask.description.dataset import Dataset
from wbc_dask.method.hub import Hub
from wbc_dask.method.job import Job
from wbc_dask.options import Options
from wbc_dask.runs import room
from wbc_dask.runs.jobs import make_jobs, tastes_of
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.reading import read
from wbc_dask.store import schema, writer
from wbc_dask.version import VERSION
from wbc_dask.words import caveats
from wbc_dask.words.progress import notify, progress


def write_results(
    inputs: Sequence[Input],
    indices: Mapping[str, Input],
    deflators: Input | None,
    options: Options,
    runner: Runner,
    folder: Path,
    simulated: bool,
) -> None:
    """Write ``results.duckdb`` into a folder that the caller has claimed."""
    started, start = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    with progress("Reading"):
        dataset = read(inputs, options, indices, deflators)
    samples = {sample.label: sample for sample in dataset.samples}
    sizes = {label: len(sample.countries) for label, sample in samples.items()}
    room.check_memory(sizes, tastes_of(options), runner)
    jobs = make_jobs(dataset.samples, options, dataset.notices)
    notify(dataset.notices)
    run_id, read_end = _run_id(dataset, options, simulated), time.perf_counter()

    with writer.new_results(folder, run_id) as draft:
        finished = draft.finished_samples()
        if finished:
            notify([f"Resuming an interrupted run: {len(finished)} of {len(jobs)} samples are done already."])

        due = [label for label in jobs if label not in finished]
        room.check_disk([sizes[label] for label in due], tastes_of(options), folder)
        hubs = _find_hubs({label: jobs[label] for label in due}, tastes_of(options), runner)
        option = "hub" if options.hub else "keep"
        plans = [plan_sample(samples[label], jobs[label], hubs[label], {option: jobs[label].keep}) for label in due]
        with progress("Analysing", sum(map(len, plans))) as advance, draft.batches() as add:
            runner(plans, lambda _, tables: add(tables), advance)

        found = caveats.of_results(draft.db, dataset.samples, options)
        notify(found)
        draft.close_run(
            dataset.notices + found,
            dataset.inferred,
            package_version=VERSION,
            id=run_id,
            simulated=simulated,
            options=json.dumps(asdict(options)),
            input_checksums=[[{"file": file, "sha256": digest} for file, digest in dataset.checksums.items()]],
            started=[started],
            read_seconds=read_end - start,
            analysis_seconds=time.perf_counter() - read_end,
            resumed_samples=len(finished),
        )
        draft.publish()


def _find_hubs(jobs: dict[str, Job], tastes: list[str], runner: Runner) -> dict[str, dict[str, Hub]]:
    """Each sample's hub under each kind of tastes."""
    plans, found = [plan_hubs(label, job, tastes) for label, job in jobs.items()], dict[str, Sequence[Hub]]()
    with progress("Searching for the hub", sum(map(len, plans))) as advance:
        runner(plans, found.__setitem__, advance)
    return {label: dict(zip(tastes, hubs, strict=True)) for label, hubs in found.items()}


def _run_id(dataset: Dataset, options: Options, simulated: bool) -> str:
    """A digest of all that the stored rows depend on, so that no work is reused for other input."""
    digest = hashlib.sha256(repr((VERSION, schema.FORMAT_VERSION, options, simulated)).encode())
    for sample in dataset.samples:
        for field in fields(sample):
            _feed(digest.update, (field.name, getattr(sample, field.name)))
    return digest.hexdigest()


def _feed(update: Callable[[bytes], None], value: object) -> None:
    """Pass a value to a digest whole. The ``repr`` of an array or a frame would leave out digits and rows."""
    if isinstance(value, np.ndarray):
        update(repr(value.shape).encode() + value.tobytes())
    elif isinstance(value, pd.DataFrame):
        update(value.to_csv().encode())
    elif isinstance(value, dict):
        _feed(update, tuple(value.items()))
    elif isinstance(value, tuple):
        for part in value:
            _feed(update, part)
    else:
        update(repr(value).encode())
