"""The findings of a cost-of-living study: one place's periods, pooled."""

from wbc_dask.db.records import records
from wbc_dask.words import substitution
from wbc_dask.words.facts import Facts, Row
from wbc_dask.words.wording import Line, amount, apart, between

PARITIES = """select method, parity, lower_bound, upper_bound,
        internal.violates(parity, lower_bound, upper_bound) as outside
    from parities where sample = ? and tastes = ? and country = ?"""
LIMITED = """select n.elasticity, lower_bound, upper_bound
    from substitution_needed as n join substitution_bounds as b using (sample, country)
    where b.elasticity = 1 and sample = ? and country = ?"""


class Span:
    """From the earlier to the later of the base period and the period furthest from it."""

    def __init__(self, facts: Facts, sample: str, tastes: str) -> None:
        self.facts, self.sample, self.tastes = facts, sample, tastes
        rows, numbers = facts.rows("countries", sample), {str(p): p.number for p in facts.database.periods}
        self.base = facts.observation(sample, facts.base(sample))
        self.far = max(rows, key=lambda row: abs(numbers[row["period"]] - numbers[self.base["period"]]))
        self.backwards = numbers[self.far["period"]] < numbers[self.base["period"]]
        self.earlier, self.later = sorted((self.base["period"], self.far["period"]), key=numbers.__getitem__)
        self.parities = {row["method"]: row for row in self._of_far(PARITIES)}

    def cost_of_living(self) -> Line:
        """The bounds, and what GEKS and the GSS say."""
        facts, (low, high, geks, star) = self.facts, self.figures("geks", "gss")
        by_budget = facts.database.options["outsiders"] == "budget" and any(
            row["country"] == self.far["country"] for row in facts.rows("outsiders", self.sample, self.tastes)
        )
        rule = f"from the budget of {facts.when(self.far['period'])}" if by_budget else "the middle of those bounds"
        return Line(
            "Cost of living",
            f"The living standard of {facts.when(self.base['period'])} cost "
            f"{low if low == high else f'between {low} and {high}'} times as much {facts.during(self.later)} as "
            f"{facts.during(self.earlier)}. The GEKS index says {geks}, and the generalised star system (GSS) says "
            f"{star}, {rule}.",
        )

    def is_the_gss_true(self) -> Line:
        """What its figure for the span needs, and the bounds at a limit of 1."""
        if reason := substitution.why_no_limit(self.facts, self.sample, self.tastes):
            return Line(substitution.LABEL, reason)
        with self.facts.database.connection() as db:
            needed, limited, upper = db.execute(LIMITED, [self.sample, self.far["country"]]).fetchall()[0]
        text = substitution.of_pair(needed, limited, upper, self.backwards)
        doubt = substitution.in_other_periods(self.facts, self.sample, self.far["period"])
        return Line(substitution.LABEL, text + doubt)

    def narrowed(self) -> str:
        """The bounds alone, to follow the findings under general tastes."""
        low, high = self.figures()
        when = f"{self.facts.during(self.later)} as {self.facts.during(self.earlier)}"
        return f"Living then cost {low if low == high else f'between {low} and {high}'} times as much {when}"

    @property
    def in_words(self) -> str:
        """``2018-12 to 2020-08``."""
        return f"{self.facts.when(self.earlier)} to {self.facts.when(self.later)}"

    def living_standard(self) -> Line:
        """What the furthest period's way of life costs at the base's prices."""
        facts = self.facts
        (own,) = self._of_far("from living_standards where sample = ? and tastes = ? and country = ?")
        cost = facts.money(self.sample, between(own["lower_bound"], own["upper_bound"]))
        return Line(
            "Living standard",
            f"To live as people did {facts.during(self.far['period'])} would cost {cost}"
            f"{'' if self.base['population'] is None else ' a head'} at the prices of "
            f"{facts.when(self.base['period'])}, when people spent {amount(self.base['expenditure'])}.",
        )

    def _of_far(self, query: str) -> list[Row]:
        with self.facts.database.connection() as db:
            return records(db, query, self.sample, self.tastes, self.far["country"])

    def _forwards(self, parity: float) -> float:
        return 1 / parity if self.backwards else parity

    def index(self, method: str) -> float:
        """What an index says of the span."""
        return self._forwards(self.parities[method]["parity"])

    def figures(self, *methods: str) -> list[str]:
        """The two bounds and then these indices. A rise of a few percent needs a fourth digit."""
        ends = sorted(self._forwards(self.parities["gss"][end]) for end in ("lower_bound", "upper_bound"))
        return apart(*ends, *map(self.index, methods), digits=4 if ends[0] < 1.5 else 3)

    def side(self, method: str) -> str:
        """Where that lies against the bounds."""
        if not self.parities[method]["outside"]:
            return "inside"
        return "above" if self.index(method) > self._forwards(self.parities[method]["upper_bound"]) else "below"
