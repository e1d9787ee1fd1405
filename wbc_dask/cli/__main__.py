"""``python -m wbc_dask.cli`` is ``wbc``."""

from wbc_dask.cli import main

main(prog_name="wbc")
