"""What it would take for the GSS to be true, and what the bounds come to if the elasticity is 1 at most."""

import math

from wbc_dask.words.facts import Facts, Row
from wbc_dask.words.wording import NOTHING, Line, between, number, part

LABEL = "Is the GSS true?"
AT_ONE = "At an elasticity of 1, budget shares do not respond to prices."
SILENT = "The data do not say where in the bounds the truth lies."


def of_sample(facts: Facts, sample: str, tastes: str, period: str | None) -> str:
    """For one period's parities, and for their total if there are populations."""
    total = _of_period(facts.rows("ranges", sample, tastes), period)
    allowed = f"The data allow a total {between(total['output_low'], total['output_high'])}. " if total else ""
    if reason := why_no_limit(facts, sample, tastes):
        return allowed + reason
    found = _of_period(facts.rows("limited", sample), period)
    if found is None:  # the base is the period's only place
        return allowed + SILENT
    half = "Half of the GSS's parities"
    if facts.database.pooled and period:
        half += f" {facts.during(period)}"
    lead = allowed + _needs(f"{half} hold", f"{half} need", found["needed"])
    if found["contradicted"]:
        return f"{lead} {_contradicted(' for ' + facts.place_noun.counted(found['contradicted']))}"
    if limited := _of_period(facts.rows("limited_totals", sample), period):
        consequence = f"the total is {between(limited['output_low'], limited['output_high'])}"
    else:
        width = f"{part(found['limited_width'])} above its lower bound, in place of {part(found['width'])}"
        consequence = f"a parity is typically at most {width}"
    return f"{lead} {_then(consequence)}{in_other_periods(facts, sample, period)}"


def of_pair(needed: float, limited: float, upper: float, backwards: bool = False) -> str:
    """For one parity, with its lower bound at a limit of 1. ``backwards`` gives the range of 1 over the cost."""
    lead = _needs("The GSS's figure holds", "The GSS's figure needs", needed)
    if limited > upper * (1 + NOTHING):
        return f"{lead} {_contradicted(' here')}"
    low, high = sorted((1 / limited, 1 / upper) if backwards else (limited, upper))
    return f"{lead} {_then('the figure is ' + between(low, high, 4))}"


def in_other_periods(facts: Facts, sample: str, period: str | None) -> str:
    """To follow a period's narrower range. A pool has one consumer, so a limit that fails anywhere is in doubt."""
    failing = [row["period"] for row in facts.rows("limited", sample) if row["contradicted"]]
    if not failing or period in failing:
        return ""
    return f" But the data contradict so low a limit in {len(failing):,} of the other {facts.period_noun.many}."


def line(facts: Facts, sample: str, tastes: str, period: str | None) -> Line:
    """``of_sample``, as a line of the findings."""
    return Line(LABEL, of_sample(facts, sample, tastes, period))


def why_no_limit(facts: Facts, sample: str, tastes: str, base: str | None = None) -> str:
    """What to say if no limit can narrow a base's bounds, by default those of the run's. It is empty if one can."""
    base = base or facts.base(sample)
    if tastes != "general":
        return f"{SILENT} A limit on substitution narrows them under general tastes only."
    if any(row["country"] == base for row in facts.rows("outsiders", sample, tastes)):
        return (
            f"{SILENT} Nor can a limit on substitution narrow them, since {facts.called(sample, base)} is outside the "
            "hub."
        )
    return ""


def _needs(holds: str, needs: str, elasticity: float) -> str:
    if not elasticity:
        return f"{needs} no switching to cheaper goods."
    if math.isinf(elasticity):
        return f"{holds} only if people switch to cheaper goods almost without limit."
    return f"{holds} only if people switch to cheaper goods with an elasticity of {number(elasticity, 2)} or more."


def _then(consequence: str) -> str:
    return f"{AT_ONE} If it is no higher than that, {consequence}."


def _contradicted(where: str) -> str:
    return f"{AT_ONE} The data contradict so low a limit{where}, so it gives no narrower range."


def _of_period(rows: list[Row], period: str | None) -> Row | None:
    return next((row for row in rows if row["period"] == period), None)
