"""Whole commands on separate samples, each in a process of its own."""

import time
from functools import partial
from pathlib import Path

from benchmarks.kernel import consumer_of, linprog_seconds
from benchmarks.measure import has_shared, icp_files, report_megabytes, show, show_cost, simulated_file, wbc
from wbc_dask.store.database import Database
from wbc_dask.store.restore import restore

VIEWS = ("edges", "bounds", "paasche_bounds", "improvements", "indices", "gss", "violations", "revealed")


def _view_seconds(folder: Path, view: str) -> float:
    database, start = Database(folder), time.perf_counter()
    database.frame(f"from {view}")
    return time.perf_counter() - start


def icp(folder: Path) -> None:
    """ICP 2017, 173 economies by 21 goods"""
    if not has_shared():
        return
    show_cost("wbc run", wbc("run", *icp_files(), "-o", folder, repeat=2), most_gigabytes=1)
    show("MB of report", report_megabytes(folder), most=12)
    show("seconds of the slowest view over all the pairs", max(map(partial(_view_seconds, folder), VIEWS)), most=1)
    show_cost("wbc stress --no-report", stress := wbc("stress", folder, "--no-report"))
    loop = linprog_seconds(consumer_of(restore(Database(folder), "2017").market)) * 173**2
    show("that over one pass of a linprog loop", stress.seconds / loop, most=1)


def panel(folder: Path) -> None:
    """separate years of 173 countries by 114 goods"""
    few, many = (wbc("run", simulated_file(folder, 173, years), "--no-report", "-o", folder) for years in (3, 30))
    show_cost("30 years: wbc run --no-report", many)
    show("its memory over that of 3 years", many.gigabytes / few.gigabytes, most=1.5)
    show_cost("30 years: wbc report", wbc("report", folder))
    show("MB of report", report_megabytes(folder), most=32)


def wide(folder: Path) -> None:
    """one year of many places, by 114 goods"""
    megabytes = {}
    for places in (350, 700):
        show_cost(f"{places} places: wbc run", wbc("run", simulated_file(folder, places), "-o", folder))
        megabytes[places] = report_megabytes(folder)
    show("size of the report, 700 over 350 (N squared would give 4)", megabytes[700] / megabytes[350], most=2)
