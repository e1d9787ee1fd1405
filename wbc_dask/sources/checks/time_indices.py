"""Price indices over time that were given as prices. They say nothing of how two places' prices compare."""

import re
from collections import defaultdict

from wbc_dask.db.records import first, records, values
from wbc_dask.errors import WbcError, listing
from wbc_dask.sources.layouts import units
from wbc_dask.sources.loading.staging import Staging

PRICES = "(from figures semi join (from country_keys where aside is null) using (country) where label = 'price')"
MEANS = f"select period, avg(value) as mean from {PRICES} where value is not null group by period"
AT_BASE = f"""select 1 from (
        select country, good, avg(value) as mean from {PRICES}
        where list_contains(?::integer[], period) and value is not null group by all
    ) having count(distinct country) > 1 and count(distinct good) > 1 and max(abs(mean / ? - 1)) < {{}}"""
CLOSE = 0.005  # to the base, as far as rounding and averaging over a year move an index


def check(staging: Staging) -> None:
    """Refuse several places' prices that are all 100 in one year, or whose header says that they would be."""
    prices = [(source, role) for source in staging.dataset.sources for role in source.roles if role.role == "price"]
    prices = [(source, role) for source, role in prices if not role.unit.overruled]
    if not prices or staging.places == "unnamed":
        return
    headers = [header for _, role in prices for header in role.headers]
    stated = dict(filter(None, map(_base, headers)))
    years = defaultdict(list)
    for number, period in staging.timeline.periods.items():
        years[period.year].append(number)
    cause = _by_figures(staging, years, stated) if len(staging.timeline.periods) > 1 or stated else ""
    if not cause and (absent := stated.keys() - years.keys()):
        several = values(staging.db, f"select count(distinct country) > 1 from {PRICES} where value is not null")[0]
        cause = f"by their header, the prices are indices with the base {min(absent)}" if several else ""
    if cause:
        one, many = staging.nouns
        raise WbcError(
            f"{listing(dict.fromkeys(source.place for source, _ in prices), 3)}: {cause}. Such indices follow prices "
            f"over time, and do not say which of two {many} is dearer. Use them for one {one}'s cost of living, with "
            f"--countries CODE --pool, or as the --deflators of PPPs. If they do compare {many}, give --scale price=1."
        )


def _base(header: str) -> tuple[int, float] | None:
    """The year and the value in ``2015=100``, unless they are one place's, as in ``US 2015=100``."""
    found = re.search(rf"({units.NUMERAIRE} )?\b({units.YEAR}) (?:= )?(100|1)\b", " ".join(units.words(header)))
    is_of_all = found and found[1] in (None, "base ")
    return (int(found[2]), float(found[3])) if found and is_of_all else None


def _by_figures(staging: Staging, years: dict[int, list[int]], stated: dict[int, float]) -> str:
    means = {row["period"]: row["mean"] for row in records(staging.db, MEANS)}
    single = {staging.timeline.label(number): [number] for number in means}
    for label, numbers in ({str(year): numbers for year, numbers in years.items()} | single).items():
        base = stated.get(staging.timeline.periods[numbers[0]].year, 100) if staging.timeline.periods else 100
        own = [means[number] for number in numbers if number in means]
        is_near = own and abs(sum(own) / len(own) / base - 1) < 10 * CLOSE
        if is_near and first(staging.db, AT_BASE.format(CLOSE), numbers, base):
            return f"in {label} every price is {base:g}, in every {staging.nouns[0]}"
    return ""
