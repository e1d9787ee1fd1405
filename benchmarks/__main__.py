"""Run the benchmarks, and end with status 1 if one misses its target."""

import sys
import tempfile
from pathlib import Path

from benchmarks import cluster, kernel, measure, runs

PARTS = {
    "kernel": kernel.kernel,
    "run": runs.whole_run,
    "icp": runs.icp,
    "report": runs.report_sizes,
    "panel": runs.panel,
    "pooled": runs.pooled,
    "client": cluster.light_client,
    "workers": cluster.two_workers,
    "projection": cluster.projection,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - PARTS.keys():
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    print("All data are simulated, except where ICP is named.")
    with tempfile.TemporaryDirectory() as scratch:
        measure.wbc("run", measure.simulated_file(Path(scratch), 30), "--no-report", "-o", scratch)  # compiles
        for name in sys.argv[1:] or PARTS:
            print(f"\n{name}: {PARTS[name].__doc__}")
            PARTS[name](Path(scratch))
    sys.exit(1 if measure.missed else 0)
