"""Input that would give a wrong number, put into words. The SQL views find it."""

from typing import Any

from duckdb import DuckDBPyConnection

from wbc_dask.errors import WbcError, listing, suggestion

DATABANK = "DataBank (databank.worldbank.org), or run `wbc fetch icp2017` or `wbc fetch icp2021`"
CELL_FAULTS = {
    "year": "{bad_year!r} is not a year. Write it as four digits.",
    "country": "a value has no country. Fill in the country on every row.",
    "good": "a value has no good. Fill in the good on every row, and remove any rows of totals.",
    "text": "{text!r} is not a number. Correct it, or leave the cell empty if the value is missing.",
    "infinite": "the {noun} for {about} is infinite. Correct it, or leave the cell empty if it is missing.",
    "positive": "the {noun} for {about} is {value:g}, and must be positive. Correct it, or leave the cell empty.",
}


class Insufficient(WbcError):
    """A year lacks what a comparison needs. Other years may still have it."""


def records(db: DuckDBPyConnection, query: str, *parameters: object) -> list[dict[str, Any]]:
    """A query's rows, by column name."""
    result = db.execute(query, parameters)
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def values(db: DuckDBPyConnection, query: str, *parameters: object) -> list[Any]:
    """A query's first column."""
    return [row[0] for row in db.execute(query, parameters).fetchall()]


def place_of(db: DuckDBPyConnection, cell: dict[str, Any], *, column: bool = True) -> str:
    """``prices.csv, row 12, column ppp``."""
    query = "from sources join value_columns using (source) where source = ? and position = ?"
    source = records(db, query, cell["source"], cell["position"])[0]
    header = f", column {source['header']}" if column and source["unit"] == "row" else ""
    return f"{source['place']}, {source['unit']} {cell['row']}{header}"


def check_notation(db: DuckDBPyConnection) -> None:
    """Refuse a table whose decimal separator cannot be told."""
    for source in records(db, "from notation order by source"):
        place, point, comma, either = source["place"], source["point"], source["comma"], source["ambiguous"]
        if point and comma:
            raise WbcError(
                f"{place}, rows {point['row']} and {comma['row']}: {point['text']!r} has a decimal point and "
                f"{comma['text']!r} a decimal comma. Write all the numbers one way."
            )
        if either:
            raise WbcError(
                f"{place}, row {either['row']}: {either['text']!r} could hold a decimal or a thousands "
                "separator, and no other number settles it. Save the file with commas between cells, decimal "
                "points and no thousands separators."
            )


def check_cells(db: DuckDBPyConnection, year: int | None) -> None:
    """Refuse a cell that is no usable number, and one that has two values."""
    for cell in records(db, 'from faults order by source, "row", position limit 1'):
        raise _bad_cell(db, cell, cell["fault"], year)
    for cell in records(db, "from conflicts order by country, good, measure limit 1"):
        first, second = sorted((cell["lowest"], cell["highest"]), key=lambda at: (at["source"], at["row"]))
        a, b = (records(db, "from sources where source = ?", at["source"])[0] for at in (first, second))
        where = f"{a['place']}, {a['unit']} {first['row']}, and {b['place']}, {b['unit']} {second['row']}"
        if a == b:
            where = f"{a['place']}, {a['unit']}s {first['row']} and {second['row']}"
        remedy = "Remove one of them." if cell["good"] else "Give the country one value."
        raise WbcError(
            f"{where}: two values of the {_noun(first)} for {_about(db, cell, year)} "
            f"({first['value']:.12g} and {second['value']:.12g}). {remedy}"
        )


def check_goods(db: DuckDBPyConnection, year: int | None, goods_set: str) -> None:
    """Refuse goods that the input lacks, that overlap, or whose price is not positive."""
    query = """from numbers semi join (from chosen where dropped is distinct from 'negative expenditure') using (good)
        where measure = 'price' and value <= 0 order by source, "row" limit 1"""
    for cell in records(db, query):
        raise _bad_cell(db, cell, "positive", year)
    chosen = records(db, "from chosen order by good")
    lacking = [good for good in chosen if not good["usable"]]
    if len(lacking) == len(chosen) or (lacking and goods_set not in ("all", "basic-headings")):
        raise Insufficient(f"{origin(db, year)}: {_what_to_add(db, goods_set, lacking)}")
    for pair in records(db, "from overlapping limit 1"):
        raise WbcError(
            f"{origin(db, year)}: the goods {pair['wider']} and {pair['narrower']} overlap in the ICP's hierarchy, "
            "so spending would count twice. Choose --goods icp-12 or icp-21, or list codes that do not overlap."
        )
    if goods_set == "all" and len(chosen) > 1:
        for total in {good["good"] for good in chosen} & {"TOTAL", "SUM", "ALL", "ALL ITEMS"}:
            raise WbcError(
                f"{origin(db, year)}: the good {total!r} looks like the sum of the others, so spending would "
                "count twice. Remove its rows, or list the goods with --goods."
            )


def check_basket(db: DuckDBPyConnection, year: int | None) -> None:
    """Refuse a year that keeps no country, or whose amounts cannot be put per head."""
    kinds = records(db, "select distinct spending_from, from_total from basket order by all")
    if not kinds:
        query = """select min(kind || ' ' || code || ': ' || reason) from exclusions
            where reason not like ? group by kind order by kind"""
        raise Insufficient(
            f"{origin(db, year)}: no country has a price and an expenditure for every good "
            f"({'; '.join(values(db, query, 'an aggregate%'))}). Fill the gaps, or choose fewer goods with --goods."
        )
    if not values(db, "select bool_or(needs_population) from economies")[0]:
        if any(kind["spending_from"] in ("CN", "CD", "PP.CD") for kind in kinds):
            raise Insufficient(
                f"{origin(db, year)}: the expenditures are national totals, and there are no populations. Add the "
                f"series SP.POP.TOTL.ICP with the measure POP, or the measures CD and PCAP.CD, from {DATABANK}."
            )
        if len({kind["from_total"] for kind in kinds}) > 1:
            raise WbcError(
                f"{origin(db, year)}: some amounts are totals and some are per head, and there are no populations. "
                "Add a population column."
            )
    query = """select country, good from basket
        where price not between 1e-100 and 1e100 or spending <> 0 and spending not between 1e-100 and 1e100"""
    for cell in records(db, query):
        raise WbcError(
            f"{origin(db, year)}: the price or spending of {_about(db, cell, None)} is beyond 1e-100 to 1e100. "
            "Correct it, or leave the cell empty if it stands for a missing value."
        )


def origin(db: DuckDBPyConnection, year: int | None) -> str:
    """The files that hold a year's data, and the year."""
    query = (
        "select place from sources semi join (from numbers where measure <> 'parity') using (source) order by source"
    )
    return listing(values(db, query), 3) + ("" if year is None else f", year {year}")


def _what_to_add(db: DuckDBPyConnection, goods_set: str, lacking: list[dict[str, Any]]) -> str:
    absent = [good["good"] for good in lacking if not good["present"]]
    if goods_set == "listed" and absent:
        absent = [good for good in values(db, "select getvariable('listed')")[0] if good.upper() in absent] or absent
        known = values(db, "select code from spellings where kind = 'good' order by key")
        return f"--goods names {listing(absent)}, which the input does not have. {suggestion(absent[0], known)}"
    if goods_set == "basic-headings" and not lacking:
        return "there are no basic headings, which the ICP gives to approved researchers only. Use --goods auto."

    present = [good["good"] for good in lacking if good["present"]]
    query = "select distinct label from numbers where value is not null and list_contains(?::varchar[], good)"
    has = set(values(db, query, present))
    needs = []
    if absent:
        needs.append(
            f"the goods {goods_set} need the series {listing(absent, 21)}. Add them, with the measures CN and "
            f"PPPGlob or CD and PP.CD, from {DATABANK}. To use the goods as they are, give --goods all."
        )
    if present and has & {"CN", "CD", "PP.CD", "PCAP.CD", "PCAP.PP", "PPPGlob"}:
        if "PPPGlob" in has:
            wanted = "CN or PP.CD"
        else:
            wanted = "CD or CN" if has & {"PP.CD", "PCAP.PP"} else "PP.CD" if "CN" not in has else "PP.CD or PPPGlob"
        needs.append(
            f"the series {listing(present, 21)} have {listing(sorted(has))}, which give no price with an expenditure. "
            f"Add the measure {wanted} for them, and the series SP.POP.TOTL.ICP if it is missing, from {DATABANK}."
        )
    elif present or not absent:
        missing = "ppp or price" if not has & {"ppp", "price"} else "expenditure or quantity"
        ignored = "" if not present else f" for {listing(present, 4)}"
        needs.append(f"there is no {missing}{ignored}. Add that column, or rename the one that holds it.")
    return " Also, ".join(needs)


def _bad_cell(db: DuckDBPyConnection, cell: dict[str, Any], fault: str, year: int | None) -> WbcError:
    cause = CELL_FAULTS[fault].format(**cell, noun=_noun(cell), about=_about(db, cell, year))
    return WbcError(f"{place_of(db, cell, column=fault not in ('year', 'country', 'good'))}: {cause}")


def _noun(cell: dict[str, Any]) -> str:
    label = cell["label"]
    return "PPP" if label == "ppp" else label.replace("_", " ") if label.islower() else f"measure {label}"


def _about(db: DuckDBPyConnection, cell: dict[str, Any], year: int | None) -> str:
    """``KEN, 1101120, 2017``."""
    query = "select code from spellings where kind = ? and key = ?"
    codes = [
        (values(db, query, kind, cell[kind]) or [cell[kind]])[0]
        for kind in ("country", "good")
        if cell[kind] not in (None, "*")
    ]
    return ", ".join(map(str, [*codes, *([] if year is None else [year])]))
