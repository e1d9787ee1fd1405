"""The manual's commands on real tables with gaps give the figures that it states."""

import re
import shlex
from pathlib import Path

import wbc_dask as wbc

DOCS = Path(__file__).parents[2] / "docs"


def test_the_milk_sales_give_the_lines_that_the_manual_shows(shared, command, tmp_path):
    page = (DOCS / "scanner.md").read_text(encoding="utf-8")
    words = shlex.split(re.search(r"^wbc run sales.csv (.*) -o milk$", page, re.MULTILINE)[1])
    shown = "".join(re.findall(r"```text\n(.*?)```", page, re.DOTALL))
    printed = command("run", shared / "data/poland_milk/sales.csv", *words, "-o", tmp_path, "--no-report").stdout
    assert all(line in printed for line in re.split(r"\n(?=\S)", shown)) and "Splices" in shown
    query = re.search(r'wbc sql milk "(.*?)"', page, re.DOTALL)[1]
    assert command("sql", tmp_path, query, "--format", "markdown").stdout in page


def test_coarser_goods_raise_the_error_rate_as_the_manual_says(shared, command, tmp_path):
    page = (DOCS / "paper.md").read_text(encoding="utf-8")
    common = re.search(r"`wbc run regions.csv.gz (.*?)`", page)[1].split()
    rows = re.findall(r"^\| (\d+) \w+ \| `(--goods.*)` \| (.*) \|$", page, re.MULTILINE)
    assert len(rows) == 3
    for goods, options, rate in rows:
        file = shared / "data/spain_food/regions.csv.gz"
        command("run", file, *common, *options.split(), "--tastes", "general", "--no-report", "-o", tmp_path)
        query = "select goods, error_rate from samples, appraisal where method = 'geks' and bases = 'all'"
        found = wbc.open_results(tmp_path).sql(query).iloc[0]
        assert (found.goods, f"{found.error_rate:.1%}") == (int(goods), rate)
