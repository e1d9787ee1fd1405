"""Real scheduler and worker processes on loopback, started by ``deploy/hosts.sh``."""

import asyncio
import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from pathlib import Path

import processes
import pytest
from distributed import Client, LocalCluster, Worker, WorkerPlugin
from helpers import assert_same, blas_threads

import wbc_dask as wbc
from wbc_dask.cluster import remote, workers
from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.runner import runner_for
from wbc_dask.runs import room
from wbc_dask.solvers import arrays
from wbc_dask.store.schema import STRESS_TABLES
from wbc_dask.store.writer import Draft

ROOT = Path(__file__).parents[2]
HOSTS = str(ROOT / "deploy/hosts.sh")
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
IN_PROCESS = {"processes": False, "host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}


def started(folder, *arguments, **variables):
    return processes.started([HOSTS, *map(str, arguments)], folder / "log", cwd=folder, env=ENVIRONMENT | variables)


@contextmanager
def scheduler(folder, **variables):
    (port,) = processes.free_ports(1)
    with started(folder, "scheduler", "127.0.0.1", port, **variables) as process:
        processes.wait_for(f":{port}", folder / "log")
        yield port, process


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hosts")
    with scheduler(folder) as (port, _), started(folder, "workers", "127.0.0.1", port, 2):
        yield f"tcp://127.0.0.1:{port}"


@pytest.fixture
def client(address):
    with Client(address, set_as_default=False, timeout=60) as connected:
        connected.wait_for_workers(2, timeout=120)
        yield connected


@pytest.fixture(autouse=True)
def quick_looks(monkeypatch):
    monkeypatch.setattr(workers, "POLL_SECONDS", 0.2)
    monkeypatch.setattr(remote, "POLL_SECONDS", 0.2)


@pytest.fixture
def small_blocks(monkeypatch, client):
    """On the workers too, and on any that take the place of a killed one."""
    usual = arrays.BLOCK

    class SmallBlocks(WorkerPlugin):
        def setup(self, worker):
            arrays.BLOCK = 6

        def teardown(self, worker):
            arrays.BLOCK = usual

    monkeypatch.setattr(arrays, "BLOCK", 6)
    client.register_plugin(SmallBlocks(), name="small")
    yield
    client.unregister_worker_plugin("small")


def test_a_cluster_gives_the_local_results_to_the_bit(client, address, panel, small_blocks):
    local = wbc.run(panel, workers=1)
    assert_same(wbc.run(panel, scheduler=address), local, rtol=0)
    assert_same(wbc.run(panel, client=client), local, rtol=0)
    assert client.status == "running"


def test_the_current_client_is_used_and_gets_several_years_at_once(client, address, panel, monkeypatch):
    def tasks_done():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before, submitted, add = tasks_done(), [], Draft.add
    monkeypatch.setattr("wbc_dask.store.writer.BATCH_BYTES", 0)  # each result in a transaction of its own
    with Client(address) as current:
        get = current.get

        def noting(graph, *arguments, **options):
            submitted.extend(key[0] for key in graph if key[0] == "sample_tables")
            return get(graph, *arguments, **options)

        monkeypatch.setattr(current, "get", noting)
        monkeypatch.setattr(Draft, "add", lambda *a: submitted.append("stored") or add(*a))
        wbc.run(panel)
    assert submitted[:3] == ["sample_tables", "sample_tables", "stored"] and tasks_done() > before


@pytest.mark.parametrize("where", ["threads", "cluster"])
@pytest.mark.parametrize("results", [1, 12])
def test_work_goes_on_during_storing_but_only_a_few_results_ahead_of_it(where, results, request, tmp_path):
    plans, ahead = [Plan(str(number)) for number in range(12 // results)], []
    for plan in plans:
        folder = plan.add(Path, str(tmp_path))
        plan.keep()
        for number in range(results):
            if number:
                plan.send()
            plan.add(Path.touch, plan.add(Path.joinpath, folder, f"{plan.label}-{number}"))

    def store_slowly(*_):
        deadline = time.monotonic() + 60
        while not ahead and len(list(tmp_path.iterdir())) < 6 and time.monotonic() < deadline:
            time.sleep(0.02)
        time.sleep(0 if ahead else 0.3)  # time for more to run, if they could
        ahead.append(len(list(tmp_path.iterdir())) - len(ahead))

    client = request.getfixturevalue("client") if where == "cluster" else None
    with runner_for(None, None if client else 2, client) as runner:
        runner(plans, store_slowly, str)
    assert len(ahead) == 12 and ahead[0] == max(ahead) == 6


@pytest.mark.parametrize("where", ["threads", "cluster"])
def test_results_come_in_the_order_of_their_plans_even_if_the_first_is_slow(where, request):
    plans, results = [Plan(str(number)) for number in range(4)], []
    plans[0].add(time.sleep, 0.5)
    for plan in plans[1:]:
        plan.add(int, plan.label)
    client = request.getfixturevalue("client") if where == "cluster" else None
    with runner_for(None, None if client else 2, client) as runner:
        runner(plans, lambda *result: results.append(result), str)
    assert results == [("0", None), ("1", 1), ("2", 2), ("3", 3)]


def test_a_sample_that_cannot_fit_is_refused_at_the_start_with_its_figure(small, client, monkeypatch, tmp_path):
    monkeypatch.setitem(room.MEMORY_PER_PAIR, "general", 10**12)  # so that 24 countries are too many
    need = f"{room.memory_needed(24, ['general']) / 1e9:.1f}"
    for where, place in (({"workers": 1}, "this machine"), ({"client": client}, "the largest worker")):
        with pytest.raises(wbc.WbcError, match=rf"24 places need about {need} GB of memory, and {place} has \d"):
            wbc.run(small, output=tmp_path, **where)
    assert not list(tmp_path.glob("*duckdb*"))


def test_an_adaptive_cluster_runs_from_no_workers(small, small_run, caplog):
    with LocalCluster(n_workers=0, **IN_PROCESS) as cluster, Client(cluster, set_as_default=False) as client:
        cluster.adapt(minimum=0, maximum=1, interval="1s")
        assert not client.nthreads()
        results = wbc.run(small, client=client)
    assert "has no workers yet" in caplog.text
    assert_same(results, small_run, rtol=0)


class Queued(Worker):
    """A worker that starts only when the batch queue lets it."""

    may_start = threading.Event()

    async def start_unsafe(self):
        await asyncio.to_thread(self.may_start.wait, 20)
        return await super().start_unsafe()


@pytest.fixture
def batch(monkeypatch):
    """A cluster of one worker, and the run's notices. More workers come only after a notice of the long wait."""
    notices = []
    monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 0.2)
    monkeypatch.setattr(workers, "notify", lambda said: notices.extend(said) or Queued.may_start.set())
    Queued.may_start.set()
    with LocalCluster(n_workers=1, threads_per_worker=1, worker_class=Queued, **IN_PROCESS) as cluster:
        Queued.may_start.clear()
        yield cluster, notices
        Queued.may_start.set()


def until_empty(client):
    deadline = time.monotonic() + 60
    while client.nthreads():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def test_a_worker_that_retires_while_the_client_reads_leaves_the_long_wait(batch):
    (cluster, notices), plan, results = batch, Plan("after reading"), []
    plan.add(int, "7")
    with runner_for(cluster.scheduler_address, None, None) as runner:
        assert runner.cluster.threads
        cluster.adapt(minimum=0, maximum=1, interval="0.2s")
        until_empty(runner.cluster.client)
        runner([plan], lambda _, result: results.append(result), str)
    assert results == [7] and "has no workers yet" in notices[0]


@pytest.mark.parametrize("more", ["adaptive", "queued", None])
def test_a_cluster_that_loses_its_workers_at_work_is_waited_for_only_if_it_can_grow(batch, more):
    (cluster, notices), plans, stored = batch, [Plan(str(number)) for number in range(5)], []
    for plan in plans:  # so many that the last waits until one is stored
        plan.add(int)

    def store_and_lose_the_worker(label, _):
        stored.append(label)
        if len(stored) > 1:
            return
        if more == "adaptive":
            cluster.scale(0)
            until_empty(client)
            cluster.adapt(minimum=0, maximum=1, interval="0.2s")
        else:
            cluster.scale(2 if more == "queued" else 1)
            cluster.sync(cluster.workers[0].close)
            until_empty(client)

    with (
        Client(cluster.scheduler_address if more == "adaptive" else cluster, set_as_default=False) as client,
        runner_for(None, None, client) as runner,
        nullcontext() if more else pytest.raises(wbc.WbcError, match=r"has had no workers for 0\.2 s"),
    ):
        runner(plans, store_and_lose_the_worker, str)
    assert (len(stored) == 5) == any("has lost its workers" in notice for notice in notices) == bool(more)


def test_an_asynchronous_client_gets_a_message_whose_remedy_works(address, small, small_run):
    async def in_a_notebook():
        async with Client(address, asynchronous=True) as client:
            for given in ({"client": client}, {}):
                with pytest.raises(wbc.WbcError, match=r"is asynchronous.*asyncio\.to_thread"):
                    wbc.run(small, **given)
            return await asyncio.to_thread(wbc.run, small, client=client)

    assert_same(asyncio.run(in_a_notebook()), small_run, rtol=0)


def test_the_same_seed_gives_the_same_stress_tables_on_any_workers(client, small_copy, tmp_path):
    local, remote_ = map(wbc.open_results, (small_copy, shutil.copytree(small_copy, tmp_path / "other")))
    local.stress(draws=6, seed=5, workers=1)
    remote_.stress(draws=6, seed=5, client=client)
    assert_same(remote_, local, STRESS_TABLES, rtol=0)


@pytest.mark.parametrize("pool", [False, True])
def test_a_worker_killed_in_mid_run_changes_nothing(client, panel, pool, small_blocks, tmp_path):
    marker = str(tmp_path / "killed")

    class DieOnce(WorkerPlugin):
        """The first worker to sum up its third block is killed, when the first is stored and later ones need it."""

        done = 0

        def transition(self, key, start, finish, **_):
            self.done += key[0] == "part_of" and (start, finish) == ("executing", "memory")
            if self.done == 3:
                with suppress(FileExistsError):
                    os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
                    os.kill(os.getpid(), signal.SIGKILL)

    client.register_plugin(DieOnce(), name="die")
    try:
        assert_same(wbc.run(panel, pool=pool, client=client), wbc.run(panel, pool=pool), rtol=0)
    finally:
        client.wait_for_workers(2, timeout=120)
        client.unregister_worker_plugin("die")
    assert Path(marker).exists()


def test_tls_works_for_workers_that_cannot_see_the_input_and_keeps_others_out(panel, panel_run, tmp_path, needs):
    needs(shutil.which("openssl"), "openssl is not installed")
    subprocess.run([HOSTS, "certificates", tmp_path / "tls"], check=True, capture_output=True)
    tls, out = {"WBC_TLS": str(tmp_path / "tls")}, tmp_path / "out"
    with scheduler(tmp_path, **tls) as (port, _), started(tmp_path, "workers", "127.0.0.1", port, 1, **tls):
        where = f"tls://127.0.0.1:{port}"
        # The input is a pipe into the client, so there is no file for a worker to see.
        run = [HOSTS, "with", "wbc", "run", "/dev/stdin", "--scheduler", where, "--no-report", "-o", out]
        subprocess.run(run, input=panel.to_csv(index=False).encode(), env=ENVIRONMENT | tls, check=True, timeout=300)
        for without_certificate in (where, where.replace("tls", "tcp")):
            with (
                pytest.MonkeyPatch.context() as patch,
                pytest.raises(wbc.WbcError, match="no scheduler could be reached"),
            ):
                patch.setattr(remote, "CONNECT_SECONDS", 1)
                wbc.run(panel, scheduler=without_certificate)
    assert_same(wbc.open_results(out), panel_run, rtol=0)


def test_an_unreachable_scheduler_gets_a_message(command, tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.5)
    for where in (f"tcp://127.0.0.1:{processes.free_ports(1)[0]}", "nonsense://127.0.0.1:1"):
        assert "no scheduler could be reached" in command("demo", "--scheduler", where, "-o", tmp_path, status=2).stderr


def test_a_cluster_without_fit_workers_or_that_loses_them_gets_a_message(small, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "FIRST_WORKER_SECONDS", 0.5)
    monkeypatch.setattr(workers, "NO_WORKER_SECONDS", 0.2)
    fakes = {"older": "VERSION = '0.9'", "absent": "raise ModuleNotFoundError('wbc_dask')"}
    with scheduler(tmp_path) as (port, process), Client(f"tcp://127.0.0.1:{port}", set_as_default=False) as client:
        with pytest.raises(wbc.WbcError, match=r"has no workers, after .* minutes of waiting\. Start some"):
            wbc.run(small, client=client)

        def start(name):
            (tmp_path / name / "wbc_dask").mkdir(parents=True, exist_ok=True)
            (tmp_path / name / "wbc_dask/__init__.py").touch()
            (tmp_path / name / "wbc_dask/version.py").write_text(fakes[name])
            return started(tmp_path, "workers", "127.0.0.1", port, 1, "--no-nanny", PYTHONPATH=str(tmp_path / name))

        with start("older"), start("absent"):
            client.wait_for_workers(2, timeout=120)
            with pytest.raises(wbc.WbcError, match="Install wbc-dask") as refusal:
                wbc.run(small, client=client)
            assert "holds wbc-dask 0.9" in str(refusal.value) and "lacks wbc-dask" in str(refusal.value)
        until_empty(client)

        # One that joins after the work is submitted dies of its first task, before the client can ask it anything.
        with ExitStack() as late, monkeypatch.context() as patch:
            patch.setattr(workers, "FIRST_WORKER_SECONDS", 60)
            patch.setattr(workers, "notify", lambda notices: late.enter_context(start("older")))
            with pytest.raises(wbc.WbcError, match=r"holds wbc-dask 0\.9\. Install"):
                wbc.run(small, client=client)

        plan = Plan("never done")
        plan.add(time.sleep, 60)
        process.kill()
        with pytest.raises(wbc.WbcError, match="went away"):
            remote.run(workers.Workers(client), [plan], print, print)


def test_blas_is_limited_on_workers_whose_nanny_did_not_do_it():
    with LocalCluster(n_workers=1, **IN_PROCESS) as cluster:
        plan, seen, before = Plan("threads"), [], blas_threads()
        plan.add(blas_threads)
        with runner_for(cluster.scheduler_address, None, None) as runner:
            runner([plan], lambda _, threads: seen.append(threads), str)
    assert [*seen, blas_threads()] == [{1}, before]
