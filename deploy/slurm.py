"""A run on SLURM with dask-jobqueue, from a login node:  python deploy/slurm.py INTERFACE INPUT...

INTERFACE is the cluster's internal network, such as ib0, and the scheduler listens on no other. Every
connection uses TLS, with certificates that are made for this run and reach the jobs through your home folder.
"""

import sys
from pathlib import Path

from dask_jobqueue import SLURMCluster
from distributed import Client

import wbc_dask as wbc

JOBS, CORES = 4, 16


def slurm_cluster(interface: str, certificates: Path) -> SLURMCluster:
    """A scheduler here, and a recipe for jobs with one worker process on each core."""
    return SLURMCluster(
        cores=CORES,
        processes=CORES,
        memory=f"{2 * CORES}GB",
        walltime="01:00:00",
        interface=interface,
        security=True,
        shared_temp_directory=str(certificates),
        scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


if __name__ == "__main__":
    with slurm_cluster(sys.argv[1], Path.home()) as cluster, Client(cluster) as client:
        cluster.scale(jobs=JOBS)
        client.wait_for_workers(1)  # the queue may take far longer than wbc waits
        print(wbc.run(sys.argv[2:], output="out", client=client))
