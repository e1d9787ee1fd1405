"""Plans on this machine's threads."""

import re
import threading
import time
import weakref

import pytest
from helpers import blas_threads
from threadpoolctl import threadpool_limits

import wbc_dask as wbc
from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.runner import runner_for
from wbc_dask.method import analysis, searches
from wbc_dask.solvers import arrays


def test_a_long_search_does_not_wait_for_tasks_that_were_ready_after_it():
    plan, order = Plan("pool"), []

    def note(name, *_):
        order.append(name)

    search, greedy = plan.add(note, "search"), plan.add(note, "greedy")
    blocks = [plan.add(note, "block", greedy) for _ in range(20)]
    plan.add(note, "end", search, *blocks)
    with runner_for(None, 1, None) as runner:
        runner([plan], lambda *_: None, str)
    assert set(order[:2]) == {"search", "greedy"} and order[2:] == ["block"] * 20 + ["end"]


def test_a_failure_is_passed_on():
    failing, sound = Plan("failing"), Plan("sound")
    failing.add(int, "not a number")
    sound.add(int)
    with runner_for(None, 1, None) as runner, pytest.raises(ValueError, match="not a number"):
        runner([failing, sound], lambda *_: None, str)


def test_a_failure_in_a_stage_that_others_wait_for_is_passed_on():
    plan = Plan("failing")
    failed = plan.add(int, "not a number")
    plan.keep()
    plan.add(str, failed)
    with runner_for(None, 1, None) as runner, pytest.raises(ValueError, match="not a number"):
        runner([plan], lambda *_: None, str)


def test_a_block_is_forgotten_once_it_is_stored(panel, monkeypatch):
    alive, most, solve = weakref.WeakValueDictionary(), [], analysis.block_of

    def noting(*arguments):
        bounds = solve(*arguments)
        alive[len(most)] = bounds
        most.append(len(alive))
        return bounds

    monkeypatch.setattr(arrays, "BLOCK", 3)
    monkeypatch.setattr(analysis, "block_of", noting)
    wbc.run(panel, pool=True, workers=1)
    assert len(most) == 40 and max(most) <= 6


def test_an_interrupted_run_starts_no_more_tasks_and_leaves_no_thread():
    plan, begun, ended, before = Plan("long"), [], threading.Event(), set(threading.enumerate())

    def work(*_):
        begun.append(True)
        if len(begun) > 1:
            ended.wait(60)

    def interrupt(_):
        raise KeyboardInterrupt

    plan.add(work, *(plan.add(work) for _ in range(20)))
    with runner_for(None, 1, None) as runner, pytest.raises(KeyboardInterrupt):
        runner([plan], print, interrupt)
    ended.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(60)
        assert not thread.is_alive()
    assert len(begun) <= 2


def test_progress_names_the_step_that_is_at_work(small, monkeypatch, capsys):
    monkeypatch.setattr("wbc_dask.words.progress.LINE_SECONDS", 0.02)
    hub, forecasts = searches.general_hub, searches.joint_forecasts
    monkeypatch.setattr(searches, "general_hub", lambda *a: time.sleep(0.5) or hub(*a))
    monkeypatch.setattr(searches, "joint_forecasts", lambda *a: time.sleep(0.5) or forecasts(*a))
    wbc.run(small, tastes="general", workers=2)
    said = capsys.readouterr().err
    assert "Searching for the hub: 0 of 2" in said
    assert re.search(r"Analysing: \d+ of \d+ \(valuing the outsiders, general tastes\)", said)


def test_blas_has_one_thread_inside_a_task_and_its_own_again_after():
    plan, seen = Plan("threads"), []
    plan.add(blas_threads)
    with threadpool_limits(2), runner_for(None, 2, None) as runner:
        runner([plan], lambda _, threads: seen.append(threads), str)
        assert [*seen, blas_threads()] == [{1}, {2}]
