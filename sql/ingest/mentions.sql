-- A row is a country or a good as one table writes it, with how many cells of a measure it has in a year,
-- and how many of them are filled.
create or replace table mentions as
-- The facts are many, so they are counted by numbers alone. Meanings that differ only in their good are alike.
with alike as (
    select meaning, min(meaning) over (partition by source, year, country, name, measure) as heading from meanings
),

by_location as (
    select year, location, heading, count(*) as times, count(stored) + count(text) as filled
    from facts join alike using (meaning)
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
        measure, times, filled
    from by_location as b join locations as l using (location) join meanings as m on heading = meaning
    union all
    select 'good', source, b.year, good, regexp_replace(good_name, '^\d{7} ?: ?', ''), measure, times, filled
    from by_meaning as b join meanings using (meaning)
)

select *, upper(code) as key, role(measure) as role from written where code is not null;

-- The one row holds the most countries, and the most goods, that any year has.
create or replace view largest_year as
with years as (
    select
        count(distinct key) filter (kind = 'country') as countries,
        count(distinct key) filter (kind = 'good') as goods
    from mentions
    group by year
)
select coalesce(max(countries), 0), coalesce(max(goods), 0) from years;
