"""Run the benchmarks, and end with status 1 if one misses its target."""

import sys
import tempfile
from pathlib import Path

from benchmarks import arrays, cluster, earlier, eurostat, gaps, kernel, measure, periods, pools, runs

PARTS = {
    "icp": runs.icp,
    "panel": runs.panel,
    "earlier": earlier.earlier,
    "wide": runs.wide,
    "eurostat": eurostat.eurostat,
    "periods": periods.periods,
    "window": periods.window,
    "gaps": gaps.gaps,
    "sales": gaps.sales,
    "suspects": gaps.suspects,
    "pools": pools.pools,
    "limits": pools.limits,
    "stores": pools.stores,
    "cluster": cluster.cluster,
    "kernel": kernel.kernel,
    "arrays": arrays.arrays,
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
    if measure.missed:
        sys.exit(f"\nMissed: {'; '.join(measure.missed)}.")
