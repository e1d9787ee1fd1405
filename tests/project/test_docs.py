"""The manual's code runs, and its tables and links are true."""

import inspect
import re
import shutil
from pathlib import Path

import pytest

import wbc_dask as wbc
from wbc_dask.report.pages import catalogue
from wbc_dask.sources.layouts import headers

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text(page):
    return (ROOT / "docs" / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.xdist_group("pages")
def test_the_python_in_the_manual_runs(small, small_copy, monkeypatch, capsys, sharing_drawings):
    monkeypatch.chdir(small_copy.parent)  # which then has the files that the manual's examples name
    small.to_csv("prices.csv", index=False)
    with sharing_drawings():
        for page in PAGES:
            exec("\n".join(blocks(page, "python")), {})
    printed = capsys.readouterr().out
    assert "24 economies" in printed and "upper_bound" in printed


def test_each_of_the_papers_figures_has_a_query_or_a_plot_that_gives_something(small_run):
    queries = re.findall(r"`(select .*?)`", text("paper.md"))
    assert len(queries) == 8 and all(len(small_run.sql(query)) for query in queries)
    names = {name for page in catalogue.PAGES.values() for name in page if not name.endswith("_table")}
    assert set(re.findall(r'plot\("(\w+)"', text("paper.md"))) <= names
    assert names <= set(re.findall(r"`(\w+)`", text("report.md")))


def test_the_manual_lists_every_table_and_column(small_copy):
    results = wbc.open_results(small_copy)
    results.stress(draws=1)
    listed = dict(re.findall(r"^\| `(\w+)` \| .* \| (.*) \|$", text("results.md"), re.MULTILINE))
    assert listed == {name: ", ".join(results.table(name)) for name in results.sql("show tables")["name"]}


def test_the_example_of_a_tidy_table_and_its_other_column_names_are_read(tmp_path):
    (tmp_path / "data.csv").write_text(blocks(ROOT / "docs/input.md", "csv")[0])
    assert wbc.run(tmp_path / "data.csv").table("countries").expenditure.tolist() == [600, 300]
    table = text("input.md").split("| column |")[1].split("\n\n")[0]
    labels = " ".join(headers.LABEL_NAMES.values()).split()
    for name in re.findall("`(.*?)`", table):
        assert headers.heading(name).role or name.replace(" ", "_") in labels


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_walk_through_shows_what_the_commands_print(icp, command, tmp_path):
    summary, explanation, stress = blocks(ROOT / "docs/walkthrough.md", "text")
    assert str(icp) + "\n" == summary and str(icp.explain("USA", "China")).startswith(explanation)
    query = re.search(r'wbc sql out "(.*?)"', text("walkthrough.md"), re.DOTALL)[1]
    assert command("sql", icp._database.file, query, "--format", "markdown").stdout in text("walkthrough.md")
    shutil.copy(icp._database.file, tmp_path)
    assert command("stress", tmp_path).stdout == stress


def test_the_python_reference_has_every_name_option_and_default():
    page = text("python.md")
    assert set(wbc.__all__) <= set(re.findall(r"\w+", page))
    options = re.findall(
        r"`(\w+)`", " ".join(re.findall(r"^\| (.*?) \|", page.split("| option |")[1].split("\n\n")[0], re.MULTILINE))
    )
    assert sorted(options) == sorted(inspect.signature(wbc.run).parameters.keys() - {"inputs"})
    for name, method in inspect.getmembers(wbc.Results, inspect.isfunction):
        given = list(inspect.signature(method).parameters.values())[1:]
        call = ", ".join(p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in given).replace("'", '"')
        assert name.startswith("_") or f"`{name}({call})`" in page
