"""From paths and DataFrames to sheets of cells. A file's kind is told by its content."""

import hashlib
import io
import os
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import IO, TypeAlias

import pandas as pd
import pyarrow as pa
from python_calamine import CalamineError

from wbc_dask.errors import WbcError
from wbc_dask.sources import limits
from wbc_dask.sources.dataset import Dataset
from wbc_dask.sources.files import frames, text, workbook
from wbc_dask.sources.files.sheet import Sheet
from wbc_dask.sources.layouts import api

Input: TypeAlias = str | os.PathLike[str] | pd.DataFrame
SUFFIXES = {".csv", ".tsv", ".txt", ".json", ".parquet", ".pq", ".dta", ".zip"}
SUFFIXES |= {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
UNFINISHED = ".unfinished"  # in a folder that holds a part of a download
DAMAGED = (zipfile.BadZipFile, zlib.error, struct.error, CalamineError, pa.ArrowException, EOFError, ValueError)


@dataclass(frozen=True)
class File:
    """One file's sheets. They must be read before the next file is asked for."""

    place: str
    sheets: Iterator[Sheet]


class Opener:
    """Opens inputs one file at a time, and notes their checksums in a dataset."""

    def __init__(self, dataset: Dataset) -> None:
        self.dataset, self.pages = dataset, api.Pages()

    def open(self, source: Input, label: str = "the DataFrame") -> Iterator[File]:
        """The file itself, or those in a folder or a zip archive."""
        if isinstance(source, pd.DataFrame):
            self.dataset.checksums[label] = frames.checksum(source)
            yield File(label, iter([frames.from_frame(label, source)]))
            return
        if not isinstance(source, str | os.PathLike):
            raise WbcError(f"A {type(source).__name__} is no input. Give a path or a pandas DataFrame.")
        root = Path(source)
        paths = [root]
        if root.is_dir():
            for mark in root.rglob(UNFINISHED):
                raise WbcError(
                    f"{mark.parent}: its download did not finish, so it lacks some series. Give the same `wbc fetch` "
                    f"again, or delete {mark} to use what is there."
                )
            paths = sorted(p for p in root.rglob("*") if p.is_file() and _wanted(p.relative_to(root)))
        for path in paths:
            with explained(str(path)), path.open("rb") as file:
                limits.check_size(str(path), os.fstat(file.fileno()).st_size)
                content: IO[bytes] = file if file.seekable() else io.BytesIO(file.read())
                digest = hashlib.sha256()
                while block := content.read(text.BLOCK):
                    digest.update(block)
                self.dataset.checksums[str(path)] = digest.hexdigest()
                yield from self._unpack(str(path), content)

    def _unpack(self, place: str, file: IO[bytes]) -> Iterator[File]:
        if not _is_archive(file):
            yield File(place, self._sheets(place, file))
            return
        with zipfile.ZipFile(file) as archive:
            members = [m for m in archive.infolist() if _wanted(PurePath(m.filename))]
            limits.check_size(place, sum(member.file_size for member in members))
            for member in members:
                inner = f"{place}/{member.filename}"
                if member.flag_bits & 1:
                    raise WbcError(f"{inner}: it has a password. Unpack the archive and give the files.")
                with archive.open(member) as content:
                    yield File(inner, self._sheets(inner, content))

    def _sheets(self, place: str, file: IO[bytes]) -> Iterator[Sheet]:
        file.seek(0)
        start = file.read(16)
        file.seek(0)
        if not start:
            return
        if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
            yield from workbook.sheets(place, file)
        elif start.startswith(b"PAR1"):
            yield frames.from_parquet(place, file)
        elif start.startswith(b"<stata_dta>") or place.lower().endswith(".dta"):
            yield frames.from_stata(place, file)
        else:
            content = text.decoded(place, file, self.dataset.notices)
            is_reply = content.read(200).lstrip().startswith(("{", "[{", "[\n", "[\r", "<?xml", "<wb:"))
            content.seek(0)
            if is_reply or place.lower().endswith(".json"):
                yield from api.sheets(place, content.read(), self.pages)
            else:
                yield text.sheet(place, content)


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


def _wanted(path: PurePath) -> bool:
    """Whether a file in a folder or an archive may hold data. DataBank's metadata files hold none."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    return path.suffix.lower() in SUFFIXES and not hidden and not path.stem.lower().endswith("metadata")


def _is_archive(file: IO[bytes]) -> bool:
    """Whether this is a zip of files, and not a workbook, which is a zip too."""
    file.seek(0)
    if file.read(2) != b"PK" or not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
