-- The views from which the samples of the years in hand are taken.

-- A row is a good or a country that is left out. Goods go first, as in the paper.
create or replace view exclusions as
with negatives as (
    select year, good, list(code order by code) as countries
    from observations join country_keys using (country)
    where negative
    group by all
),

left_out as (
    select year, good as id, dropped || coalesce(' in ' || some_of(countries), '') as reason
    from chosen left join negatives using (year, good)
    union all from counted_twice
    union all select year, country, reason from verdicts
    union all
    select year, id, reason from publishers_exclusions
    anti join (select year, country as id from verdicts) using (year, id)
)

select
    year, kind, code, reason, code as item, coalesce(name, code) as name, nullif(year, -1)::varchar as period,
    reason like 'an aggregate%' as aggregate
from left_out join spellings using (id) where reason is not null
order by year, kind desc, key;

-- A row is a kept country's spending on the chosen goods, over the published aggregate of which they are the parts.
-- Net purchases abroad, which the aggregate holds, are no good.
create or replace view coverages as
with aggregates as (
    select year, country, spending as whole from observations semi join wholes using (year, good)
    union all
    select year, country, published
    from economies semi join (from choice where goods_set = 'all') using (year)
    where published is not null
)
select year, country, valid(sum(spending) / min(whole)) as coverage
from kept join (select year, country, min(whole) as whole from aggregates group by all) using (year, country)
where good not in (select good from good_keys where key like '1113___')
group by all;

-- A row is a country that is kept.
create or replace view countries as
select
    year as in_hand, country as id, code as country, coalesce(name, code) as name, population, rate as exchange_rate,
    nullif(year, -1) as year, coverage, code as place, nullif(year, -1)::varchar as period, 0.0::double as filled
from verdicts join country_keys using (country) left join coverages using (year, country)
where reason is null
order by in_hand, id;

-- A row is a good that is kept.
create or replace view goods as
select year, good as id, code as good, coalesce(name, code) as name
from chosen join good_keys using (good)
where dropped is null
order by year, id;

-- A row is a parity that came with the data: the ICP's own for the goods' aggregate, or a user's.
create or replace view given_parities as
select year, 'OFFICIAL' as method, country, price as parity
from observations semi join (from wholes where goods_set <> 'all') using (year, good)
where price is not null
union all
select year, 'OFFICIAL', country, valid(min(value))
from numbers semi join (from choice where goods_set = 'all') using (year)
where measure = 'official_ppp'
group by all
union all
select year, key, country, min(value)
from numbers join good_keys using (good)
where measure = 'parity' and value is not null
group by all;

-- A row is a dropped good, with its mean share of the kept countries' spending on the chosen goods.
create or replace view dropped_goods as
with shares as (
    select year, good, abs(spending) / sum(abs(spending)) over (partition by year, country) as share
    from kept semi join (from chosen where dropped is not null) using (year)
),

sizes as (
    select year, count(*) as countries from verdicts where reason is null group by year
)

select year, good, code, dropped, sum(share) / countries as share
from chosen join good_keys using (good) join sizes using (year) left join shares using (year, good)
where dropped is not null
group by year, good, code, dropped, countries
order by year, good;

-- A row is a country that has data and is left out, with its shares of the people and of spending in dollars.
-- Where it has no population, its mean share of the goods' national volumes still gives its size.
create or replace view losses as
with shares as (
    select year, country, spending, abs(volume) / sum(abs(volume)) over (partition by year, good) as of_volume
    from observations
    semi join chosen using (year, good)
    semi join (from verdicts where has_data and reason is not null) using (year)
),

amounts as (
    select year, country, sum(abs(spending)) as spending, avg(valid(of_volume)) as of_volume from shares group by all
),

sizes as (
    select
        year, country, reason, list_distinct(coalesce(no_price, []) || coalesce(no_amount, [])) as lacking,
        population, of_volume, spending * coalesce(population, 1) / rate as dollars
    from verdicts join amounts using (year, country)
    where has_data
)

select
    year, country, code, reason, lacking, 1 / count(*) over years as of_countries,
    coalesce(of_volume, 0) as of_volume,
    coalesce(greatest(population / sum(population) over years, dollars / sum(dollars) over years), 0) as of_world
from sizes join country_keys using (country)
window years as (partition by year)
qualify reason is not null
order by year, country;

-- A row is a year in hand, with what its countries and goods have in common.
create or replace view years as
with of_countries as (
    select year, bool_or(in_dollars) as in_dollars, bool_or(needs_population) as has_populations,
        list_sort(list_distinct(list(population_from) filter (reason is null))) as populations_from,
        list_sort(list_distinct(list(rate_from) filter (reason is null))) as rates_from
    from economies join verdicts using (year, country)
    group by year
),

of_goods as (
    select
        year, count(*) as goods, count(*) filter (usable) as usable,
        min(key) filter (key in ('TOTAL', 'SUM', 'ALL', 'ALL ITEMS')) as total
    from chosen
    group by year
)

select
    year, icp, goods_set, coalesce(goods, 0) as goods, total, of_countries.* exclude (year),
    coalesce(usable = goods or usable > 0 and goods_set in ('all', 'basic-headings'), false) as has_goods
from choice left join of_countries using (year) left join of_goods using (year)
order by year;
