"""What a table is taken to mean, once the user has overruled it. A unit that stays unclear stops the run."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from wbc_dask.db.records import records, values
from wbc_dask.description import dates
from wbc_dask.description.clocks import CLOCK
from wbc_dask.description.dataset import US_DOLLARS
from wbc_dask.description.periods import Length
from wbc_dask.description.tables import OWN_CURRENCY, Role, Source, Unit
from wbc_dask.errors import WbcError, suggestion
from wbc_dask.options import Options
from wbc_dask.sources.files.sheet import Column, Layout, Sheet, plain, word
from wbc_dask.sources.layouts.headers import AMOUNTS, LABEL_NAMES, PRICES, TIME
from wbc_dask.sources.layouts.matrix import NUMBER
from wbc_dask.sources.layouts.tidy import column_option, named_columns
from wbc_dask.sources.layouts.units import SPELT, combined, currency_of
from wbc_dask.sources.loading.staging import Staging

MONEY = ("ppp", "price", "expenditure", "expenditure_per_capita")
YEARS = {Length.YEAR, Length.FINANCIAL_YEAR}
RATES_DIFFER = """select 1 from valued where role = 'exchange_rate' group by period having min(value) < max(value)"""


def settled(staging: Staging, sheet: Sheet, layout: Layout) -> tuple[Layout, Source]:
    """The layout with the user's scales and without the keys that are of no use, and its description."""
    spare = _spare_times(staging, sheet, layout) | (set() if staging.options.goods == "groups" else {"group"})
    keys = {role: position for role, position in layout.keys.items() if role not in spare}
    if layout.own and {column.measure for column in layout.values} & {*PRICES, *AMOUNTS}:
        keys |= _labels(sheet, layout, staging.options)
    values = [replace(column, unit=_unit(staging, sheet, layout, column)) for column in layout.values]
    names = [plain(cell) for cell in sheet.head[layout.header]] if layout.header >= 0 else []
    roles, measures = [], defaultdict(list)
    if layout.own:
        roles += [Role(role, (names[position],), named=position in layout.named) for role, position in keys.items()]
    for column in values:
        if layout.own or column.unit.origin:
            measures[column.measure or "", column.unit, column.position in layout.named].append(column.header)
    roles += [Role(role, tuple(headers), unit, named) for (role, unit, named), headers in measures.items()]
    used = {*keys.values(), *(column.position for column in values)}
    ignored = tuple(name for position, name in enumerate(names) if layout.own and name and position not in used)
    source = Source(sheet.place, layout.name, layout.own, tuple(roles), ignored=ignored)
    return replace(layout, keys=keys, values=values), source


def _labels(sheet: Sheet, layout: Layout, options: Options) -> dict[str, int]:
    """The columns of units and of currencies. Under ``Units``, numbers are the units sold, and no labels."""
    header, *body = sheet.head[layout.header :]
    taken = {*layout.keys.values(), *(column.position for column in layout.values)}
    found = {role: position for role, position in named_columns(header, options).items() if role in LABEL_NAMES}
    for role in sorted(LABEL_NAMES.keys() - dict(options.columns).keys()):
        for position, name in enumerate(header):
            is_free = position not in taken and position not in found.values()
            if is_free and word(name) in map(word, LABEL_NAMES[role].split()):
                cells = [plain(row[position]) for row in body if position < len(row) and row[position]]
                if not any(NUMBER.fullmatch(cell) and cell[-1].isdigit() for cell in cells):
                    found.setdefault(role, position)
    return found


def _spare_times(staging: Staging, sheet: Sheet, layout: Layout) -> set[str]:
    """The columns of periods that are not used. At most the year and one finer column are."""
    rows = [row for row in sheet.head[layout.header + 1 :] if len(row) > max(layout.keys.values(), default=0)]
    cells = {role: {plain(row[layout.keys[role]]) for row in rows} - {""} for role in TIME if role in layout.keys}
    years = cells.pop("year", set())
    named = [role for role in cells if layout.keys[role] in layout.named]
    whole = [role for role in cells if any(map(dates.has_year, cells[role]))]
    if not cells:
        return set()
    is_clock = bool(years) and all(CLOCK.fullmatch(cell) and not dates.readings(cell) for cell in years)
    is_period = any(_is_part_of_year(cell) for cell in years)  # such as 2019-Q1, which needs no other column
    if is_period and not set(named) & set(whole):
        return set(cells)
    lacks_year = is_clock or is_period or not years or any(map(dates.is_financial, years))
    dated_sales = ["date"] if staging.options.add_up and "date" in whole else []
    finer = next(iter([*named, *dated_sales, *(whole if lacks_year else []), *cells]))
    return (cells.keys() - {finer}) | ({"year"} if is_clock or is_period else set())


def _is_part_of_year(cell: str) -> bool:
    return not cell.isdecimal() and bool(lengths := dates.lengths_of(cell)) and not lengths & YEARS


def _unit(staging: Staging, sheet: Sheet, layout: Layout, column: Column) -> Unit:
    unit, measure, scales = column.unit, column.measure or "", dict(staging.options.scale)
    factor = scales.get(measure, scales.get(measure.removesuffix("_per_capita")))
    if factor is not None and (layout.own or unit.origin):
        return replace(unit, scale=factor, physical="", unclear="", overruled=True)
    if not unit.unclear:
        return unit
    cause = f"{sheet.place}: in {unit.origin}, {unit.unclear!r} is not understood"
    remedy = f"If it is a scale, or if it changes nothing, give --scale {measure}=FACTOR, with 1 for none."
    if column.position in layout.named and not re.search(SPELT, unit.unclear):
        staging.notice(f"{cause}, and the {measure} is taken as it stands. {remedy}")
        return replace(unit, scale=1.0, unclear="")
    if unit.unclear.startswith("per") and measure in ("expenditure", "quantity") and layout.name == "tidy table":
        remedy += f" If the amounts are per head, give {column_option(f'{measure}_per_capita', column.header)}."
    needs = {
        "expenditure": "Spending must be at current prices, in the currency of the prices, in total or per head. ",
        "exchange_rate": "A rate must be in the country's currency per unit of one other. ",
        "ppp": "A PPP must be in the country's currency per unit of one other. ",
    }
    raise WbcError(f"{cause}. {needs.get(measure.removesuffix('_per_capita'), '')}{remedy}")


def check_options(sources: Sequence[Source], headers: Sequence[str], options: Options) -> None:
    """Refuse a ``--column`` or a ``--scale`` that no table used. ``headers`` are those of all the tables."""
    roles = [role for source in sources for role in source.roles]
    found = {role.role.removesuffix("_per_capita") for role in roles if role.named}
    for role, header in options.columns:
        is_spare = role in TIME and word(header) in map(word, headers)
        if header and role.removesuffix("_per_capita") not in found and not is_spare:
            if role == "group" and options.goods != "groups":
                raise WbcError(f"--column group={header}: groups are used only with --goods groups. Add that.")
            raise WbcError(f"--column {role}={header}: no table has that column. {suggestion(header, headers)}")
    scaled = {name for role in roles for name in (role.role, role.role.removesuffix("_per_capita"))}
    for measure, factor in options.scale:
        if measure not in scaled:
            raise WbcError(f"--scale {measure}={factor:g}: none of your own tables has that measure. See `wbc check`.")


def take_signs(staging: Staging) -> None:
    """A measure whose cells all have one currency's sign is in that currency, as if its header said so."""
    query = "select source, label, min(sign) as sign from signs group by all having count(*) = 1 order by all"
    for found in records(staging.db, query):
        source, currency = staging.dataset.sources[found["source"]], currency_of(found["sign"]) or found["sign"]
        unit = Unit(currency=currency, origin=f"the sign {found['sign']} in its cells")
        roles = [
            replace(role, unit=replace(combined([role.unit, unit]), overruled=role.unit.overruled))
            if role.role == found["label"] and not role.unit.currency
            else role
            for role in source.roles
        ]
        staging.dataset.sources[found["source"]] = replace(source, roles=tuple(roles))


def check_whole(staging: Staging) -> None:
    """Say what the tables together were taken to mean, and refuse units that do not fit together."""
    measures = [(source, role) for source in staging.dataset.sources for role in source.roles]
    for source, role in measures:
        if role.unit.scale != 1 and not role.unit.overruled:
            text = (
                f"The {role.role.replace('_', ' ')} is multiplied by {role.unit.scale:,.0f}, from {role.unit.origin}."
            )
            staging.notices.add(text, inferred=True)
        if role.unit.per_head:
            staging.notices.add(f"The amounts in {source.place} are per head, from {role.unit.origin}.", inferred=True)
    sizes = {role.unit.physical: role for _, role in measures if role.unit.physical}
    if len({role.role == "price" for role in sizes.values()}) > 1:
        (first, one), (second, other) = sorted(sizes.items(), key=lambda item: item[1].role)[:: len(sizes) - 1]
        raise WbcError(
            f"The price is for {first} ({one.unit.origin}), and the quantity is in {second} ({other.unit.origin}). "
            "Put the quantity into the price's unit with --scale quantity=FACTOR."
        )
    _check_currency(staging, [(source, role) for source, role in measures if role.role in MONEY])


def _check_currency(staging: Staging, money: list[tuple[Source, Role]]) -> None:
    """A named currency is that of all the money, if all of it says so or if the places are not countries."""
    named = {role.unit.currency: (source, role) for source, role in money if role.unit.currency}
    if US_DOLLARS in named:
        named.pop("dollars", None)
    if named.keys() == {OWN_CURRENCY}:
        named.clear()
    if not named and not staging.options.currency:
        return
    if values(staging.db, RATES_DIFFER):
        said = f"--currency {staging.options.currency}" if staging.options.currency else next(_quoted(named))
        raise WbcError(
            f"{said}, but the exchange rates differ between places. Prices and spending must be in each place's own "
            "currency. If they are all in one, leave the rates out, as with --column exchange_rate=."
        )
    if staging.options.currency:
        return
    query = "select distinct id from roles where role = 'amount' and kind = 'country'"
    alone = staging.places != "countries" or len(values(staging.db, query)) < 2
    published = values(
        staging.db, "from roles join sources using (source) where role in ('price', 'amount') and not own"
    )
    whole = all(role.unit.currency for _, role in money) and not published
    if len(named) > 1 or not (whole or alone):
        cents = ", with --scale price=0.01 for a price in cents" if named.keys() & {"cents", "pence"} else ""
        raise WbcError(
            f"{'; '.join(_quoted(named))}. Prices and spending must be in the same currency, which for countries is "
            f"usually their own. Convert them. Or, if they are all in one currency, say so with --currency NAME{cents}."
        )
    ((currency, (_, role)),) = named.items()
    staging.currencies[None] = currency
    if not whole:
        staging.notices.add(
            f"All prices and spending are taken to be in {currency}, from {role.unit.origin}.", inferred=True
        )


def _quoted(named: dict[str, tuple[Source, Role]]) -> Iterator[str]:
    for currency, (source, role) in named.items():
        yield f"{source.place}: the {role.role.replace('_', ' ')} is in {currency}, by {role.unit.origin}"
