"""What ``wbc check`` prints: how the input was read, and whether a reference consumer exists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from wbc_dask.description.dataset import Sample
from wbc_dask.errors import counted, listing
from wbc_dask.method import harp, searches
from wbc_dask.method.job import Job
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.reading import read
from wbc_dask.words.progress import notify, progress
from wbc_dask.words.wording import paragraph, percent


def check(inputs: Sequence[Input], options: Options, deflators: Input | None) -> str:
    """Read the input as a run would, and describe it."""
    with progress("Reading"):
        dataset = read(inputs, options, deflators=deflators)
    jobs = make_jobs(dataset.samples, options, dataset.notices)
    notify(dataset.notices)
    alike = defaultdict(list)
    for source in dataset.sources:
        alike[source.layout, source.measures].append(source.place)
    lines = [
        f"{listing(places, 3)}\n" + paragraph(f"Layout: {layout}. Measures: {listing(measures, 12)}.", "  ")
        for (layout, measures), places in alike.items()
    ]
    for sample in dataset.samples:
        size = f"{counted(len(sample.countries), 'economy', 'economies')}, {counted(len(sample.goods), 'good')}"
        lines.append(f"\nSample {sample.label}: {size} ({sample.goods_set})")
        lines += [paragraph(line, "  ") for line in (*_reading(sample), *_consistency(sample, jobs[sample.label]))]
    return "\n".join(lines)


def _reading(sample: Sample) -> Iterator[str]:
    yield f"Measures used: {sample.derivation}."
    yield f"Goods: {', '.join(sample.goods['good'])}."
    yield f"Spending kept: {percent(sample.spending_kept)} of what a kept country spends on the chosen goods."
    for (kind, reason), codes in sample.exclusions.groupby(["kind", "reason"], sort=False)["code"]:
        yield f"Left out ({reason}): {'good ' * (kind == 'good')}{', '.join(codes)}."
    if sample.exclusions.empty:
        yield "Left out: nothing."


def _consistency(sample: Sample, job: Job) -> Iterator[str]:
    hub = searches.general_hub(job)
    outsiders = np.array(sample.codes)[~hub.members]
    if len(outsiders):
        largest = "best hub found in the time" if hub.timed_out else "largest hub"
        yield (
            f"General tastes: no one reference consumer fits all. The {largest} holds {hub.members.sum()}, "
            f"without {listing(outsiders, 20)}."
        )
    else:
        yield "General tastes: one reference consumer fits all."
    how_many = "one" if harp.passes_harp(job.market.weights) else "no one"
    yield f"Homothetic tastes: {how_many} reference consumer fits all."
