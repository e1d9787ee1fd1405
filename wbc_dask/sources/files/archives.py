"""Files inside other files: gzip and zip."""

import gzip
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import PurePath
from typing import IO

from wbc_dask.errors import WbcError
from wbc_dask.sources import limits

SUFFIXES = {".csv", ".tsv", ".txt", ".json", ".parquet", ".pq", ".dta", ".zip"}
SUFFIXES |= {".xlsx", ".xlsm", ".xlsb", ".xls", ".ods"}
BLOCK = 1 << 20
DEEPEST = 3  # layers of packing


def wanted(path: PurePath) -> bool:
    """Whether a file in a folder or an archive may hold data. The World Bank's metadata files hold none."""
    hidden = any(part.startswith((".", "~$", "__MACOSX")) for part in path.parts)
    name = PurePath(path.name.lower().removesuffix(".gz"))
    metadata = name.stem.endswith("metadata") or name.stem.startswith(("metadata_country", "metadata_indicator"))
    return name.suffix in SUFFIXES and not hidden and not metadata


def unpacked(place: str, file: IO[bytes], depth: int = 0) -> Iterator[tuple[str, IO[bytes]]]:
    """The file itself, or each that is packed in it, with its place. One must be read before the next is asked for."""
    file.seek(0)
    start = file.read(2)
    is_gzip, is_zip = start == b"\x1f\x8b", start == b"PK" and _is_archive(file)
    if not (is_gzip or is_zip):
        yield place, file
    elif depth == DEEPEST:
        raise WbcError(f"{place}: it is packed more than {DEEPEST} times over. Unpack it and give the files.")
    elif is_gzip:
        with _gunzipped(place, file) as content:
            yield from unpacked(place, content, depth + 1)
    else:
        with zipfile.ZipFile(file) as archive:
            members = [member for member in archive.infolist() if wanted(PurePath(member.filename))]
            limits.check_size(place, sum(member.file_size for member in members))
            for member in members:
                with _member(f"{place}/{member.filename}", archive, member) as content:
                    yield from unpacked(f"{place}/{member.filename}", content, depth + 1)


def _member(place: str, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.flag_bits & 1:
        raise WbcError(f"{place}: it has a password. Unpack the archive and give the files.")
    try:
        return archive.open(member)
    except NotImplementedError:
        raise WbcError(f"{place}: its compression is a rare one. Unpack the archive and give the files.") from None


@contextmanager
def _gunzipped(place: str, file: IO[bytes]) -> Iterator[IO[bytes]]:
    """The content in a temporary file, since readers go back and forth. Its size is known only as it comes."""
    file.seek(0)
    with gzip.GzipFile(fileobj=file, mode="rb") as packed, tempfile.TemporaryFile(prefix="wbc-") as content:
        while block := packed.read(BLOCK):
            if content.tell() + len(block) > limits.FILE_BYTES:
                raise WbcError(
                    f"{place}: it unpacks to more than the limit of {limits.FILE_BYTES / 1e9:g} GB a file. Split it "
                    "by year, or leave out the columns that are not needed."
                )
            try:
                content.write(block)
                content.flush()
            except OSError as error:
                raise WbcError(
                    f"{place}: it cannot be unpacked in {tempfile.gettempdir()} ({error.strerror}). Free some space "
                    "there, or set TMPDIR to another folder."
                ) from None
        yield content


def _is_archive(file: IO[bytes]) -> bool:
    """Whether this is a zip of files, and not a workbook, which is a zip too."""
    if not zipfile.is_zipfile(file):
        return False
    with zipfile.ZipFile(file) as archive:
        return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
