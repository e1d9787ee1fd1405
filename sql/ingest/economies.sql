-- A value with the name of the measures that gave it, or null if they give no positive, finite one.
create or replace macro route(value, measures) as
    case when value > 0 and isfinite(value) then {'value': value, 'route': measures::varchar} end;

-- A row is a country in a period, with its population and exchange rate. Where these are not stated they come from
-- its largest series, whose rounding matters least.
create or replace table economies as
with present as (
    select distinct period, country from numbers where measure <> 'parity' and measure <> 'deflator'
),

of_countries as (
    select
        period, country,
        arg_min(route(value, label), value) filter (measure = 'population') as own_population,
        arg_min(route(value, label), value) filter (measure = 'exchange_rate') as own_rate,
        route(min(value) filter (measure = 'implied_population'), 'totals over amounts per head') as by_heads,
        route(min(value) filter (measure = 'implied_exchange_rate'), 'amounts or prices in two currencies') as by_money,
        min(value) filter (measure = 'aggregate') as published,
        min(value) filter (measure = 'aggregate_per_capita') as published_pc,
        valid(min(value) filter (measure = 'official_ppp')) as official
    from numbers
    where good is null
    group by period, country
),

stated as materialized (
    select *, coalesce(own_rate, by_money) as rate from present left join of_countries using (period, country)
),

dollar_series as materialized (
    from given where coalesce(cd, pp, cd_pc, pp_pc) is not null
),

populations_implied as (
    select period, country, abs(coalesce(cd, pp, expenditure)) as size, coalesce(
        route(cd / cd_pc, 'CD / PCAP.CD'),
        route(pp / pp_pc, 'PP.CD / PCAP.PP'),
        route(expenditure / stated_price / pp_pc, 'CN / PPPGlob / PCAP.PP'),
        route(expenditure / rate.value / cd_pc, 'CN / EXR / PCAP.CD')
    ) as implied
    from dollar_series join stated using (period, country)
    where implied is not null
),

populated as materialized (
    select
        stated.* exclude (rate), coalesce(own_population, by_heads, implied) as population,
        (coalesce(by_heads, implied)).value as implied_population
    from stated left join (
        select period, country, arg_max(implied, size) as implied from populations_implied group by all
    ) using (period, country)
),

rates_implied as (
    select period, country, abs(coalesce(cd, cd_pc)) as size, coalesce(
        route(expenditure / cd, expenditure_label || ' / CD'),
        route(expenditure / population.value / cd_pc, expenditure_label || ' / PCAP.CD'),
        route(stated_price * coalesce(pp, pp_pc * population.value) / cd, price_label || ' * PP.CD / CD'),
        route(stated_price * coalesce(pp_pc, pp / population.value) / cd_pc, price_label || ' * PCAP.PP / PCAP.CD')
    ) as implied
    from dollar_series join populated using (period, country)
    where implied is not null
),

rated as (
    select populated.*, coalesce(own_rate, by_money, implied) as rate, (coalesce(by_money, implied)).value as implied_rate
    from populated left join (
        select period, country, arg_max(implied, size) as implied from rates_implied group by all
    ) using (period, country)
),

kinds as (
    select
        period, sum(known(coalesce(cd, cd_pc) + coalesce(pp, pp_pc))) > count(stated_price) as mostly_dollars,
        count(stated_price) = 0 as unpriced
    from given
    group by period
),

marked as (
    select
        rated.*, coalesce(mostly_dollars, false) as mostly_dollars, unpriced,
        coalesce(aside, reason) as aside
    from rated
    left join kinds using (period)
    join country_keys using (country)
    left join (select period, id as country, reason from publishers_exclusions) using (period, country)
)

-- With no rate at all, dollars stand in for every currency.
select
    period, country, aside, unpriced, population.value as population, population.route as population_from,
    coalesce(published_pc, published / coalesce(population.value, 1)) as published, official,
    own_population is not null as population_stated, own_rate is not null as rate_stated, implied_population,
    implied_rate,
    mostly_dollars and count(rate) filter (aside is null) over periods = 0 as in_dollars,
    case when in_dollars then 1 else rate.value end as rate, rate.route as rate_from,
    count(population) filter (aside is null) over periods > 0 as needs_population
from marked
window periods as (partition by period);
