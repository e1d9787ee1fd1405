"""A run leaves the user's process as it found it. Only a fresh one can show that, since imports happen once.

The tests of the report do the same for a backend of HoloViews that the user has chosen.
"""

import subprocess
import sys

from wbc_dask.sources.simulated import simulate

SCRIPT = """
import copy, csv, gc, locale, logging, os, signal, sys, threading, warnings
import dask, numpy, pandas, threadpoolctl

def options(node):
    is_group = type(node).__name__ == "DictWrapper"
    return {name: options(getattr(node, name)) for name in dir(node)} if is_group else node

def state():
    return {
        "csv.field_size_limit": csv.field_size_limit(),
        "warning filters": list(warnings.filters),
        "the form of warnings": (warnings.formatwarning, warnings.showwarning),
        "logging": (list(logging.root.handlers), logging.root.level, list(logging.getLogger("wbc_dask").handlers)),
        # HoloViews leaves this note to itself when it is imported.
        "environment": {name: value for name, value in os.environ.items() if name != "_PYVIZ_COMMS_INSTALLED"},
        "signal handlers": [signal.getsignal(number) for number in signal.valid_signals()],
        "hooks": (sys.excepthook, sys.displayhook, threading.excepthook),
        "streams": [(stream, stream.encoding, stream.errors) for stream in (sys.stdout, sys.stderr)],
        "folders": (os.getcwd(), list(sys.path)),
        "interpreter": (gc.isenabled(), gc.get_threshold(), sys.getrecursionlimit(), locale.setlocale(locale.LC_ALL)),
        "NumPy's settings": (numpy.geterr(), numpy.get_printoptions()),
        "NumPy's random numbers": repr(numpy.random.get_state()),
        "BLAS": blas.info(),
        "pandas' options": options(pandas.options),
        "Dask's configuration": copy.deepcopy(dask.config.config),
    }

def check(step):
    after = state()
    for name in before:
        if after[name] != before[name]:
            print(f"{step} changed {name}: from {before[name]} to {after[name]}")
    before.update(after)

blas = threadpoolctl.ThreadpoolController()
before = state()
import wbc_dask as wbc
wbc.run, wbc.open_results
check("importing")
results = wbc.run("data.csv", output="out")
check("a run with its report")
str(results), results.explain("USA", "CHN")
results.export("dta", tables=["hub"]), results.export("xlsx", tables=["hub"])
results.stress(draws=1, report=False)
check("using the results")
"""


def test_a_run_with_a_report_leaves_the_process_as_it_found_it(tmp_path):
    # With more goods than countries, the search for goods that are sums loads SciPy, which has filters of its own.
    simulate(12, 80, seed=1).tidy().to_csv(tmp_path / "data.csv", index=False)
    done = subprocess.run([sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert not done.stdout, done.stdout
    assert (tmp_path / "out/report.html").exists()
