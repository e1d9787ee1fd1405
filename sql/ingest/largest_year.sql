-- The one row holds the most countries, and the most goods, that any year has.
with years as (
    select count(distinct upper(country)) as countries, count(distinct upper(good)) as goods
    from (select distinct year, country, null as good from facts union all select distinct year, null, good from facts)
    group by year
)
select coalesce(max(countries), 0), coalesce(max(goods), 0) from years
