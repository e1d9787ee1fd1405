"""Notices about some of the years, gathered so that each is given once."""

from collections.abc import Collection, Hashable, Iterable

from wbc_dask.errors import listing


class Notices:
    """Each notice, with the years that it is about."""

    def __init__(self) -> None:
        self._topics: dict[Hashable, dict[int | None, str]] = {}

    def add(self, text: str, years: Iterable[int] = (), topic: Hashable = None) -> None:
        """Note something about some years, or about all. Notices of one topic differ only in their figures."""
        about: list[int | None] = [*years] or [None]
        self._topics.setdefault(topic or text, {}).update(dict.fromkeys(about, text))

    def worded(self, analysed: Collection[int]) -> list[str]:
        """The notices about the years that are analysed. The latest year speaks for a topic."""
        worded = []
        for texts in self._topics.values():
            years = sorted(year for year in analysed if year in texts)
            if None in texts:
                worded.append(texts[None])
            elif len({texts[year] for year in years}) > 1:
                others = "the other years" if len(years) == len(analysed) > 2 else listing(years[:-1], 4)
                worded.append(f"{years[-1]}: {texts[years[-1]]} Likewise in {others}.")
            elif years:
                worded.append(f"{listing(years, 4)}: " * (len(years) < len(analysed)) + texts[years[-1]])
        return worded
