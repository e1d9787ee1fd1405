"""Replies of the World Bank API, saved or just received."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.files.sheet import Column, Layout, Row, Sheet, cell_text
from wbc_dask.sources.layouts.databank import OF_INDICATORS

KEYS = {"year": 0, "country": 1, "name": 2, "good": 3, "good_name": 4, "measure": 5}


class ErrorReply(Exception):
    """The API said what was wrong with the request."""


class BrokenReply(Exception):
    """The reply is cut short, or is not the API's."""


@dataclass(frozen=True)
class Reply:
    """One page of data."""

    page: int
    pages: int
    total: int
    per_page: int
    updated: str
    rows: list[Row]


class ReplySheet(Sheet):
    """A reply's records as rows, with no header."""


class Pages:
    """Notes the pages read, since a missing one would drop countries without a trace."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
        self._places: dict[tuple[int, int], list[str]] = defaultdict(list)

    def add(self, place: str, reply: Reply) -> None:
        """Note one page."""
        if place not in self._places[reply.total, reply.pages]:
            self._seen[reply.total, reply.pages][reply.page] += 1
            self._places[reply.total, reply.pages].append(place)

    def check(self) -> None:
        """Refuse replies of which some pages are missing."""
        for (total, pages), seen in self._seen.items():
            missing = [page for page in range(1, pages + 1) if seen[page] < max(seen.values())]
            if missing:
                raise WbcError(
                    f"{listing(self._places[total, pages], 3)}: a reply has {pages} pages, and page "
                    f"{listing(missing)} is not among the files. Add it, or download again with `wbc fetch`."
                )


def parse(text: str) -> Reply | None:
    """The page of data in a reply, or None for a reply that lists a dimension."""
    text = text.lstrip("\ufeff \r\n\t")
    if message := re.search(r"<(?:wb:)?message([^>]*)>([^<]*)", text[:2000]) if text[:1] == "<" else None:
        raise ErrorReply(" ".join([*re.findall(r'key="([^"]*)"', message[1]), message[2].strip()]))
    try:
        reply = json.loads(text)
        reply, *records = reply if isinstance(reply, list) else [reply]
        if "message" in reply:
            raise ErrorReply("; ".join(f"{m.get('key', '')}: {m.get('value', '')}" for m in reply["message"]))
        if records:
            rows = [_indicator_row(record) for record in records[0] or []]
        else:
            source = reply["source"][0] if isinstance(reply["source"], list) else reply["source"]
            if "concept" in source:
                return None
            rows = [_row(record) for record in source["data"] or []]
        page, pages, total, per_page = (int(reply[key]) for key in ("page", "pages", "total", "per_page"))
    except json.JSONDecodeError as error:
        raise BrokenReply(f"it is not whole JSON: {error}") from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise BrokenReply("it is not a reply with data from the World Bank's API") from None
    expected = max(0, min(per_page, total - (page - 1) * per_page))
    if len(rows) != expected:
        raise BrokenReply(f"it holds {len(rows):,} records, and its header promises {expected:,}")
    return Reply(page, pages, total, per_page, str(reply.get("lastupdated")), rows)


def _row(record: dict[str, Any]) -> Row:
    about = {variable["concept"].strip().lower(): variable for variable in record["variable"]}
    year, country, series = (about[key] for key in ("time", "country", "series"))
    measure = {"id": ""} if series["id"] in OF_INDICATORS else about["classification"]
    cells = year["id"], country["id"], country["value"], series["id"], series["value"], measure["id"]
    return [cell_text(cell) for cell in (*cells, record["value"])]


def _indicator_row(record: dict[str, Any]) -> Row:
    """A record of the World Development Indicators, which have no measures."""
    country, series = record["country"], record["indicator"]
    code = record.get("countryiso3code") or country["id"]
    cells = record["date"], code, country["value"], series["id"], series["value"], "", record["value"]
    return [cell_text(cell) for cell in cells]


@contextmanager
def explained(place: str) -> Iterator[None]:
    """Turn a saved reply's fault into a message."""
    try:
        yield
    except ErrorReply as error:
        raise WbcError(f"{place}: this is an error reply ({error}). Delete it and run `wbc fetch`.") from None
    except BrokenReply as error:
        raise WbcError(f"{place}: {error}. Move it away, or download it again with `wbc fetch`.") from None


def sheets(place: str, text: str, pages: Pages) -> Iterator[Sheet]:
    """The data in a saved reply."""
    with explained(place):
        reply = parse(text)
    if reply is not None:
        pages.add(place, reply)
        yield ReplySheet(place, reply.rows)


def recognise(sheet: Sheet) -> Layout | None:
    """The layout of a reply's rows."""
    if not isinstance(sheet, ReplySheet):
        return None
    return Layout("World Bank API reply", -1, KEYS, [Column(len(KEYS), "value")])
