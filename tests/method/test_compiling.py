import os
import subprocess
import sys

import pytest

SCRIPT = """
import resource, sys
from wbc_dask.solvers.arrays import compiled

@compiled
def times(x):
    return {factor} * x

if sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
print(times(7), times(0.5))
"""


@pytest.mark.skipif(os.name == "nt", reason="needs the limits of Unix")
def test_a_full_cache_folder_gives_the_result_with_one_message_and_leaves_no_stale_code(tmp_path):
    def run(factor, *room):
        (tmp_path / "loop.py").write_text(SCRIPT.format(factor=factor))
        os.utime(tmp_path / "loop.py", (factor, factor))
        command, variables = [sys.executable, tmp_path / "loop.py", *room], {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True, check=True)

    assert run(2).stdout == "14 1.0\n"
    full = run(4, "4000")  # room for numba's index, and none for the code
    assert full.stdout == "28 2.0\n" and full.stderr.count(f"could not be kept in {tmp_path}") == 1
    assert run(4).stdout == "28 2.0\n"
