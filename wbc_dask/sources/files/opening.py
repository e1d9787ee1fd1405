"""From paths and DataFrames to sheets of cells. A file's kind is told by its content."""

import gzip
import hashlib
import io
import os
import re
import struct
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from pathlib import Path, PurePath
from typing import IO, TypeAlias

import pandas as pd
import pyarrow as pa
from python_calamine import CalamineError

from wbc_dask.description.dataset import Dataset
from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.files import archives, frames, naming, stata, text, workbook
from wbc_dask.sources.files.sheet import Sheet
from wbc_dask.sources.layouts import jsonstat, replies

Input: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Labelled: TypeAlias = Sequence[tuple[str, Input]]  # each with what it is called if it is a DataFrame
UNFINISHED = ".unfinished"  # in a folder that holds a part of a download
DAMAGED = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    struct.error,
    CalamineError,
    pa.ArrowException,
    EOFError,
    ValueError,
)
UNPACK, EXPORT = "Unpack it and give the files, or pack them with zip or gzip", "Save the table as CSV or Parquet"
R_FILE = "one of R's own files", 'In R, save the table with write.csv(table, "prices.csv", row.names = FALSE)'
OTHER_KINDS = {
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar": ("an archive of another kind", UNPACK),
    rb"RD[AXB][23]\n|X\n\0\0\0": R_FILE,
    rb"ARROW1|FEA1": ("a Feather file", EXPORT),
    rb"\$FL[23]@": ("an SPSS file", EXPORT),
    rb"\x80[\x04\x05]\x95": ("a Python pickle", EXPORT),
    rb"%PDF-": ("a PDF document", EXPORT),
    rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)": ("a web page, not the data", "Download the file itself"),
    rb"version https://git-lfs": ("Git LFS's pointer to a file", "Run `git lfs pull`"),
}


@dataclass(frozen=True, eq=False)
class Given:
    """A DataFrame, or one file of the input, under the name that messages use."""

    name: str
    content: Path | pd.DataFrame
    folders: tuple[str, ...] = ()  # below the one that holds all the input

    @property
    def can_be_reopened(self) -> bool:
        """Whether it is anything but a pipe."""
        return not isinstance(self.content, Path) or self.content.is_file()


@dataclass(frozen=True)
class File:
    """One file's sheets, and the columns that its folders stand for. They must be read before the next file is."""

    place: str
    sheets: Iterator[Sheet]
    keys: dict[str, str]


@dataclass(frozen=True)
class Listed:
    """One input as the user named it, with its files or its DataFrame."""

    name: str
    files: list[Given]


def listed(data: Labelled, others: Labelled) -> tuple[list[Listed], list[Listed]]:
    """The files of each input. All get names that tell them apart, and those of the data share one top folder."""
    roots = [_root(source) for _, source in (*data, *others)]
    files = {root: files_in(root) for root in roots if root}
    names = naming.short_names(chain(*files.values()))
    folders = naming.folders_below({root: files[root] for root in roots[: len(data)] if root})
    for other in filter(None, roots[len(data) :]):
        folders = naming.folders_below({other: files[other]}) | folders
    inputs = []
    for root, (label, source) in zip(roots, (*data, *others), strict=True):
        if root:
            inputs.append(Listed(str(source), [Given(names[file], file, folders[file]) for file in files[root]]))
        else:
            inputs.append(Listed(label, [Given(label, frames.in_memory(label, source))]))
    return inputs[: len(data)], inputs[len(data) :]


def _root(source: Input) -> Path | None:
    """The path of an input that is no DataFrame."""
    if isinstance(source, str | os.PathLike):
        return Path(source)
    if not frames.is_frame(source):
        raise WbcError(f"A {type(source).__name__} is no input. Give a path, or a pandas or Dask DataFrame.")
    return None


class Opener:
    """Opens inputs one file at a time, and notes their checksums and encodings in a dataset."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset, self.pages = dataset, replies.Pages()

    def open(self, given: Given, digested: bool = True) -> Iterator[File]:
        """The file itself, or those in a zip archive."""
        if not isinstance(given.content, Path):
            if digested:
                self.dataset.checksums[given.name] = frames.checksum(given.content)
            yield File(given.name, iter([frames.from_frame(given.name, given.content)]), {})
            return
        with explained(str(given.content)), given.content.open("rb") as file:
            limits.check_size(given.name, os.fstat(file.fileno()).st_size)
            content: IO[bytes] = file if file.seekable() else io.BytesIO(file.read())
            if digested:
                self.dataset.checksums[str(given.content)] = _checksum(content)
            for place, inner in archives.unpacked(given.name, content):
                packed = PurePath(place.removeprefix(given.name)).parent.parts
                yield File(place, self._sheets(place, inner), naming.folder_keys([*given.folders, *packed]))

    def _sheets(self, place: str, file: IO[bytes]) -> Iterator[Sheet]:
        file.seek(0)
        start, name = file.read(300), place.lower().removesuffix(".gz")
        file.seek(0)
        if not start:
            return
        for signature, (kind, remedy) in OTHER_KINDS.items():
            if re.match(signature, start, re.DOTALL):
                kind, remedy = R_FILE if name.endswith((".rds", ".rda", ".rdata")) else (kind, remedy)  # R packs them
                raise WbcError(f"{place}: this is {kind}. {remedy}.")
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            yield from workbook.sheets(place, file)
        elif start.startswith(b"PAR1"):
            yield frames.from_parquet(place, file)
        elif start.startswith(b"<stata_dta>") or name.endswith(".dta"):
            yield stata.sheet(place, file)
        else:
            content = text.decoded(place, file, self.dataset.notices)
            is_reply = content.read(200).lstrip().startswith(("{", "[{", "[\n", "[\r", "<?xml", "<wb:"))
            content.seek(0)
            if not (is_reply or name.endswith(".json")):
                yield text.sheet(place, content)
            elif jsonstat.is_cube(reply := content.read()):
                yield jsonstat.CubeSheet(place, reply)
            else:
                yield from replies.sheets(place, reply, self.pages)


def _checksum(content: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while block := content.read(text.BLOCK):
        digest.update(block)
    return digest.hexdigest()


def files_in(root: Path) -> list[Path]:
    """The file itself, or those of a folder that may hold data."""
    if not root.is_dir():
        return [root]
    if mark := next(root.rglob(UNFINISHED), None):
        raise WbcError(
            f"{mark.parent}: its download did not finish, so it lacks some series. Give the same `wbc fetch` "
            f"again, or delete {mark} to use what is there."
        )
    return sorted(path for path in root.rglob("*") if path.is_file() and archives.wanted(path.relative_to(root)))


@contextmanager
def explained(place: str) -> Iterator[None]:
    """Turn a failure to read a file into a message about that file."""
    try:
        yield
    except FileNotFoundError:
        raise WbcError(f"{place}: there is no such file or folder. Check the path.") from None
    except UnicodeError as error:
        raise WbcError(f"{place}: its text is in mixed encodings ({error}). Save it again as UTF-8.") from None
    except DAMAGED as error:
        raise WbcError(f"{place}: the file is damaged ({error}). Download or save it again.") from None
    except OSError as error:
        cause = error.strerror or error
        raise WbcError(f"{place}: it cannot be read ({cause}). Check the file and its permissions.") from None
