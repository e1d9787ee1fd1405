"""Whole commands, each in a process of its own."""

from pathlib import Path

from benchmarks.kernel import consumer_of, kernel_seconds, linprog_seconds
from benchmarks.measure import icp_files, show, simulated_file, simulated_market, wbc
from wbc_dask import open_results
from wbc_dask.store.database import Database
from wbc_dask.store.restore import restore

GENERAL = ("--tastes", "general")


def whole_run(folder: Path) -> None:
    """wbc run --tastes general --no-report at 173 x 114"""
    cost = wbc("run", simulated_file(folder, 173), *GENERAL, "--no-report", "-o", folder, repeat=3)
    loop = linprog_seconds(consumer_of(simulated_market(173))) * 173**2
    run = open_results(folder).table("run").iloc[0]
    show("seconds", cost.seconds)
    show("  of which reading", run["read_seconds"])
    show("  of which analysing and storing", run["analysis_seconds"])
    show("times the speed of the linprog loop alone", loop / cost.seconds, least=30)
    show("GB of memory", cost.gigabytes, most=1)


def icp(folder: Path) -> None:
    """ICP 2017"""
    if not all(file.exists() for file in icp_files()):
        print("  Skipped: the data are absent. WBC_SHARED names the folder that holds data/icp2017.")
        return
    run = ("run", *icp_files(), "-o", folder)
    general, both = wbc(*run, *GENERAL, "--no-report", repeat=3), wbc(*run, "--no-report", repeat=3)
    show("seconds for both tastes", both.seconds)
    show("both tastes over general tastes, in time", both.seconds / general.seconds, most=2)
    show("seconds that the report adds", wbc(*run).seconds - both.seconds, most=15)
    show("MB of report", (folder / "report.html").stat().st_size / 1e6, most=12)
    loop = linprog_seconds(consumer_of(restore(Database(folder), "2017").market)) * 173**2
    stress = wbc("stress", folder, "--no-report")
    show("seconds for 200 draws and leaving out each country", stress.seconds)
    show("that over one pass of the linprog loop", stress.seconds / loop, most=1)


def panel(folder: Path) -> None:
    """30 years against 3, of 173 x 114, with both tastes"""
    few, many = (wbc("run", simulated_file(folder, 173, years), "--no-report", "-o", folder) for years in (3, 30))
    show("seconds for 30 years", many.seconds)
    show("GB of memory for 30 years", many.gigabytes)
    show("time, 30 years over 3", many.seconds / few.seconds, most=11)
    show("peak memory, 30 years over 3", many.gigabytes / few.gigabytes, most=1.5)


def pooled(folder: Path) -> None:
    """ten years pooled: 1,730 x 114"""

    def run(years: int, *options: str) -> tuple[float, float, float]:
        cost = wbc("run", simulated_file(folder, 173, years), "--pool", *options, "--no-report", "-o", folder)
        stored = Database(folder)
        lps = stored.column("select lps from run")[0]
        return cost.seconds, cost.gigabytes, stored.column("select analysis_seconds from run")[0] / lps

    small, large = run(1, *GENERAL), run(10, *GENERAL)
    kernel = kernel_seconds(consumer_of(restore(Database(folder), "pooled").market), repeat=1)
    show("seconds, general tastes", large[0])
    show("GB of memory, general tastes", large[1], most=3)
    show("analysis time an LP, over that at 173", large[2] / small[2], most=10)
    show("kernel time an LP, over that at 173", kernel / kernel_seconds(consumer_of(simulated_market(173))), most=10)
    seconds, gigabytes, _ = run(10)
    show("seconds, both tastes", seconds)
    show("GB of memory, both tastes", gigabytes)
