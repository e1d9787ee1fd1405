"""A sample's findings as labelled lines, the answer first. The summary and the report both open with them."""

from collections import defaultdict

from wbc_dask.errors import counted, listing
from wbc_dask.words import one_country, robustness
from wbc_dask.words.facts import Facts, Row, with_article
from wbc_dask.words.wording import (
    NOTHING,
    Line,
    apart,
    between,
    more_or_less,
    named,
    part,
    spans,
)

TWO_INCOMES = (
    "The GSS and the living standard answer different questions. The first asks how many times a country's spending "
    "would buy the base's way of life at local prices, and can rank two countries against their own choices. The "
    "second asks what each country's own way of life would cost in the base, and never does."
)
STRICTER = "If budget shares may not change with income (homothetic tastes)"


class Findings(Facts):
    """The findings of every sample, in plain text."""

    def what_was_read(self, sample: str) -> str:
        """The size of the sample, its base, and what was left out."""
        about, base = self.rows("samples", sample)[0], self.base(sample)
        size = f"{counted(about['countries'], *self.units(sample))} and {counted(about['goods'], 'good')}"
        if self.one_country(sample):
            size += f" of {with_article(self.place(sample, base))}"
        against = f", with {self.called(sample, base)} as the base" if about["countries"] > 1 else ""
        return f"{size}{against}. {self._left_out(sample)}"

    def lines(self, sample: str, tastes: str) -> list[Line]:
        """The paper's findings, and then those on living standards."""
        if self.rows("samples", sample)[0]["countries"] == 1:
            years = len(self.database.samples) > 1
            remedy = "--pool compares its years with each other." if years else "Add other economies, or other years."
            return [Line("No comparison", f"There is one economy, and so no pair to compare. {remedy}")]
        prices = [Line("Same tastes?", self._hub(sample, tastes)), Line("Price indices", self._indices(sample, tastes))]
        order = Line("Better off", self._order(sample, tastes))
        if self.one_country(sample):
            cost, living = one_country.lines(self, sample, tastes)
            return [cost, *prices, order, living]
        return [*prices, *self._totals(sample, tastes), order, *self._living(sample, tastes)]

    def stricter(self, sample: str) -> Line:
        """The findings under homothetic tastes in brief, to follow those under general tastes."""
        found, latest = (
            self.rows("consistency", sample, "homothetic")[0],
            self.rows("headlines", sample, "homothetic")[-1],
        )
        total, geks = (
            self.rows("samples", sample)[0]["countries"],
            self.by_method("appraisal", sample, "homothetic")["geks"],
        )
        fits = f"all {total:,}" if found["hub_size"] == total else f"{found['hub_size']:,} of the {total:,}"
        text = f"{STRICTER}, one consumer fits {fits}{_how_found(found)}. GEKS is then outside the bounds for "
        text += f"{part(geks['error_rate'])} of pairs" if geks["error_rate"] else "no pair"
        if latest["output"] is not None and not self.one_country(sample):
            text += f", and the GSS's total is {_against_geks(latest['output_gap'])}"
        return Line("Stricter test", text + ".")

    def how_firm(self, sample: str) -> list[Line]:
        """What the stress test found."""
        return robustness.lines(self, sample)

    def _left_out(self, sample: str) -> str:
        codes: dict[str, dict[str, None]] = {"good": {}, "data": {}, "request": {}, "empty": {}}
        for row in self.rows("exclusions", sample):
            if row["kind"] == "good":
                codes["good"][row["name"]] = None
            elif row["cause"] != "aggregate":
                codes[row["cause"]][self.place(sample, row["code"])] = None
        goods, gaps, chosen, empty = codes.values()
        some = ", in some or all years" if sample == "pooled" else ""
        parts = [
            f"the good{'s' * (len(goods) > 1)} {listing(goods, 5)}" if goods else "",
            f"{named(gaps, 5)}, for gaps in the data{some}" if gaps else "",
            f"{counted(len(chosen), 'economy', 'economies')} at your request" if chosen else "",
            f"{counted(len(empty), 'economy', 'economies')} with no data{some}" if empty else "",
        ]
        return "Left out: " + "; ".join(filter(None, parts)) + "." if any(parts) else "Nothing was left out."

    def _hub(self, sample: str, tastes: str) -> str:
        found, plural = self.rows("consistency", sample, tastes)[0], self.units(sample)[1]
        outsiders = [self.name(sample, row["country"]) for row in self.rows("outsiders", sample, tastes)]
        size, total = found["hub_size"], found["hub_size"] + len(outsiders)
        who = "One consumer" if tastes == "general" else "One consumer whose budget shares do not change with income"
        if not outsiders:
            return f"Yes. {who} could have chosen the baskets of all {total:,} {plural}."
        which = self._pooled_outsiders(outsiders, self.one_country(sample)) if sample == "pooled" else named(outsiders)
        answer = "Yes, but you named a smaller hub." if found["consistent"] else "Not for all."
        share = "" if self.one_country(sample) else f", with {part(found['output_share'])} of the spending"
        share += " per head" * bool(share and found["population_share"] is None)
        return (
            f"{answer} {who} could have chosen the baskets of {size:,} of the {total:,} {plural}{_how_found(found)}. "
            f"They are called the hub{share}. Outside it: {which}."
        )

    @staticmethod
    def _pooled_outsiders(names: list[str], one_country: bool) -> str:
        """By country, those with the most years first."""
        years = defaultdict(list)
        for place, _, year in (name.rpartition(" ") for name in names):
            years[place].append(int(year))
        if one_country:
            return spans(*years.values())
        ranked = sorted(years, key=lambda place: (-len(years[place]), place))
        shown = [f"{p} ({years[p][0] if len(years[p]) == 1 else counted(len(years[p]), 'year')})" for p in ranked]
        return named(shown, 5) + " economies" * (len(shown) > 5)

    def _indices(self, sample: str, tastes: str) -> str:
        geks = self.by_method("appraisal", sample, tastes)["geks"]
        floor = self.rows("consistency", sample, tastes)[0]["error_floor"]
        lead = f"That consumer's choices put bounds on the cost of living between any two {self.units(sample)[1]}."
        if not geks["error_rate"]:
            return f"{lead} GEKS, the formula of official PPPs, lies inside them for every pair."
        return (
            f"{lead} GEKS, the formula of official PPPs, lies outside them for {part(geks['error_rate'])} of pairs, "
            f"and then misses by {part(geks['error_magnitude'])} on average."
            + f" No index of its kind could get below {part(floor)} of pairs."
            * (floor >= 0.0005)
        )

    def _totals(self, sample: str, tastes: str) -> list[Line]:
        latest, label = self.rows("headlines", sample, tastes)[-1], self.total_name(sample).capitalize()
        if latest["output"] is None:
            return [Line(label, "It needs populations, which the input lacks, and so does inequality.")]
        when, base = f"In {latest['year']}, " * (sample == "pooled"), self.called(sample, self.base(sample))
        gss, geks = apart(latest["output"], latest["geks_output"])
        gap = "the same as by GEKS" if gss == geks else f"{more_or_less(latest['output_gap'])} than the {geks} by GEKS"
        ginis = apart(abs(latest["gini"]), abs(latest["geks_gini"]), form=lambda gini, digits: f"{gini:.{digits}f}")
        return [
            Line(
                label,
                f"{when}{self.money(sample, gss)} by the generalised star system (GSS), which takes each parity from "
                f"the middle of its bounds. That is {gap}.",
            ),
            Line("Other bases", self._bases(sample, tastes, base)),
            Line("Inequality", f"The Gini index between economies is {ginis[0]} by the GSS and {ginis[1]} by GEKS."),
        ]

    def _bases(self, sample: str, tastes: str, base: str) -> str:
        gaps, lead = self.rows("bases", sample, tastes)[-1], f"The GSS prices the living standard of {base}."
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
        if not (totals := self.rows("living", sample, tastes)):
            return []
        cost = self.money(sample, between(totals[-1]["output_low"], totals[-1]["output_high"]))
        verb = f"did in {totals[-1]['year']}" if sample == "pooled" else "do"
        text = f"For everyone to live as they {verb} would cost {cost}, at the prices of "
        lines = [Line("Living standard", f"{text}{self.called(sample, self.base(sample))}.")]
        return lines + [Line("Why they differ", TWO_INCOMES)] * (tastes == "general")


def _how_found(found: Row) -> str:
    """How far a hub can be from the largest."""
    limit, greedy = found["hub_size_limit"] or found["most"], found["seed"] is not None
    if found["consistent"] or limit == found["hub_size"]:
        return ""
    if limit is None:
        return " (by a quick search; a larger group may exist)" if greedy else " (the group that you named)"
    return f" ({'by a quick search' if greedy else 'the best found'}; the largest such group has {limit:,} at most)"


def _against_geks(gap: float) -> str:
    return "the same as by GEKS" if abs(gap) <= NOTHING else f"{more_or_less(gap)} than by GEKS"
