"""Each figure, unit, count and claim of the summary and of the report's cards agrees with the public tables.

A line's figures are all compared, in order, so one that nothing here accounts for fails too.
"""

import html
import re

import numpy as np
import pytest
from shapes import case

import wbc_dask as wbc
from wbc_dask.report.pages import markup
from wbc_dask.report.pages.stored import StoredResults
from wbc_dask.report.pages.view import View

SEEDS = range(20)
SCALES = {"million": 1e6, "billion": 1e9, "trillion": 1e12, "quadrillion": 1e15}
FIGURE = re.compile(rf"(under |over )?([-+]?\d[\d,]*(?:\.(\d+))?)(%?)(?= and [\d,.]+ ({'|'.join(SCALES)})| (\w+)|)")
TABLES = """samples countries goods prices quantities exclusions consistency hub appraisal appraisal_by_year parities
    outsiders world base_sensitivity living_standards revealed reversals world_living_standard
    substitution_bounds substitution_world substitution_needed suspects"""


def assert_figures(text, expected):
    """The figures in a text are these, each to its last digit."""
    found = FIGURE.findall(text)
    assert len(found) == len(expected), (text, expected)
    for (side, digits, decimals, percent, shared, word), value in zip(found, expected, strict=True):
        own = 0.01 if percent else SCALES.get(word, 1)
        said, scales = float(digits.replace(",", "")), {own, SCALES[shared]} if shared else {own}
        if side:
            assert (0 < value < said * own) if side == "under " else (said * own < value < 1), (text, value)
        else:
            assert any(abs(said - value / scale) <= 0.5001 / 10 ** len(decimals) for scale in scales), (text, value)


def plain(markup):
    return html.unescape(re.sub("<.*?>", "", markup))


def labelled(text):
    """A summary's lines by their labels."""
    lines = re.split(r"\n(?! )", text)
    return {line[:17].strip(): " ".join(line[17:].split()) for line in lines}


def ends(low, high):
    return [low, high] if high > low * (1 + 1e-9) else [low]


def lower_median(values):
    return np.sort(values)[(len(values) - 1) // 2]


def elasticity_said(text, needed):
    assert ("no switching" in text, "without limit" in text) == (needed == 0, needed == np.inf)
    assert "budget shares do not respond to prices" in text
    return [needed] if 0 < needed < np.inf else []


def no_limit_applies(judge, text):
    homothetic, outside = judge.tastes == "homothetic", judge.base in judge.outside.index
    assert ("general tastes only" in text, "outside the hub" in text) == (homothetic, outside and not homothetic)
    return homothetic or outside


def gss_figure_is_put_in_doubt(judge, text, country):
    if no_limit_applies(judge, text):
        judge.figures(text)
        return
    needed = judge.substitution_needed.set_index("country").elasticity[country]
    at_one = judge.substitution_bounds.query("elasticity == 1").set_index("country")
    row, fails = at_one.loc[country], at_one.lower_bound > at_one.upper_bound * (1 + 1e-9)
    assert ("contradict" in text) == fails.any()
    at = [judge.case.periods.index(judge.rows.period[code]) for code in (judge.base, country)]
    bounds = np.array([row.lower_bound, row.upper_bound]) ** np.sign(at[1] - at[0])
    then = [] if fails[country] else [*ends(*sorted(bounds)), *([fails.sum()] if fails.any() else [])]
    judge.figures(text, *elasticity_said(text, needed), 1, *then)


class Judge:
    """Holds the lines about one sample and kind of tastes against the tables."""

    def __init__(self, given, tables, sample, tastes):
        self.case, self.options, self.all, self.sample, self.tastes = given, given.options, tables, sample, tastes
        for name, table in tables.items():
            own = table[table["sample"] == sample]
            setattr(self, name, own[own.tastes == tastes] if "tastes" in own else own)
        self.pool, self.base = sample == "pooled", self.samples.base.item()
        self.found, self.size = self.consistency.iloc[0], len(self.countries)
        self.rows = self.countries.set_index("country")
        self.outside = self.rows.loc[self.hub.query("not member").country]
        self.records = self.appraisal.query("style == 'laspeyres' and bases == 'all'").set_index("method")
        sizes = self.countries.period.value_counts()
        self.latest = [p for p in given.periods if sizes.get(p, 0) > (given.places != "one" and self.size > 1)][-1]
        self.places = "economies" if given.places == "countries" else "places"
        pairs = f"{'country' if given.places == 'countries' else 'place'}-{given.length}s"
        self.units = f"{given.length}s" if given.places == "one" else pairs if self.pool else self.places

    def figures(self, text, *expected):
        """Periods are no figures. Numbered ones follow the word "period", or a name."""
        label = "|".join(map(re.escape, self.case.periods))
        lead = r"(?:[Pp]eriods? |(?<=[a-z] )(?=\d+\)))" if self.case.length == "period" else r"(?<![\d,.])"
        assert_figures(re.sub(rf"{lead}({label})((-|, | and | to )({label}))*(?![\d%]|[,.]\d)", "", text), expected)

    def when(self, period):
        return f"period {period}" if self.case.length == "period" else period

    def money(self):
        name = self.rows.name[self.base]
        if self.case.places != "countries":
            return self.options.get("currency", "in the input's currency")
        return "US dollars" if self.rows.place[self.base] == "USA" else f"{name}'{'' if name[-1] == 's' else 's'} money"

    def now(self, table):
        return table[table.period == self.latest]

    def gap(self):
        output = self.now(self.world).set_index("method").output
        return output.gss / output.geks - 1

    def direction(self, text, gap):
        assert ("the same" if abs(gap) < 1e-9 else "more" if gap > 0 else "less") in text
        return [abs(gap)] if abs(gap) > 1e-9 else []

    def lead(self, text):
        head, _, left_out = text.partition("Left out: ")
        self.figures(head, self.size, len(self.goods))
        assert self.size == 1 or f"{self.size} {self.units} and" in head
        base = self.when(self.rows.period[self.base]) if self.case.places == "one" else self.rows.name[self.base]
        assert self.size == 1 or re.search(f"with (the )?{re.escape(base)}.* as the base", head)
        assert bool(left_out) == (len(self.exclusions) > 0)
        assert "Nothing was left out" not in text or self.all["exclusions"].empty
        for good in self.exclusions.query("kind == 'good'").code:
            assert good.partition(":")[0] in left_out
        assert ("2 " + self.places + " at your request" in left_out) == ("exclude" in self.options)
        lost = self.exclusions[self.exclusions.reason.str.startswith("no price") & (self.exclusions.kind == "country")]
        assert ("for gaps in the data" in left_out) == (len(lost) > 0)

    def estimates(self, text):
        key = "period" if self.case.places == "one" else "name"
        own = (
            self.prices.merge(self.quantities).eval("spent = price * quantity * filled").groupby("country").spent.sum()
        )
        weights = np.maximum(self.rows.filled, own[self.rows.index] / self.rows.expenditure)
        most = weights.groupby(self.rows[key]).mean().nlargest(3).loc[lambda weights: weights > 0]
        filled = self.prices.filled
        self.figures(text, filled.sum(), len(filled), filled.mean(), self.countries.filled.mean(), *most)
        assert all(name in text for name in most.index)

    def limit(self, text):
        """The figures of what is said about the search, whose claims are checked here."""
        named = self.options.keys() & {"hub", "keep"} if len(self.outside) else set()
        assert ("that you named" in text) == ("hub" in named) and ("that holds" in text) == ("keep" in named)
        if not (said := re.search(r"has (\d+) at most", text)):
            return []
        assert self.found.hub_size < int(said[1]) <= self.size
        largest = wbc.run(self.case.data, **self.options | {"tastes": "homothetic", "homothetic_hub": "largest"})
        assert largest.sql("select hub_size from consistency where sample = ?", [self.sample]).squeeze() <= int(said[1])
        return [int(said[1])]

    def same_tastes(self, text):
        text, _, outside = text.partition("Outside it: ")
        assert text.startswith("Yes" if self.found.consistent else "Not for all") and self.units in text
        assert ("do not change with income" in text) == (self.tastes == "homothetic")
        if not len(self.outside):
            self.figures(text, self.size)
            return
        share = [] if self.case.places == "one" else [self.found.output_share]
        self.figures(text, self.size - len(self.outside), self.size, *self.limit(text), *share)
        assert ("per head" in text) == (bool(share) and "population" not in self.case.data)
        if self.case.places != "one":
            names = set(self.outside.name)
            shown = {name for name in set(self.rows.name) if re.search(rf"(^|[,;d] ){re.escape(name)}[,;. ]", outside)}
            more = re.search(r"(\d+) more", outside)
            assert shown <= names and len(shown) + (int(more[1]) if more else 0) == len(names)

    def price_indices(self, text):
        geks, floor = self.records.loc["geks"], self.found.error_floor
        assert self.units in text and ("inside them for every pair" in text) == (geks.error_rate == 0)
        floors = [floor] if floor else []
        self.figures(
            text, *([geks.error_rate, geks.error_magnitude, *floors, len(self.goods)] if geks.error_rate else [])
        )
        assert floor <= self.records[self.records.pairs == self.size**2].error_rate.min()

    def within_periods(self, text):
        sums = self.appraisal_by_year.groupby("method")[["above", "below", "pairs"]].sum()
        rates = (sums.above + sums.below) / sums.pairs
        self.figures(text, *rates.reindex(["exchange_rate", "Loaf", "geks"]).dropna())

    def total_spending(self, text):
        if self.world.empty:
            assert "needs populations" in text
            return
        output = self.now(self.world).set_index("method").output
        gap = self.direction(text, self.gap())
        self.figures(text, output.gss, *gap, *([output.geks] if gap else []))
        assert self.money() in text and (not self.pool or text.startswith(f"In {self.when(self.latest)},"))
        gss = self.parities.query("method == 'gss'").set_index("country")
        in_middle = np.isclose(gss.parity, np.sqrt(gss.lower_bound * gss.upper_bound), rtol=1e-9, atol=0)
        if "each parity from the middle" in text:
            assert in_middle.all()
        else:
            assert "an outsider's from its own budget" in text and in_middle[~gss.index.isin(self.outside.index)].all()
            np.testing.assert_allclose(gss.parity[self.outsiders.country], self.outsiders.parity)

    def is_the_gss_true(self, text):
        if self.case.places == "one":
            gss_figure_is_put_in_doubt(self, text, self.far())
            return
        assert ("generalised star system" in text) == self.world.empty
        allowed = [] if self.world.empty else ends(*self.now(self.world)[["output_low", "output_high"]].iloc[0])
        if no_limit_applies(self, text):
            self.figures(text, *allowed)
            return
        others = self.rows.index[(self.rows.period == self.latest) & (self.rows.index != self.base)]
        needed = lower_median(self.substitution_needed.set_index("country").elasticity[others])
        at_one = self.substitution_bounds.query("elasticity == 1").set_index("country")
        fails = at_one.lower_bound > at_one.upper_bound * (1 + 1e-9)
        limited, contradicted = at_one.loc[others], fails[others].sum()
        assert ("contradict" in text) == fails.any()
        elsewhere = [self.rows.period[fails.index[fails]].nunique()] if fails.any() and not contradicted else []
        if contradicted:
            then = [contradicted]
        elif self.world.empty:
            gss = self.parities.query("method == 'gss'").set_index("country").loc[others]
            then = [lower_median(rows.upper_bound / rows.lower_bound - 1) for rows in (limited, gss)]
        else:
            total = self.now(self.substitution_world).query("elasticity == 1")
            then = ends(total.output_low.item(), total.output_high.item())
        self.figures(text, *allowed, *elasticity_said(text, needed), 1, *then, *elsewhere)

    def suspects_line(self, text):
        found = self.all["suspects"]
        assert len(found) and text.startswith("Is this right?" if len(found) == 1 else "Are these right?")
        furthest = found.loc[np.log(found.value / found.expected).abs().round(9).nlargest(3).index]
        shown = [[row.value] if row.kind == "jump" else [row.value, row.expected] for row in furthest.itertuples()]
        counts = found.kind.value_counts().reindex(["price", "level", "jump"]).dropna()
        self.figures(text, *counts, *(figure for pair in shown for figure in pair))

    def other_bases(self, text):
        gaps = self.now(self.base_sensitivity).set_index("base").output_gap
        own = []
        if self.base in gaps and "like the rest" in text:
            own = self.direction(text.partition("alone makes")[2], gaps[self.base])
        elif self.base in gaps:
            assert gaps[self.base] == pytest.approx(self.gap(), abs=1e-9)
        if "any member" in text:
            assert np.ptp(gaps) < 1e-3
            self.figures(text, *own, *self.direction(text, gaps.min()))
            return
        first, second = re.search(r"runs from (.*?\)) to (.*\))", text).groups()
        ends = [*self.direction(first, gaps.min()), *self.direction(second, gaps.max())]
        assert self.rows.name[gaps.idxmin()] in first and self.rows.name[gaps.idxmax()] in second
        larger = (gaps > 1e-9).sum()
        assert ("for none of" in text, "for all of" in text) == (larger == 0, larger == len(gaps))
        self.figures(text, *own, self.found.hub_size, *ends, *([larger] if 0 < larger < len(gaps) else []))

    def inequality(self, text):
        self.figures(text, *self.now(self.world).set_index("method").gini[["gss", "geks"]])
        assert f"between {self.places}" in text

    def better_off(self, text):
        wrong, hub = self.reversals.set_index("method").reversed[["gss", "geks"]], self.found.hub_size
        self.figures(
            text, *([len(self.revealed), hub * (hub - 1) / 2, *wrong[wrong > 0]] if len(self.revealed) else [])
        )
        assert ("agrees for every one" in text) == (len(self.revealed) > 0 and not wrong.any())

    def living_standard(self, text):
        assert self.money() in text
        if self.case.places == "one":
            low, high = self.living_standards.set_index("country").loc[self.far(), ["lower_bound", "upper_bound"]]
            spent = [self.rows.expenditure[self.base]]
        else:
            low, high = self.now(self.world_living_standard)[["output_low", "output_high"]].iloc[0]
            spent = []
        self.figures(text, *([low, high] if high > low * (1 + 1e-9) else [low]), *spent)

    def why_they_differ(self, text):
        middle = self.living_standards.set_index("country").middle
        assert "never does" in text
        assert (middle[self.revealed.better].to_numpy() >= middle[self.revealed.worse].to_numpy() * (1 - 1e-9)).all()

    def far(self):
        at = self.rows.period.map(self.case.periods.index)
        return (at - at[self.base]).abs().idxmax()

    def over_the_span(self):
        """The furthest period's parities and bounds, from the earlier period to the later."""
        own = self.parities[self.parities.country == self.far()].set_index("method")
        ends = [self.case.periods.index(self.rows.period[code]) for code in (self.base, self.far())]
        power, (first, last) = np.sign(ends[1] - ends[0]), (self.when(self.case.periods[end]) for end in sorted(ends))
        return own.parity**power, sorted(own.loc["gss", ["lower_bound", "upper_bound"]] ** power), first, last

    def cost_of_living(self, text):
        index, (low, high), first, last = self.over_the_span()
        self.figures(text, *([low, high] if high > low * (1 + 1e-9) else [low]), index.geks, index.gss)
        assert f"as much in {last} as in {first}." in text
        assert "the middle of" not in text or index.gss == pytest.approx(np.sqrt(low * high))

    def chained_indices(self, text):
        matched = self.prices.filled.any()
        methods = ["matched_chain"] if matched else ["chained_tornqvist", "chained_fisher"]
        yardstick = "matched_ccd" if matched else "geks"
        (index, (low, high), first, last), rates = self.over_the_span(), self.records.error_rate
        gaps, worse = index[methods] / index[yardstick] - 1, rates[methods] > rates[yardstick]
        drifts = gaps.abs() >= 0.01
        assert ("drifts little" in text) == (not drifts.any()) and ("bought in both" in text) == matched
        assert ("no more often" in text) == (not (worse[drifts] if drifts.any() else worse).any())
        assert text.startswith("Chaining drifts out of the bounds") == (drifts & worse).any()
        self.figures(text, *filter(None, rates[[*methods, yardstick]]), *index[methods], *gaps.abs()[gaps.abs() > 1e-9])
        assert re.findall(r"% (above|below)", text) == [
            "above" if gap > 0 else "below" for gap in gaps if abs(gap) > 1e-9
        ]
        sides = [
            "above" if v > high * (1 + 1e-9) else "below" if v < low / (1 + 1e-9) else "inside" for v in index[methods]
        ]
        assert re.findall(r"\((\w+)\)", text) == sides and f"From {first} to {last}" in text

    def splices(self, text):
        methods = [method for method in self.records.index if method.endswith("_splice")]
        index, rates = self.over_the_span()[0][methods], self.records.error_rate[methods]
        record = [rates.min(), rates.max()] if rates.nunique() > 1 else filter(None, [rates.min()])
        self.figures(text, self.options["window"], *record, *ends(index.min(), index.max()))
        assert len(methods) == 5

    def stricter_test(self, text):
        if self.tastes == "general":
            Judge(self.case, self.all, self.sample, "homothetic").stricter_test(text)
            return
        fits, rate = dict.fromkeys([self.found.hub_size, self.size]), self.records.error_rate.geks
        gap = [] if self.world.empty or self.case.places == "one" else self.direction(text, self.gap())
        narrowed = ends(*self.over_the_span()[1]) if self.case.places == "one" and len(fits) == 1 else []
        self.figures(text, *fits, *self.limit(text), *([rate] if rate else []), *gap, *narrowed)

    def no_comparison(self, text):
        sizes = self.all["countries"].period.value_counts()
        assert self.size == 1 or all(period in text for period in sizes.index[sizes == 1])
        self.figures(text)

    def judge(self, lines):
        assert ("Estimates" in lines) == (self.prices.filled.any() and self.size > 1)
        assert ("Chained indices" in lines) == (self.case.places == "one")
        assert ("Splices" in lines) == ("window" in self.options)
        assert ("Is the GSS true?" in lines) == (self.size > 1)
        for label, text in lines.items():
            getattr(self, label.lower().rstrip("?").replace(" ", "_"))(text)

    def table_of_indices(self, text):
        stricter = self.all["appraisal"].query("tastes != @self.tastes and style == 'laspeyres' and bases == 'all'")
        stricter = stricter[stricter["sample"] == self.sample].set_index("method").error_rate
        wrong = self.reversals.set_index("method").query("pairs > 0").reversed
        records = self.records.reset_index().sort_values(["error_rate", "method"]).itertuples()
        for line, row in zip(text.splitlines()[1:], records, strict=True):
            covered = [row.pairs**0.5] if row.pairs < self.size**2 else []
            figures = [row.error_rate, row.error_magnitude, wrong.get(row.method), stricter.get(row.method)]
            assert_figures(line, [*covered, *(value for value in figures if value is not None and value == value)])
            assert row.method[:3].casefold() in line.casefold().replace("ö", "o")


class Panel:
    """Holds what the summary says of all periods against the tables."""

    def __init__(self, judge):
        self.judge, self.all, self.tastes = judge, judge.all, judge.tastes
        rows = judge.all["countries"].merge(judge.all["hub"].query("tastes == @self.tastes"))
        groups = dict(list(rows.groupby("period")))
        self.rows = {period: groups[period] for period in judge.case.periods if len(groups.get(period, ())) > 1}
        self.samples = {period: rows["sample"].iloc[0] for period, rows in self.rows.items()}
        self.alone = len(groups) > len(self.rows)

    def of(self, table, period):
        rows = self.all[table][self.all[table]["sample"] == self.samples[period]]
        return rows[(rows.tastes == self.tastes) & (rows.period == period)] if "tastes" in rows else rows

    def counts(self, by_period):
        return [count for count in dict.fromkeys(by_period) if count]

    def over_time(self, lines):
        """This and the next take their own lines out."""
        figures, length = self.judge.figures, self.judge.case.length
        assert ("No comparison" in lines) == self.alone and ("Over time" in lines) == (len(self.rows) > 1)
        outside = [(~rows.member).sum() for rows in self.rows.values()]
        if text := lines.pop("Over time", ""):
            if all(outside):
                figures(text, *self.counts(sorted(outside)))
            else:
                figures(re.sub(r"\(.*?\)", "", text), *([outside.count(0)] if any(outside) else []), len(outside))
                assert f"{len(outside)} {length}s" in text

        filled = {period: self.of("prices", period).filled.mean() for period in self.rows}
        assert ("All estimates" in lines) == (len(set(self.samples.values())) > 1 and any(filled.values()))
        if text := lines.pop("All estimates", ""):
            most = max(filled, key=filled.get)
            figures(
                text, np.count_nonzero([*filled.values()]), len(filled), filled[most], self.rows[most].filled.mean()
            )

    def changes(self, lines):
        figures = self.judge.figures
        places = [frozenset(rows.place) for rows in self.rows.values()]
        goods = [frozenset(self.of("goods", period).good) for period in self.rows]
        for label, members in ((f"{self.judge.places.capitalize()} change", places), ("Goods change", goods)):
            assert (label in lines) == (len(set(members)) > 1)
            if text := lines.pop(label, ""):
                common = frozenset.intersection(*members)
                figures(text, *self.counts(map(len, members)), *([len(common)] if len(common) > 4 else []))
                assert not 2 <= len(common) <= 4 or ",".join(sorted(common)) in text
        bases = {self.of("samples", period).base.item() for period in self.rows}
        assert bool(lines.pop("Base changes", "")) == (len(bases) > 1)
        assert bool(lines.pop("Currency changes", "")) == (len(bases) > 1 and self.judge.case.places == "countries")

    def table(self, text):
        head, *lines = text.splitlines()
        assert head.startswith(self.judge.case.length.capitalize())
        for line, (period, rows) in zip(lines, self.rows.items(), strict=True):
            figures = [rows.member.sum(), len(rows)]
            figures += [self.of("appraisal_by_year", period).set_index("method").error_rate.geks]
            if len(world := self.of("world", period).set_index("method")):
                figures += [world.output.gss / world.output.geks - 1, world.gini.gss]
            figures += [len(self.of("goods", period))] if "goods" in head else []
            figures += [self.of("prices", period).filled.mean()] if "estimated" in head else []
            assert line.split()[0] == period
            assert_figures(line.removeprefix(period), figures)


@pytest.fixture(scope="module", params=SEEDS)
def run(request):
    given = case(request.param)
    results = wbc.run(given.data, **given.options)
    with results._database.connection():
        return given, results, {name: results.table(name) for name in TABLES.split()}


def test_the_summary_is_true(run):
    given, results, tables = run
    opening, lines, indices, *periods = str(results).split("\n\n")
    compared = set(tables["samples"].query("countries > 1")["sample"])
    sample = [label for label in [*given.periods, "pooled"] if label in compared][-1]
    judge, lines = Judge(given, tables, sample, min(tables["hub"].tastes)), labelled(lines)
    heading, lead = " ".join(opening.partition("\nInferred")[0].split()).split(": ", 1)
    assert heading.lower() == ("pooled" if judge.pool else judge.when(sample)).lower()
    judge.lead(lead)
    assert (next(iter(lines)) == "Suspects") == (len(tables["suspects"]) > 0)
    if "Suspects" in lines:
        judge.suspects_line(lines.pop("Suspects"))
    if given.places != "one":
        panel = Panel(judge)
        panel.over_time(lines)
        panel.changes(lines)
        assert len(periods) == (len(panel.rows) > 1)
        for table in periods:
            panel.table(table)
    judge.judge(lines)
    judge.table_of_indices(indices)


def test_the_reports_cards_are_true(run):
    given, results, tables = run
    stored = StoredResults(results._database)
    for sample, tastes in tables["consistency"][["sample", "tastes"]].to_numpy():
        view, judge = View(stored, sample, tastes), Judge(given, tables, sample, tastes)
        lead, _, caution = re.search('class="lead">(.*?)</p>', markup.lead(view))[1].partition('<span class="caution">')
        judge.lead(plain(lead))
        filled = [judge.prices.filled.mean(), judge.countries.filled.mean()]
        judge.figures(plain(caution), *(filled if any(filled) else []))
        cards = {label: plain(text) for label, text in re.findall("<h2>(.*?)</h2><p>(.*?)</p>", markup.opening(view))}
        assert ("Price indices" in cards) == (judge.size > 1)
        if judge.size > 1 and given.places != "one":
            Panel(judge).changes(cards)
        judge.judge(cards)


def test_the_words_follow_the_data(run):
    given, results, tables = run
    first, last = tables["countries"].query("sample == @results._database.compared[-1]").country.iloc[[0, -1]]
    text = f"{results} {results.explain(first, last)} {' '.join(results.table('notices').notice)}"
    prose = " ".join(line for line in text.splitlines() if not re.match(r"  \S", line))
    assert given.places == "countries" or not re.search(r"econom(y|ies)|(?<!--)countr|dollar|'s? money", prose)
    assert given.length == "year" or not re.search(r"(?<!--)\byears?\b", prose)
    assert not re.search(r"\b(nan|None|ALL)\b", prose)


def test_a_wrong_a_missing_or_a_further_figure_is_noticed():
    text = "between 49.3 and 78.6 trillion for 1,200, or 25.0% and under 0.1%"
    assert_figures(text, [49.34e12, 78.56e12, 1200, 0.2504, 1e-4])
    for wrong in ([49.4e12, 78.6e12, 1200, 0.25, 1e-4], [49.3e12, 78.6e9, 1200, 0.25, 1e-4], [49.3e12, 78.6e12, 1200]):
        with pytest.raises(AssertionError):
            assert_figures(text, wrong)
