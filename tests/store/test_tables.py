"""The stored tables: their contract, and that the views agree with each other."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from helpers import matrix, tidy
from sharing import by_form

import wbc_dask as wbc
from wbc_dask.method.appraisal import standing
from wbc_dask.report.static import parcels
from wbc_dask.sources.simulated import simulate

PAIR = "sample tastes base partner"
CONTRACT = {
    "run": "format_version package_version options input_checksums read_seconds analysis_seconds lps lp_fallbacks",
    "countries": "sample country name population exchange_rate expenditure",
    "prices": "sample country good price",
    "quantities": "sample country good quantity",
    "exclusions": "sample kind code reason",
    "edges": "sample base partner weight",
    "cycles": "sample tastes countries money_pump",
    "consistency": "sample tastes consistent efficiency hub_size hub_size_limit output_share population_share",
    "hub": "sample tastes country member",
    "bounds": f"{PAIR} lower_bound upper_bound classical_lower classical_upper",
    "paasche_bounds": f"{PAIR} lower_bound upper_bound classical_lower classical_upper",
    "improvements": f"{PAIR} total from_lower from_upper",
    "indices": "sample method base partner value",
    "gss": f"{PAIR} value",
    "violations": f"{PAIR} method value side excess corrected",
    "appraisal": "sample tastes style method bases pairs above below error_rate error_magnitude",
    "contrasts": "sample tastes contrast error_rate error_magnitude",
    "parities": "sample tastes method country parity lower_bound upper_bound corrected real_expenditure",
    "outsiders": "sample tastes country lower_bound upper_bound joint_upper_bound parity",
    "world": "sample tastes method output gini output_low output_high",
    "lorenz": "sample tastes method country population_share expenditure_share",
    "base_sensitivity": "sample tastes base output_gap gini",
}


@pytest.fixture(scope="module")
def results():
    small = simulate(24, 5, noise=0.9, seed=4).tidy()
    own = small[small.good == "g001"].iloc[:15].rename(columns={"price": "parity"})[["country", "parity"]]
    return wbc.run(small, index={"Big Mac": own})


def test_a_plain_client_finds_every_table_and_column_with_a_comment(small_copy, tmp_path):
    wbc.open_results(small_copy).stress(draws=1)
    renamed = (small_copy / "results.duckdb").rename(tmp_path / "sent by mail.duckdb")
    with duckdb.connect(renamed, read_only=True) as db:
        for table, columns in CONTRACT.items():
            assert set(columns.split()) <= set(db.execute(f"from {table}").df())
        for catalogue in ("duckdb_tables()", "duckdb_views()", "duckdb_columns()"):
            assert db.execute(f"select count(*) = count(comment) from {catalogue} where not internal").fetchall() == [
                (True,)
            ]


@pytest.mark.parametrize(
    ("style", "table", "standard"), [("laspeyres", "bounds", "base"), ("paasche", "paasche_bounds", "partner")]
)
def test_the_appraisal_is_what_the_pairs_add_up_to(results, style, table, standard):
    recounted = results.sql(
        f"""with judged as (
            select tastes, method, if(member, 'hub', 'outside') as place,
                value / upper_bound - 1 as over, lower_bound / value - 1 as under
            from indices join {table} using (sample, base, partner) join hub using (sample, tastes)
            where country = {standard}
        )
        select tastes, method, coalesce(place, 'all') as bases, count(*) as pairs,
            count(*) filter (over > 1e-9) as above,
            count(*) filter (under > 1e-9) as below, (above + below) / pairs as error_rate,
            avg(greatest(over, under)) filter (greatest(over, under) > 1e-9) as error_magnitude
        from judged group by tastes, method, rollup (place) order by tastes, method, bases"""
    )
    stored = results.sql("from appraisal where style = ? and pairs > 0 order by tastes, method, bases", [style])
    assert {"hub", "outside"} <= set(stored.query("tastes == 'general'").bases)
    pd.testing.assert_frame_equal(stored[recounted.columns], recounted, rtol=1e-10)


@pytest.mark.parametrize("pool", [False, True])
def test_the_appraisal_by_year_is_what_the_pairs_within_each_year_add_up_to(pooled_run, panel_run, pool):
    results = pooled_run if pool else panel_run
    recounted = results.sql(
        """with judged as (
            select b.sample, tastes, method, i.year, i.period,
                value / upper_bound - 1 as over, lower_bound / value - 1 as under
            from indices join bounds as b using (sample, base, partner)
            join countries as i on i.sample = b.sample and i.country = base
            join countries as j on j.sample = b.sample and j.country = partner and j.year = i.year
        )
        select sample, tastes, method, year, count(*) as pairs, count(*) filter (over > 1e-9) as above,
            count(*) filter (under > 1e-9) as below, (above + below) / pairs as error_rate,
            avg(greatest(over, under)) filter (greatest(over, under) > 1e-9) as error_magnitude, period
        from judged group by sample, tastes, method, year, period order by sample, tastes, method, year"""
    )
    pd.testing.assert_frame_equal(results.table("appraisal_by_year"), recounted, rtol=1e-10)
    assert recounted.query("method == 'geks' and tastes == 'general'").error_rate.nunique() > 1


def test_ranks_and_reversals_are_what_the_revealed_pairs_add_up_to(results):
    ranks = results.sql(
        """select tastes, country, best_rank, worst_rank,
            1 + (select count(*) from revealed as r where r.tastes = s.tastes and worse = country) as best,
            hub_size - (select count(*) from revealed as r where r.tastes = s.tastes and better = country) as worst
        from living_standards as s join consistency using (sample, tastes) join hub using (sample, tastes, country)
        where member"""
    )
    assert ranks.best_rank.tolist() == ranks.best.tolist() and ranks.worst_rank.tolist() == ranks.worst.tolist()
    assert results.table("living_standards").best_rank.count() == len(ranks) < 48
    recounted = results.sql(
        """select r.sample, r.tastes, i.method, count(*) as pairs,
            count(*) filter (i.real_expenditure < j.real_expenditure) as reversed
        from revealed as r
        join parities as i on i.tastes = r.tastes and i.country = better
        join parities as j on j.tastes = r.tastes and j.country = worse and j.method = i.method
        group by all order by all"""
    )
    pd.testing.assert_frame_equal(results.sql("from reversals order by all"), recounted)
    assert recounted.query("method == 'Big Mac'").reversed.any()


def test_violations_are_the_appraisals_and_are_corrected_to_the_midpoint(results):
    violations = results.sql("from violations join bounds using (sample, tastes, base, partner)")
    appraisal = results.sql("from appraisal where style = 'laspeyres' and bases = 'all'").set_index(
        ["tastes", "method"]
    )
    counts = violations.groupby(["tastes", "method", "side"]).size().unstack().reindex(appraisal.index).fillna(0)
    assert (counts == appraisal[["above", "below"]]).all().all()
    np.testing.assert_allclose(violations.corrected, (violations.lower_bound + violations.upper_bound) / 2)
    parities = results.table("parities")
    inside = parities.parity.between(parities.lower_bound * (1 - 1e-9), parities.upper_bound * (1 + 1e-9))
    assert inside.any() and not inside.all()
    np.testing.assert_allclose(
        parities.corrected, parities.parity.where(inside, (parities.lower_bound + parities.upper_bound) / 2)
    )


def test_sql_and_the_method_have_one_rule_for_a_violation(results):
    near = np.outer([-1, 1], [0, 1e-12, 0.9e-9, 1.1e-9, 1e-6, 0.3]).ravel()
    values = np.concatenate([bound * (1 + near) for bound in (0.7, 3.0)])
    found = results.sql(
        """select internal.violates(v, 0.7, 3.0) as violates, internal.excess(v, 0.7, 3.0) as excess
        from unnest(?::double[]) as t (v)""",
        [values.tolist()],
    )
    side, excess = standing(values, 0.7, 3.0)
    assert found.violates.tolist() == (side != "inside").tolist() and found.violates.sum() == 6
    np.testing.assert_allclose(found.excess.where(found.violates, 0), excess, rtol=1e-12)
    pairs = results.sql(
        """select i.value, lower_bound, upper_bound, coalesce(side, 'inside') as side
        from indices as i join bounds using (sample, base, partner)
        left join violations using (sample, tastes, method, base, partner)"""
    )
    assert pairs.side.tolist() == standing(*pairs.iloc[:, :3].to_numpy().T)[0].tolist()


def test_paasche_style_bounds_lie_between_paasche_and_the_greatest_price_relative(results, small):
    p, q = (small.pivot(index="country", columns="good", values=v).to_numpy() for v in ("price", "quantity_per_capita"))
    general = "tastes = 'general'"
    np.testing.assert_allclose(
        matrix(results, "paasche_bounds", "classical_lower", general), (p * q).sum(axis=1) / (p @ q.T)
    )
    np.testing.assert_allclose(
        matrix(results, "paasche_bounds", "classical_upper", general), (p / p[:, None]).max(axis=2)
    )


def test_the_contrasts_are_differences_of_error_rates(results):
    rate = (
        results.sql("from appraisal where tastes = 'general' and style = 'laspeyres' and bases = 'all'")
        .set_index("method")
        .error_rate
    )
    contrasts = results.sql("from contrasts where tastes = 'general' order by contrast").error_rate
    gk, geks, ccd = rate.geary_khamis, rate.geks, rate.ccd
    assert contrasts.tolist() == pytest.approx([gk - geks, gk - ccd, geks, geks - rate.fisher, ccd - rate.tornqvist])


def test_an_own_index_of_some_countries_is_appraised_on_those_and_says_so(results):
    assert (
        results.sql("select distinct pairs from appraisal where method = 'Big Mac' and bases = 'all'").squeeze()
        == 15**2
    )
    assert "Big Mac" not in set(results.table("world").method)
    assert "Big Mac (15 economies)" in str(results)
    assert any("covers 15 of 24" in notice for notice in results.table("notices").notice)


def test_an_own_copy_of_geks_fares_like_geks(results, small, command, tmp_path):
    results.sql("select lower(country) as iso3, 7 * parity as parity from parities where method = 'geks'").to_csv(
        tmp_path / "own.csv", index=False
    )
    small.to_csv(tmp_path / "data.csv", index=False)
    command("run", tmp_path / "data.csv", "--index", f"copy={tmp_path / 'own.csv'}", "--no-report", "-o", tmp_path)
    rows = wbc.open_results(tmp_path).table("appraisal").set_index("method")
    np.testing.assert_allclose(*(rows.loc[method, ["above", "below", "error_rate"]] for method in ("copy", "geks")))


def test_world_output_lies_in_its_range_and_the_lorenz_curve_gives_its_gini(results):
    world = results.sql("from world where tastes = 'general' and method = 'gss'").iloc[0]
    rows = results.sql(
        "from parities join countries using (sample, country) where tastes = 'general' and method = 'gss'"
    )
    totals = [rows.population @ (rows.expenditure / rows[name]) for name in ("upper_bound", "parity", "lower_bound")]
    assert [world.output_low, world.output, world.output_high] == pytest.approx(totals)
    curve = results.sql("from lorenz where tastes = 'general' and method = 'gss' order by population_share")
    assert 1 - 2 * np.trapezoid([0, *curve.expenditure_share], [0, *curve.population_share]) == pytest.approx(
        world.gini
    )


def test_the_ideal_afriat_index_is_the_geks_step_within_the_hub(results):
    members = results.sql("select country from hub where tastes = 'homothetic' and member order by 1").country
    logs = np.log(matrix(results, "gss", "value", "tastes = 'homothetic'"))
    expected = np.exp(logs.loc["USA", members].mean() + logs.loc[members, members].mean())
    np.testing.assert_allclose(
        results.sql("select parity from parities where method = 'afriat' order by country").parity, expected
    )


def test_a_lazy_table_holds_the_same_rows(panel_run, monkeypatch):
    monkeypatch.setattr("wbc_dask.store.lazy.PAIRS_PER_PARTITION", 150)
    results = panel_run
    for name, keys in (("bounds", PAIR.split()), ("consistency", ["sample", "tastes"]), ("run", ["id"])):
        ours, theirs = results.table(name, lazy=True).compute(), results.table(name)
        ours, theirs = (frame.sort_values(keys).reset_index(drop=True) for frame in (ours, theirs))
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False)
    assert results.table("bounds", lazy=True).npartitions == 9


@pytest.mark.xdist_group("pages")
@pytest.mark.parametrize(("prices", "baskets"), [([(2,)], [(3,)]), ([(2,), (5,)], [(3,), (3,)]), ([(1, 2)], [(1, 0)])])
def test_one_country_or_one_good_goes_through_every_step(prices, baskets, tmp_path, monkeypatch):
    monkeypatch.setattr(parcels, "blank_figure", by_form(parcels.blank_figure))  # the report is written twice
    results = wbc.run(tidy(prices, baskets).assign(population=5), output=tmp_path)
    results.stress(draws=2)
    assert results.table("appraisal").above.sum() == 0
    assert results.explain("A", "A").upper_bound == 1
    assert ("could have chosen" if len(prices) > 1 else "no pair to compare") in str(results)
    assert ("Stress test" in (tmp_path / "report.html").read_text()) == (len(prices) > 1)  # alone, it has no pair


def test_without_populations_world_statistics_are_left_out_with_a_notice(small):
    results = wbc.run(small.drop(columns=["population", "year"]))
    assert results.table("world").empty and results.table("samples")["sample"].tolist() == ["all"]
    assert any("count as per head and world statistics are left out" in n for n in results.table("notices").notice)


def test_without_the_united_states_the_largest_economy_is_the_base(small):
    results = wbc.run(small[small.country != "USA"], tastes="general")
    query = """select arg_max(country, population * real_expenditure) from parities join countries using (country)
        where method = 'geks'"""
    assert results.table("samples").base.item() == results.sql(query).squeeze()


def test_a_hub_search_that_is_cut_short_says_what_is_proven(small):
    results = wbc.run(small, tastes="general", time_limit=0)
    found = results.table("consistency").iloc[0]
    assert found.hub_timed_out and found.hub_size <= found.hub_size_limit < 24
    assert any("stopped at its time limit" in notice for notice in results.table("notices").notice)


@pytest.mark.parametrize("run", ["panel_run", "pooled_run"])
def test_the_reports_summaries_of_pairs_are_those_of_the_views(run, request):
    results = request.getfixturevalue(run)
    rises = """select sample, tastes, base, avg(lower_bound / classical_lower - 1) as rise from bounds group by all"""
    bars = """select sample, tastes, side, round(100 * share) as bin, count(*) as pairs, sum(share) as removed
        from improvements unpivot (share for side in (from_lower, from_upper, total)) group by all"""
    for query, table in ((rises, "rises"), (bars, "improvements")):
        expected, stored = (results.sql(f"{rows} order by all") for rows in (query, f"from internal.{table}"))
        pd.testing.assert_frame_equal(stored, expected, check_dtype=False, rtol=1e-9, atol=1e-11)


def test_the_hubs_shares_are_those_of_its_countries(small_run):
    query = """select output_share, population_share,
            sum(population * real_expenditure) filter (member) / sum(population * real_expenditure) as of_output,
            sum(population) filter (member) / sum(population) as of_people
        from consistency join hub using (sample, tastes) join countries using (sample, country)
        join parities using (sample, tastes, country) where method = 'geks'
        group by tastes, output_share, population_share"""
    shares = small_run.sql(query).to_numpy(float)
    assert shares.shape == (2, 4) and (shares < 1).all()
    np.testing.assert_allclose(shares[:, :2], shares[:, 2:], 1e-12)


def test_a_pool_of_two_years_is_appraised_within_each(panel):
    results = wbc.run(panel.query("year > 2019"), pool=True, tastes="general")
    pairs = results.sql("select year, pairs from appraisal_by_year where method = 'geks' order by year")
    assert pairs.to_numpy().tolist() == [[2020, 400], [2021, 400]]


def test_the_histogram_of_improvements_has_the_same_pairs_in_any_currencies(small, small_run):
    small["price"] *= np.where(small.country < "J", 1e6, 1)
    query = "select tastes, side, sum(pairs) as pairs from internal.improvements group by all order by all"
    assert wbc.run(small).sql(query).equals(small_run.sql(query))
