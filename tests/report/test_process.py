"""Drawing beside a user's own plots. Each test needs a process in which nothing has been drawn."""

import subprocess
import sys

import pytest
from browsing import visit

pytestmark = pytest.mark.xdist_group("pages")
START = """
import logging, sys, warnings
import numpy, pandas
import wbc_dask as wbc

def state():
    return (list(warnings.filters), warnings.formatwarning, warnings.showwarning, numpy.geterr(),
        list(logging.root.handlers), logging.root.level, sys.excepthook, hasattr(pandas.DataFrame, "hvplot"))

def dots(plot):
    import holoviews
    figure = holoviews.render(plot, backend="bokeh")
    return sum(len(figure.select_one({"name": name}).data_source.data["x"]) for name in ("layer1", "layer2"))

results = wbc.open_results(sys.argv[1])
"""
OURS_FIRST = """
before = state()
results.report()
assert state() == before
plot = results.plot("parity_scatter")
assert state() == before and dots(plot) == 24

import holoviews, hvplot
hvplot.extension("matplotlib")
assert dots(results.plot("parity_scatter")) == 24 and holoviews.Store.current_backend == "matplotlib"
"""
THEIRS_FIRST = """
import holoviews, hvplot
hvplot.extension("matplotlib", compatibility="matplotlib")
before = state()
results.report()
assert dots(results.plot("parity_scatter")) == 24 and state() == before
assert holoviews.Store.current_backend == hvplot.extension.compatibility == "matplotlib"
theirs = holoviews.render(hvplot.hvPlot(pandas.DataFrame({"y": [1, 2]})).line())
assert type(theirs).__module__ == "matplotlib.figure"
"""


@pytest.mark.parametrize("script", [OURS_FIRST, THEIRS_FIRST], ids=["drawing first", "matplotlib first"])
def test_drawing_leaves_the_process_and_the_users_backend_as_they_were(script, small_copy, page):
    done = subprocess.run([sys.executable, "-c", START + script, small_copy], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("HoloViews is set to matplotlib") == 1 and "WARNING" not in done.stderr
    drawn = visit(page, (small_copy / "report.html").as_uri() + "#page=gss-against-geks")
    assert sum(len(drawn["parity_scatter"].marks(layer)["x"]) for layer in (1, 2)) == 24
