"""Working out an explanation from the stored prices, quantities and hub."""

import numpy as np
import pandas as pd

from wbc_dask.explain import better_off
from wbc_dask.explain.explanation import Explanation, Section
from wbc_dask.method import proofs
from wbc_dask.method.bounds import CONSUMERS, GeneralConsumer
from wbc_dask.solvers.arrays import TOLERANCE, Vector
from wbc_dask.store.database import SIMULATED, Database
from wbc_dask.store.restore import Restored, restore
from wbc_dask.words.facts import Facts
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
        writer, facts = _Writer(restore(database, sample), tastes), Facts(database)
        order = better_off.ranked(database, sample, tastes, (base, partner))
        living = better_off.living_standards(facts, sample, tastes, (base, partner))

    lower, upper = bounds["lower_bound"], bounds["upper_bound"]
    i, j = writer.codes.index(base), writer.codes.index(partner)
    writer.say(f"{SIMULATED} " * database.simulated + _opening(facts, bounds, bool(writer.consumer.hub[i])))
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
            writer.say(
                f"{writer.codes[country]} is outside only because --hub does not name it: no cycle keeps it out."
            )
    writer.lower(i, j)
    writer.upper(i, j)
    writer.indices(indices, lower, upper)
    return Explanation(lower, upper, writer.tables, writer.sections)


def _opening(facts: Facts, bounds: pd.Series, in_hub: bool) -> str:
    sample, base, partner = bounds["sample"], bounds["base"], bounds["partner"]
    here, there = facts.currency(sample, base), facts.currency(sample, partner)
    when = "" if sample in ("all", "pooled") else f", in {sample}"
    times, alone = (
        between(bounds[low], bounds[high], 4)
        for low, high in (("lower_bound", "upper_bound"), ("classical_lower", "classical_upper"))
    )
    return (
        f"What does the living standard of {facts.called(sample, base)} cost at the prices of "
        f"{facts.called(sample, partner)}{when}? {sentence(times)} times what it costs at home, "
        + (f"both in {here}." if here == there else f"counting the first in {there} and the second in {here}.")
        + f" That holds for one consumer, with {bounds['tastes']} tastes, who could have chosen the baskets of a group "
        "of countries called the hub." + f" The pair's own data, without the others', give {alone}." * in_hub
    )


class _Writer:
    """Collects the paragraphs and tables."""

    def __init__(self, sample: Restored, tastes: str) -> None:
        self.sample, self.market, self.codes = sample, sample.market, sample.codes
        self.consumer = CONSUMERS[tastes](sample.market, sample.hubs[tastes])
        self.general = isinstance(self.consumer, GeneralConsumer)
        self.tables: dict[str, pd.DataFrame] = {}
        self.sections: list[Section] = []

    def say(self, text: str, title: str = "", /, **table: pd.DataFrame) -> None:
        self.tables |= table
        self.sections.append(Section(text, next(iter(table.values()), None), title))

    def named(self, country: int) -> str:
        code, name = self.codes[country], self.sample.countries["name"].iloc[country]
        return code if name == code else f"{name} ({code})"

    def cycle(self, key: str, countries: list[str], pump: float) -> None:
        steps = self.steps([self.codes.index(code) for code in [*countries, countries[0]]])
        product = steps["weight"].prod()
        why = (
            "Each country could have bought the next one's basket, and one of them with money to spare"
            if self.general
            else f"The weights multiply to {apart(product, 1, digits=4)[0]}, which is less than 1"
        )
        text = f"{why}, so no one consumer could have chosen them all. "
        text += f"A trader could take {part(pump)} of their spending by swapping the baskets round." * self.general
        self.say(text.strip(), f"Why {countries[0]} is outside the hub", **{key: steps})

    def lower(self, base: int, partner: int) -> None:
        cost = self._least("lower", base, partner, "The lower bound")
        self._divide("lower", cost, self.market.spending[base], f"the sum over the spending of {self.codes[base]}")

    def upper(self, base: int, partner: int) -> None:
        consumer, title, code = self.consumer, "The upper bound", self.codes[base]
        if not isinstance(consumer, GeneralConsumer):
            lead = "Under homothetic tastes this is 1 over the lower bound of the reverse comparison. "
            cost = self._least("upper", partner, base, title, lead)
            self._divide(
                "upper", self.market.spending[partner], cost, f"the spending of {self.codes[partner]} over the sum"
            )
            return
        if consumer.hub[base]:
            better = proofs.preferred_basket(consumer, base, partner)
            basket = self._basket(self.market.quantities[better], partner)
            if better == base:
                text = f"No basket revealed preferred to that of {code} costs less than its own"
            else:
                chain = self.steps(proofs.chains(consumer, better, np.array([base]))[0])
                lead = f"The basket of {self.named(better)} is revealed at least as good as that of {code}: "
                self.say(lead + "each country could have bought the next one's.", title, upper_chain=chain)
                text, title = "Of all such baskets it costs least", ""
            self.say(f"{text} at the prices of {self.codes[partner]}:", title, upper_basket=basket)
        else:
            text = (
                f"The basket of {code} is not the reference consumer's, so the bound is the dearest basket, at the "
                f"prices of {self.codes[partner]}, that this consumer could choose on its budget. It must cost no less "
                f"than the spending of each country that {code} is revealed above. These budgets bind:"
            )
            self._proof("upper", proofs.greatest_cost(consumer, base, partner), base, partner, title, text, "at least")
        cost = self.tables["upper_basket"]["cost"].sum()
        self._divide("upper", cost, self.market.spending[base], f"the sum over the spending of {code}")

    def indices(self, table: pd.DataFrame, lower: float, upper: float) -> None:
        table.loc[len(table)] = ["gss", np.sqrt(lower * upper)]
        excess = np.maximum(table["value"] / upper, lower / table["value"]) - 1
        side = np.where(excess <= TOLERANCE, "inside", np.where(table["value"] > upper, "above", "below"))
        table = table.assign(side=side, excess=excess.where(side != "inside", 0.0)).sort_values("value", kind="stable")
        self.tables["indices"] = table = table[["method", "side", "value", "excess"]].reset_index(drop=True)
        stands = [
            s if s == "inside" else f"{s} by {percent(e, 2)}"
            for s, e in zip(table["side"], table["excess"], strict=True)
        ]
        words = pd.DataFrame({"index": table["method"].map(method_name), "stands": stands, "value": table["value"]})
        text = "An index outside the bounds cannot be this consumer's cost of living."
        self.sections.append(Section(text, words, "Where each index stands"))

    def _least(self, side: str, base: int, partner: int, title: str, lead: str = "") -> float:
        code = self.codes[base]
        rule = (
            f"its spending in each country that {code} is revealed above"
            if self.general
            else "its spending times a scale in each hub country, the scale being 1 over its chain's product"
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
        self.say(text, title, **{f"{side}_budgets": budgets.drop(columns=["scale"] * self.general)})
        self.tables[f"{side}_budgets"] = budgets
        self.tables[f"{side}_chains"] = pd.concat(map(self.steps, chains)).drop_duplicates().reset_index(drop=True)
        if not self.general and len(self.tables[f"{side}_chains"]):
            self.sections.append(Section("The weights along those chains:", self.tables[f"{side}_chains"]))

        everyone = list(dict.fromkeys([partner, *proof.countries.tolist()]))
        prices = pd.DataFrame(self.market.prices[everyone].T, columns=[f"price in {self.codes[c]}" for c in everyone])
        self.tables[f"{side}_prices"] = pd.concat([self.sample.goods["good"], prices], axis=1)
        self.say(
            f"With those weights, their prices add up to {bound} the price in {self.codes[partner]}, for every good. "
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
        goods, prices = self.sample.goods, self.market.prices[partner]
        table = goods.assign(quantity=quantities, price=prices, cost=quantities * prices)
        table = table.drop(columns=["name"] * bool((goods["name"] == goods["good"]).all()))
        return table[quantities > 0].sort_values("cost", ascending=False, kind="stable").reset_index(drop=True)

    def steps(self, path: list[int]) -> pd.DataFrame:
        here, there = np.array(path[:-1], int), np.array(path[1:], int)
        weights, spending = self.market.weights[here, there], self.market.spending[here]
        codes = np.array(self.codes)
        return pd.DataFrame(
            {
                "country": codes[here],
                "next": codes[there],
                "cost_of_next": weights * spending,
                "spending": spending,
                "weight": weights,
            }
        )
