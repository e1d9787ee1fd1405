"""The memory and the disk that a run needs, and the refusal of one that plainly cannot fit.

``docs/performance.md`` has the measurements behind these figures.
"""

import shutil
from collections.abc import Sequence
from pathlib import Path

from wbc_dask.cluster.runner import Runner
from wbc_dask.description.dataset import POOLED
from wbc_dask.errors import WbcError

FIXED_BYTES = 0.4e9  # Python and the libraries
MEMORY_PER_PAIR = {"general": 8, "homothetic": 20}  # bytes, in the search for the hub and in the test of all the places
DISK_PER_PAIR = 16  # bytes, for each kind of tastes
FITS_ANYWHERE = 1e9
FEWER = "The need grows with the square of their number, so choose fewer with --year or --countries."


def memory_needed(size: int, tastes: Sequence[str]) -> float:
    """The bytes that the largest task of one sample takes. No more than that need be in one process."""
    return FIXED_BYTES + max(MEMORY_PER_PAIR[kind] for kind in tastes) * size**2


def disk_needed(sizes: Sequence[int], tastes: Sequence[str]) -> float:
    """The bytes that some samples' bounds take, which are nearly all of a large file."""
    return DISK_PER_PAIR * len(tastes) * sum(size**2 for size in sizes)


def check_memory(sizes: dict[str, int], tastes: Sequence[str], runner: Runner) -> None:
    """Refuse a sample that is too large for this machine, or for every worker that the cluster has so far."""
    label, size = max(sizes.items(), key=lambda item: item[1])
    if (need := memory_needed(size, tastes)) < FITS_ANYWHERE:
        return
    from distributed.system import memory_limit  # which knows the limits of containers and batch jobs

    machine, available = "this machine", float(memory_limit())
    if runner.cluster is not None:
        machine, available = "the largest worker", runner.cluster.most_memory()
    if need > available:
        lighter = memory_needed(size, ["general"])
        raise WbcError(
            f"Sample {label}: its {size:,} {'observations' if label == POOLED else 'places'} need about "
            f"{need / 1e9:.1f} GB of memory, and {machine} has {available / 1e9:.1f} GB. {FEWER}"
            + (f" --tastes general needs {lighter / 1e9:.1f} GB." if lighter < need else "")
        )


def check_disk(sizes: Sequence[int], tastes: Sequence[str], folder: Path) -> None:
    """Refuse samples whose bounds cannot fit in the folder. Earlier results there stay until the new ones are whole."""
    need, free = disk_needed(sizes, tastes), shutil.disk_usage(folder).free
    if need > free:
        raise WbcError(
            f"{folder}: the results need about {need / 1e9:.1f} GB for the pairs of up to {max(sizes):,} observations, "
            f"and its disk has {free / 1e9:.1f} GB free. Free some space, or choose another -o. {FEWER}"
        )
