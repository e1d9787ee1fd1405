-- A row of `verdicts` is a country, with the reason why it is left out, if it is.
create or replace table verdicts as
with kept_goods as (
    select good, code from chosen join spellings on kind = 'good' and key = good where dropped is null
),

gaps as (
    select
        country,
        list(code order by code) filter (price is null) as no_price,
        list(code order by code) filter (has_amount is not true) as no_amount,
        bool_or(has_amount or stated_price is not null) as has_data,
        bool_and(complete is true) as complete, sum(spending) as spending
    from economies cross join kept_goods left join observations using (country, good)
    group by country
)

select
    country, coalesce(has_data, false) as has_data, no_price, no_amount,
    case
        when aggregate then 'an aggregate, not a country'
        when has_data is not true then 'no data for these goods'
        when no_amount is not null then 'no expenditure on ' || some_of(no_amount)
        when no_price is not null then 'no price for ' || some_of(no_price)
            || case when rate is null and count(rate) over () > 0 then ', and no exchange rate' else '' end
        when needs_population and population is null then 'no population'
        when not complete then 'no exchange rate to convert its expenditure'
        when spending = 0 then 'spends nothing on these goods'
    end as reason
from economies left join gaps using (country);

-- A row is a good or a country that is left out. Goods go first, as in the paper.
create or replace view exclusions as
with negatives as (
    select good, list(code order by code) as countries
    from observations join spellings on kind = 'country' and key = country
    where negative
    group by good
),

left_out as (
    select 'good' as kind, good as key, dropped || coalesce(' in ' || some_of(countries), '') as reason
    from chosen left join negatives using (good)
    union all
    select 'country', country, reason from verdicts
)

select kind, code, reason from left_out join spellings using (kind, key) where reason is not null
order by kind desc, key;

-- A row is a country that is kept.
create or replace view countries as
select key, code as country, coalesce(name, code) as name, population, rate as exchange_rate
from verdicts join economies using (country) join spellings on kind = 'country' and key = country
where reason is null
order by key;

-- A row is a good that is kept.
create or replace view goods as
select key, code as good, coalesce(name, code) as name
from chosen join spellings on kind = 'good' and key = good
where dropped is null
order by key;

-- A row is a kept country's price and quantity per head of a kept good.
create or replace table basket as
select *, spending / price as quantity
from observations
where country in (select country from verdicts where reason is null)
    and good in (select good from chosen where dropped is null)
order by country, good;

-- A row is a parity that came with the data: the ICP's own for the goods' aggregate, or a user's.
create or replace view given_parities as
select 'official' as method, country, price as parity
from observations, choice
where price is not null and good = case
    when goods_set like 'icp-%' then '9020000' when goods_set = 'basic-headings' then '9100000' end
union all
select good, country, min(value) from numbers where measure = 'parity' and value is not null group by all;

-- A row is a chosen good, with its mean share of the kept countries' spending on the chosen goods.
create or replace view good_shares as
with shares as (
    select good, dropped, abs(spending) / sum(abs(spending)) over (partition by country) as share
    from observations join chosen using (good)
    where country in (select country from verdicts where reason is null)
)
select good, dropped, coalesce(sum(share), 0) / (select count(*) from verdicts where reason is null) as share
from shares
group by good, dropped;

-- A row is a country that has data and is left out, with its shares of the people and of spending in dollars.
create or replace view losses as
with sizes as (
    select country, reason, list_distinct(coalesce(no_price, []) || coalesce(no_amount, [])) as lacking,
        population, sum(abs(spending)) * coalesce(population, 1) / rate as dollars
    from verdicts join economies using (country) join observations using (country) semi join chosen using (good)
    where has_data
    group by country, reason, lacking, population, rate
)
select
    country, reason, lacking, 1 / count(*) over () as of_countries,
    coalesce(greatest(population / sum(population) over (), dollars / sum(dollars) over ()), 0) as of_world
from sizes
qualify reason is not null;
