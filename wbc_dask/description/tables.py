"""What each table was taken to mean: the role of its columns, and the unit of its measures."""

from dataclasses import dataclass

OWN_CURRENCY = "local currency"
"""The currency of text that says that each place has its own."""


@dataclass(frozen=True)
class Unit:
    """What some text says of a measure's numbers."""

    scale: float = 1.0
    currency: str = ""
    per_head: bool = False
    physical: str = ""  # such as kg, of a quantity or of what a price is for
    unclear: str = ""  # the words that could not be accounted for
    origin: str = ""  # the text, as a message would quote it
    overruled: bool = False  # the scale is that of --scale


NO_UNIT = Unit()


@dataclass(frozen=True)
class Role:
    """The columns of a table that have one role."""

    role: str
    headers: tuple[str, ...]
    unit: Unit = NO_UNIT
    named: bool = False  # by --column


@dataclass(frozen=True)
class Source:
    """One table that was read. ``own`` says that it is the user's, and not in a publisher's layout."""

    place: str
    layout: str
    own: bool = False
    roles: tuple[Role, ...] = ()
    measures: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
