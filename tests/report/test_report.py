"""report.html in headless Chromium, offline, held against the tables."""

from urllib.parse import parse_qs, urlparse
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from browsing import ODD_CODE, ODD_NAME, cells, csv, download, hover, settled, tab, visit
from PIL import Image
from playwright.sync_api import expect
from pytest import approx

from wbc_dask.words.wording import method_name, number

pytestmark = pytest.mark.xdist_group("pages")
PAGES = ["Findings", "Reference consumer", "Bounds", "Violations", "GSS against GEKS", "Living standards", "Country"]
IN_TURN = [("2021", "general", ODD_CODE), ("2019", "general", "IND"), ("2020", "homothetic", "JPN")]
# All in one step, so that the page is drawn once and not three times.
SET_CONTROLS = """(values) => Object.entries(values).forEach(([id, value]) =>
    Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("change")))"""


@pytest.fixture(scope="module")
def report(uneven, sharing_drawings):
    with sharing_drawings():
        return uneven.report().as_uri()


def find(page, typed):
    page.fill("#country", typed)
    page.press("#country", "Enter")
    return settled(page)


def by_hand(page, year, tastes, name):
    page.select_option("#year", year)
    page.select_option("#tastes", tastes)
    return find(page, name)


def at_once(page, year, tastes, name):
    page.evaluate(SET_CONTROLS, {"year": year, "tastes": tastes, "country": name})
    return settled(page)


def in_turn(page, results, choose=at_once):
    """Choose each year, tastes and country with the controls, and give the figures and a way to ask the tables."""
    for year, tastes, country in IN_TURN:
        name = results.sql("select name from countries where country = ?", [country]).name[0]

        def rows(table, rest="", year=year, tastes=tastes):
            return results.sql(f"from {table} where sample = ? and tastes = ? {rest}", [year, tastes])

        yield choose(page, year, tastes, name), rows, country, name


def test_the_findings_and_the_hub_follow_the_choices(page, report, uneven):
    visit(page, report)
    assert page.get_by_role("tab").all_text_contents() == [*PAGES, "Over time", "Stress test"]
    expect(page.locator(".simulated")).to_be_visible()
    outsiders = []
    for drawn, rows, _, name in in_turn(page, uneven, by_hand):
        hub, rates = (
            rows("hub"),
            rows("appraisal", "and style = 'laspeyres' and bases = 'all' order by error_rate, method"),
        )
        outsiders.append(sum(~hub.member))
        assert set(drawn["hub_map"].marks("outside the hub")["code"]) == set(hub.country[~hub.member]) - {ODD_CODE}
        assert drawn["hub_map"].legend == ["in the hub", "outside the hub"][: 1 + any(~hub.member)]
        assert drawn["hub_map"].tags == [name]
        expect(page.locator("#hub_map h3")).to_contain_text(
            f"{sum(hub.member)} of {len(hub)}" if outsiders[-1] else "All 11"
        )
        expect(page.locator("#opening")).to_contain_text(f"{rates.set_index('method').error_rate['geks']:.1%} of pairs")
        bars, floor = drawn["error_rates"], rows("consistency").error_floor[0]
        assert bars.y["names"] == [method_name(method) for method in rates.method]
        assert bars.y["range"] == approx([len(rates) - 0.4, -0.6])
        assert bars.marks("below the bounds")["x1"] == list(rates.error_rate)
        assert bars.marks("error floor")["x"] == ([floor] if floor > 0 else [])
        bars.assert_fits("x", [0, *rates.error_rate, *rates.error_magnitude.dropna().clip(upper=1)])
    assert [count > 0 for count in outsiders] == [True, False, True]


def test_the_violations_follow_the_choices_and_the_index(page, report, uneven):
    visit(page, report + "#page=violations&index=exchange_rate")
    methods = ["exchange_rate", "geks", "geks"]  # 2019 has no exchange rates
    for method, (drawn, rows, _, _) in zip(methods, in_turn(page, uneven), strict=True):
        assert page.input_value("#method") == method
        assert ("error_rates_outside" in drawn) == any(~rows("hub").member)
        order = rows("parities", "and method = 'geks' order by real_expenditure").country.tolist()
        found, square = rows("violations", f"and method = '{method}'"), np.full((len(order),) * 2, np.nan)
        signed = np.where(found.side == "above", found.excess, -found.excess)
        square[found.base.map(order.index).astype(int), found.partner.map(order.index).astype(int)] = signed
        assert drawn["heatmap"].marks(0)["image"][0] == approx(list(square.ravel()), abs=1e-3, nan_ok=True)
        assert drawn["heatmap"].x["range"] == [-1, len(order)]
        expect(page.locator("#heatmap h3")).to_contain_text(method_name(method))
        corrected = rows("parities", f"and method = '{method}' and corrected <> parity").corrected
        assert sorted(cells(page, "#corrected_table", 6)) == sorted(number(value, 5) for value in corrected)

    page.select_option("#method", "exchange_rate")
    settled(page)
    worst = rows("violations", f"and method = 'exchange_rate' and base = '{ODD_CODE}' order by excess desc").iloc[0]
    tooltip = hover(page, "heatmap", order.index(worst.partner), order.index(ODD_CODE))
    expect(tooltip).to_contain_text(ODD_NAME)
    expect(tooltip).to_contain_text(f"{worst.excess:.1%} {worst.side}")


def test_parities_and_inequality_follow_the_choices(page, report, uneven):
    visit(page, report + "#page=gss-against-geks")
    for drawn, rows, country, name in in_turn(page, uneven):
        geks = rows("parities join countries using (sample, country)", "and method = 'geks' order by real_expenditure")
        unit, bounds = geks.exchange_rate.fillna(geks.parity), drawn["parity_bounds"]
        assert bounds.marks("bounds")["y0"] == approx(list(geks.lower_bound / unit))
        assert bounds.marks("GEKS")["y"] == approx(list(geks.parity / unit))
        assert ("Price level" in bounds.y["label"]) == geks.exchange_rate.notna().all()
        assert [label[:8] for label in bounds.x["names"]] == list(geks.name.str[:8])
        assert bounds.marks(3)["x"] == [list(geks.country).index(country)]
        bounds.assert_fits("y", [*geks.lower_bound / unit, *geks.upper_bound / unit, *geks.parity / unit], log=True)
        world = rows("world", "and method in ('exchange_rate', 'geks', 'gss') order by method")
        assert drawn["lorenz"].legend == [
            f"{method_name(row.method)}: Gini {row.gini:.3f}" for row in world.itertuples()
        ]
        curve = rows("lorenz", "and method = 'gss' order by population_share")
        assert drawn["lorenz"].marks(drawn["lorenz"].legend[-1])["y"] == [0, *curve.expenditure_share]
        assert sorted(drawn["base_sensitivity"].marks(0)["y"]) == sorted(rows("base_sensitivity").output_gap)
        assert [drawn[figure].tags for figure in ("parity_bounds", "parity_scatter", "lorenz")] == [[name]] * 3
    assert find(page, "")["lorenz"].tags == []


def test_living_standards_follow_the_choices(page, report, uneven):
    visit(page, report + "#page=living-standards")
    for drawn, rows, _, name in in_turn(page, uneven):
        living, bars = rows("living_standards", "order by middle"), drawn["living_standards"].marks(0)
        assert sorted(zip(bars["y0"], bars["y1"], strict=True)) == sorted(
            zip(living.lower_bound, living.upper_bound, strict=True)
        )
        assert all(np.diff(np.multiply(bars["y0"], bars["y1"])) > -1e-6)
        incomes = rows("parities", "and method = 'gss'").real_expenditure
        assert sorted(drawn["living_standards"].marks("real income by the GSS")["y"]) == sorted(incomes)
        total, span = rows("world_living_standard").iloc[0], drawn["world_living_standard"].marks(0)
        assert (span["x0"], span["x1"]) == ([total.output_low], [total.output_high])
        drawn["world_living_standard"].assert_fits("x", [total.output_low, total.output_high, *rows("world").output])
        reversed_pairs = rows("reversals", "order by reversed, method").reversed
        counts = [int(text) for text in drawn["reversals"].marks(2)["text"]] if "reversals" in drawn else []
        assert counts == (list(reversed_pairs) if reversed_pairs.any() else [])
        assert page.locator("#living_table tr.chosen td:first-child").all_text_contents() == [name]


def test_a_country_has_a_page_of_its_own(page, report, uneven):
    visit(page, report + "#page=country")
    expect(page.locator(".hint")).to_be_visible()
    for drawn, rows, country, name in in_turn(page, uneven):
        living = rows("living_standards join hub using (sample, tastes, country)", "order by middle desc")
        own, place = living.set_index("country").loc[country], list(living.country).index(country)
        expect(page.locator("#country_table h3")).to_have_text(f"{name} in {own['sample']}")
        answers = page.locator("#country_table p").all_text_contents()
        assert answers[0].startswith("Yes" if own.member else "No. Round the cycle")
        assert f"between {number(own.lower_bound, 4)} and {number(own.upper_bound, 4)} US dollars" in answers[3]
        assert answers[4].startswith(f"Rank {own.best_rank:.0f} " if own.member else "Outsiders have no rank")
        assert drawn["country_neighbours"].marks("bounds")["x0"] == list(
            living.lower_bound[max(0, place - 5) : place + 6]
        )

        parities, figure = rows("parities", f"and country = '{country}'"), drawn["country_parity"]
        marks = [figure.marks(side) for side in ("within the bounds", "above", "below")]
        shown = {figure.y["names"][y]: x for part in marks for x, y in zip(part["x"], part["y"], strict=True)}
        assert shown == dict(zip(parities.method.map(method_name), parities.parity, strict=True))
        assert len(marks[0]["x"]) == sum(parities.corrected == parities.parity)
        figure.assert_fits("x", [*parities.parity, parities.lower_bound[0], parities.upper_bound[0]], log=True)

        years = uneven.sql(
            "from living_standards where (country, tastes) = (?, ?) order by sample", [country, own.tastes]
        )
        bars = drawn["country_living_over_time"].marks("bounds")
        assert (bars["x0"], bars["y1"]) == (list(years["sample"].astype(int)), list(years.upper_bound))
        assert drawn["country_rank_over_time"].marks(0)["tip1"] == list(years.best_rank.dropna())
        assert drawn["country_parity_over_time"].marks("GEKS")["y"][int(own["sample"]) - 2022] == shown["GEKS"]

    picture = ElementTree.parse(download(page, "#country_neighbours", "SVG").path())
    heights = {part.get("d").split()[2] for part in picture.iter() if part.get("stroke-width") == "14"}
    assert len(heights) > len(csv(page, "#country_neighbours")) > 5  # one more, in the legend

    assert set(find(page, "usa")) == {"country_neighbours", "country_living_over_time", "country_rank_over_time"}
    page.select_option("#year", "2019")
    assert "country_parity" not in find(page, ODD_NAME)
    expect(page.locator("#country_table")).to_contain_text("Not in the sample of 2019")


def test_names_stay_text_in_the_search_box_the_address_and_the_downloads(page, report, uneven):
    visit(page, report + "#page=living-standards&year=1066&country=NONE")
    find(page, "<b>nobody")
    expect(page.locator("#found")).to_have_text("Nothing here is called “<b>nobody”.")
    find(page, "ONERROR")
    assert parse_qs(urlparse(page.url).fragment) == {
        "page": ["living-standards"],
        "year": ["2021"],
        "tastes": ["general"],
        "country": [ODD_CODE],
    }
    page.reload()
    assert settled(page)["living_standards"].tags == [ODD_NAME] == [page.input_value("#country")]

    rows = csv(page, "#living_standards").set_index("country")
    stored = uneven.sql("from living_standards where (sample, tastes) = ('2021', 'general')").set_index("country")
    assert rows.upper_bound.to_dict() == stored.upper_bound.to_dict() and rows.simulated.all()
    assert rows.name[ODD_CODE] == "'" + ODD_NAME and set(rows.year) == {2021}
    picture = download(page, "#living_standards", "SVG")
    parts = list(ElementTree.parse(picture.path()).iter())
    assert {ODD_NAME, "real income by GEKS"} <= {part.text for part in parts} and "simulated" in parts[-1].text
    assert not {"img", "image", "script"} & {part.tag.rpartition("}")[2] for part in parts}
    assert picture.suggested_filename == "living_standards-2021-general.svg" and page.locator("img").count() == 0
    with Image.open(download(page, "#living_standards", "PNG").path()) as printed:
        assert printed.width > 2000 and (0, 153, 136) in {rgb for _, rgb in printed.convert("RGB").getcolors(1 << 24)}


def test_tables_sort_and_the_back_button_goes_back(page, report):
    visit(page, report + "#page=living-standards")
    heading = page.locator("#living_table").get_by_role("button", name="At least")
    for descending in (False, True):
        heading.click()
        values = [float(cell.replace(",", "")) for cell in cells(page, "#living_table", 3)]
        assert values == sorted(values, reverse=descending) and len(values) == 24
    tab(page, "Bounds")
    page.go_back()
    expect(page.locator("#living_table")).to_be_visible()


def test_every_page_fits_a_phone(page, report, uneven):
    page.goto("about:blank")  # so that the report loads at this width
    page.set_viewport_size({"width": 390, "height": 800})
    visit(page, report + "#country=IND")
    for name in page.get_by_role("tab").all_text_contents():
        drawn = tab(page, name)
        assert drawn and min(min(figure.frame) for figure in drawn.values()) > 90
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
    power = uneven.sql("from stress_power where sample = '2021' order by rival")
    assert drawn["stress_power"].marks("median")["x"] == list(power["median"])
    waste = uneven.sql("from stress_efficiency where (sample, method) = ('2021', 'geks') order by efficiency desc")
    line = drawn["stress_efficiency"].marks("GEKS")
    assert (line["x"], line["y"]) == (approx([0, 0.01, 0.02, 0.05, 0.1]), list(waste.error_rate))


def test_a_pool_is_drawn_along_time_and_then_by_year(page, pooled_general, sharing_drawings):
    with sharing_drawings():
        report = pooled_general.report().as_uri()
    paths = visit(page, report + "#country=IND&year=2020")["living_over_time"]
    living = pooled_general.sql(
        "from living_standards join countries using (country) where name = 'India' order by year"
    )
    assert (paths.marks(3)["x1"], paths.marks(3)["y1"]) == ([2019, 2020, 2021], list(living.middle))
    assert len(paths.marks("outside the hub")["x"]) == len(pooled_general.sql("from hub where not member")) > 0
    bars = tab(page, "Living standards")["living_standards"]
    assert len(bars.x["names"]) == 20 and bars.marks(3)["y"] == [living.middle[1]]
    rates = pooled_general.sql("from appraisal_by_year where method = 'geks' order by year").error_rate
    assert tab(page, "Over time")["error_rates_over_time"].marks("GEKS")["y"] == list(rates) and rates.nunique() > 1


def test_one_country_is_a_study_of_the_cost_of_living(page, one_country):
    cost = visit(page, one_country.report().as_uri())["cost_of_living"]
    geks = one_country.sql("from parities where method = 'geks' order by country")
    assert (cost.marks("GEKS")["x"], cost.marks("GEKS")["y"]) == (list(range(2010, 2022)), list(geks.parity))
    assert cost.marks("bounds")["y"] == [*geks.lower_bound, *geks.upper_bound[::-1]]
    for name in page.get_by_role("tab").all_text_contents():
        tab(page, name)
        words = page.locator("main").text_content().lower()
        assert not [word for word in ("gini", "world", "poorest", "total spending", "countries") if word in words]
    expect(page.locator("#country")).to_be_hidden()


def test_quarters_are_chosen_drawn_and_downloaded_in_order_of_time(page, shops, sharing_drawings):
    with sharing_drawings():
        drawn = visit(page, shops.report().as_uri() + "#page=over-time")
    quarters = ["2019-Q3", "2019-Q4", "2020-Q1", "2020-Q2"]
    assert page.locator("#year option").all_text_contents() == ["2020-Q3 (no comparison)", *quarters[::-1]]
    expect(page.get_by_label("Quarter")).to_have_value("2020-Q2")
    rates = drawn["error_rates_over_time"]
    assert (rates.x["label"], rates.x["ticks"]) == ("Quarter", quarters)
    assert rates.marks("GEKS")["x"] == [2019.5, 2019.75, 2020, 2020.25]
    assert list(csv(page, "#gini_over_time").period) == quarters

    assert "country_parity" in tab(page, "Place") and find(page, "shop s2")
    expect(page.locator("#country_table")).to_contain_text("Yes, 2 of its 5: g1 and g3")
    picture = download(page, "#country_parity", "SVG")
    assert picture.suggested_filename == "country_parity-2020-Q2-general-S2.svg"
    assert list(ElementTree.parse(picture.path()).iter())[-1].text.startswith("8.6% of the prices are estimates")

    page.select_option("#year", "2020-Q3")
    assert set(tab(page, "Violations")) == set()
    expect(page.locator("#opening")).to_contain_text("No comparison")


def test_months_have_round_ticks_and_sort_by_time(page, months, sharing_drawings):
    with sharing_drawings():
        drawn = visit(page, months.report().as_uri() + "#page=cost-of-living")
    ticks = drawn["chained_drift"].x["ticks"]
    assert ticks == [str(month) for month in pd.period_range("2020-01", "2022-04", freq="M")[::3]]
    for _ in range(2):
        page.locator("#cost_table").get_by_role("button", name="Month").click()
    assert cells(page, "#cost_table", 1)[:5] == ["2022-04", "2022-03", "2022-02", "2022-01", "2021-12"]
    expect(page.locator("#year")).to_be_hidden()
