"""Timing a command, and holding a figure against its target."""

import math
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import duckdb

from wbc_dask.db.scripts import literal
from wbc_dask.method.market import Market
from wbc_dask.sources.simulated import simulate

SEED = 3
SHARED = Path(os.environ.get("WBC_SHARED", Path(__file__).parents[2] / "shared")).absolute()
missed: list[str] = []

# A process inherits the peak memory of the one that starts it, so a small one stands between.
LAUNCH = """import os, sys
_, status, usage = os.wait4(os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ), 0)
print(usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
sys.exit(os.waitstatus_to_exitcode(status))"""


@dataclass(frozen=True)
class Cost:
    """What a command took, from process start to exit."""

    seconds: float
    gigabytes: float  # peak resident memory


def show(what: str, value: float, *, least: float | None = None, most: float | None = None) -> None:
    """Print a figure, with its target if it has one."""
    target = f"at least {least:g}" if least is not None else f"at most {most:g}" if most is not None else ""
    if (least is not None and value < least) or (most is not None and value > most):
        missed.append(what)
        target += "  MISSED"
    print(f"  {what:<66}{value:>10,.0f}" if value >= 1000 else f"  {what:<66}{value:>10.3g}", f" {target}", flush=True)


def show_cost(what: str, cost: Cost, most_gigabytes: float | None = None) -> None:
    """Print a command's time and memory."""
    show(f"{what}: seconds", cost.seconds)
    show(f"{what}: GB", cost.gigabytes, most=most_gigabytes)


def report_megabytes(folder: Path) -> float:
    """The size of the folder's report."""
    return (folder / "report.html").stat().st_size / 1e6


def wbc(*arguments: object, repeat: int = 1, source: Path | None = None) -> Cost:
    """Run the command in a new process, and give the quickest of some repetitions.

    ``source`` is a folder with another version of the package.
    """
    costs = []
    for _ in range(repeat):
        start = time.perf_counter()
        command = [sys.executable, "-c", LAUNCH, "-m", "wbc_dask.cli", *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, cwd=source)
        if done.returncode:
            raise RuntimeError(done.stderr)
        costs.append(Cost(time.perf_counter() - start, float(done.stdout.split()[-1]) / 1e9))
    return min(costs, key=lambda cost: cost.seconds)


def simulated_file(folder: Path, countries: int, years: int = 1) -> Path:
    """A tidy CSV file with 114 goods."""
    file = folder / f"simulated-{countries}-{years}.csv"
    if not file.exists():
        simulate(countries, 114, years, seed=SEED).tidy().to_csv(file, index=False)
    return file


def simulated_market(countries: int) -> Market:
    """The data of ``simulated_file``, as arrays."""
    world = simulate(countries, 114, seed=SEED)
    return Market(world.prices[0], world.quantities[0], world.places["population"].to_numpy(float))


def icp_files() -> list[Path]:
    """The two public ICP 2017 exports."""
    return [SHARED / "data/icp2017/Data_Extract_From_ICP_2017.xlsx", SHARED / "data/icp2017/PPA.csv"]


def has_shared() -> bool:
    """Whether the real data and the tools that start from them are there. If not, it says that the part is skipped."""
    if not (SHARED / "data").is_dir():
        print("  Skipped: the data are absent. WBC_SHARED names the folder that holds data/ and tools/.")
    return (SHARED / "data").is_dir()


def written_by(tool: str, folder: Path, *sizes: int) -> Path:
    """The simulated table that one of the shared tools writes."""
    file = folder / f"{tool}-{'-'.join(map(str, sizes))}.csv"
    subprocess.run([sys.executable, SHARED / f"tools/{tool}.py", *map(str, sizes), file], check=True)
    return file


def largest_difference(first: Path, second: Path, where: str = "true") -> float:
    """Between two folders' tables, for the columns of the first: relative, or absolute for figures below 1.

    It is infinite if their rows differ. ``where`` picks the rows of tables of pairs.
    """
    largest = 0.0
    with duckdb.connect() as db:
        for name, folder in (("one", first), ("other", second)):
            db.execute(f"attach {literal(folder / 'results.duckdb')} as {name} (read_only)")
        db.execute("use one")
        for table in {name for (name,) in db.execute("show tables").fetchall()} - {"run", "notices"}:
            columns = {
                name: kind for name, kind, *_ in db.execute(f"describe {table}").fetchall() if kind != "DOUBLE[]"
            }
            listed = ", ".join(f'"{name}"' for name in sorted(columns, key=lambda name: columns[name] == "DOUBLE"))
            query = f"select {listed} from {{}}.{table} where {where if 'partner' in columns else 'true'} order by all"
            ours, theirs = (db.execute(query.format(name)).df() for name in ("one", "other"))
            figures = [name for name, kind in columns.items() if kind == "DOUBLE"]
            if not ours.drop(columns=figures).astype(str).equals(theirs.drop(columns=figures).astype(str)):
                return math.inf
            if not ours[figures].isna().equals(theirs[figures].isna()):
                return math.inf
            gaps = (ours[figures] - theirs[figures]).abs() / ours[figures].abs().clip(lower=1)
            largest = max(largest, gaps.fillna(0).to_numpy().max(initial=0))
    return largest
