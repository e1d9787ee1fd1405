"""Separate samples beside release 1.2.0, which stored every figure of every pair."""

import shutil
import subprocess
from pathlib import Path

from benchmarks.measure import has_shared, icp_files, largest_difference, show, simulated_file, wbc

RELEASE = "0bd0cf6"


def release(folder: Path) -> Path:
    """A folder from which Python imports that release, with its solver compiled."""
    source = folder / RELEASE
    source.mkdir()
    files = subprocess.run(["git", "archive", RELEASE, "wbc_dask", "sql"], capture_output=True, check=True).stdout
    subprocess.run(["tar", "-x", "-C", source], input=files, check=True)
    shutil.move(source / "sql", source / "wbc_dask/sql")
    wbc("run", simulated_file(folder, 30), "-o", source / "out", source=source)
    return source


def earlier(folder: Path) -> None:
    """wbc run with its report, over the same in release 1.2.0"""
    if not has_shared():
        return
    source, before, after = release(folder), folder / "before", folder / "after"
    for what, inputs in (("ICP 2017", icp_files()), ("30 separate years", [simulated_file(folder, 173, 30)])):
        then, now = (
            wbc("run", *inputs, "-o", before, repeat=2, source=source),
            wbc("run", *inputs, "-o", after, repeat=2),
        )
        show(f"{what}: time", now.seconds / then.seconds, most=1.1)
        show(f"{what}: the largest difference in a table", largest_difference(before, after), most=1e-9)
