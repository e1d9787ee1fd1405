"""What a run and a stress test print."""

from wbc_dask.description.dataset import POOLED, UNDATED_LABEL
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words import robustness, trend
from wbc_dask.words.findings import Findings
from wbc_dask.words.wording import Line, columns, labelled, method_name, paragraph, part, sentence


def summary(database: Database) -> str:
    """The latest sample that compares something, in full, and all periods in brief."""
    sample, tastes = database.choose(None, None)
    with database.connection():
        found = Findings(database)
        lines = found.doubts() + found.lines(sample, tastes)
    opening = [SIMULATED] if database.simulated else []
    opening.append(paragraph(_label(found, sample) + found.what_was_read(sample)))
    if found.inferred:
        opening.append(labelled(Line("" if i else "Inferred", text) for i, text in enumerate(found.inferred)))
    if not database.compared:
        return "\n".join([*opening, "", labelled(lines)])

    if len(database.tastes) > 1:
        lines.append(found.stricter(sample))
    tables = [_indices(found, sample)]
    if not found.one_country(sample):
        lines += [*trend.lines(found, tastes), *found.changes()]
    if len(found.trend(tastes)) > 1:
        tables.append(trend.table(found, tastes))
    return "\n\n".join(["\n".join(opening), labelled(lines), *tables])


def stress_summary(database: Database) -> str:
    """How the stress test was done, and what it found: in each sample, or in the latest of many and then in brief."""
    samples = database.compared or database.samples[-1:]
    many = len(samples) > trend.ALL_SHOWN
    with database.connection():
        found = Findings(database)
        lines = {sample: found.how_firm(sample) for sample in (samples[-1:] if many else samples)}
        overview = [robustness.overview(found)] if many else []
    opening = [SIMULATED] if database.simulated else []
    parts = [f"{_label(found, sample).rstrip()}\n{labelled(own[1:])}".lstrip() for sample, own in lines.items()]
    return "\n\n".join([*opening, paragraph(lines[samples[-1]][0].text), *parts, *overview])


def _label(found: Findings, sample: str) -> str:
    return "" if sample == UNDATED_LABEL else f"{sentence(sample if sample == POOLED else found.when(sample))}: "


def _indices(found: Findings, sample: str) -> str:
    """Each index's record, the best first."""
    tastes, *stricter = found.database.tastes
    records, reversals = (found.by_method(table, sample, tastes) for table in ("appraisal", "reversals"))
    others = [found.by_method("appraisal", sample, kind) for kind in stricter]
    lines = [["Index", "pairs outside", "average miss", "wrong way round", *("outside, stricter test" for _ in others)]]
    for method, record in records.items():
        covered = found.units(sample).counted(round(record["pairs"] ** 0.5))
        some = f" ({covered})" if record["pairs"] < records["geks"]["pairs"] else ""
        wrong = f"{reversals[method]['reversed']:,}" if reversals.get(method, {}).get("pairs") else "-"
        rates = [part(record["error_rate"]), part(record["error_magnitude"]) if record["error_rate"] else "-"]
        lines.append(
            [method_name(method) + some, *rates, wrong, *(part(other[method]["error_rate"]) for other in others)]
        )
    return columns(lines, indent="")
