"""The stored figures that sentences are made of, fetched once for all samples, and what things are called."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import groupby
from typing import Any

import pandas as pd

from wbc_dask.db.records import records
from wbc_dask.description.countries import UNITED_STATES
from wbc_dask.description.countries import name as iso_name
from wbc_dask.description.dataset import US_DOLLARS
from wbc_dask.description.periods import Length
from wbc_dask.errors import listing
from wbc_dask.store.database import Database
from wbc_dask.words.nouns import Noun, member_noun, observation_noun, pair_noun, period_noun, place_noun
from wbc_dask.words.suspects import Suspect
from wbc_dask.words.wording import named, spelt_out

Row = dict[str, Any]
WORLD_COUNTRIES, WORLD_PEOPLE = 100, 3e9  # a sample with fewer is not called the world
LONGEST_SPANS = 48  # characters
UNNAMED_CURRENCY = "the input's currency"
TAKES_THE = re.compile(
    r"United .*|Netherlands|Philippines|Maldives|[\w ]+ (Republic|Islands|Federation)|District of .*"
)
IN_TIME = "left join internal.periods using (sample, period)"
QUERIES = {
    "samples": "from samples",
    "countries": f"""select countries.*, weight as on_estimates
        from countries join internal.own_estimates using (sample, country) {IN_TIME} order by number, country""",
    "goods": "from goods order by good",
    "exclusions": f"select l.* from internal.left_out as l {IN_TIME} order by item, number",
    "estimates": "from internal.estimates where estimated > 0",
    "named": f"select c.* from internal.named join countries as c using (sample, country) {IN_TIME} order by number",
    "consistency": "from consistency left join internal.greedy_limits using (sample, tastes)",
    "outsiders": f"""select sample, tastes, country, place, period
        from hub join countries using (sample, country) {IN_TIME} where not member order by place, number""",
    "appraisal": "from appraisal where style = 'laspeyres' and bases = 'all' order by error_rate, method",
    "within": """select sample, tastes, method, sum(above + below) / sum(pairs) as error_rate
        from internal.period_tallies where pairs > 0 group by all""",
    "reversals": "from reversals",
    "headlines": "from internal.headlines order by number, tastes",
    "living": f"select w.* from world_living_standard as w {IN_TIME} order by number",
    "ranges": "select sample, tastes, period, output_low, output_high from world where method = 'gss'",
    "limited_totals": "from substitution_world where elasticity = 1",
    "limited": """select sample, period, quantile_disc(n.elasticity, 0.5) as needed,
            count(*) filter (internal.violates(b.upper_bound, b.lower_bound, b.upper_bound)) as contradicted,
            quantile_disc(p.upper_bound / p.lower_bound - 1, 0.5) as width,
            quantile_disc(greatest(b.upper_bound / b.lower_bound - 1, 0), 0.5) as limited_width
        from substitution_needed as n join substitution_bounds as b using (sample, country)
        join internal.parities as p using (sample, country) join countries using (sample, country)
        where b.elasticity = 1 and method = 'gss' and tastes = 'general'
            and (sample, country) not in (select (sample, base) from samples)
        group by sample, period""",
    "suspects": """select s.* replace (coalesce(g.name, l.name, s.good) as good), s.good as item
        from suspects as s left join goods as g using (sample, good)
        left join (
            select sample, item as good, min(name) as name from internal.left_out where kind = 'good' group by all
        ) as l using (sample, good)
        order by s.rowid""",
    "bases": f"""select sample, tastes, period, count(*) as bases, count(*) filter (output_gap > 1e-9) as larger,
            min(output_gap) as least, first(base order by output_gap, base) as least_base,
            max(output_gap) as most, first(base order by output_gap desc, base) as most_base,
            max(output_gap) filter ((sample, base) in (select (sample, base) from samples)) as own
        from base_sensitivity {IN_TIME} group by sample, tastes, period, number order by number""",
}


class Facts:
    """The small tables of some results. A ``country`` is an observation's stored code, and a ``period`` a label."""

    def __init__(self, database: Database) -> None:
        self.database = database
        self._rows: dict[tuple[str, str, str | None], list[Row]] = defaultdict(list)
        with database.connection() as db:
            for table, query in QUERIES.items():
                for row in records(db, query):
                    self._rows[table, row["sample"], row.get("tastes")].append(row)
            self.inferred: list[str] = database.column("select sentence from internal.inferred order by rowid")
        self.place_noun, self.period_noun = place_noun(database.places), period_noun(database.periods)
        self.member_noun, self.pair_noun = member_noun(database.places), pair_noun(database.places, database.periods)

    def rows(self, table: str, sample: str, tastes: str | None = None) -> list[Row]:
        """A sample's rows of one of ``QUERIES``."""
        return self._rows.get((table, sample, tastes), [])

    def by_method(self, table: str, sample: str, tastes: str) -> dict[str, Row]:
        """The same, by their method."""
        return {row["method"]: row for row in self.rows(table, sample, tastes)}

    def trend(self, tastes: str) -> list[Row]:
        """The headline figures of each period that compares several places, in order of time."""
        rows = (row for sample in self.database.samples for row in self.rows("headlines", sample, tastes))
        return [row for row in rows if row["countries"] > 1]

    def latest(self, sample: str, tastes: str) -> Row:
        """A sample's headline figures. A pool's are those of its last period with several places, if it has one."""
        rows = self.rows("headlines", sample, tastes)
        return ([row for row in rows if row["countries"] > 1] or rows)[-1]

    @cached_property
    def over_time(self) -> pd.DataFrame:
        """The headline figures of each kind of tastes, for the periods of ``trend`` or for all of one place's pool."""
        rows = self.database.frame(QUERIES["headlines"])
        return rows if self.one_country(self.database.samples[0]) else rows.query("countries > 1")

    @cached_property
    def tables(self) -> list[str]:
        """The public tables that the results have."""
        return self.database.tables()

    @cached_property
    def suspects(self) -> list[tuple[Row, Suspect]]:
        """The suspects of all samples, as they are stored and as they are spoken of."""
        return [
            (row, Suspect(row["kind"], self._where(row), row["good"], row["value"], row["expected"], row["rows"]))
            for row in self._all("suspects")
        ]

    def _where(self, suspect: Row) -> str:
        sample, country = suspect["sample"], suspect["country"]
        if (sample, country) not in self._observations:
            return str(country)
        if self.database.pooled:
            return self.called(sample, country)
        if self.database.places == "unnamed":
            return self.when(sample) if self.database.periods else ""
        return self.called(sample, country) + (f" {self.during(sample)}" if len(self.database.samples) > 1 else "")

    def gaps_remedy(self, periods: Collection[str | None]) -> str:
        """A sentence, with a space before it, if the default rule for gaps has cost these periods any places."""
        causes = {(row["kind"], row["cause"]) for row in self._all("exclusions") if row["period"] in periods}
        if ("country", "data") not in causes or self.database.options.get("gaps", "countries") != "countries":
            return ""
        return " Some were left out for gaps; --gaps fill or --gaps goods keeps those that only lack prices."

    def held(self, sample: str) -> str:
        """Those that --keep or --hub holds in the hub, in a sentence. It is empty if there are none."""
        rows = self.rows("named", sample)
        if rows and self.one_country(sample):
            return self.spans((row["period"] for row in rows), 4)
        codes = {row["country"] for row in rows}
        partly = {row["place"] for row in self.rows("countries", sample) if row["country"] not in codes}
        names = (
            self.called(sample, row["country"])
            if row["place"] in partly
            else with_article(self.place(sample, row["country"]))
            for row in rows
        )
        return named(dict.fromkeys(names), 4)

    def base(self, sample: str) -> str:
        """The code of the country against which parities are stated."""
        return str(self.rows("samples", sample)[0]["base"])

    def one_country(self, sample: str) -> bool:
        """Whether the sample is a pool of a single place's periods."""
        return self.database.pooled and len(self._places) == 1

    def units(self, sample: str) -> Noun:
        """What is compared: economies, places, months, country-years."""
        return observation_noun(self.database.places, self.database.periods, self.database.pooled, len(self._places))

    def link_noun(self, sample: str) -> Noun:
        """What has a basket and a budget in a proof: a country, a place, or one place's period."""
        return self.period_noun if self.one_country(sample) else self.member_noun

    def total_name(self, sample: str) -> str:
        """What the sum of everyone's real spending is called."""
        period = self.latest(sample, self.database.tastes[0])["period"]
        people = [row["population"] or 0 for row in self.rows("countries", sample) if row["period"] == period]
        chosen = self.database.options.get("countries") or self.database.options.get("exclude")
        whole = len(people) >= WORLD_COUNTRIES and sum(people) >= WORLD_PEOPLE and not chosen
        return "world output" if whole and self.database.places == "countries" else "total spending"

    def currency(self, sample: str, country: str | None = None) -> str:
        """The name of a country's currency, by default the base's, as it reads after "in"."""
        if stored := self.rows("samples", sample)[0]["currency"]:
            return str(stored)
        country = country or self.base(sample)
        code, place = self.observation(sample, country)["place"], self.place(sample, country)
        if self.database.places != "other" and {place.upper(), code.upper()}.intersection(UNITED_STATES):
            return US_DOLLARS
        if self.database.places != "countries" and not self._rates_differ:
            return UNNAMED_CURRENCY
        return f"{with_article(place)}'{'' if place.endswith('s') else 's'} money"

    def money(self, sample: str, figure: str, country: str | None = None) -> str:
        """A figure with its currency."""
        currency = self.currency(sample, country)
        has_name = currency in (US_DOLLARS, self.rows("samples", sample)[0]["currency"])
        return f"{figure} {currency}" if has_name else f"{figure} in {currency}"

    def observation(self, sample: str, country: str) -> Row:
        """The ``place`` and the ``period`` of a country that was kept or left out."""
        return self._observations[sample, country]

    def place_of(self, sample: str, country: str) -> str:
        """The code of an observation's place, even if it is in no table but ``suspects``."""
        return str(self._observations.get((sample, country), {"place": country})["place"])

    def place(self, sample: str, country: str) -> str:
        """A country's name, without the period that it has in a pool."""
        return self._names[self.observation(sample, country)["place"]]

    def name(self, sample: str, country: str) -> str:
        """A country's name for a table or a list, with its period if the sample is pooled."""
        place, period = self.place(sample, country), self.observation(sample, country)["period"]
        if not self.database.pooled:
            return place
        return str(period) if self.database.places == "unnamed" else f"{place} {period}"

    def called(self, sample: str, country: str) -> str:
        """A country's name in a sentence."""
        place, period = with_article(self.place(sample, country)), self.observation(sample, country)["period"]
        if not self.database.pooled:
            return place
        return self.when(period) if self.one_country(sample) else f"{place} {self.during(period)}"

    def when(self, period: str) -> str:
        """A period in a sentence: ``2019-Q1``, ``period 7``, ``the week of 2019-03-04``."""
        forms = {Length.NUMBERED: f"period {period}", Length.WEEK: f"the week of {period}"}
        return forms.get(self.database.periods[0].length, period)

    def during(self, period: str) -> str:
        """``in 2019``, or ``on 2019-03-04``."""
        return f"{'on' if self.database.periods[0].length is Length.DAY else 'in'} {self.when(period)}"

    def spans(self, periods: Iterable[str], most: int = 8) -> str:
        """Periods with each unbroken run in short: ``2008, 2010-2012 and 2014``, or ``2019-01 to 2019-06``.

        Where that would be too long to read, it is their number: ``14 quarters``.
        """
        known = {str(period): period for period in self.database.periods}
        length = self.database.periods[0].length
        step, dash = 7 if length is Length.WEEK else 1, "-" if length in (Length.YEAR, Length.NUMBERED) else " to "
        labels = dict.fromkeys(periods)
        ordered = sorted(known[label] for label in labels if label in known)
        unbroken = groupby(enumerate(ordered), lambda at: at[1].number - step * at[0])
        runs = [[str(period) for _, period in run] for _, run in unbroken]
        runs += [[label] for label in labels if label not in known]  # left out whole
        words = [f"{run[0]}{dash}{run[-1]}" if len(run) > 1 else run[0] for run in runs]
        if len(words) > most or len(listing(words, most)) > LONGEST_SPANS:
            return self.period_noun.counted(len(labels))
        return (f"{self.period_noun.of(len(labels))} " if length is Length.NUMBERED else "") + listing(words, most)

    def _all(self, table: str) -> list[Row]:
        return [row for sample in self.database.samples for row in self.rows(table, sample)]

    @cached_property
    def _places(self) -> set[str]:
        return {row["place"] for row in self._all("countries")}

    @cached_property
    def _rates_differ(self) -> bool:
        """Whether the places have currencies of their own, as exchange rates show."""
        rates = {(row["period"], row["exchange_rate"]) for row in self._all("countries") if row["exchange_rate"]}
        return len(rates) > len({period for period, _ in rates})

    @cached_property
    def _observations(self) -> dict[tuple[str, str], Row]:
        left_out = (row for row in self._all("exclusions") if row["kind"] == "country")
        found = {(row["sample"], row["code"]): row | {"place": row["item"]} for row in left_out}
        return found | {(row["sample"], row["country"]): row for row in self._all("countries")}

    @cached_property
    def _names(self) -> dict[str, str]:
        """Each place's name in the input. Where it gives none, and its codes are plainly ISO's, ISO's names."""
        rows = self._observations.values()
        names = {row["place"]: row["place"] for row in rows}
        names |= {row["place"]: row["name"] for row in rows if row["name"] != row["place"]}
        unnamed = {code for code, name in names.items() if name == code}
        if self.database.places == "other":
            return names | {code: spelt_out("place", code) for code in unnamed}
        if not unnamed or self.database.places != "countries" or any(len(code) != 3 for code in self._places):
            return names
        import pycountry

        known = {code for code in self._places if pycountry.countries.get(alpha_3=code)}
        if len(known) < 0.9 * len(self._places):
            return names
        return names | {code: iso_name(code) for code in unnamed}


def with_article(place: str) -> str:
    """``Chad``, but ``the United States``."""
    return f"the {place}" if TAKES_THE.fullmatch(place) else place
