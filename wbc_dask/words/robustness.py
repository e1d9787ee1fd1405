"""What the stress test found."""

from collections.abc import Callable

from wbc_dask.db.records import records
from wbc_dask.errors import counted
from wbc_dask.words import substitution
from wbc_dask.words.facts import Facts, Row
from wbc_dask.words.wording import (
    NOTHING,
    Line,
    coefficient,
    columns,
    method_name,
    named,
    of_pairs,
    paragraph,
    percent,
    sentence,
)

ENOUGH_DRAWS = 20
WHY_LOWER = "Noise sets prices further apart, which widens the bounds and so lowers error rates."
WHY_HIGHER = "Noise moves the bounds as well as the indices, and here adds violations that the data do not have."


def lines(facts: Facts, sample: str) -> list[Line]:
    """What was done, and then the findings under error in the prices, without each country, with waste, by chance."""
    with facts.database.connection():
        done = Line("What was done", _what_was_done(facts))
        if sample not in facts.database.compared:
            return [done, Line("No comparison", f"There is one {facts.units(sample).one}, and so nothing to stress.")]
        texts = {
            "Same tastes?": _hub(facts, sample),
            "Price indices": _indices(facts, sample),
            "Shifted ranges": missed(facts, sample),
            **_totals(facts, sample),
            "Most influence": _influence(facts, sample),
            "Waste": _waste(facts, sample),
            "By chance": _power(facts, sample),
        }
    return [done, *(Line(label, text) for label, text in texts.items() if text)]


def missed(facts: Facts, sample: str) -> str:
    """Which indices' ranges leave out the error rate that the data have, and why. It is empty if none does."""
    rates = sorted(_findings(facts, sample, "error_rate"), key=lambda row: (row["method"] != "geks", row["method"]))
    parts = []
    for side, why in (("below", WHY_LOWER), ("above", WHY_HIGHER)):
        if methods := [method_name(row["method"]) for row in rates if shift(row) == side]:
            parts.append(f"For {named(methods, 4)}, the whole range lies {side} the rate that the data have. {why}")
    if parts:
        few = _stress(facts)["draws"] < ENOUGH_DRAWS
        parts.append(
            "With so few repetitions it may also be chance." if few else "So read no range as a margin of error."
        )
    return " ".join(parts)


def overview(facts: Facts) -> str:
    """A table of every sample's stress test, and why some ranges leave out the data's own rate."""
    period, shifted = facts.period_noun, dict[str, list[str]]()
    rows = [[sentence(period.one), "hub with noise", "GEKS outside", "with noise", "better than chance"]]
    for sample in facts.database.compared:
        (hub,), (geks,) = _findings(facts, sample, "hub_size"), _findings(facts, sample, "error_rate", "geks")
        shuffled = rivals(facts, sample).get("shuffled")
        verdict = "-" if shuffled is None else "yes" if _beats_chance(shuffled) else "not shown"
        rows.append([sample, _range(hub, _whole), percent(geks["value"]), _range(geks, percent), verdict])
        if side := shift(geks):
            shifted.setdefault(side, []).append(sample)
    notes = [
        paragraph(
            f"In {facts.spans(samples)}, GEKS's whole range lies {side} the rate that the data have. "
            + (WHY_LOWER if side == "below" else WHY_HIGHER)
        )
        for side, samples in shifted.items()
    ]
    return "\n\n".join([columns(rows, indent=""), *notes])


def _what_was_done(facts: Facts) -> str:
    database, stress = facts.database, _stress(facts)
    text = (
        f"The analysis under general tastes was repeated {counted(stress['draws'], 'time')}, with a random error of "
        f"about {stress['noise'] * 100:g}% in each price. Each range holds 95% of the repetitions. The ranges follow "
        "from that assumed error, and are not sampling errors."
    )
    if "general" not in database.tastes:
        text += " The run assumed homothetic tastes, which are not stressed, so these figures are not the run's."
    if database.options["hub"]:
        text += " The hub is the group that you named with --hub, less any that the noise makes inconsistent."
    if database.options["keep"]:
        text += " The hub holds those that you named with --keep, less any that the noise makes inconsistent."
    if any(facts.rows("estimates", sample) for sample in database.samples):
        text += " Estimated prices get the same error as observed ones, although they are less certain."
    return text


def _hub(facts: Facts, sample: str) -> str:
    (size,) = _findings(facts, sample, "hub_size")
    total = facts.units(sample).counted(len(facts.rows("countries", sample)))
    lead = "The hub keeps" if facts.database.options["hub"] else "One consumer could have chosen the baskets of"
    some = "all" if size["low"] == len(facts.rows("countries", sample)) else f"{_range(size, _whole)} of the"
    return f"{lead} {some} {total}{_without_noise(size, _whole)}."


def _indices(facts: Facts, sample: str) -> str:
    (geks,) = _findings(facts, sample, "error_rate", "geks")
    ranking = _rows(facts, "stress_ranking", sample)[0]["whole_ranking"]
    return (
        f"GEKS lies outside the bounds for {_range(geks, percent)} of pairs{_without_noise(geks, percent)}. The "
        f"indices keep their order, from best to worst, in {percent(ranking, 0)} of the repetitions."
    )


def _totals(facts: Facts, sample: str) -> dict[str, str]:
    latest = facts.latest(sample, facts.database.tastes[0])
    if latest["output"] is None or latest["countries"] == 1:
        return {}
    gap, gini = (
        next(row for row in _findings(facts, sample, statistic, "gss") if row["period"] == latest["period"])
        for statistic in ("output_gap", "gini")
    )
    the = f"{sentence(facts.during(latest['period']))}, the" if facts.database.pooled else "The"
    return {
        sentence(facts.total_name(sample)): (
            f"{the} GSS differs from GEKS by {_range(gap, _signed)}{_without_noise(gap, _signed)}."
        ),
        substitution.LABEL: substitution.of_sample(facts, sample, facts.database.tastes[0], latest["period"]),
        "Inequality": (
            f"{the} Gini index by the GSS is {_range(gini, coefficient)}{_without_noise(gini, coefficient)}."
        ),
    }


def _influence(facts: Facts, sample: str) -> str:
    effects = ("error_rate_change", "output_gap_change", "gini_change")
    rows = sorted(_rows(facts, "influence", sample), key=lambda row: row["rank"])
    first = [row["country"] for row in rows[:3] if any(abs(row[effect] or 0) > NOTHING for effect in effects)]
    names = named(facts.name(sample, country) for country in first)
    return f"Leaving out one of the {facts.units(sample).many} changes the findings most for {names}." if first else ""


def _waste(facts: Facts, sample: str) -> str:
    geks = {row["efficiency"]: row for row in _rows(facts, "stress_efficiency", sample) if row["method"] == "geks"}
    if not geks:
        return "A new `wbc stress` shows what would change if some of each budget may be misspent."
    exact, little, more = geks[1.0], geks[0.99], geks[0.95]
    total, units = len(facts.rows("countries", sample)), facts.units(sample)
    whose = "" if exact["hub_size"] == total else " whose base is in the hub"
    if exact["error_rate"]:
        text = (
            f"GEKS is outside the bounds for {of_pairs(exact['error_rate'])}{whose}. If 1% of each budget may be "
            f"misspent, the bounds widen, and it is outside for {of_pairs(little['error_rate'])}. At 5% it is outside "
            f"for {of_pairs(more['error_rate'])}"
        )
    else:
        text = f"If 5% of each budget may be misspent, GEKS is outside the bounds for {of_pairs(more['error_rate'])}"
    fits = f"all {units.counted(total)}" if more["hub_size"] == total else f"{more['hub_size']:,} of the {total:,}"
    text += f", and the hub has {fits}."
    if None not in (exact["output_gap"], more["output_gap"]) and not facts.one_country(sample):
        text += f" The GSS then differs from GEKS by {_signed(more['output_gap'])}, against "
        text += f"{_signed(exact['output_gap'])} with no waste"
        by_budget = facts.database.options["outsiders"] == "budget" and exact["hub_size"] < total
        text += ", if outsiders are valued from their bounds." if by_budget else "."
    return text


def _power(facts: Facts, sample: str) -> str:
    if not (found := rivals(facts, sample)):
        return "A new `wbc stress` shows how many would fit if choices were random."
    shuffled, options = found["shuffled"], facts.database.options
    verdict = "is better" if _beats_chance(shuffled) else "is not shown to be better"
    hub = "their largest hub, whatever you named" if options["hub"] or options["keep"] else "the hub"
    dealt = f"whole {facts.place_noun.many}" if _several_pooled(facts, sample) else f"the {facts.units(sample).many}"
    return (
        f"The fit {verdict} than chance. The data leave {shuffled['outsiders']:,} outside {hub}. Dealing the budget "
        f"shares out to {dealt} at random typically leaves {shuffled['median']:,g}, and does as well as the data in "
        f"{round(shuffled['as_good'] * shuffled['draws']):,} of {counted(shuffled['draws'], 'draw')}. Wholly random "
        f"shares leave {found['uniform']['median']:,g}."
    )


def rivals(facts: Facts, sample: str) -> dict[str, Row]:
    """The test of chance, by rival.

    A pool that was stressed before ``stress_efficiency`` came has none. Its test shuffled single periods, and so
    flattered the data.
    """
    if _several_pooled(facts, sample) and not _rows(facts, "stress_efficiency", sample):
        return {}
    return {row["rival"]: row for row in _rows(facts, "stress_power", sample)}


def _several_pooled(facts: Facts, sample: str) -> bool:
    return facts.database.pooled and not facts.one_country(sample)


def _beats_chance(rival: Row) -> bool:
    from wbc_dask.method.power import better_than_chance  # the method takes a second to import

    return better_than_chance(rival["as_good"], rival["draws"])


def _stress(facts: Facts) -> Row:
    with facts.database.connection() as db:
        return records(db, "from stress")[0]


def _rows(facts: Facts, table: str, sample: str) -> list[Row]:
    """A sample's rows of a stress table. A file that was stressed by an earlier release lacks some tables."""
    with facts.database.connection() as db:
        return records(db, f"from {table} where sample = ?", sample) if table in facts.tables else []


def _findings(facts: Facts, sample: str, statistic: str, method: str | None = None) -> list[Row]:
    rows = _rows(facts, "stress_findings", sample)
    return [row for row in rows if row["statistic"] == statistic and method in (None, row["method"])]


def shift(finding: Row) -> str:
    """Where the whole range lies, if it leaves out the value without noise."""
    if finding["high"] < finding["value"] - NOTHING:
        return "below"
    return "above" if finding["low"] > finding["value"] + NOTHING else ""


def _range(finding: Row, form: Callable[[float], str]) -> str:
    return " to ".join(dict.fromkeys(form(finding[end]) for end in ("low", "high")))


def _without_noise(finding: Row, form: Callable[[float], str]) -> str:
    return "" if form(finding["value"]) == _range(finding, form) else f" ({form(finding['value'])} without noise)"


def _whole(count: float) -> str:
    return f"{count:,.0f}"


def _signed(gap: float) -> str:
    return percent(gap, 1, "+")
