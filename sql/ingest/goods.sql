-- A row of `candidates` is a good of one of the sets that could be chosen in a year.
create or replace table candidates as
with present as materialized (
    select year, good, bool_or(complete) as usable, bool_or(negative) as negative
    from observations anti join (select year, id as good from publishers_exclusions) using (year, good)
    group by all
),

fixed as (
    select goods_set, k.good from partitions as p join good_keys as k on p.good = key
    union
    select 'listed', id from numbered
    where kind = 'good' and key in (select upper(unnest(getvariable('listed')::varchar[])))
),

members as (
    select year, goods_set, good from fixed, unnest(getvariable('years')::integer[]) as years (year)
    union all
    select year, 'basic-headings', good from present join good_keys using (good)
    where regexp_full_match(key, '1[12]\d{4}[1-9]')
    union all
    select year, 'all', good from present
)

select
    year, goods_set, good, key, icp, usable is not null as present, coalesce(usable, false) as usable,
    case
        when negative then 'negative expenditure'
        when not usable then 'no country has both its price and its expenditure'
        else banned.reason
    end as dropped
from members left join present using (year, good) join good_keys using (good) left join banned using (key);

-- A row is a year, with the set to use. `auto` takes the finest of the ICP's that keeps 95% of the countries that
-- the best covered keeps. A few stray basic headings are no partition, so they count only as a last resort.
create or replace table choice as
with sizes as materialized (
    select
        year, goods_set, count(*) filter (dropped is null) as goods, count(*) filter (not present) as absent,
        bool_and(usable) or goods_set = 'basic-headings' as whole
    from candidates
    where goods_set not in ('all', 'listed')
    group by year, goods_set
),

covered as (
    select year, goods_set, country
    from observations
    join (from candidates where dropped is null and icp and present) using (year, good)
    join sizes using (year, goods_set)
    where complete and whole
    group by year, goods_set, country, goods
    having count(*) = goods
),

sets as (
    select year, goods_set, goods, absent, count(country) as countries
    from sizes left join covered using (year, goods_set)
    group by all
),

eligible as (
    from sets
    qualify goods_set like 'icp-%' or goods >= 90
        or max(countries) filter (goods_set like 'icp-%') over (partition by year) = 0
),

-- Where no set keeps a country, the one that lacks the fewest series is the one to ask for.
best as (
    select year, coalesce(
        arg_min(goods_set, list_position(['basic-headings', 'icp-21', 'icp-12'], goods_set))
            filter (countries > 0 and countries >= 0.95 * most),
        first(goods_set order by absent, goods_set) filter (goods_set like 'icp-%')
    ) as finest
    from (select *, max(countries) over (partition by year) as most from eligible)
    group by year
),

kinds as (
    select year, avg(icp::integer) > 0.5 as mostly_icp from candidates where goods_set = 'all' group by year
)

select
    year, coalesce(mostly_icp, false) as icp,
    case when getvariable('goods') <> 'auto' then getvariable('goods') when mostly_icp then finest else 'all' end
        as goods_set
from best left join kinds using (year);

-- A row is a good of the chosen set. One that is the sum of others moves to `counted_twice`.
create or replace table chosen as
select year, good, key, icp, present, usable, dropped from candidates semi join choice using (year, goods_set);

create or replace table counted_twice (year integer, good integer, reason varchar);

-- A row is the published series that a year's chosen goods are the parts of.
create or replace table wholes as
with divisions as (
    select year, count(*) as divisions from chosen where regexp_full_match(key, 'A01\d\d') group by year
)
select year, good, goods_set
from choice left join divisions using (year) join good_keys on key = case
    when goods_set like 'icp-%' then '9020000'
    when goods_set = 'basic-headings' then '9100000'
    when getvariable('goods') = 'auto' and divisions >= 12 then 'A01'
end;

insert into counted_twice
select year, good, 'the total of the other goods' from wholes semi join chosen using (year, good);
