"""Codes that files write differently for one country or good: 01 and 1, or a name and its code."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

from wbc_dask.db.records import records
from wbc_dask.errors import listing
from wbc_dask.sources.loading.staging import Staging

DATA = {"price", "amount"}
WRITTEN = """select key, min(code) as code, list(distinct name) as names, list(distinct source) as sources,
        list(distinct role) filter (filled > 0) as roles, list(distinct period) as periods, bool_or(is_icp(key)) as icp
    from mentions where kind = ? and key <> '*' and (kind = 'country' or role <> 'parity')
    group by key order by key"""


@dataclass
class Code:
    """One way to write a country or a good, and what the files that write it so have for it."""

    key: str
    code: str
    names: list[str]
    sources: set[int]
    roles: set[str]
    periods: set[int | None]
    identity: str | None  # the ISO code or the ICP series that it is known to be


def match(staging: Staging) -> None:
    """Fill the table ``aliases``, and say which names were matched. One file's codes are never merged."""
    if len(staging.dataset.sources) < 2:
        return
    for kind in ("country", "good"):
        codes = [
            Code(
                row["key"],
                row["code"],
                list(filter(None, row["names"])),
                set(row["sources"]),
                set(row["roles"]),
                set(row["periods"]),
                staging.identities.get(row["key"]) if kind == "country" else row["key"] if row["icp"] else None,
            )
            for row in records(staging.db, WRITTEN, kind)
            if row["roles"]
        ]
        if all(code.sources == codes[0].sources for code in codes):
            continue
        pairs = _pairs(codes, across_periods=staging.options.pool and kind == "good")
        if pairs:
            query = "insert into aliases select ?, unnest(?), unnest(?)"
            staging.db.execute(query, [kind, [alias.key for alias, _ in pairs], [target.key for _, target in pairs]])
        if named := [f"{a.code} = {b.code}" for a, b in pairs if DATA & b.roles]:
            what = staging.nouns[1] if kind == "country" else "goods"
            text = f"The files write {what} differently, and these were matched: {listing(named, 6)}."
            staging.notices.add(text, inferred=True)


def note_near_twins(staging: Staging) -> None:
    """Name the codes that stay apart, although they differ only in punctuation or leading zeros."""
    alike = defaultdict(list)
    for row in records(staging.db, "from spellings where code is not null order by kind, key"):
        alike[row["kind"], plain_code(unicodedata.normalize("NFKC", row["code"]))].append(repr(row["code"]))
    if twins := [" and ".join(codes) for codes in alike.values() if codes[1:]]:
        staging.notice(f"These are taken to be different: {'; '.join(twins[:4])}. If they are not, write them alike.")


def plain_code(code: str) -> str:
    """A code without case, punctuation and leading zeros."""
    return re.sub(r"^0+(?=\d[\d ]*$)", "", " ".join(re.findall(r"[^\W_]+", code.casefold()))) or code


def _pairs(codes: list[Code], across_periods: bool) -> list[tuple[Code, Code]]:
    """Each code that stands for another, with that other. The surer ways to match go first."""
    ways: list[Callable[[Code], Iterable[str]]] = [
        lambda code: [plain_code(code.code)],
        lambda code: filter(None, [code.identity]),
        lambda code: map(plain_code, [code.code, *code.names]),
    ]
    families = {code.key: [code] for code in codes}
    for labels in ways:
        sharing = defaultdict(list)
        for code in codes:
            for label in labels(code):
                sharing[label].append(code)
        for alike in sharing.values():
            family = list({member.key: member for code in alike for member in families[code.key]}.values())
            if len(family) > 1 and _are_one(family, across_periods):
                families |= dict.fromkeys((member.key for member in family), family)
    targets = {key: max(family, key=_precedence) for key, family in families.items()}
    return [(code, targets[code.key]) for code in codes if targets[code.key] is not code]


def _are_one(family: list[Code], across_periods: bool) -> bool:
    """Not if a file tells them apart. Nor if each is whole in periods of its own, where it keeps its code."""
    if len({code.identity for code in family} - {None}) > 1:
        return False
    return not any(
        a.sources & b.sources or (a.roles & b.roles >= DATA and not a.periods & b.periods and not across_periods)
        for a, b in combinations(family, 2)
    )


def _precedence(code: Code) -> tuple[int, ...]:
    """The data's own spelling wins, then a code over a name, then the one that kept its zeros."""
    is_code = code.identity == code.key, bool(code.names)
    return code.roles >= DATA, bool(code.roles & DATA), *is_code, code.key.startswith("0"), "price" in code.roles
