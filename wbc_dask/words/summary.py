"""The one-screen summary that a run prints."""

from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.words import findings
from wbc_dask.words.wording import columns, method_name, paragraph, percent

YEARS_SHOWN = 6


def summary(database: Database) -> str:
    """The latest sample in full, and a line for each of the years."""
    sample = database.samples[-1]
    with database.connection():
        label = "" if sample == "all" else f"{sample.capitalize()}: "
        parts = [SIMULATED] * database.simulated + [paragraph(label + findings.what_was_read(database, sample))]
        for tastes in database.tastes:
            sentences = [
                findings.who_is_outside(database, sample, tastes),
                findings.how_the_world_changes(database, sample, tastes),
            ]
            parts.append(paragraph(f"{tastes.capitalize()} tastes. " + " ".join(sentences)))
        parts.append(_indices(database, sample))
        years = findings.over_time(database)
    if years["year"].nunique() > 1:
        years = years[years["tastes"] == database.tastes[0]]
        step = -(-len(years) // YEARS_SHOWN)
        header = [f"{database.tastes[0].capitalize()} tastes", "in the hub", "GEKS outside", "output gap", "GSS Gini"]
        lines = [
            [year, f"{hub} of {countries}", percent(rate), percent(gap, 1, "+"), "-" if gini != gini else f"{gini:.3f}"]
            for year, hub, countries, rate, gap, gini in years[::-step][::-1][
                ["year", "hub_size", "countries", "error_rate", "output_gap", "gini"]
            ].itertuples(index=False)
        ]
        parts.append(columns([header, *lines], indent=""))
    return "\n\n".join(parts)


def _indices(database: Database, sample: str) -> str:
    rows = findings.appraisal(database, sample)
    lines = [["Pairs outside the bounds", *(cell for tastes in database.tastes for cell in (tastes, "by, on average"))]]
    for method, record in rows.groupby("method", sort=False):
        pairs = record["pairs"].iloc[0]
        some = f" ({pairs**0.5:.0f} countries)" if pairs < rows["pairs"].max() else ""
        figures = record[["error_rate", "error_magnitude"]].to_numpy().ravel()
        lines.append([method_name(str(method)) + some, *map(percent, figures)])
    return columns(lines, indent="")


def stress_summary(database: Database) -> str:
    """What the stress test found in each sample."""
    parts = [f"{sample.capitalize()}: {findings.how_firm(database, sample)}" for sample in database.samples]
    return "\n\n".join([SIMULATED] * database.simulated + [paragraph(part) for part in parts])
