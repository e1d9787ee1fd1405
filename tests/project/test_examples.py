import json
import subprocess
import sys
from pathlib import Path

import holoviews as hv

EXAMPLES = Path(__file__).parents[2] / "examples"


def printed(script, *arguments):
    return subprocess.check_output([sys.executable, EXAMPLES / script, *arguments], text=True, timeout=300)


def test_the_papers_figures():
    text = printed("paper_figures.py")
    assert all(figure in text for figure in ("1.004", "0.719", "0.87037037", "2.25", "1.39940464"))
    assert "2a: CEWEC holds" in text and "2b: CEWEC fails" in text and "2c: CEWEC fails" in text


def test_icp_2017_and_2021(icp_files, shared):
    text = printed("icp.py", *icp_files, shared / "data/icp2021/api")
    assert text.split()[:3] == ["sample", "2017", "2021"] and "upper_bound" in text


def test_an_own_index(shared):
    assert "jevons" in printed("own_index.py", shared / "data/neary1980/tidy.csv")


def test_a_panel_on_a_cluster(panel, tmp_path):
    panel.to_csv(tmp_path / "panel.csv", index=False)
    assert printed("panel_on_cluster.py", tmp_path / "panel.csv").count("2020") >= 2


def test_the_queries(icp):
    queries = (EXAMPLES / "queries.sql").read_text().split(";")[:-1]
    assert [len(icp.sql(query)) for query in queries] == [11, 5, 47, 173**2, 173]


def test_the_notebook(capsys):
    namespace, figures = {}, 0
    for cell in json.loads((EXAMPLES / "plots.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"][:-1]), namespace)
            if (shown := eval(cell["source"][-1], namespace)) is not None:
                figures += "simulated" in hv.render(shown).title.text
    summary = capsys.readouterr().out
    assert (
        figures == 4 and summary.startswith("These figures are simulated") and "173 economies and 114 goods" in summary
    )
