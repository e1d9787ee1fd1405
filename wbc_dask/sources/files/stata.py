"""Stata files, whose numbers may stand for labels or for dates."""

import re
import warnings
from typing import IO

import pandas as pd
from pandas.io.stata import StataReader

from wbc_dask.sources.files import frames
from wbc_dask.sources.files.sheet import Sheet
from wbc_dask.sources.layouts.headers import heading

ICP_CODE = re.compile(r"(1[0-6]|9[0-2])\d{5}")
NAME_OF = {"good": "good_name", "country": "name"}
SECONDS = 86_400  # in a day
EPOCH = pd.Timestamp("1960-01-01")


def sheet(place: str, file: IO[bytes]) -> Sheet:
    """The file's cells. Labels replace their numbers, unless the numbers are codes in their own right."""
    with warnings.catch_warnings(), StataReader(file, convert_dates=False, convert_categoricals=False) as reader:
        warnings.simplefilter("ignore", UnicodeWarning)
        frame, label_sets = reader.read(), reader.value_labels()
        # pandas has no public way to a variable's set of labels, or to its format.
        variables = list(zip(frame.columns, reader._lbllist, reader._fmtlist, strict=True))
    roles = {heading(name).role for name in frame.columns}
    for name, label_set, display in variables:
        role, numbers = heading(name).role, frame[name]
        if not pd.api.types.is_numeric_dtype(numbers):
            continue
        labels = label_sets.get(label_set, {})
        labels = {n: labels[n] for n in numbers[numbers.isin(list(labels))].unique() if labels[n]}
        if not labels:
            frame[name] = _dates(numbers, display)
        elif not _are_codes(role, labels):
            frame[name] = numbers.astype(object).mask(numbers.isin(list(labels)), numbers.map(labels))
        elif role in NAME_OF and NAME_OF[role] not in roles:
            frame[NAME_OF[role]] = numbers.map(labels)
    return frames.from_frame(place, frame)


def _are_codes(role: str, labels: dict[float, str]) -> bool:
    """Whether labelled numbers mean more than the serial numbers that Stata's ``encode`` gives."""
    if role == "year":
        return all(1000 <= number < 3000 for number in labels)
    of_icp = 2 * sum(bool(ICP_CODE.fullmatch(f"{number:.0f}")) for number in labels) > len(labels)
    return role in NAME_OF and (of_icp or len(set(labels.values())) < len(labels))


def _dates(numbers: pd.Series, display: str) -> pd.Series:
    """Stata counts days, milliseconds, months or quarters from 1960. A part of a year is shown as Stata shows it."""
    unit = re.match(r"%-?(?:t([cCdwmqh])|(d))", display)
    if unit is None:
        return numbers
    letter = (unit[1] or unit[2]).lower()
    if letter in "cd":
        seconds = numbers // 1000 if letter == "c" else numbers.astype(float) * SECONDS
        return EPOCH + pd.to_timedelta(seconds.where(seconds.abs() < 100_000 * SECONDS), unit="s")
    parts = {"w": 52, "m": 12, "q": 4, "h": 2}[letter]
    return numbers.map(lambda n: f"{1960 + n // parts:.0f}{letter}{n % parts + 1:.0f}", na_action="ignore")
