"""Working out an explanation from the stored prices, quantities and hub."""

import numpy as np
import pandas as pd

from wbc_dask.errors import counted
from wbc_dask.explain import better_off
from wbc_dask.explain.explanation import Explanation, Section
from wbc_dask.method import proofs, substitution
from wbc_dask.method.appraisal import standing
from wbc_dask.method.bounds import CONSUMERS, GeneralConsumer, star
from wbc_dask.solvers.arrays import Vector
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.store.restore import Restored, restore
from wbc_dask.words.facts import UNNAMED_CURRENCY, Facts
from wbc_dask.words.substitution import of_pair, why_no_limit
from wbc_dask.words.wording import apart, between, method_name, number, part, percent, sentence


def explain(database: Database, base: str, partner: str, year: object, tastes: str | None) -> Explanation:
    """Both bounds of a pair with their evidence, an outsider's cycle, and where each index stands."""
    with database.connection():
        sample, tastes = database.choose(year, tastes)
        base, partner = database.country(sample, base, year), database.country(sample, partner, year)
        pair = "sample = ? and base = ? and partner = ?"
        bounds = database.frame(f"from bounds where {pair} and tastes = ?", [sample, base, partner, tastes]).iloc[0]
        indices = database.frame(
            f"select method, value from indices where {pair} order by 2, 1", [sample, base, partner]
        )
        query = "from cycles where sample = ? and tastes = ? and country in (?, ?) order by country <> ?"
        cycles = database.frame(query, [sample, tastes, base, partner, base])
        facts = Facts(database)
        writer = _Writer(facts, restore(database, sample), tastes)
        order = better_off.ranked(database, sample, tastes, (base, partner))
        living = better_off.living_standards(facts, sample, tastes, (base, partner))

    lower, upper = bounds["lower_bound"], bounds["upper_bound"]
    i, j = writer.codes.index(base), writer.codes.index(partner)
    if base != partner:
        steps = better_off.chain(writer.consumer, *map(writer.codes.index, order)) if order else []
        proof = {"better_off_chain": writer.steps(steps)} if order else {}
        writer.say(better_off.verdict(facts, sample, tastes, (base, partner), order), "Who is better off", **proof)
    writer.say(living)
    for cycle in cycles.itertuples():
        writer.cycle(
            "base_cycle" if cycle.country == base else "partner_cycle", list(cycle.countries), cycle.money_pump
        )
    for country in dict.fromkeys((i, j)):
        if not writer.consumer.hub[country] and writer.codes[country] not in set(cycles["country"]):
            why = "--hub does not name it" if database.options["hub"] else "the search for the hub was cut short"
            writer.say(f"{sentence(writer.label(country))} is outside only because {why}: no cycle keeps it out.")
    writer.lower(i, j)
    writer.upper(i, j)
    writer.indices(indices, lower, upper)
    if base != partner:
        writer.is_the_gss_true(i, j, lower, upper)
    opening = [SIMULATED if database.simulated else "", _opening(facts, bounds, bool(writer.consumer.hub[i]))]
    opening.append(writer.estimates())
    return Explanation(lower, upper, writer.tables, [Section(" ".join(filter(None, opening))), *writer.sections])


def _opening(facts: Facts, bounds: pd.Series, in_hub: bool) -> str:
    sample, base, partner = bounds["sample"], bounds["base"], bounds["partner"]
    here, there = facts.currency(sample, base), facts.currency(sample, partner)
    period = facts.observation(sample, base)["period"]
    when = "" if period is None or facts.database.pooled else f", {facts.during(period)}"
    times, alone = (
        between(bounds[low], bounds[high], 4)
        for low, high in (("lower_bound", "upper_bound"), ("classical_lower", "classical_upper"))
    )
    own = "what it cost then" if facts.one_country(sample) else "what it costs at home"
    units = f", both in {here}" if here == there else f", counting the first in {there} and the second in {here}"
    text = (
        f"What does the living standard of {facts.called(sample, base)} cost at the prices of "
        f"{facts.called(sample, partner)}{when}? {sentence(times)} times {own}"
        f"{'' if here == UNNAMED_CURRENCY else units}. That holds for one consumer, with {bounds['tastes']} tastes, "
        f"who could have chosen the baskets of a group of {facts.link_noun(sample).many} called the hub."
    )
    return f"{text} The pair's own data, without the others', give {alone}." if in_hub else text


class _Writer:
    """Collects the paragraphs and tables."""

    def __init__(self, facts: Facts, sample: Restored, tastes: str) -> None:
        self.facts, self.sample, self.market, self.codes = facts, sample, sample.market, sample.codes
        self.tastes = tastes
        self.noun = facts.link_noun(sample.label).one
        self.consumer = CONSUMERS[tastes](sample.market, sample.hubs[tastes])
        self.general = isinstance(self.consumer, GeneralConsumer)
        self.used = np.zeros_like(sample.filled)  # the prices that enter a proof, or a quantity in it
        self.tables: dict[str, pd.DataFrame] = {}
        self.sections: list[Section] = []

    def say(self, text: str, title: str = "", /, **table: pd.DataFrame) -> None:
        self.tables |= table
        self.sections.append(Section(text, next(iter(table.values()), None), title))

    def label(self, country: int) -> str:
        """The code that the tables show, or just the period if there is one place."""
        code, sample = self.codes[country], self.sample.label
        return self.facts.called(sample, code) if self.facts.one_country(sample) else code

    def named(self, country: int) -> str:
        label, name = self.label(country), self.facts.called(self.sample.label, self.codes[country])
        return label if name == label else f"{name} ({label})"

    def estimates(self) -> str:
        """List the estimated prices that the proofs so far have used, and give a sentence for the opening."""
        if not self.sample.filled.any():
            return ""
        countries, goods = np.nonzero(self.used & self.sample.filled)
        if not len(countries):
            return "Some of the sample's prices are estimates, but none of those in the proofs below."
        table = self._goods().iloc[goods].reset_index(drop=True).assign(price=self.market.prices[countries, goods])
        table.insert(0, "country", np.array(self.codes)[countries])
        text = "The input lacks these prices, and --gaps fill estimated them. The proofs hold only as far as they do."
        self.say(text, "Estimated prices", estimated_prices=table)
        return f"The proofs below use {counted(len(table), 'estimated price')}, listed at the end."

    def cycle(self, key: str, countries: list[str], pump: float) -> None:
        steps = self.steps([self.codes.index(code) for code in [*countries, countries[0]]])
        product = steps["weight"].prod()
        why = (
            f"Each {self.noun} could have bought the next one's basket, and one of them with money to spare"
            if self.general
            else f"The weights multiply to {apart(product, 1, digits=4)[0]}, which is less than 1"
        )
        text = f"{why}, so no one consumer could have chosen them all."
        if self.general:
            text += f" A trader could take {part(pump)} of their spending by swapping the baskets round."
        self.say(text, f"Why {self.label(self.codes.index(countries[0]))} is outside the hub", **{key: steps})

    def lower(self, base: int, partner: int) -> None:
        cost = self._least("lower", base, partner, "The lower bound")
        self._divide("lower", cost, self.market.spending[base], f"the sum over the spending of {self.label(base)}")

    def upper(self, base: int, partner: int) -> None:
        consumer, title, code = self.consumer, "The upper bound", self.label(base)
        if not isinstance(consumer, GeneralConsumer):
            lead = "Under homothetic tastes this is 1 over the lower bound of the reverse comparison. "
            cost = self._least("upper", partner, base, title, lead)
            self._divide(
                "upper", self.market.spending[partner], cost, f"the spending of {self.label(partner)} over the sum"
            )
            return
        if consumer.hub[base]:
            better = proofs.preferred_basket(consumer, base, partner)
            basket = self._basket(self.market.quantities[better], partner)
            self.used[better] |= self.market.quantities[better] > 0
            if better == base:
                text = f"No basket revealed preferred to that of {code} costs less than its own"
            else:
                chain = self.steps(proofs.chains(consumer, better, np.array([base]))[0])
                lead = f"The basket of {self.named(better)} is revealed at least as good as that of {code}: "
                self.say(f"{lead}each {self.noun} could have bought the next one's.", title, upper_chain=chain)
                text, title = "Of all such baskets it costs least", ""
            self.say(f"{text} at the prices of {self.label(partner)}:", title, upper_basket=basket)
        else:
            text = (
                f"The basket of {code} is not the reference consumer's, so the bound is the dearest basket, at the "
                f"prices of {self.label(partner)}, that this consumer could choose on its budget. It must cost no less "
                f"than the spending of each {self.noun} that {code} is revealed above. These budgets bind:"
            )
            self._proof("upper", proofs.greatest_cost(consumer, base, partner), base, partner, title, text, "at least")
        cost = self.tables["upper_basket"]["cost"].sum()
        self._divide("upper", cost, self.market.spending[base], f"the sum over the spending of {code}")

    def indices(self, table: pd.DataFrame, lower: float, upper: float) -> None:
        table.loc[len(table)] = ["gss", star(lower, upper)]
        side, excess = standing(table["value"].to_numpy(), lower, upper)
        table = table.assign(side=side, excess=excess).sort_values("value", kind="stable")
        self.tables["indices"] = table = table[["method", "side", "value", "excess"]].reset_index(drop=True)
        stands = [
            s if s == "inside" else f"{s} by {percent(e, 2)}"
            for s, e in zip(table["side"], table["excess"], strict=True)
        ]
        words = pd.DataFrame({"index": table["method"].map(method_name), "stands": stands, "value": table["value"]})
        text = "An index outside the bounds cannot be this consumer's cost of living."
        self.sections.append(Section(text, words, "Where each index stands"))

    def is_the_gss_true(self, base: int, partner: int, lower: float, upper: float) -> None:
        text = why_no_limit(self.facts, self.sample.label, self.tastes, self.codes[base])
        if not text:
            pair = self.market.only(np.array([base, partner]))
            needed = substitution.needed_elasticity(pair, 0, np.array([1.0, star(lower, upper)]))
            limited = substitution.limited_lower(pair, 0, np.array([1.0, lower]), 1.0)
            text = of_pair(needed[1], limited[1], upper)
        self.say(f"The generalised star system (GSS) is only the middle of the bounds. {text}")

    def _least(self, side: str, base: int, partner: int, title: str, lead: str = "") -> float:
        code = self.label(base)
        rule = (
            f"its spending in each {self.noun} that {code} is revealed above"
            if self.general
            else f"its spending times a scale in each hub {self.noun}, the scale being 1 over its chain's product"
        )
        text = f"{lead}A basket as good as that of {code} must cost at least {rule}. These budgets bind:"
        self._proof(side, proofs.least_cost(self.consumer, base, partner), base, partner, title, text, "at most")
        return float(self.tables[f"{side}_basket"]["cost"].sum())

    def _proof(
        self, side: str, proof: proofs.Proof, base: int, partner: int, title: str, text: str, bound: str
    ) -> None:
        codes, spending = [self.codes[c] for c in proof.countries], self.market.spending[proof.countries]
        chains = proofs.chains(self.consumer, base, proof.countries)
        budgets = pd.DataFrame(
            {
                "country": codes,
                "chain": [" > ".join(self.codes[c] for c in chain) for chain in chains],
                "spending": spending,
                "scale": proof.scales,
                "weight": proof.weights,
                "product": proof.weights * proof.scales * spending,
            }
        )
        self.say(text, title, **{f"{side}_budgets": budgets.drop(columns="scale") if self.general else budgets})
        self.tables[f"{side}_budgets"] = budgets
        self.tables[f"{side}_chains"] = pd.concat(map(self.steps, chains)).drop_duplicates().reset_index(drop=True)
        if not self.general and len(self.tables[f"{side}_chains"]):
            self.sections.append(Section("The weights along those chains:", self.tables[f"{side}_chains"]))

        everyone = list(dict.fromkeys([partner, *proof.countries.tolist()]))
        self.used[everyone] = True
        prices = pd.DataFrame(self.market.prices[everyone].T, columns=[f"price in {self.codes[c]}" for c in everyone])
        self.tables[f"{side}_prices"] = pd.concat([self.sample.goods["good"], prices], axis=1)
        self.say(
            f"With those weights, their prices add up to {bound} the price in {self.label(partner)}, for every good. "
            f"So no such basket costs {'less' if bound == 'at most' else 'more'} there than the sum of the products. "
            "This one costs just that:",
            **{f"{side}_basket": self._basket(proof.basket, partner)},
        )

    def _divide(self, side: str, above: float, below: float, words: str) -> None:
        self.tables[f"{side}_bound"] = pd.DataFrame(
            {"numerator": [above], "denominator": [below], "bound": [above / below]}
        )
        text = f"The {side} bound, {number(above / below, 4)}, is {words}:"
        self.sections.append(Section(text, self.tables[f"{side}_bound"]))

    def _basket(self, quantities: Vector, partner: int) -> pd.DataFrame:
        prices = self.market.prices[partner]
        table = self._goods().assign(quantity=quantities, price=prices, cost=quantities * prices)
        self.used[partner] |= quantities > 0
        return table[quantities > 0].sort_values("cost", ascending=False, kind="stable").reset_index(drop=True)

    def _goods(self) -> pd.DataFrame:
        goods = self.sample.goods
        return goods[["good"]] if (goods["name"] == goods["good"]).all() else goods

    def steps(self, path: list[int]) -> pd.DataFrame:
        here, there = np.array(path[:-1], int), np.array(path[1:], int)
        weights, spending = self.market.weights.along(here, there), self.market.spending[here]
        codes = np.array(self.codes)
        for countries in (here, there):
            self.used[countries] |= self.market.quantities[there] > 0
        return pd.DataFrame(
            {
                "country": codes[here],
                "next": codes[there],
                "cost_of_next": weights * spending,
                "spending": spending,
                "weight": weights,
            }
        )
