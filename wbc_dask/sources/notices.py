"""Notices about some of the periods, gathered so that each is given once."""

from collections.abc import Hashable, Iterable, Iterator, Mapping

from wbc_dask.errors import listing


class Notices:
    """Each notice, with the numbers of the periods that it is about."""

    def __init__(self) -> None:
        self._topics: dict[tuple[Hashable, bool], dict[int | None, str]] = {}

    def add(self, text: str, periods: Iterable[int] = (), topic: Hashable = None, inferred: bool = False) -> None:
        """Note something about some periods, or about all. Notices of one topic differ only in their figures.

        An ``inferred`` one tells of a scale, a join or a removal that was not asked for, and opens the summary.
        """
        about: list[int | None] = [*periods] or [None]
        self._topics.setdefault((topic or text, inferred), {}).update(dict.fromkeys(about, text))

    def warn(self, text: str, periods: Iterable[int] = (), topic: Hashable = None) -> None:
        """Note something both while reading and in the summary."""
        about = list(periods)
        self.add(text, about, topic)
        self.add(text, about, topic, inferred=True)

    def worded(self, analysed: Mapping[int, str], noun: str) -> Iterator[tuple[str, bool]]:
        """Each notice about the analysed periods, and whether it is inferred. The latest period speaks for a topic."""
        for (_, inferred), texts in self._topics.items():
            about = {label: texts[number] for number, label in analysed.items() if number in texts}
            labels = list(about)
            if None in texts:
                yield texts[None], inferred
            elif len(set(about.values())) > 1:
                others = f"the other {noun}s" if len(about) == len(analysed) > 2 else listing(labels[:-1], 4)
                yield f"{labels[-1]}: {about[labels[-1]]} Likewise in {others}.", inferred
            elif about:
                when = f"{listing(labels, 4)}: " if len(about) < len(analysed) else ""
                yield when + about[labels[-1]], inferred
