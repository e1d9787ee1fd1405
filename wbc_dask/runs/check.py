"""What ``wbc check`` prints: what the input was taken to mean, and whether a reference consumer exists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from wbc_dask.description.dataset import POOLED, Dataset, Sample
from wbc_dask.description.tables import Role
from wbc_dask.errors import counted, listing
from wbc_dask.method import harp, searches
from wbc_dask.method.job import Job
from wbc_dask.options import Options
from wbc_dask.runs.jobs import make_jobs
from wbc_dask.sources.files.opening import Input
from wbc_dask.sources.reading import read
from wbc_dask.words import suspects
from wbc_dask.words.nouns import place_noun
from wbc_dask.words.progress import notify, progress
from wbc_dask.words.wording import paragraph, percent

MOST_SAMPLES = 6
PLACES = {
    "countries": "countries. If they are not, give --places other.",
    "other": "not countries, so no code is looked up in a list of countries. If they are, give --places countries.",
    "unnamed": "one, since no column names a place. If one does, give --column country=HEADER.",
}


def check(inputs: Sequence[Input], options: Options, deflators: Input | None) -> str:
    """Read the input as a run would, and describe it."""
    with progress("Reading"):
        dataset = read(inputs, options, deflators=deflators)
    jobs = make_jobs(dataset.samples, options, dataset.notices)
    notify(dataset.notices)
    lines, samples = [*_tables(dataset), "", *map(paragraph, _whole(dataset))], dataset.samples
    if found := [one for sample in samples for one in _suspects(sample, len(samples) > 1)]:
        asked = suspects.question(found, options.suspects == "drop", listed="A run lists all in the table `suspects`.")
        lines.append(paragraph(f"{asked.label}: {asked.text}"))
    shown = samples if len(samples) <= MOST_SAMPLES else [samples[0], samples[-1]]
    for sample in shown:
        size = counted(len(sample.countries), *(("observation",) if options.pool else place_noun(sample.places)))
        lines.append(f"\nSample {sample.label}: {size}, {counted(len(sample.goods), 'good')} ({sample.goods_set})")
        job = jobs[sample.label]
        lines += [
            paragraph(line, "  ") for line in (*_figures(sample, job), *_reading(sample), *_consistency(sample, job))
        ]
    if len(samples) > MOST_SAMPLES:
        lines.append(f"\nThose are the first and the last of {len(samples)} samples. --year shows any other.")
    return "\n".join(lines)


def _tables(dataset: Dataset) -> Iterator[str]:
    alike = defaultdict(list)
    for source in dataset.sources:
        alike[source.layout, source.measures, source.roles, source.ignored].append(source.place)
    for (layout, measures, roles, ignored), places in alike.items():
        yield listing(places, 3)
        yield paragraph(f"Layout: {layout}." + (f" Measures: {listing(measures, 12)}." if measures else ""), "  ")
        width = max((len(role.role) for role in roles), default=0)
        yield from (f"  {role.role:{width}}  {_role(role)}" for role in roles)
        if ignored:
            yield paragraph(f"Not used: {listing(ignored, 20)}.", "  ")


def _role(role: Role) -> str:
    unit = role.unit
    said = [
        f"times {unit.scale:,.15g}" if unit.scale != 1 and not unit.overruled else "",
        f"in {unit.currency}" if unit.currency else "",
        f"{'per' if role.role == 'price' else 'in'} {unit.physical}" if unit.physical else "",
        "per head" if unit.per_head else "",
    ]
    about = f": {', '.join(filter(None, said))}, from {unit.origin}" if any(said) else ""
    about += f"; times {unit.scale:,.15g}, by --scale" if unit.overruled else ""
    return listing(map(repr, role.headers), 4) + (", by --column" if role.named else "") + about


def _whole(dataset: Dataset) -> Iterator[str]:
    yield f"Places: {PLACES[dataset.samples[-1].places]}"
    if periods := [period for sample in dataset.samples for period in sample.periods]:
        span = f"{periods[0]} to {periods[-1]}" if periods[1:] else periods[0]
        yield f"Periods: {counted(len(periods), periods[0].length)}, {span}."
    yield from dataset.inferred


def _suspects(sample: Sample, several: bool) -> Iterator[suspects.Suspect]:
    """A sample's suspects under their names. If it is one of ``several``, they say which."""
    places = dict(zip(sample.countries["place"], sample.countries["name"], strict=True))
    goods = dict(zip(sample.goods["good"], sample.goods["name"], strict=True))
    for row in sample.suspects.to_dict("records"):
        place, period = row["country"], sample.label if several else ""
        if sample.label == POOLED:
            place, _, period = place.rpartition(":")
        where = ", ".join(filter(None, ["" if sample.places == "unnamed" else places.get(place, place), period]))
        good = goods.get(row["good"], row["good"])
        yield suspects.Suspect(row["kind"], where, good, row["value"], row["expected"], row["rows"])


def _figures(sample: Sample, job: Job) -> Iterator[str]:
    """The base's figures, by which a wrong unit shows at once."""
    base, top = job.base, int(np.argmax(job.market.shares[job.base]))
    money = f"in {sample.currency}" if sample.currency else "in its own currency"
    people = "no population" if sample.population is None else f"a population of {_figure(sample.population[base])}"
    name = sample.countries["name"].iloc[base] if sample.places != "unnamed" else "The place"
    when = f" in {sample.countries['period'].iloc[base]}" if len(sample.periods) > 1 else ""
    yield (
        f"{name}{when}, the base, has {people}, and spends {_figure(job.market.spending[base])} a head {money}. Its "
        f"largest good is {sample.goods['name'].iloc[top]}, with {percent(job.market.shares[base, top])} of that, at a "
        f"{'PPP' if sample.relative_prices else 'price'} of {_figure(sample.prices[base, top])}."
    )


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 1000 else f"{value:.4g}"


def _reading(sample: Sample) -> Iterator[str]:
    yield f"Measures used: {sample.derivation}."
    yield f"Goods: {listing(sample.goods['good'], 30)}."
    yield f"Spending kept: {percent(sample.spending_kept)} of what a kept {sample.place_noun} spends on the goods."
    if sample.filled.any():
        yield f"Estimated: {sample.filled.sum():,} of the {sample.filled.size:,} prices."
    groups = list(sample.exclusions.groupby(["kind", "reason"], sort=False)["item"])
    for (kind, reason), items in groups[:12]:
        yield f"Left out ({reason}): {'' if kind == 'country' else f'{kind} '}{listing(items.unique(), 60)}."
    if groups[12:]:
        yield f"Left out for other reasons: {sum(len(items) for _, items in groups[12:]):,} more."
    if not groups:
        yield "Left out: nothing."
    if sample.other_gaps:
        yield sample.other_gaps


def _consistency(sample: Sample, job: Job) -> Iterator[str]:
    if len(sample.countries) < 2:
        yield f"With one {sample.place_noun} there is nothing to compare."
        return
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
