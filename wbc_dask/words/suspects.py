"""The figures that look wrong, put as a question, since any of them may be true."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wbc_dask.errors import counted, listing
from wbc_dask.words.wording import Line, number, sentence, spelt_out

LABEL = "Suspects"
SHOWN = 3
IN_THE_TABLE = "The table `suspects` lists all."
KINDS = {
    "sale": ("sale", "sales"),
    "price": ("price", "prices"),
    "level": ("level of spending", "levels of spending"),
    "jump": ("jump in prices", "jumps in prices"),
}
DROPPABLE = ("sale", "price")


class Suspect(NamedTuple):
    """A row of the table ``suspects``, with names for its codes."""

    kind: str
    where: str  # the place and the period, as they read after "in"; empty if there is only one of each
    good: str | None
    value: float
    expected: float
    rows: int | None = None

    @property
    def figures(self) -> int:
        """The figures that it stands for. A cell may have several suspect sales."""
        return int(self.rows or 1) if self.kind == "sale" else 1

    @property
    def distance(self) -> float:
        """How far it is from what was expected, on either side."""
        return abs(math.log(self.value / self.expected))


def question(suspects: Sequence[Suspect], dropped: bool, listed: str = IN_THE_TABLE) -> Line:
    """How many there are, the furthest few, and what to do.

    ``dropped`` says that --suspects drop was given, and ``listed`` where the rest can be seen.
    """
    more = f" {listed}" if len(suspects) > SHOWN and listed else ""
    return Line(LABEL, f"{how_many(suspects)} {furthest(suspects)}{more} {what_to_do(suspects, dropped)}")


def how_many(suspects: Sequence[Suspect]) -> str:
    """``Are these right? 83 sales and 1 price are far from what the other figures suggest.``"""
    counts = Counter[str]()
    for one in suspects:
        counts[one.kind] += one.figures
    which = listing(counted(counts[kind], *nouns) for kind, nouns in KINDS.items() if counts[kind])
    if counts.total() == 1:
        return f"Is this right? {which} is far from what the other figures suggest."
    return f"Are these right? {which} are far from what the other figures suggest."


def furthest(suspects: Sequence[Suspect], most: int = SHOWN) -> str:
    """The furthest few, each beside what was expected."""
    ranked = sorted(suspects, key=lambda one: -round(one.distance, 9))  # rounded, so that units move no equals
    lead = "The furthest: " if len(suspects) > most else ""
    return sentence(lead + "; ".join(map(described, ranked[:most]))) + "."


def described(one: Suspect) -> str:
    """One suspect, as a clause."""
    where, value, expected = f" in {one.where}" if one.where else "", number(one.value), number(one.expected)
    good = spelt_out("good", one.good or "")
    if one.kind == "sale":
        return f"a sale of {good}{where} is at {value}, where the usual price is {expected}"
    if one.kind == "price":
        return f"the price of {good}{where} is {value}, where about {expected} was expected"
    if one.kind == "level":
        return (
            f"real spending per head{where} is {value} times the median, where the nearest of the rest has {expected}"
        )
    return f"prices{where} are {value} times those of the period before"


def what_to_do(suspects: Iterable[Suspect], dropped: bool) -> str:
    """What became of them, and what the user can do."""
    kinds = {one.kind for one in suspects}
    removable = listing(KINDS[kind][1] for kind in DROPPABLE if kind in kinds)
    sentences = []
    if removable and dropped:
        sentences.append(f"Suspect {removable} were left out, as --suspects drop asks.")
    elif removable:
        sentences.append(
            "Nothing was changed, and one wrong figure can move every finding. Check the input, or give "
            f"--suspects drop to leave out suspect {removable}."
        )
    if "level" in kinds:
        sentences.append("Levels of spending stay as they are: check the units of the spending and the populations.")
    if "jump" in kinds:
        sentences.append("Jumps stay as they are: check for a change of currency or of units.")
    return " ".join(sentences)
