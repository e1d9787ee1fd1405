-- The goods of each of the $periods, given the choice of $goods and those that are $listed.

-- A row of `candidates` is a good of one of the sets that could be chosen in a period.
create or replace table candidates as
with present as materialized (
    select
        period, good, bool_or(complete) as usable, bool_or(least_amount < 0) as negative,
        count(price) > 0 as priced, count(least_amount) > 0 as spent
    from observations anti join (select period, id as good from publishers_exclusions) using (period, good)
    group by all
),

fixed as (
    select goods_set, k.good from partitions as p join good_keys as k on p.good = key
    union
    select 'listed', id from numbered
    where kind = 'good' and key in (select upper(unnest($listed::varchar[])))
),

members as (
    select period, goods_set, good from fixed, unnest($periods::integer[]) as held (period)
    union all
    select period, 'basic-headings', good from present join good_keys using (good)
    where regexp_full_match(key, '1[12]\d{4}[1-9]')
    union all
    select period, 'all', good from present
)

select
    period, goods_set, good, key, icp, usable is not null as present, coalesce(usable, false) as usable,
    coalesce(negative, false) as negative, present.negative or not present.usable as dropped, priced, spent
from members left join present using (period, good) join good_keys using (good);

-- A row is a period, with the set to use. `auto` takes the finest of the ICP's that keeps 95% of the countries that
-- the best covered keeps. A few stray basic headings are no partition, so they count only as a last resort.
create or replace table choice as
with sizes as materialized (
    select
        period, goods_set, count(*) filter (dropped is not true) as goods, count(*) filter (not present) as absent,
        bool_and(usable) or goods_set = 'basic-headings' as whole
    from candidates
    where goods_set not in ('all', 'listed')
    group by period, goods_set
),

covered as (
    select period, goods_set, country
    from observations
    join (from candidates where dropped is not true and icp and present) using (period, good)
    join sizes using (period, goods_set)
    where complete and whole
    group by period, goods_set, country, goods
    having count(*) = goods
),

sets as (
    select period, goods_set, goods, absent, count(country) as countries
    from sizes left join covered using (period, goods_set)
    group by all
),

eligible as (
    from sets
    qualify goods_set like 'icp-%' or goods >= 90
        or max(countries) filter (goods_set like 'icp-%') over (partition by period) = 0
),

-- Where no set keeps a country, the one that lacks the fewest series is the one to ask for.
best as (
    select period, coalesce(
        arg_min(goods_set, list_position(['basic-headings', 'icp-21', 'icp-12'], goods_set))
            filter (countries > 0 and countries >= 0.95 * most),
        first(goods_set order by absent, goods_set) filter (goods_set like 'icp-%')
    ) as finest
    from (select *, max(countries) over (partition by period) as most from eligible)
    group by period
),

kinds as (
    select period, avg(icp::integer) > 0.5 as mostly_icp from candidates where goods_set = 'all' group by period
)

select
    period, coalesce(mostly_icp, false) as icp,
    case when $goods <> 'auto' then $goods when mostly_icp then finest else 'all' end
        as goods_set
from best left join kinds using (period);

-- A row is a good of the chosen set.
create or replace table chosen as
select * exclude (goods_set) from candidates semi join choice using (period, goods_set);

-- A row is the published series that a period's chosen goods are the parts of.
create or replace table wholes as
with divisions as (
    select period, count(*) as divisions from chosen where regexp_full_match(key, 'A01\d\d') group by period
)
select period, good, goods_set
from choice left join divisions using (period) join good_keys on key = case
    when goods_set like 'icp-%' then '9020000'
    when goods_set = 'basic-headings' then '9100000'
    when $goods = 'auto' and divisions >= 12 then 'A01'
end;
