-- From Eurostat's and the OECD's observations to facts about the divisions of actual individual consumption.
--
-- The kinds of measure are `ppp`; `level`, which is 100 times the PPP over the exchange rate; spending in `national`
-- currency; `nominal` spending in euros or dollars; `real` spending, at PPPs; and the last two `_per_head`.

create macro ratio(above, below) as case when above > 0 and below > 0 then above / below end;

-- A row is a way to read a year: one data set, one unit of PPPs, and one currency for exchange rates.
create table programme_readings as
with units as (
    select distinct data_set, year, basis as unit, case when unit like 'E%' then 'EUR' else 'USD' end as own_currency
    from programme_values
    where kind in ('ppp', 'level', 'real', 'real_per_head')
),

currencies as (
    select distinct data_set, year, basis as currency from programme_values where kind like 'nominal%'
)

select
    row_number() over () as reading, data_set, year, unit, own_currency,
    coalesce(first(currency order by currency <> own_currency), own_currency) as currency
from units left join currencies using (data_set, year)
group by data_set, year, unit, own_currency;

-- A row is an observation that belongs to a reading. A price level needs rates to its unit's own currency.
create view programme_read as
select reading, programme_values.*, source::bigint << 32 | "row" as place
from (select *, unnest([unit, currency, '']) as basis from programme_readings)
join programme_values using (data_set, year, basis)
where kind <> 'level' or currency = own_currency;

-- A row is a country and a category in a reading, with its price and spending and the country's rate and population.
create table programme_figures as
with given as (
    select
        reading, country, name, good,
        min(value) filter (kind = 'ppp') as ppp,
        min(value) filter (kind = 'level') / 100 as level,
        min(value) filter (kind = 'national') as "national",
        min(value) filter (kind = 'nominal') as nominal,
        min(value) filter (kind = 'nominal_per_head') as nominal_per_head,
        min(value) filter (kind = 'real') as "real",
        min(value) filter (kind = 'real_per_head') as real_per_head,
        coalesce(min(place) filter (kind = 'ppp'), min(place) filter (kind = 'level'), min(place)) as price_at,
        coalesce(min(place) filter (kind = 'national'), min(place) filter (kind = 'nominal'), min(place)) as amount_at,
        coalesce(min(place) filter (kind = 'nominal'), price_at) as rate_at,
        coalesce(min(place) filter (kind like '%head'), min(place)) as population_at,
        bool_or(provisional and kind in ('ppp', 'national')) as provisional_first,
        bool_or(provisional) as provisional_any
    from programme_read
    group by reading, country, name, good
),

-- Published amounts are rounded, so ratios come from a country's largest series.
rates as (
    select reading, country, coalesce(
        arg_max(ratio("national", nominal), "national") filter ("national" > 0 and nominal > 0),
        avg(ratio(ppp, level))
    ) as rate
    from given
    group by reading, country
),

-- With nothing that gives a price in national currency, the common currency stands in for all.
common as (
    select reading, count(rate) + count(ppp) + count("national" + "real") = 0 as in_common
    from given join rates using (reading, country)
    group by reading
),

priced as (
    select
        * exclude (rate, "national"), case when in_common then 1 else rates.rate end as exchange_rate,
        case when not in_common then "national" end as own,
        coalesce(
            ppp, level * exchange_rate, ratio(coalesce(own, nominal * exchange_rate), "real"),
            ratio(nominal_per_head * exchange_rate, real_per_head)
        ) as price,
        coalesce(own, nominal * exchange_rate, "real" * price) as spending,
        coalesce(nominal_per_head * exchange_rate, real_per_head * price) as spending_per_head,
        coalesce(
            ratio(nominal, nominal_per_head), ratio("real", real_per_head), ratio(spending, spending_per_head)
        ) as heads
    from given join rates using (reading, country) join common using (reading)
)

select
    reading, country, name, good, price, spending, spending_per_head, exchange_rate, in_common,
    arg_max(heads, coalesce(spending, nominal, "real")) over (partition by reading, country) as population,
    price_at, amount_at, rate_at, population_at, ppp is null and price is not null and not in_common as derived,
    case when ppp is null or own is null then provisional_any else provisional_first end as provisional,
    name is not null and is_division(good) and price is not null
        and coalesce(spending, spending_per_head) is not null as complete
from priced;

-- A row is a year that can be analysed, with the one reading that covers it best.
create table programme_years as
with judged as (
    select
        reading, count(*) as cells, count(*) filter (derived) as derived, bool_or(in_common) as in_common,
        bool_or(provisional) as provisional, list(distinct good) as goods
    from programme_figures
    where complete
    group by reading
    having len(goods) > 1
),

expected as (
    select data_set, list(good order by good) as divisions from programme_divisions group by data_set
)

select
    year, reading, data_set, name, unit, currency, derived > 0 as derived, in_common, provisional, goods,
    array_to_string(list_filter(divisions, lambda good: not list_contains(goods, good)), ' ') as lacking
from judged join programme_readings using (reading) join programme_data_sets using (data_set)
join expected using (data_set)
qualify row_number() over (
    partition by year
    order by cells desc, in_common, derived, data_set, list_position(['USA', 'OECD', 'EU27_2020', 'EU28'], unit)
        nulls last, unit desc
) = 1;

-- A row is an observation in use that was given two different values.
create view programme_conflicts as
with used as (
    from programme_read semi join programme_years using (reading)
),

contested as (
    select year, country, good, kind from used group by all having max(value) - min(value) > 1e-9 * abs(max(value))
)

select
    year, country, good,
    arg_min({'source': source, 'row': "row", 'written': written}, value) as low,
    arg_max({'source': source, 'row': "row", 'written': written}, value) as high
from used join contested using (year, country, good, kind)
group by year, country, good, kind;

-- A row is a country that a year has, but cannot compare.
create view programme_exclusions as
select year, 'country' as kind, country as code, case
    when figures.name is null then 'not a known country or group of countries' else 'no expenditure by division'
end as reason
from programme_figures as figures join programme_years using (reading)
group by year, country, figures.name
having figures.name is null or count(coalesce(spending, spending_per_head)) filter (is_division(good)) = 0;

-- A row is one figure for the common reader: a division's, the aggregate's or the country's.
create view programme_facts as
with chosen as (
    select figures.*, year, data_set, case when spending is null then spending_per_head end as per_head
    from programme_figures as figures join programme_years using (reading)
),

of_goods as (
    select year, country, name, good, good_name, unnest([
        {'measure': 'ppp', 'value': price, 'place': price_at},
        {'measure': 'expenditure', 'value': spending, 'place': amount_at},
        {'measure': 'expenditure_per_capita', 'value': per_head, 'place': population_at}
    ], recursive := true)
    from chosen left join programme_divisions using (data_set, good)
    where is_division(good)
),

of_aggregate as (
    select year, country, name, unnest([
        {'measure': 'official_ppp', 'value': price, 'place': price_at},
        {'measure': 'aggregate', 'value': spending, 'place': amount_at},
        {'measure': 'aggregate_per_capita', 'value': per_head, 'place': population_at}
    ], recursive := true)
    from chosen
    where good = 'A01'
),

of_countries as (
    select year, country, name, unnest([
        {'measure': 'implied_exchange_rate', 'value': min(exchange_rate), 'place': min(rate_at)},
        {'measure': 'implied_population', 'value': min(population), 'place': min(population_at)}
    ], recursive := true)
    from chosen
    group by year, country, name
)

select (place >> 32)::integer as source, (place & 4294967295)::integer as "row", * exclude (place)
from (from of_goods union all by name from of_aggregate union all by name from of_countries)
where value is not null;
