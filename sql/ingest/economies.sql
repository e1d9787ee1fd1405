-- A row of `given` is a country and a good, with each measure that the input states for them.
create or replace table given as
select
    country, good,
    min(value) filter (measure = 'price') as stated_price,
    min(label) filter (measure = 'price' and value is not null) as price_label,
    min(value) filter (measure = 'expenditure') as expenditure,
    min(label) filter (measure = 'expenditure' and value is not null) as expenditure_label,
    min(value) filter (measure = 'quantity') as quantity,
    min(value) filter (measure = 'expenditure_per_capita') as expenditure_pc,
    min(value) filter (measure = 'quantity_per_capita') as quantity_pc,
    min(value) filter (measure = 'dollars') as cd,
    min(value) filter (measure = 'real_dollars') as pp,
    min(value) filter (measure = 'dollars_per_capita') as cd_pc,
    min(value) filter (measure = 'real_dollars_per_capita') as pp_pc
from numbers
where good is not null and measure not in ('parity', 'deflator')
group by all;

-- A value with the name of the measures that gave it, or null if they give no positive, finite one.
create or replace macro route(value, measures) as
    case when value > 0 and isfinite(value) then {'value': value, 'route': measures} end;

-- A row is a country, with its population and exchange rate. Where these are not stated they come from its
-- largest series, whose rounding matters least.
create or replace table economies as
with stated as (
    select
        country,
        arg_min(route(value, label), value) filter (measure = 'population') as population,
        arg_min(route(value, label), value) filter (measure = 'exchange_rate') as rate
    from numbers
    where measure not in ('parity', 'deflator')
    group by country
),

implied_population as (
    select country, abs(coalesce(cd, pp, expenditure)) as size, coalesce(
        route(cd / cd_pc, 'CD / PCAP.CD'),
        route(pp / pp_pc, 'PP.CD / PCAP.PP'),
        route(expenditure / stated_price / pp_pc, 'CN / PPPGlob / PCAP.PP'),
        route(expenditure / rate.value / cd_pc, 'CN / EXR / PCAP.CD')
    ) as implied
    from given join stated using (country)
    where implied is not null
),

populated as (
    select country, rate, coalesce(population, implied) as population
    from stated left join (
        select country, arg_max(implied, size) as implied from implied_population group by country
    ) using (country)
),

implied_rate as (
    select country, abs(coalesce(cd, cd_pc)) as size, coalesce(
        route(expenditure / cd, expenditure_label || ' / CD'),
        route(expenditure / population.value / cd_pc, expenditure_label || ' / PCAP.CD'),
        route(stated_price * coalesce(pp, pp_pc * population.value) / cd, price_label || ' * PP.CD / CD'),
        route(stated_price * coalesce(pp_pc, pp / population.value) / cd_pc, price_label || ' * PCAP.PP / PCAP.CD')
    ) as implied
    from given join populated using (country)
    where implied is not null
),

rated as (
    select country, population, coalesce(rate, implied) as rate
    from populated left join (
        select country, arg_max(implied, size) as implied from implied_rate group by country
    ) using (country)
),

kinds as (
    select
        coalesce(bool_or(is_icp(good)), false) as icp,
        count(*) filter (coalesce(cd, cd_pc) is not null and coalesce(pp, pp_pc) is not null)
            > count(stated_price) as mostly_dollars
    from given
),

marked as (
    select *, is_aggregate(country, icp) as aggregate from rated, kinds
)

-- With no rate at all, dollars stand in for every currency.
select
    country, aggregate, population.value as population, population.route as population_from,
    mostly_dollars and count(rate) filter (not aggregate) over () = 0 as in_dollars,
    case when in_dollars then 1 else rate.value end as rate, rate.route as rate_from,
    count(population) filter (not aggregate) over () > 0 as needs_population
from marked;
