"""What a sample is made of: its size and base, what was left out, and which prices are estimates."""

from collections import defaultdict
from statistics import fmean

from wbc_dask.errors import counted
from wbc_dask.words.facts import Facts, Row, with_article
from wbc_dask.words.wording import Line, named, part

NAMED = 5


def what_was_read(facts: Facts, sample: str) -> str:
    """The size of the sample, its base, and what was left out."""
    about, base = facts.rows("samples", sample)[0], facts.base(sample)
    size = f"{facts.units(sample).counted(about['countries'])} and {counted(about['goods'], 'good')}"
    if facts.one_country(sample) and facts.database.places != "unnamed":
        size += f" of {with_article(facts.place(sample, base))}"
    against = f", with {facts.called(sample, base)} as the base" if about["countries"] > 1 else ""
    return f"{size}{against}. {_left_out(facts, sample) or _all_kept(facts, sample)}".rstrip()


def estimates(facts: Facts, sample: str) -> Line | None:
    """How many prices were filled in, how much they weigh, and who rests most on them."""
    if not (found := facts.rows("estimates", sample)):
        return None
    about, count = facts.rows("samples", sample)[0], found[0]["estimated"]
    weights = defaultdict(list)
    for row in facts.rows("countries", sample):
        name = facts.called if facts.one_country(sample) else facts.place
        weights[name(sample, row["country"])].append(row["on_estimates"])
    ranked = sorted((-fmean(own), name) for name, own in weights.items() if any(own))
    most = named(f"{name} ({part(-weight)})" for weight, name in ranked[:3])
    return Line(
        "Estimates",
        f"{count:,} of the {about['countries'] * about['goods']:,} prices ({part(found[0]['share'])}) "
        f"{'is an estimate' if count == 1 else 'are estimates'}, not data. On average the goods concerned weigh "
        f"{part(found[0]['weight'])} of spending{f', and most for {most}' if most else ''}. The bounds hold only as "
        "far as the estimates do.",
    )


def _exclusions(facts: Facts, sample: str) -> list[Row]:
    """A period that is left out whole is no part of this sample, and what reading inferred tells of it."""
    return [row for row in facts.rows("exclusions", sample) if row["kind"] != "period"]


def _left_out(facts: Facts, sample: str) -> str:
    groups = defaultdict(list)
    for row in _exclusions(facts, sample):
        groups[row["kind"], row["cause"]].append(row)
    order = sorted(groups, key=lambda key: (key[1] == "aggregate", key[0] != "good", key[1]))
    parts = [(_goods if key[0] == "good" else _places)(facts, sample, key[1], groups[key]) for key in order]
    return f"Left out: {'; '.join(parts)}." if parts else ""


def _goods(facts: Facts, sample: str, cause: str, rows: list[Row]) -> str:
    names = {row["item"]: row["name"] for row in rows}.values()
    goods = f"the good{'s' if len(names) > 1 else ''} {named(names, NAMED)}"
    why = {"aggregate": ", which would count spending twice", "request": ", at your request"}
    return goods + why.get(cause, "")


def _places(facts: Facts, sample: str, cause: str, rows: list[Row]) -> str:
    names = {row["item"]: facts.place(sample, row["code"]) for row in rows}.values()
    if cause == "aggregate":
        return f"{counted(len(names), 'group')} of {facts.place_noun.many}"
    if cause == "request":
        return f"{facts.place_noun.counted(len(names))} at your request"
    if not facts.database.pooled:
        return (
            f"{facts.place_noun.counted(len(names))} with no data" if cause == "empty" else _gaps(named(names, NAMED))
        )
    if facts.one_country(sample) and list(names) == [facts.place(sample, facts.base(sample))]:
        which = facts.spans(row["period"] for row in rows)
    else:
        which = f"{facts.pair_noun.counted(len(rows))} of {named(names, NAMED)}"
    return f"{which}, with no data" if cause == "empty" else _gaps(which)


def _gaps(which: str) -> str:
    return f"{which}, for gaps in the data"


def _all_kept(facts: Facts, sample: str) -> str:
    """No more than can be said of a sample that has no exclusions of its own."""
    database = facts.database
    if others := [label for label in database.samples if _exclusions(facts, label)]:
        return f"Some of the input was left out of {facts.spans(others, 4)}, as the table `exclusions` shows."
    if facts.inferred:  # these sentences follow, and may tell of a removal
        return ""
    chosen = ["goods"] if facts.rows("samples", sample)[0]["goods_set"] != "all" else []
    if database.options["year"]:
        chosen.append(facts.period_noun.many)
    return f"Of the chosen {' and '.join(chosen)}, nothing was left out." if chosen else "Nothing was left out."
