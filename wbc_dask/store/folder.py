"""An output folder: one writer at a time, and files that appear whole or not at all."""

import errno
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from wbc_dask.db.scripts import connect, literal
from wbc_dask.errors import WbcError

READER_SECONDS = 2.0  # a query of ours holds the file for a moment, and is waited for


@contextmanager
def claimed(folder: Path) -> Iterator[None]:
    """Hold a folder against other runs. The system frees the lock if this process is killed."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        lock = FileLock(folder / ".wbc.lock", timeout=0)
        try:
            lock.acquire()
        except Timeout:
            raise WbcError(f"{folder}: another run is writing here. Wait for it, or choose another -o.") from None
    try:
        yield
    finally:
        lock.release()


def check_not_open(file: Path) -> None:
    """Refuse to replace results that another program has open, and fold in any log that it left."""
    deadline = time.monotonic() + READER_SECONDS
    while file.exists():
        try:
            with connect() as db:
                db.execute(f"attach {literal(file)} as results")
            return
        except duckdb.Error as error:
            if not is_in_use(error):
                return  # damaged or read-only, which a rename does not mind
            if time.monotonic() > deadline:
                holder = re.search(r"PID \d+", str(error))
                raise WbcError(
                    f"{file} is open in another program{f' ({holder[0]})' if holder else ''}. Close it there, or "
                    "choose another -o. Nothing was changed."
                ) from None
            time.sleep(0.1)


def is_in_use(error: duckdb.Error) -> bool:
    """Whether DuckDB could not open a file because another connection holds it."""
    return bool(re.search("Conflicting lock|already (open|attached)|handle conflict|used by another", str(error)))


@contextmanager
def writing(place: Path) -> Iterator[None]:
    """Turn a failure to write into a message."""
    try:
        yield
    except (OSError, duckdb.IOException, duckdb.TransactionException, duckdb.FatalException) as error:
        cause = getattr(error, "strerror", None) or str(error).splitlines()[0]
        if any(os.strerror(code) in cause for code in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)):
            raise WbcError(
                f"{place}: the disk is full ({cause.rpartition(': ')[2]}). Earlier results are intact. Free some "
                "space and give the same command again."
            ) from None
        raise WbcError(f"{place}: it cannot be written ({cause}). Choose a folder that you can write to.") from None


@contextmanager
def replacing(file: Path) -> Iterator[Path]:
    """A temporary path beside a file, which takes the file's place if all goes well."""
    draft = file.with_name(f".{os.getpid()}.{file.name}")
    with writing(file):
        try:
            yield draft
            draft.replace(file)
        finally:
            draft.unlink(missing_ok=True)
