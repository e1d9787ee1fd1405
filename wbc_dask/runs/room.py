"""The memory that a sample needs, and the refusal of one that plainly cannot fit."""

from wbc_dask.cluster.runner import Runner
from wbc_dask.description.dataset import POOLED
from wbc_dask.errors import WbcError

FIXED_BYTES = 0.4e9  # Python and the libraries
SHARED_BYTES, BYTES_PER_TASTES = 40, 60  # for each ordered pair; docs/performance.md has the measurements
STORING_SHARE = 0.7  # of that, for a client that only receives and stores
FITS_ANYWHERE = 1e9


def needed(size: int, kinds_of_tastes: int) -> float:
    """The bytes that the analysis of one sample takes at its peak."""
    return FIXED_BYTES + (SHARED_BYTES + BYTES_PER_TASTES * kinds_of_tastes) * size**2


def check(label: str, size: int, kinds_of_tastes: int, runner: Runner) -> None:
    """Refuse a sample that is too large for this machine, or for every worker that the cluster has so far."""
    need = needed(size, kinds_of_tastes)
    if need < FITS_ANYWHERE:
        return
    from distributed.system import memory_limit  # which knows the limits of containers and batch jobs

    if runner.cluster is None:
        machines = [("this machine has", need, float(memory_limit()))]
    else:
        client = STORING_SHARE * need
        machines = [
            ("the largest worker has", need, runner.cluster.most_memory()),
            ("this machine has", client, memory_limit()),
        ]
    for machine, wanted, available in machines:
        if wanted > available:
            lighter = f" --tastes general needs {needed(size, 1) / 1e9:.1f} GB." if kinds_of_tastes > 1 else ""
            raise WbcError(
                f"Sample {label}: its {size:,} {'observations' if label == POOLED else 'places'} need about "
                f"{wanted / 1e9:.1f} GB of memory, and {machine} {available / 1e9:.1f} GB. The need grows with the "
                f"square of their number, so choose fewer with --year or --countries.{lighter}"
            )
