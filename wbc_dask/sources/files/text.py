"""Delimited text, in whatever encoding and with whatever separator it was saved."""

import codecs
import io
import re
from collections import Counter
from itertools import islice
from typing import IO

from wbc_dask.errors import WbcError
from wbc_dask.sources.files.delimited import TextSheet
from wbc_dask.sources.files.sheet import HEAD_ROWS, Sheet, word
from wbc_dask.sources.layouts import databank
from wbc_dask.sources.layouts.headers import heading

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
CODE_PAGES = [*(f"cp{page}" for page in range(1250, 1259)), "cp874", "cp932", "gb18030", "cp949", "cp950"]
UTF8_ACCENT = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
BLOCK = 1 << 20


def decoded(place: str, file: IO[bytes], notices: list[str]) -> io.TextIOWrapper:
    """The file as text. A code page cannot be known for sure, so a notice names the one assumed."""
    start = file.read(BLOCK)
    encoding = next((name for mark, name in MARKS if start.startswith(mark)), None)
    if encoding is None and start.count(0) > len(start) // 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if encoding is None:
        if 0 in start:
            raise WbcError(f"{place}: this is not a text file. Save the table as CSV, xlsx, Parquet or Stata.")
        file.seek(0)
        encoding = _code_page(place, file)
        if encoding:
            notices.append(
                f"{place} is not UTF-8 and was read as {encoding}. Numbers do not depend on that, but if "
                "a name looks wrong, save the file as UTF-8."
            )
    file.seek(0)
    return io.TextIOWrapper(file, encoding or "utf-8", newline="")


def _code_page(place: str, file: IO[bytes]) -> str | None:
    """None for UTF-8. Western Europe's code page wins unless the text is plainly in another."""
    start = accents = 0
    while lines := file.read(BLOCK) + file.readline():
        try:
            accents += len(lines) - len(lines.decode("utf-8"))
            start += len(lines)
        except UnicodeDecodeError as error:
            accents += len(UTF8_ACCENT.findall(lines))
            if accents >= lines.decode("utf-8", "replace").count("\ufffd"):
                file.seek(0)
                row = 1 + file.read(start + error.start).count(b"\n")
                raise WbcError(
                    f"{place}, row {row}: a character is not UTF-8, as the rest of the file is. Type it again."
                ) from None
            from charset_normalizer import from_bytes

            words = b" ".join(dict.fromkeys(re.findall(rb"[A-Za-z ]*[\x80-\xff][A-Za-z \x80-\xff]*", lines)))
            if not re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", words):
                return "cp1252"
            match = from_bytes(words, cp_isolation=CODE_PAGES).best()
            return match.encoding if match else "latin-1"
    return None


def sheet(place: str, text: io.TextIOWrapper) -> Sheet:
    """The file's rows, split by the separator that its first lines suggest."""
    lines = [line[:100_000] for line in islice(text, HEAD_ROWS)]
    text.seek(0)
    return TextSheet(place, text, _delimiter(lines or [""]))


def _delimiter(lines: list[str]) -> str:
    """The separator that gives the most known column names, and then the most rows of one width."""
    if re.match(r"[^\t]*\\[^\t]*\t", lines[0]):  # Eurostat's bulk files have commas between the keys in one cell
        return "\t"
    if re.fullmatch(r'"[^"]*"( "[^"]*")+\s*', lines[0]):  # as R's write.table has it
        return " "

    merits = {delimiter: _merit(lines, delimiter) for delimiter in ";\t|,"}
    if any(rows for _, rows in merits.values()):
        return max(merits, key=merits.__getitem__)
    names = lines[0].split()
    return " " if len(names) > 1 and 2 * sum(map(_is_name, names)) > len(names) else ","


def _merit(lines: list[str], delimiter: str) -> tuple[int, int]:
    """The most known names in one row, if there are several, and the most rows of one width."""
    unquoted = (re.sub(r'"[^"]*"', lambda cell: cell[0].replace(delimiter, ""), line) for line in lines)
    rows = [line.split(delimiter) for line in unquoted if delimiter in line]
    names = max((sum(map(_is_name, row)) for row in rows), default=0)
    return names if names > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def _is_name(cell: str) -> bool:
    return not cell[:1].isdigit() and (word(cell) in databank.ROLES or bool(heading(cell).role))
