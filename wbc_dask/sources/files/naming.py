"""What the input's files are called in messages, and what their folders say about their rows."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import takewhile
from pathlib import Path, PurePath
from urllib.parse import unquote

NO_VALUE = "__HIVE_DEFAULT_PARTITION__"


def short_names(files: Iterable[Path]) -> dict[Path, str]:
    """Each file's name, with as many of its folders as tell it from the others. The report shows these."""
    parts = {file: Path(os.path.normpath(file.absolute())).parts for file in files}
    endings = Counter(own[-length:] for own in set(parts.values()) for length in range(1, len(own) + 1))
    names = {}
    for file, own in parts.items():
        length = next(length for length in range(1, len(own) + 1) if endings[own[-length:]] == 1)
        while length < len(own) and folder_keys(own[-length - 1 : -length]) and own[-1].startswith("part"):
            length += 1  # part.0.parquet says nothing without its partition
        names[file] = str(PurePath(*own[-length:]))
    return names


def folders_below(inputs: Mapping[Path, Sequence[Path]]) -> dict[Path, tuple[str, ...]]:
    """For each file of some inputs, its folders below the one that holds all those inputs."""
    roots = [(root if root.is_dir() else root.parent).absolute().parts for root in inputs]
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, zip(*roots, strict=False))))
    return {file: file.absolute().parent.parts[shared:] for files in inputs.values() for file in files}


def folder_keys(folders: Iterable[str]) -> dict[str, str]:
    """The columns that folders such as ``store=A`` stand for, as Dask, Spark and DuckDB write them."""
    pairs = (folder.partition("=") for folder in folders)
    return {unquote(key): "" if value == NO_VALUE else unquote(value) for key, sign, value in pairs if key and sign}
