"""Whether each table's places are countries, and which. A list of codes fits a whole column, or none of it."""

from dataclasses import dataclass, field

from wbc_dask.db.records import records
from wbc_dask.db.scripts import run_script
from wbc_dask.description import countries
from wbc_dask.description.countries import Fit
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.layouts.tidy import UNNAMED
from wbc_dask.sources.loading.staging import Staging

COLUMNS = """select source, place, own, bool_or(role in ('price', 'amount')) as is_data,
        list(distinct {'key': key, 'name': name} order by {'key': key, 'name': name}) as entries
    from mentions join sources using (source) where kind = 'country' and key <> '*' group by all order by source"""
RECODED = {"RUT": "RUS", "KSV": "XKX"}  # the ICP's own codes


@dataclass
class _Column:
    source: int
    place: str
    own: bool
    is_data: bool
    names: dict[str, str]  # by code in capitals; empty where the table has none
    by_code: bool = False
    by_name: bool = False
    identities: dict[str, str] = field(default_factory=dict)


def identify(staging: Staging) -> None:
    """Set the kind of places, the ISO code of each place that is a country, and the groups of countries."""
    columns, asked = _columns(staging), staging.options.places
    fits = [countries.fit(column.names) if column.own or not column.is_data else Fit.SURE for column in columns]
    if asked != "other":
        for column, fit in zip(columns, fits, strict=True):
            _judge(column, fit is Fit.SURE or (asked == "countries" and column.is_data))
    sure = {identity for column in columns for identity in column.identities.values()}
    for column, fit in zip(columns, fits, strict=True):
        # CA and IL are states, or 4 and 12 stores, unless another table has those very countries.
        if fit is Fit.POSSIBLE and sure.issuperset(filter(None, map(countries.iso3, column.names))):
            _judge(column, True)

    data = [column for column in columns if column.is_data]
    if data and all(list(column.names) == [UNNAMED] for column in data):
        staging.places = "unnamed"
    elif data and not any(column.by_code or column.by_name for column in data):
        staging.places = "other"
    _check_names(staging, columns)
    for column in columns:
        staging.identities |= column.identities
        staging.groups |= {code for code, name in column.names.items() if _is_group(column, code, name)}
    _recode(staging, [column.source for column in columns if column.by_code and column.names.keys() & RECODED.keys()])


def _columns(staging: Staging) -> list[_Column]:
    columns = []
    for row in records(staging.db, COLUMNS):
        names: dict[str, str] = {}
        for entry in row.pop("entries"):
            names[entry["key"]] = names.get(entry["key"]) or entry["name"] or ""
        columns.append(_Column(**row, names=names))
    return columns


def _judge(column: _Column, by_code: bool) -> None:
    """Of a code and a name that are different countries, the name is right."""
    column.by_code, column.by_name = by_code, countries.are_countries([name for name in column.names.values() if name])
    if not (column.by_code or column.by_name):
        return
    for code, name in column.names.items():
        if identity := countries.iso3(name) or (countries.iso3(code) if by_code else None):
            column.identities[code] = identity


def _is_group(column: _Column, code: str, name: str) -> bool:
    if code in column.identities or not (column.by_code or column.by_name):
        return False
    listed = countries.is_group(code) or (all(map(str.isdecimal, column.names)) and int(code) in countries.UN_REGIONS)
    return (column.by_code and listed) or countries.is_group_name(name) or countries.is_group_name(code)


def _check_names(staging: Staging, columns: list[_Column]) -> None:
    """Refuse a code that is one country in one table and another in the next, since tables join on their codes."""
    first: dict[str, _Column] = {}
    for column in columns:
        for code, identity in column.identities.items():
            other = first.setdefault(code, column)
            if other.identities[code] != identity:
                raise WbcError(
                    f"{code} is {countries.name(other.identities[code])} in {other.place}, and "
                    f"{countries.name(identity)} in {column.place}. Use the same codes in both, or only names. If the "
                    "code does mean one place in both, give --places other."
                )
    odd = [
        f"{code} is {countries.name(identity)}"
        for code, identity in ((c, i) for column in columns if column.is_data for c, i in column.identities.items())
        if countries.iso3(code) not in (None, identity) and len(code) == 3 and code.isalpha()
    ]
    if odd:
        staging.notice(f"By their names, {listing(odd, 4)}. Those are not ISO's codes, on which maps rely.")


def _recode(staging: Staging, sources: list[int]) -> None:
    """Give the ICP's own codes for Russia and Kosovo their usual ones, and count the mentions again."""
    if not sources:
        return
    for table in ("locations", "meanings"):
        query = f"""update {table} set country = list_extract($new, list_position($old, upper(country)))
            where list_contains($sources, source) and list_contains($old, upper(country))"""
        staging.db.execute(query, {"old": list(RECODED), "new": list(RECODED.values()), "sources": sources})
    staging.identities |= {code: code for code in RECODED.values()}
    run_script(staging.db, "ingest/mentions")
