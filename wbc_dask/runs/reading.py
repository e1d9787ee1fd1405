"""Where a run reads its input. Large files are sent to a cluster's worker, which keeps the client light."""

import io
import os
import tempfile
import weakref
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from wbc_dask.cluster.plan import Plan
from wbc_dask.cluster.runner import Runner
from wbc_dask.description.dataset import Dataset
from wbc_dask.options import Options
from wbc_dask.sources import limits
from wbc_dask.sources.files.opening import Copied, Input, files_in
from wbc_dask.sources.reading import read

WORTH_SENDING = 20_000_000  # bytes; less is read in under a second
MEMORY_PER_BYTE = 4  # to allow for reading, so that it does not kill a small worker
PIECE = 8_000_000  # bytes, so that no machine holds a whole file in memory


@dataclass(frozen=True)
class Piece:
    """The next part of a file. Where it arrives it waits on disk, unless it is small, until Dask lets go of it."""

    name: str
    content: IO[bytes]

    def read(self) -> bytes:
        self.content.seek(0)
        return self.content.read()

    def __reduce__(self) -> tuple[Any, ...]:
        return _arrived, (self.name, self.read())


def _arrived(name: str, content: bytes) -> Piece:
    file = tempfile.SpooledTemporaryFile(PIECE // 8, prefix="wbc-")  # noqa: SIM115  # closed with the piece
    file.write(content)
    weakref.finalize(piece := Piece(name, file), file.close)
    return piece


def read_input(
    inputs: Sequence[Input], options: Options, indices: Mapping[str, Input], deflators: Input | None, runner: Runner
) -> Dataset:
    """The samples, from a worker if that is worthwhile.

    Whatever fails there, the input is read here. So a lost worker costs only time, and a mistake gets the message
    that it would get with no cluster.
    """
    with suppress(Exception):
        if dataset := _from_a_worker(inputs, options, indices, deflators, runner):
            return dataset
    return read(inputs, options, indices, deflators)


def _from_a_worker(
    inputs: Sequence[Input], options: Options, indices: Mapping[str, Input], deflators: Input | None, runner: Runner
) -> Dataset | None:
    """Nothing, unless the input is large files and a worker is there. A mistake must not wait for a batch queue."""
    sources = [*inputs, *indices.values(), *([] if deflators is None else [deflators])]
    if not (runner.staff and runner.staff.threads and all(isinstance(one, str | os.PathLike) for one in sources)):
        return None
    contents = {str(source): [str(path) for path in files_in(Path(source))] for source in sources}
    files = sorted({Path(name) for names in contents.values() for name in names})
    sizes = [path.stat().st_size for path in files]
    if sum(sizes) < WORTH_SENDING or not all(map(Path.is_file, files)):  # a pipe can be read only once
        return None
    if max(sizes) > limits.FILE_BYTES or MEMORY_PER_BYTE * sum(sizes) > runner.staff.most_memory():
        return None

    plan, found = Plan("input"), list[Dataset]()
    names = [*map(str, inputs)], {name: str(file) for name, file in indices.items()}, deflators and str(deflators)
    plan.add(_read_copies, contents, options, *names, *runner.staff.send(_pieces(files)))
    runner([plan], lambda _, dataset: found.append(dataset), lambda _: None)
    return found[0]


def _pieces(files: Iterable[Path]) -> Iterator[Piece]:
    for path in files:
        with path.open("rb") as file:
            yield Piece(str(path), io.BytesIO(file.read(PIECE)))  # even of an empty file
            while content := file.read(PIECE):
                yield Piece(str(path), io.BytesIO(content))


def _read_copies(
    contents: dict[str, list[str]],
    options: Options,
    inputs: list[str],
    indices: dict[str, str],
    deflators: str | None,
    *pieces: Piece,
) -> Dataset:
    """The worker's task. ``contents`` has the names of each source's files."""
    from distributed import get_worker

    # Dask clears a worker's own folder even after it was killed.
    with tempfile.TemporaryDirectory(prefix="wbc-", dir=get_worker().local_directory) as folder:
        copies: dict[str, Path] = {}
        for piece in pieces:
            with copies.setdefault(piece.name, Path(folder, str(len(copies)))).open("ab") as copy:
                copy.write(piece.read())
        sent = {source: Copied(source, {name: copies[name] for name in names}) for source, names in contents.items()}
        own = {name: sent[source] for name, source in indices.items()}
        return read([sent[source] for source in inputs], options, own, None if deflators is None else sent[deflators])
