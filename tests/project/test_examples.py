import json
import runpy
import sys
from functools import partial
from pathlib import Path

import distributed
import holoviews as hv
import layouts
import pandas as pd
import pytest

from wbc_dask.cluster import remote  # noqa: F401  # before Client is replaced

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def printed(monkeypatch, capsys):
    """What a script prints, run in this process so that nothing is imported again."""

    def run(script, *arguments):
        monkeypatch.setattr(sys, "argv", [script, *map(str, arguments)])
        runpy.run_path(str(EXAMPLES / script), run_name="__main__")
        return capsys.readouterr().out

    return run


def test_the_papers_figures(printed):
    text = printed("paper_figures.py")
    assert all(figure in text for figure in ("1.004", "0.719", "0.870370", "2.250000", "1.399405"))
    assert "2a: CEWEC holds" in text and "2b: CEWEC fails" in text and "2c: CEWEC fails" in text


def test_in_the_monte_carlo_study_the_indices_leave_the_bounds_and_the_truth_never_does(printed):
    *indices, truth = (line.split()[-3:] for line in printed("monte_carlo.py", 20).splitlines()[2:])
    assert truth == ["0.00"] * 3 and len(indices) == 5 and all(float(mean) > 0 for mean, *_ in indices)


def test_known_tastes_give_the_table_of_the_manual(printed):
    figures = [line.split()[-6:] for line in printed("known_tastes.py").splitlines()[3:]]
    page = (EXAMPLES.parent / "docs/paper.md").read_text(encoding="utf-8")
    assert len(figures) == 12 and all(f"| {' | '.join(row)} |" in page for row in figures)


def test_icp_2017_and_2021(printed, tmp_path):
    years = (layouts.simulated_icp(goods=[1101000, *layouts.DIVISIONS], year=year) for year in (2017, 2021))
    pd.concat(years).to_csv(tmp_path / "icp.csv", index=False)
    text = printed("icp.py", tmp_path / "icp.csv")
    assert text.split()[:3] == ["sample", "2017", "2021"] and "upper_bound" in text


def test_an_own_index(printed, small, tmp_path):
    small.to_csv(tmp_path / "data.csv", index=False)
    assert "jevons" in printed("own_index.py", tmp_path / "data.csv")


def test_a_panel_on_a_cluster(printed, panel, tmp_path, monkeypatch):
    in_this_process = partial(distributed.Client, processes=False, host="127.0.0.1", protocol="tcp")
    monkeypatch.setattr(distributed, "Client", in_this_process)
    panel.to_csv(tmp_path / "panel.csv", index=False)
    assert printed("panel_on_cluster.py", tmp_path / "panel.csv").count("2020") >= 2


def test_the_queries(icp):
    queries = (EXAMPLES / "queries.sql").read_text().split(";")[:-1]
    assert [len(icp.sql(query)) for query in queries] == [11, 5, 47, 173**2, 173]


def test_the_notebook(capsys):
    namespace, titles = {}, []
    for cell in json.loads((EXAMPLES / "plots.ipynb").read_text(encoding="utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"][:-1]), namespace)
            if (shown := eval(cell["source"][-1], namespace)) is not None:
                titles.append(hv.render(shown).title.text)
    assert len(titles) == 5 and all("simulated" in title for title in titles)
    summary = capsys.readouterr().out
    assert summary.startswith("These figures are simulated") and "173 economies and 114 goods" in summary
