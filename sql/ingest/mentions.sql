-- A row is a country or a good as one table writes it, with how many cells of a measure it has in a year,
-- and how many of them are filled.
create or replace table mentions as
with by_location as (
    select
        facts.year, location, case when country is not null then meaning end as heading, measure,
        count(*) as times, count(stored) + count(text) as filled
    from facts join meanings using (meaning)
    group by all
),

by_meaning as (
    select year, meaning, count(*) as times, count(stored) + count(text) as filled
    from facts
    where location not in (select location from locations where bad_year is not null)
    group by all
),

written as (
    select
        'country' as kind, l.source, b.year, coalesce(l.country, m.country) as code, coalesce(l.name, m.name) as name,
        b.measure, times, filled
    from by_location as b join locations as l using (location) left join meanings as m on heading = meaning
    union all
    select 'good', source, b.year, good, regexp_replace(good_name, '^\d{7} ?: ?', ''), measure, times, filled
    from by_meaning as b join meanings using (meaning)
)

select *, upper(code) as key, role(measure) as role from written where code is not null;

-- The one row holds the most countries, and the most goods, that any year has.
create or replace view largest_year as
with years as (
    select count(distinct key) filter (kind = 'country') as countries, count(distinct key) filter (kind = 'good') as goods
    from mentions
    group by year
)
select coalesce(max(countries), 0), coalesce(max(goods), 0) from years;
