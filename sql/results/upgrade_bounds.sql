-- The bounds of formats 1 to 3, which have one list for each base, and the report's summaries of their classical ones.
insert into internal.strips
select sample, start, countries[start + 1:start + 256]
from (select *, unnest(range(0, len(countries), 256)) as start from earlier.internal.axes);

insert into internal.bounds
select sample, tastes, base, 0, start, lower[start + 1:start + 256], upper[start + 1:start + 256]
from (select *, unnest(range(0, len(lower), 256)) as start from earlier.internal.bounds);

update internal.bounds as b set position = listed.position - 1
from (
    select sample, unnest(countries) as base, generate_subscripts(countries, 1) as position from earlier.internal.axes
) as listed
where b.sample = listed.sample and b.base = listed.base;

insert into internal.rises
select sample, tastes, base, list_avg([lower[j] / classical_lower[j] for j in range(1, len(lower) + 1)]) - 1
from earlier.internal.bounds;

insert into internal.improvements
select sample, tastes, side, least(greatest(round(share * 100), 0), 100) as bin, count(*), sum(share)
from earlier.improvements unpivot (share for side in (from_lower, from_upper, total))
group by all;
