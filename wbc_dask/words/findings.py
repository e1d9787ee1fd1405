"""A sample's findings as labelled lines, the answer first. The summary and the report both open with them."""

from collections import defaultdict

from wbc_dask.errors import counted, listing
from wbc_dask.words import chains, changes, composition, robustness, substitution, suspects
from wbc_dask.words.facts import Facts
from wbc_dask.words.one_country import Span
from wbc_dask.words.wording import (
    NOTHING,
    Line,
    apart,
    between,
    more_or_less,
    named,
    of_pairs,
    part,
    sentence,
)

STRICTER = "If budget shares may not change with income (homothetic tastes)"
FEW_GOODS = 30


class Findings(Facts):
    """The findings of every sample, in plain text."""

    def what_was_read(self, sample: str) -> str:
        """The size of the sample, its base, and what was left out."""
        return composition.what_was_read(self, sample)

    def estimates(self, sample: str) -> Line | None:
        """How much of the sample rests on estimated prices, if any does."""
        return composition.estimates(self, sample)

    def doubts(self, listed: str = suspects.IN_THE_TABLE) -> list[Line]:
        """One line on the suspects of all samples, if there are any."""
        if not self.suspects:
            return []
        return [suspects.question([one for _, one in self.suspects], self.dropped_suspects, listed)]

    @property
    def dropped_suspects(self) -> bool:
        """Whether the run left out suspect sales and prices."""
        return bool(self.database.options.get("suspects") == "drop")

    def changes(self) -> list[Line]:
        """What changes from period to period, besides the prices and the baskets."""
        return changes.lines(self)

    def how_firm(self, sample: str) -> list[Line]:
        """What the stress test found."""
        return robustness.lines(self, sample)

    def lines(self, sample: str, tastes: str) -> list[Line]:
        """The paper's findings, and then those on living standards."""
        if sample not in self.database.compared:
            return [Line("No comparison", self._no_comparison(sample))]
        first = [line] if (line := self.estimates(sample)) else []
        prices = [Line("Same tastes?", self._hub(sample, tastes)), Line("Price indices", self._indices(sample, tastes))]
        prices += self.across_periods(sample, tastes)
        order = Line("Better off", self._order(sample, tastes))
        if self.one_country(sample):
            span = Span(self, sample, tastes)
            return [
                *first,
                span.cost_of_living(),
                span.is_the_gss_true(),
                *chains.lines(span),
                *prices,
                order,
                span.living_standard(),
            ]
        return [*first, *prices, *self._totals(sample, tastes), order, *self._living(sample, tastes)]

    def stricter(self, sample: str) -> Line:
        """The findings under homothetic tastes in brief, to follow those under general tastes."""
        size, total = (
            self.rows("consistency", sample, "homothetic")[0]["hub_size"],
            len(self.rows("countries", sample)),
        )
        latest, geks = self.latest(sample, "homothetic"), self.by_method("appraisal", sample, "homothetic")["geks"]
        fits = f"all {total:,}" if size == total else f"{size:,} of the {total:,}"
        text = f"{STRICTER}, one consumer fits {fits}{self._caveat(sample, 'homothetic')}. GEKS is then outside the "
        text += f"bounds for {of_pairs(geks['error_rate'])}"
        if latest["output"] is not None and latest["countries"] > 1:
            text += f", and the GSS's total is {_against_geks(latest['output_gap'])}"
        if size == total and self.one_country(sample):
            text += f". {Span(self, sample, 'homothetic').narrowed()}"
        return Line("Stricter test", text + ".")

    def hub_caveat(self, sample: str, tastes: str) -> str:
        """What keeps the hub from being plainly the largest group, as a phrase. It is empty if nothing does."""
        found = self.rows("consistency", sample, tastes)[0]
        if not self.rows("outsiders", sample, tastes):
            return ""
        if self.database.options["hub"]:
            return "the group that you named"
        limit, held = found["hub_size_limit"] or found["most"], self.held(sample)
        group = f"such group that holds {held}" if held else "such group"
        if limit == found["hub_size"]:
            return f"the largest {group}" if held else ""
        how = "the best found" if found["seed"] is None else "by a quick search"
        return f"{how}; " + (f"the largest {group} has {limit:,} at most" if limit else "a larger group may exist")

    def gss_rule(self, sample: str, tastes: str) -> str:
        """What the GSS does for its parities, to follow "which"."""
        if self.by_budget(sample, tastes):
            return "takes a hub member's parity from the middle of its bounds, and an outsider's from its own budget"
        return "takes each parity from the middle of its bounds"

    def by_budget(self, sample: str, tastes: str) -> bool:
        """Whether there are outsiders, and the GSS values them from their own budgets."""
        return self.database.options["outsiders"] == "budget" and bool(self.rows("outsiders", sample, tastes))

    def _caveat(self, sample: str, tastes: str) -> str:
        return f" ({caveat})" if (caveat := self.hub_caveat(sample, tastes)) else ""

    def _no_comparison(self, sample: str) -> str:
        place, period, database = self.place_noun, self.period_noun, self.database
        lead = f"There is one {self.units(sample).one}, and so no pair to compare."
        if remedy := self.gaps_remedy([self.observation(sample, self.base(sample))["period"]]):
            return lead + remedy
        if database.compared:
            return f"{lead} There are more in {self.spans(database.compared, 4)}."
        if len(database.samples) > 1:
            return f"{lead} --pool compares its {period.many} with each other."
        return f"{lead} Add other {place.many}, or other {period.many}."

    def _hub(self, sample: str, tastes: str) -> str:
        found, plural = self.rows("consistency", sample, tastes)[0], self.units(sample).many
        size, total = found["hub_size"], len(self.rows("countries", sample))
        who = "One consumer" if tastes == "general" else "One consumer whose budget shares do not change with income"
        if size == total:
            return f"Yes. {who} could have chosen the baskets of all {total:,} {plural}."
        answer = "Yes, but you named a smaller hub." if found["consistent"] else "Not for all."
        spending = "spending per head" if found["population_share"] is None else "spending"
        share = "" if self.one_country(sample) else f", with {part(found['output_share'])} of the {spending}"
        return (
            f"{answer} {who} could have chosen the baskets of {size:,} of the {total:,} {plural}"
            f"{self._caveat(sample, tastes)}. {'It is' if size == 1 else 'They are'} called the hub{share}. "
            f"Outside it: {self._outsiders(sample, tastes)}."
        )

    def _outsiders(self, sample: str, tastes: str) -> str:
        """In a pool by place, those with the most periods first."""
        rows = self.rows("outsiders", sample, tastes)
        if not self.database.pooled:
            return named(self.name(sample, row["country"]) for row in rows)
        if self.one_country(sample):
            return self.spans(row["period"] for row in rows)
        periods = defaultdict(list)
        for row in rows:
            periods[self.place(sample, row["country"])].append(row["period"])
        shown = [
            f"{place} ({self.when(own[0]) if len(own) == 1 else self.period_noun.counted(len(own))})"
            for place, own in sorted(periods.items(), key=lambda item: (-len(item[1]), item[0]))
        ]
        return f"{named(shown, 5)} {self.place_noun.many}" if len(shown) > 5 else named(shown)

    def _indices(self, sample: str, tastes: str) -> str:
        geks = self.by_method("appraisal", sample, tastes)["geks"]
        lead = f"That consumer's choices put bounds on the cost of living between any two {self.units(sample).many}."
        lead += " GEKS" if self.one_country(sample) else " GEKS, the formula of official PPPs,"
        if not geks["error_rate"]:
            return f"{lead} lies inside them for every pair."
        text = f"{lead} lies outside them for {of_pairs(geks['error_rate'])}, and then misses by "
        text += f"{part(geks['error_magnitude'])} on average."
        if (floor := self.rows("consistency", sample, tastes)[0]["error_floor"]) >= 0.0005:
            text += f" No index of its kind could get below {of_pairs(floor)}."
        if (goods := self.rows("samples", sample)[0]["goods"]) <= FEW_GOODS:
            text += f" Coarse goods tend to raise the rate, and there are only {goods} here."
        return text

    def across_periods(self, sample: str, tastes: str) -> list[Line]:
        """Parities that came with the data are held against all of a pool's pairs, which they may not be meant for."""
        within, own = self.by_method("within", sample, tastes), self.database.options["index"]
        given = [method for method in ("exchange_rate", *own) if method in within]
        period, places = self.period_noun, self.place_noun.many
        if not self.database.pooled or len(self.database.periods) == 1 or not given:
            return []
        if self.one_country(sample):
            text = f"Exchange rates compare places, not {period.many}, so their record here means little."
            return [Line("Exchange rates", text)] if "exchange_rate" in given else []
        rates = listing(f"{part(within[method]['error_rate'])} for {_in_sentence(method)}" for method in given)
        subject = f"Exchange rates, and PPPs made {period.one} by {period.one}," if own else "Exchange rates"
        return [
            Line(
                "Within periods",
                f"{subject} compare {places} within a {period.one}, but their record counts the pairs across "
                f"{period.many} too. Within {period.many}, the share of pairs outside the bounds is {rates}, against "
                f"{part(within['geks']['error_rate'])} for GEKS.",
            )
        ]

    def _totals(self, sample: str, tastes: str) -> list[Line]:
        latest, label = self.latest(sample, tastes), sentence(self.total_name(sample))
        if latest["output"] is None:
            return [
                Line(label, "It needs populations, which the input lacks, and so does inequality."),
                self._gss_alone(sample, tastes, latest["period"]),
            ]
        if latest["countries"] == 1:
            return [self._gss_alone(sample, tastes, latest["period"])]
        when = f"{sentence(self.during(latest['period']))}, " if self.database.pooled else ""
        gss, geks = apart(latest["output"], latest["geks_output"])
        gap = "the same as by GEKS" if gss == geks else f"{more_or_less(latest['output_gap'])} than the {geks} by GEKS"
        ginis = apart(abs(latest["gini"]), abs(latest["geks_gini"]), form=lambda gini, digits: f"{gini:.{digits}f}")
        return [
            Line(
                label,
                f"{when}{self.money(sample, gss)} by the generalised star system (GSS), which "
                f"{self.gss_rule(sample, tastes)}. That is {gap}.",
            ),
            substitution.line(self, sample, tastes, latest["period"]),
            Line("Other bases", self._bases(sample, tastes, latest["period"])),
            Line(
                "Inequality",
                f"The Gini index between {self.place_noun.many} is {ginis[0]} by the GSS and {ginis[1]} by GEKS.",
            ),
        ]

    def _gss_alone(self, sample: str, tastes: str, period: str | None) -> Line:
        """What the GSS is, where no total has said so."""
        what = f"The generalised star system (GSS) {self.gss_rule(sample, tastes)}."
        return Line(substitution.LABEL, f"{what} {substitution.of_sample(self, sample, tastes, period)}")

    def _bases(self, sample: str, tastes: str, period: str | None) -> str:
        gaps = next(row for row in self.rows("bases", sample, tastes) if row["period"] == period)
        lead = f"The GSS prices the living standard of {self.called(sample, self.base(sample))}."
        if self.by_budget(sample, tastes):
            own = "" if gaps["own"] is None else f", which alone makes the total {_against_geks(gaps['own'])}"
            lead += f" To compare bases, outsiders are valued from their bounds like the rest{own}."
        if _against_geks(gaps["least"]) == _against_geks(gaps["most"]):
            return f"{lead} At that of any member of the hub, its total is {_against_geks(gaps['least'])}."
        least, most = (
            f"{_against_geks(gaps[end])} ({self.name(sample, gaps[end + '_base'])})" for end in ("least", "most")
        )
        larger = {0: "none", gaps["bases"]: "all"}.get(gaps["larger"], f"{gaps['larger']:,}")
        return (
            f"{lead} Taking each of the hub's {gaps['bases']:,} in turn, its total runs from {least} to "
            f"{most.replace(' than by GEKS', '')}, and is the larger for {larger} of them."
        )

    def _order(self, sample: str, tastes: str) -> str:
        size, found = (
            self.rows("consistency", sample, tastes)[0]["hub_size"],
            self.by_method("reversals", sample, tastes),
        )
        pairs, (gss, geks) = found["gss"]["pairs"], (found[method]["reversed"] for method in ("gss", "geks"))
        whose = "the hub's" if self.rows("outsiders", sample, tastes) else "the"
        if not pairs:
            return "The data do not show for any pair which of the two is better off."
        lead = (
            f"The data settle which is better off for {pairs:,} of {whose} {counted(size * (size - 1) // 2, 'pair')}."
        )
        if not gss and not geks:
            return f"{lead} Real income (spending over the parity) agrees for every one, by the GSS and by GEKS."
        gss, geks = (f"{count:,}" if count else "none" for count in (gss, geks))
        return (
            f"{lead} Real income (spending over the parity) ranks {gss} of them the wrong way round by the GSS, and "
            f"{geks} by GEKS."
        )

    def _living(self, sample: str, tastes: str) -> list[Line]:
        latest = self.latest(sample, tastes)
        if latest["output"] is None or latest["countries"] == 1:
            return []
        total = next(row for row in self.rows("living", sample, tastes) if row["period"] == latest["period"])
        cost = self.money(sample, between(total["output_low"], total["output_high"]))
        verb = f"did {self.during(latest['period'])}" if self.database.pooled else "do"
        base = self.called(sample, self.base(sample))
        text = f"For everyone to live as they {verb} would cost {cost}, at the prices of {base}."
        return [Line("Living standard", text)]

    def why_they_differ(self, sample: str, tastes: str) -> list[Line]:
        """Why the GSS's total is not that of the living standards. The summary has no room for it."""
        if tastes != "general" or self.one_country(sample) or not self._living(sample, tastes):
            return []
        one, many = self.member_noun
        why = (
            f"The GSS and the living standard answer different questions. The first asks how many times a {one}'s "
            f"spending would buy the base's way of life at local prices, and can rank two {many} against their own "
            f"choices. The second asks what each {one}'s own way of life would cost in the base, and never does."
        )
        return [Line("Why they differ", why)]


def _in_sentence(method: str) -> str:
    return "exchange rates" if method == "exchange_rate" else f"your index {method}"


def _against_geks(gap: float) -> str:
    return "the same as by GEKS" if abs(gap) <= NOTHING else f"{more_or_less(gap)} than by GEKS"
