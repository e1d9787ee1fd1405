"""The one error that users are meant to see, and the wording that messages share."""

import difflib
from collections.abc import Iterable


class WbcError(Exception):
    """A problem that the user can mend. The message names the place, the cause and the remedy.

    Examples
    --------
    >>> import wbc_dask as wbc
    >>> try:
    ...     wbc.run("absent.csv")
    ... except wbc.WbcError as error:
    ...     print(error)
    absent.csv: there is no such file or folder. Check the path.
    """


def listing(items: Iterable[object], most: int = 8) -> str:
    """``A, B and C``, or ``A, B and 40 more`` past ``most`` items."""
    words = [str(item) for item in items]
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str, plural: str = "") -> str:
    """``1 good`` or ``21 goods``."""
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def suggestion(word: str, known: Iterable[str]) -> str:
    """A remedy for a name that is not known: the nearest ones, else some valid ones."""
    by_key = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(word.casefold(), by_key, n=3)
    if close:
        return f"Did you mean {' or '.join(by_key[key] for key in close)}?"
    return f"Choose from {listing(by_key.values(), 12)}."
