"""A run on SLURM with dask-jobqueue. On a login node, in a clone:

    pip install ".[cluster]"
    python deploy/slurm.py INTERFACE INPUT... [--pool] [--walltime 01:00:00] [--jobs 4] [--cores 16]
        [--queue NAME] [--account NAME]

INTERFACE is the cluster's internal network, such as ib0, and the scheduler listens on no other. Every
connection uses TLS, with certificates that are made for this run and reach the jobs through your home folder.

SLURM ends the jobs at their walltime. Separate periods then resume where they stopped, but a pool starts again,
so give it enough to finish.
"""

import argparse
import sys
from pathlib import Path

from distributed import Client

import wbc_dask as wbc

try:
    import cryptography  # noqa: F401  # Dask makes the certificates with it
    from dask_jobqueue import SLURMCluster
except ImportError as error:
    sys.exit(f'{error.name} is not installed. In the clone, run: pip install ".[cluster]"')

WALLTIME = "01:00:00"


def slurm_cluster(
    interface: str, certificates: Path, cores: int = 16, walltime: str = WALLTIME, **sbatch: str | None
) -> SLURMCluster:
    """A scheduler here, and a recipe for jobs with one worker process on each core."""
    return SLURMCluster(
        cores=cores,
        processes=cores,
        memory=f"{2 * cores}GB",
        walltime=walltime,
        interface=interface,
        security=True,
        shared_temp_directory=str(certificates),
        scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
        **sbatch,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("interface")
    parser.add_argument("inputs", nargs="+")
    parser.add_argument("--pool", action="store_true", help="compare all periods with each other")
    parser.add_argument("--walltime", default=WALLTIME, help="of each job, in SLURM's form, such as 08:00:00")
    parser.add_argument("--jobs", type=int, default=4)
    parser.add_argument("--cores", type=int, default=16, help="for each job, with 2 GB each")
    parser.add_argument("--queue", help="SLURM's partition")
    parser.add_argument("--account")
    parser.add_argument("--no-report", dest="report", action="store_false")
    given = parser.parse_args()
    cluster = slurm_cluster(
        given.interface, Path.home(), given.cores, given.walltime, queue=given.queue, account=given.account
    )
    with cluster, Client(cluster) as client:
        cluster.scale(jobs=given.jobs)
        try:
            print(wbc.run(given.inputs, output="out", pool=given.pool, report=given.report, client=client))
        except wbc.WbcError as error:
            sys.exit(f"Error: {error}")


if __name__ == "__main__":
    main()
