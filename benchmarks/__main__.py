"""Run the benchmarks, and end with status 1 if one misses its target."""

import sys
import tempfile
from pathlib import Path

from benchmarks import cluster, eurostat, kernel, measure, pooled, reading, report, runs

PARTS = {
    "kernel": kernel.kernel,
    "reading": reading.reading,
    "eurostat": eurostat.eurostat,
    "run": runs.whole_run,
    "icp": runs.icp,
    "report": report.report,
    "panel": runs.panel,
    "pooled": runs.pooled,
    "hard": pooled.hard_panel,
    "long": pooled.long_panel,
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
