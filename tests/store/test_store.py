"""Earlier results stay whole, whatever happens to a later run."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from functools import cache, partial
from types import SimpleNamespace

import duckdb
import pandas as pd
import psutil
import pytest
from helpers import EVERYTHING, assert_same

import wbc_dask as wbc
from wbc_dask.db.scripts import connect
from wbc_dask.sources.simulated import simulate
from wbc_dask.store import folder, outcomes

STOP_AFTER_ONE_YEAR = """
import os, signal, sys
from wbc_dask.cli import main
from wbc_dask.store.writer import Draft

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job inherits it as ignored
add = Draft.add
def add_then_stop(self, tables):
    add(self, tables)
    os.kill(os.getpid(), int(sys.argv[1]))
Draft.add = add_then_stop
main(sys.argv[2:])
"""


@pytest.fixture(scope="module")
def stopped(small_folder, panel_data, tmp_path_factory):
    """The ended process and the folder of a run that got a signal after storing one year."""

    @cache
    def run(stop):
        out = shutil.copytree(small_folder, tmp_path_factory.mktemp("stopped") / "out")
        panel_data.to_csv(data := out.with_name("panel.csv"), index=False)
        arguments = [sys.executable, "-c", STOP_AFTER_ONE_YEAR, str(int(stop)), "run", data, "--no-report", "-o", out]
        return subprocess.run(arguments, capture_output=True, text=True, timeout=200), out

    return run


@contextmanager
def little_room(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


@pytest.fixture
def earlier(small_folder, panel, tmp_path):
    """A folder with results, the arguments of a different run into it, and a check that they are untouched."""
    out = shutil.copytree(small_folder, tmp_path / "it's out")
    before = (out / "results.duckdb").read_bytes()
    panel.to_csv(tmp_path / "panel.csv", index=False)
    return (
        out,
        ["run", tmp_path / "panel.csv", "--no-report", "-o", out],
        lambda: (out / "results.duckdb").read_bytes() == before,
    )


@pytest.mark.parametrize(("stop", "status"), [(signal.SIGKILL, -9), (signal.SIGINT, 130)])
def test_a_stopped_run_leaves_earlier_results_and_resumes(earlier, command, panel_run, stopped, stop, status):
    (out, arguments, untouched), (process, left) = earlier, stopped(stop)
    shutil.copytree(left, out, dirs_exist_ok=True)
    assert process.returncode == status and "Traceback" not in process.stderr and untouched()
    assert "Resuming an interrupted run: 1 of 3" in command(*arguments).stderr
    resumed, fresh = wbc.open_results(out), panel_run
    assert_same(resumed, fresh, rtol=0)
    assert resumed.table("run")[["resumed_samples", "lps"]].to_numpy().tolist() == [[1, fresh.table("run").lps.item()]]
    assert [file.name for file in out.iterdir() if file.name != ".wbc.lock"] == ["results.duckdb"]


def test_ctrl_c_inside_a_query_is_an_interruption_too(earlier, command, monkeypatch, request):
    def long_query(db):
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
        db.execute("select sum(hash(range)) from range(10_000_000_000)")

    _, arguments, untouched = earlier
    request.addfinalizer(
        partial(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.default_int_handler))
    )
    monkeypatch.setattr("wbc_dask.sources.checks.faults.check_notation", long_query)
    assert "Interrupted. Earlier results are intact" in command(*arguments, status=130).stderr and untouched()


@pytest.mark.parametrize("change", ["input", "options"])
def test_work_is_never_reused_for_other_input_or_options(earlier, command, panel, stopped, change):
    out, arguments, _ = earlier
    shutil.copytree(stopped(signal.SIGKILL)[1], out, dirs_exist_ok=True)
    if change == "input":
        panel.loc[panel.country == "CHN", "price"] *= 1.000001
        panel.to_csv(arguments[1], index=False)
    command(*arguments, *(["--base", "CHN"] if change == "options" else []))
    assert wbc.open_results(out).table("run").resumed_samples.item() == 0


@pytest.mark.parametrize("room", [1_000, 100_000, 600_000])
def test_a_full_disk_gets_a_message_and_the_same_command_then_works(earlier, command, room):
    _, arguments, untouched = earlier
    with little_room(room):
        full = command(*arguments, status=2)
    assert "the disk is full" in full.stderr and untouched()
    assert "2021: 20 economies" in command(*arguments).stdout


def test_years_that_wait_for_a_transaction_are_kept_when_a_later_one_fails(earlier, command, monkeypatch, panel_run):
    tables = outcomes.sample_tables

    def fail_last(*arguments):
        if arguments[0].label == "2021":
            time.sleep(1)  # for the earlier years to arrive, and this one's bounds
            raise wbc.WbcError("The cluster went away.")
        return tables(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr("wbc_dask.store.writer.BATCH_SECONDS", 1e6)
        patch.setattr(outcomes, "sample_tables", fail_last)
        command(*earlier[1], status=2)
    with duckdb.connect(earlier[0] / ".unfinished.duckdb") as draft:
        assert draft.sql("from internal.bounds where sample = '2021'").fetchall()
    assert "Resuming an interrupted run: 2 of 3" in command(*earlier[1]).stderr
    assert_same(wbc.open_results(earlier[0]), panel_run, rtol=0)


def test_results_that_cannot_fit_on_the_disk_are_refused_before_any_search(earlier, command, monkeypatch):
    _, arguments, untouched = earlier
    monkeypatch.delattr("wbc_dask.method.searches.general_hub")
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=3 * 2 * 16 * 20**2 - 1))
    assert "pairs of up to 20 observations, and its disk has" in command(*arguments, status=2).stderr and untouched()


def test_a_second_run_is_refused(earlier, command):
    out, arguments, untouched = earlier
    with folder.claimed(out):
        assert "another run is writing here" in command(*arguments, status=2).stderr
    assert untouched()


@contextmanager
def held_by_another_program(file, read_only):
    code = f"import duckdb, sys; db = duckdb.connect(sys.argv[1], read_only={read_only}); print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code, file], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()
        yield other
        other.communicate(b"\n")


def test_an_open_reader_or_writer_gets_a_message(earlier, command, monkeypatch):
    out, arguments, untouched = earlier
    monkeypatch.setattr(folder, "READER_SECONDS", 0.1)
    with held_by_another_program(out / "results.duckdb", read_only=True) as reader:
        assert f"is open in another program (PID {reader.pid})" in command(*arguments, status=2).stderr
    with held_by_another_program(out / "results.duckdb", read_only=False):
        assert "open for writing in another program" in command("sql", out, "from run", status=2).stderr
    with duckdb.connect(out / "results.duckdb", read_only=True):
        assert "is open in another program" in command(*arguments, status=2).stderr
    assert untouched()


def test_no_file_stays_open_after_a_query_even_one_that_fails(small_copy):
    results = wbc.open_results(small_copy)
    with pytest.raises(wbc.WbcError, match="The query"):
        results.sql("from absent")
    assert len(results.table("hub")) == 48
    assert not [file for file in psutil.Process().open_files() if str(small_copy) in file.path]


def test_a_connection_starts_empty_and_leaves_nothing_that_it_spilled(tmp_path):
    for size in (1, 8_000_000, 1):
        with connect(temp_directory=tmp_path, memory_limit="40MB", threads=1) as db:
            assert db.execute("select getvariable('seen')").fetchall() == [(None,)]
            db.execute("set variable seen = true; attach ':memory:' as results")
            db.execute(f"create table results.numbers as from range({size})")
            assert any(tmp_path.iterdir()) == (size > 1)
        assert not any(tmp_path.iterdir())


def test_replaced_results_are_not_passed_off_as_the_old_ones(earlier, command):
    out, arguments, _ = earlier
    old = wbc.open_results(out)
    (out / "report.html").write_text("of the earlier results")
    command(*arguments)
    assert not (out / "report.html").exists()
    with pytest.raises(wbc.WbcError, match="another run has replaced these results"):
        old.table("hub")


def test_a_newer_format_a_foreign_file_and_no_file_are_refused(earlier, command):
    out, _, _ = earlier
    with duckdb.connect(out / "results.duckdb") as db:
        db.execute("update run set format_version = 5")
    assert (
        "format 5, and this version reads up to format 4. Upgrade" in command("sql", out, "from run", status=2).stderr
    )
    (out / "results.duckdb").write_text("something else")
    assert "no readable results" in command("report", out, status=2).stderr
    assert "no results here" in command("export", out / "absent", status=2).stderr


def test_sql_gives_every_digit_as_csv_and_json(earlier, command):
    out, query = earlier[0], "select base, upper_bound, null as nothing from bounds order by all"
    expected = wbc.open_results(out).sql(query).upper_bound.tolist()
    assert [row["upper_bound"] for row in json.loads(command("sql", out, query, "--format", "json").stdout)] == expected
    lines = command("sql", out, query, "--format", "csv").stdout.splitlines()
    assert [float(line.split(",")[1]) for line in lines[1:]] == expected
    assert "only the first 1,000 rows" in command("sql", out, query).stdout


@pytest.mark.parametrize("change", ["own index", "a good that is left out", "suspect sale", "name", "population"])
def test_a_resumed_run_equals_a_fresh_one_whatever_was_changed_in_between(change, tmp_path, monkeypatch):
    def given(changed):
        """Sales, in which each change leaves the prices and quantities that are analysed as they were."""
        factor = {change: 2.0} if changed else {}
        rows = simulate(4, 4, 2, seed=1).tidy().astype({"good": str, "name": str})
        rows["population"] *= factor.get("population", 1)
        rows["name"] += " Republic" * ("name" in factor)
        rows.loc[rows.eval("good == 'g001' and country == 'CHN'"), "price"] = float("nan")
        rows.loc[rows.good == "g001", "quantity_per_capita"] *= factor.get("a good that is left out", 1)
        wrong = rows.query("good == 'g002'").head(1).eval(f"price = price * {50 * factor.get('suspect sale', 1)}")
        own = rows.query("good == 'g003'").eval(f"parity = price * {factor.get('own index', 1)} ** index")
        options = {"gaps": "goods", "add_up": "rows", "suspects": "drop", "tastes": "general", "report": False}
        return pd.concat([rows] * 3 + [wrong]), options | {"index": {"own": own[["country", "year", "parity"]]}}

    def run(changed, **more):
        data, options = given(changed)
        return wbc.run(data, **options, **more)

    def interrupted():
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr("wbc_dask.words.caveats.of_results", lambda *_: 1 / 0)
            run(False, output=tmp_path)

    interrupted()
    assert run(False, output=tmp_path).table("run").resumed_samples.item() == 2
    interrupted()
    assert_same(run(True, output=tmp_path), run(True), [*EVERYTHING, "samples"], rtol=0)
