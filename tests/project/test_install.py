"""What a new install meets: the versions that it may have, and the compiler."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

from wbc_dask.solvers.compiling import FIRST_USE

ROOT = Path(__file__).parents[2]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text())
TWO_LOOPS = """
import sys
import numba
from wbc_dask.solvers.arrays import compiled

numba.njit(lambda: 0)()
print("the user's own", file=sys.stderr)

@compiled
def double(x):
    return 2 * x

@compiled
def triple(x):
    return 3 * x

print(double(triple(7)))
"""


def pins(file):
    found = re.findall(r"^([\w.-]+)==(\S+)", (ROOT / file).read_text(), re.MULTILINE)
    return {canonicalize_name(name): Version(version) for name, version in found}


def python(*arguments, **variables):
    return subprocess.run([sys.executable, *arguments], env=os.environ | variables, capture_output=True, text=True)


def test_the_lowest_versions_that_are_checked_are_those_that_are_declared():
    lowest, pinned = pins("constraints-lowest.txt"), pins("constraints.txt")
    for requirement in map(Requirement, SETTINGS["project"]["dependencies"]):
        (least,) = (Version(bound.version) for bound in requirement.specifier if bound.operator == ">=")
        name = canonicalize_name(requirement.name)
        assert least == lowest[name] and pinned[name] in requirement.specifier


def test_no_bokeh_is_allowed_that_cannot_show_the_reports_figures():
    (bokeh,) = (one for one in map(Requirement, SETTINGS["project"]["dependencies"]) if one.name == "bokeh")
    assert not list(bokeh.specifier.filter(["4.0.0.dev8", "4.0.0"], prereleases=True))


def test_the_wheel_lists_every_package():
    folders = [
        file.parent.relative_to(ROOT) for top in ("wbc_dask", "sql") for file in (ROOT / top).rglob("__init__.py")
    ]
    names = {"wbc_dask" + "".join(f".{part}" for part in folder.parts if part != "wbc_dask") for folder in folders}
    assert names == set(SETTINGS["tool"]["setuptools"]["packages"])


def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    (tmp_path / "loops.py").write_text(TWO_LOOPS)
    first, second = (python(tmp_path / "loops.py", NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert first.stdout == second.stdout == "42\n"
    assert first.stderr.splitlines() == ["the user's own", FIRST_USE] and second.stderr == "the user's own\n"


def test_a_run_without_the_compiler_says_what_to_do(small, tmp_path):
    small.to_csv(tmp_path / "data.csv")
    done = python("-m", "wbc_dask.cli", "run", tmp_path / "data.csv", "-o", tmp_path / "out", NUMBA_DISABLE_JIT="1")
    assert done.returncode == 2 and "Unset that variable" in done.stderr and "Traceback" not in done.stderr


def test_compiled_code_is_cached_elsewhere_when_the_install_is_read_only(tmp_path):
    package = shutil.copytree(
        ROOT / "wbc_dask", tmp_path / "site/wbc_dask", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "solvers/__pycache__").touch()  # unwritable even for root
    code = (
        "import numpy as np; from wbc_dask.solvers import min_product as m;"
        "m.min_product(np.ones((1, 1)), np.ones((1, 1)));"
        "print(sum(m._min_product.stats.cache_hits.values()))"
    )

    def cache_hits(home):
        variables = {"PYTHONPATH": str(package.parent), "XDG_CACHE_HOME": str(home), "HOME": str(home)}
        return subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path, env=variables, text=True).strip()

    assert [cache_hits(tmp_path / "home"), cache_hits(tmp_path / "home")] == ["0", "1"]
    assert cache_hits(package / "solvers/__pycache__") == "0"  # nowhere to write, and it still runs
