import gc
import os
import shutil
from functools import partial
from pathlib import Path
from unittest import mock

import pytest
import sharing
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

import wbc_dask as wbc
from wbc_dask.cli import main
from wbc_dask.sources.simulated import simulate

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=80, suppress_health_check=list(HealthCheck)
)
settings.register_profile("long", parent=settings.get_profile("seeded"), derandomize=False, max_examples=3000)
settings.load_profile("seeded")

if os.name == "nt":  # these need bash, or the signals and limits of Unix
    collect_ignore = ["cluster/test_cluster.py", "project/test_deploy.py", "store/test_store.py"]

# The slowest go first. Reading needs no solver, so on a first run only the process with the pages compiles it.
FIRST = ("pages", "test_input_forms", "test_joining", "test_everyday_layouts", "test_cluster", "test_deploy")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module's tests stay in one process, which makes their fixtures once. So do all that draw pages."""

    def place(item):
        if not (mark := item.get_closest_marker("xdist_group")):
            item.add_marker(mark := pytest.mark.xdist_group(item.path.stem))
        return (*FIRST, mark.args[0]).index(mark.args[0])

    items.sort(key=place)


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The libraries make a million objects that last, which are not worth searching for garbage."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.set_threshold(100_000, 10, 10)
        gc.enable()


@pytest.fixture(scope="session", autouse=True)
def shared_reading():
    """For whole runs. A test that calls ``read`` itself shares nothing."""
    from wbc_dask.runs import run

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(run, "read", sharing.remembering(run.read))
        yield


@pytest.fixture(scope="session")
def sharing_drawings():
    """A context in which reports take the drawings that others have made."""
    from wbc_dask.report.static import parcels

    return partial(mock.patch.object, parcels, "blank_figure", sharing.by_form(parcels.blank_figure))


@pytest.fixture(scope="session")
def needs():
    """Skip for want of something, except in CI, where everything must be there."""

    def check(present, reason):
        if not present:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)

    return check


@pytest.fixture(scope="session")
def shared(needs):
    folder = Path(os.environ.get("WBC_SHARED", Path(__file__).parents[2] / "shared"))
    needs((folder / "data").is_dir(), "the real data are absent: set WBC_SHARED to the folder with data/ and expected/")
    return folder


@pytest.fixture(scope="session")
def icp_files(shared):
    return [shared / "data/icp2017/Data_Extract_From_ICP_2017.xlsx", shared / "data/icp2017/PPA.csv"]


@pytest.fixture(scope="session")
def icp(icp_files):
    return wbc.run(icp_files)


@pytest.fixture(scope="session")
def command():
    """Run ``wbc`` in this process, and check its exit status."""

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


def _simulated(countries, years):
    return simulate(countries, 5, years, noise=0.9, seed=4).tidy().astype({"country": str, "name": str, "good": str})


@pytest.fixture(scope="session")
def small_data():
    """A simulated year of 24 countries and 5 goods, with outsiders under both kinds of tastes."""
    return _simulated(24, 1)


@pytest.fixture
def small(small_data):
    """A copy of ``small_data`` that a test may change."""
    return small_data.copy()


@pytest.fixture(scope="session")
def panel_data():
    """Three simulated years."""
    return _simulated(20, 3)


@pytest.fixture
def panel(panel_data):
    """A copy of ``panel_data`` that a test may change."""
    return panel_data.copy()


@pytest.fixture(scope="session")
def small_folder(small_data, tmp_path_factory):
    """The folder of one run of ``small``, without a report. Tests share it, so they write nothing into it."""
    folder = tmp_path_factory.mktemp("small")
    wbc.run(small_data, output=folder, report=False)
    return folder


@pytest.fixture(scope="session")
def small_run(small_folder):
    """The shared results of ``small``."""
    return wbc.open_results(small_folder)


@pytest.fixture
def small_copy(small_folder, tmp_path):
    """A copy of ``small_folder`` that a test may change."""
    return shutil.copytree(small_folder, tmp_path / "out")


@pytest.fixture(scope="session")
def panel_run(panel_data):
    """The shared results of ``panel``."""
    return wbc.run(panel_data)


@pytest.fixture(scope="session")
def pooled_run(panel_data):
    """The shared results of ``panel`` as one pool."""
    return wbc.run(panel_data, pool=True)


@pytest.fixture(scope="session")
def pooled_general(panel_data):
    """The same under general tastes alone."""
    return wbc.run(panel_data, pool=True, tastes="general")
