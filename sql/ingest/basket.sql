delete from chosen where (year, good) in (select (year, good) from counted_twice);

-- A row of `verdicts` is a country in a year, with the reason why it is left out, if it is.
create or replace table verdicts as
with kept_goods as materialized (
    select year, good, code, count(*) over (partition by year) as goods
    from chosen join good_keys using (good)
    where dropped is null
),

tallies as materialized (
    select
        year, country, bool_or(has_amount or stated_price is not null) as has_data,
        sum(complete::integer) = min(goods) as complete, sum(spending) as spending
    from observations join (select year, good, goods from kept_goods) using (year, good)
    group by year, country
),

gaps as (
    select
        year, country,
        list(code order by code) filter (price is null) as no_price,
        list(code order by code) filter (has_amount is not true) as no_amount
    from (select year, country from tallies where has_data and not complete)
    join kept_goods using (year)
    left join observations using (year, country, good)
    group by year, country
)

select
    year, country, coalesce(has_data, false) as has_data, no_price, no_amount, population, rate,
    case
        when aside is not null then aside
        when has_data is not true then 'no data for these goods'
        when no_amount is not null then 'no expenditure on ' || some_of(no_amount)
        when no_price is not null then 'no price for ' || some_of(no_price) || case
            when rate is null and count(rate) over (partition by year) > 0 then ', and no exchange rate' else '' end
        when needs_population and population is null then 'no population'
        when not complete then 'no exchange rate to convert its expenditure'
        when spending = 0 then 'spends nothing on these goods'
    end as reason
from economies left join tallies using (year, country) left join gaps using (year, country);

-- A row is a kept country's observation of a chosen good; `basket` has the goods that are kept too.
create or replace view kept as
select observations.*, dropped
from observations
join (select year, good, dropped from chosen) using (year, good)
semi join (from verdicts where reason is null) using (year, country);

create or replace view basket as from kept where dropped is null;

-- A row is a year and the measures from which some of its basket came.
create or replace table routes as
select
    year, price_from, spending_from, from_total, disagrees_with, count(*) as cells,
    min(country::bigint << 32 | good) as first_cell, count(implied_heads) > 0 as mixed,
    bool_or(is_extreme(price, spending)) as extreme
from basket
group by all;
