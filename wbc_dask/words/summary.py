"""The one-screen summary that a run prints."""

from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words import years
from wbc_dask.words.findings import Findings
from wbc_dask.words.wording import columns, labelled, method_name, paragraph, percent


def summary(database: Database) -> str:
    """The latest sample in full, and the years in brief."""
    sample, tastes = database.samples[-1], database.tastes[0]
    with database.connection():
        found = Findings(database)
        lines = found.lines(sample, tastes)
    opening = [SIMULATED] * database.simulated + [paragraph(_label(sample) + found.what_was_read(sample))]
    if found.rows("samples", sample)[0]["countries"] == 1:
        return "\n".join([*opening, "", labelled(lines)])

    lines += [found.stricter(sample)] if len(database.tastes) > 1 else []
    tables = [_indices(found, sample)]
    if len(found.trend(tastes)) > 1 and not found.one_country(sample):
        lines += years.lines(found, tastes)
        tables.append(years.table(found, tastes))
    return "\n\n".join(["\n".join(opening), labelled(lines), *tables])


def _label(sample: str) -> str:
    return "" if sample == "all" else f"{sample.capitalize()}: "


def _indices(found: Findings, sample: str) -> str:
    """Each index's record, the best first."""
    tastes, *stricter = found.database.tastes
    records, reversals = (found.by_method(table, sample, tastes) for table in ("appraisal", "reversals"))
    others = [found.by_method("appraisal", sample, kind) for kind in stricter]
    lines = [["Index", "pairs outside", "average miss", "wrong way round", *["outside, stricter test"] * len(others)]]
    for method, record in records.items():
        covered = round(record["pairs"] ** 0.5)
        some = f" ({covered:,} {found.units(sample)[1]})" if record["pairs"] < records["geks"]["pairs"] else ""
        wrong = f"{reversals[method]['reversed']:,}" if method in reversals else "-"
        rates = [percent(record["error_rate"]), percent(record["error_magnitude"])]
        lines.append(
            [method_name(method) + some, *rates, wrong, *(percent(other[method]["error_rate"]) for other in others)]
        )
    return columns(lines, indent="")


def stress_summary(database: Database) -> str:
    """What the stress test found in each sample. How it was done is said once."""
    with database.connection():
        found = Findings(database)
        lines = {sample: found.how_firm(sample) for sample in database.samples}
    parts = [f"{_label(sample).rstrip()}\n{labelled(own[1:])}".lstrip() for sample, own in lines.items()]
    return "\n\n".join([SIMULATED] * database.simulated + [paragraph(lines[database.samples[0]][0].text), *parts])
