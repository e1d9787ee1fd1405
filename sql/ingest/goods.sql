-- A row of `candidates` is a good of one of the sets that could be chosen.
create or replace table candidates as
with present as (
    select good, bool_or(complete) as usable, bool_or(negative) as negative from observations group by good
),

members as (
    from partitions
    union all select 'basic-headings', good from present where regexp_full_match(good, '1[12]\d{4}[1-9]')
    union all select 'all', good from present
    union all select distinct 'listed', upper(unnest(getvariable('listed')::varchar[]))
)

select
    goods_set, good, present.good is not null as present, coalesce(usable, false) as usable,
    case
        when negative then 'negative expenditure'
        when not usable then 'no country has both its price and its expenditure'
        else banned.reason
    end as dropped
from members left join present using (good) left join banned using (good);

-- A row is a set of goods, with the number of countries that it keeps.
create or replace view goods_sets as
with sizes as (
    select
        goods_set, count(*) filter (dropped is null) as goods,
        bool_and(usable) or goods_set in ('all', 'basic-headings') as whole
    from candidates
    group by goods_set
),

covered as (
    select goods_set, country
    from candidates join observations using (good) join sizes using (goods_set)
    where dropped is null and complete
    group by goods_set, country, goods
    having count(*) = goods
)

select goods_set, goods, case when whole then count(country) else 0 end as countries
from sizes left join covered using (goods_set)
group by goods_set, goods, whole;

-- The one row names the set to use. `auto` takes the finest of the ICP's that keeps 95% of the countries that
-- the best covered keeps. A few stray basic headings are no partition, so they count only as a last resort.
create or replace table choice as
with eligible as (
    select *, max(countries) over () as most
    from goods_sets
    where goods_set in ('icp-12', 'icp-21') or goods_set = 'basic-headings' and (
        goods >= 90 or not exists (from goods_sets where goods_set like 'icp-%' and countries > 0))
),

-- Where no set keeps a country, the one that lacks the fewest series is the one to ask for.
gaps as (
    select goods_set, count(*) filter (not present) as absent from candidates where goods_set like 'icp-%' group by all
)

select case
    when getvariable('goods') <> 'auto' then getvariable('goods')
    when (select avg(is_icp(good)::integer) <= 0.5 from candidates where goods_set = 'all') then 'all'
    else coalesce(
        (select arg_max(goods_set, goods_set <> 'icp-12') from eligible
            where countries > 0 and countries >= 0.95 * most
                and (goods_set = 'basic-headings' or not exists (
                    from eligible where goods_set = 'basic-headings' and countries > 0 and countries >= 0.95 * most))),
        (select first(goods_set order by absent, goods_set) from gaps))
end as goods_set;

-- A row is a good of the chosen set.
create or replace view chosen as
select good, present, usable, dropped from candidates semi join choice using (goods_set);

-- A row is two chosen goods that share spending in the ICP's hierarchy, where zeros mark a code's level.
create or replace view overlapping as
with numbered as (
    select good, try_cast(good as integer) as low from chosen where is_icp(good) and present
),

ranges as (
    select good, low, low - 1 + list_max(
        list_filter([1, 10, 100, 1000, 100000, 1000000], lambda span: low % span = 0)) as high
    from numbered
    where low < 9000000
    union all
    select good, sums.low, high from sums semi join numbered using (good)
)

select a.good as wider, b.good as narrower
from ranges as a join ranges as b on a.good <> b.good and a.low <= b.high and b.low <= a.high
order by a.high - a.low desc, wider, narrower;
