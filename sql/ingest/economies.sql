-- A value with the name of the measures that gave it, or null if they give no positive, finite one.
create or replace macro route(value, measures) as
    case when value > 0 and isfinite(value) then {'value': value, 'route': measures::varchar} end;

-- A row is a country in a year, with its population and exchange rate. Where these are not stated they come from
-- its largest series, whose rounding matters least.
create or replace table economies as
with present as (
    select distinct year, country from numbers where measure <> 'parity' and measure <> 'deflator'
),

of_countries as (
    select
        year, country,
        coalesce(
            arg_min(route(value, label), value) filter (measure = 'population'),
            route(min(value) filter (measure = 'implied_population'), 'totals over amounts per head')
        ) as population,
        coalesce(
            arg_min(route(value, label), value) filter (measure = 'exchange_rate'),
            route(min(value) filter (measure = 'implied_exchange_rate'), 'amounts or prices in two currencies')
        ) as rate,
        min(value) filter (measure = 'aggregate') as published,
        min(value) filter (measure = 'aggregate_per_capita') as published_pc
    from numbers
    where good is null
    group by year, country
),

stated as materialized (
    from present left join of_countries using (year, country)
),

dollar_series as materialized (
    from given where coalesce(cd, pp, cd_pc, pp_pc) is not null
),

implied_population as (
    select year, country, abs(coalesce(cd, pp, expenditure)) as size, coalesce(
        route(cd / cd_pc, 'CD / PCAP.CD'),
        route(pp / pp_pc, 'PP.CD / PCAP.PP'),
        route(expenditure / stated_price / pp_pc, 'CN / PPPGlob / PCAP.PP'),
        route(expenditure / rate.value / cd_pc, 'CN / EXR / PCAP.CD')
    ) as implied
    from dollar_series join stated using (year, country)
    where implied is not null
),

populated as materialized (
    select year, country, rate, published, published_pc, coalesce(population, implied) as population
    from stated left join (
        select year, country, arg_max(implied, size) as implied from implied_population group by all
    ) using (year, country)
),

implied_rate as (
    select year, country, abs(coalesce(cd, cd_pc)) as size, coalesce(
        route(expenditure / cd, expenditure_label || ' / CD'),
        route(expenditure / population.value / cd_pc, expenditure_label || ' / PCAP.CD'),
        route(stated_price * coalesce(pp, pp_pc * population.value) / cd, price_label || ' * PP.CD / CD'),
        route(stated_price * coalesce(pp_pc, pp / population.value) / cd_pc, price_label || ' * PCAP.PP / PCAP.CD')
    ) as implied
    from dollar_series join populated using (year, country)
    where implied is not null
),

rated as (
    select year, country, population, published, published_pc, coalesce(rate, implied) as rate
    from populated left join (
        select year, country, arg_max(implied, size) as implied from implied_rate group by all
    ) using (year, country)
),

kinds as (
    select year, sum(known(coalesce(cd, cd_pc) + coalesce(pp, pp_pc))) > count(stated_price) as mostly_dollars
    from given
    group by year
),

marked as (
    select rated.*, coalesce(mostly_dollars, false) as mostly_dollars, coalesce(aside, reason) as aside
    from rated
    left join kinds using (year)
    join country_keys using (country)
    left join (select year, id as country, reason from publishers_exclusions) using (year, country)
)

-- With no rate at all, dollars stand in for every currency.
select
    year, country, aside, population.value as population, population.route as population_from,
    coalesce(published_pc, published / coalesce(population.value, 1)) as published,
    mostly_dollars and count(rate) filter (aside is null) over years = 0 as in_dollars,
    case when in_dollars then 1 else rate.value end as rate, rate.route as rate_from,
    count(population) filter (aside is null) over years > 0 as needs_population
from marked
window years as (partition by year);
