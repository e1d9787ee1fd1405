"""Plans on this machine's threads."""

import re
import time

import pytest
from helpers import blas_threads
from threadpoolctl import threadpool_limits

import wbc_dask as wbc
from wbc_dask.cluster import tasks
from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.runner import runner_for
from wbc_dask.method import searches


def test_threads_take_tasks_in_the_order_of_their_plans_and_pass_on_a_failure():
    plans, order = [Plan("first"), Plan("second")], []

    def note(number):
        time.sleep(0.5 * (not order))  # the first starts at once, before the others are known
        order.append(number)

    for plan, numbers in zip(plans, (range(5), range(5, 9)), strict=True):
        plan.add(tasks.gather, *(plan.add(note, number) for number in numbers))
    (failing := Plan("failing")).add(int, "not a number")
    with runner_for(None, 1, None) as runner:
        runner(plans, lambda *_: None, str)
        assert len(order) == 9 and order[1:] == sorted(order[1:])
        with pytest.raises(ValueError, match="not a number"):
            runner([failing, *plans], lambda *_: None, str)


def test_progress_names_the_step_that_is_at_work(small, monkeypatch, capsys):
    monkeypatch.setattr("wbc_dask.words.progress.LINE_SECONDS", 0.02)
    search = searches.general_hub
    monkeypatch.setattr(searches, "general_hub", lambda *a: time.sleep(0.5) or search(*a))
    wbc.run(small, tastes="general", workers=2)
    assert re.search(r"Analysing: \d+ of \d+ \(searching for the hub, general tastes\)", capsys.readouterr().err)


def test_blas_has_one_thread_inside_a_task_and_its_own_again_after():
    plan, seen = Plan("threads"), []
    plan.add(blas_threads)
    with threadpool_limits(2), runner_for(None, 2, None) as runner:
        runner([plan], lambda _, threads: seen.append(threads), str)
        assert [*seen, blas_threads()] == [{1}, {2}]
