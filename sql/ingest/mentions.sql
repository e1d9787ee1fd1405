-- A row is a country or a good as one table writes it, with how many cells of a measure it has in a period,
-- and how many of them are filled.
create or replace table mentions as
-- The facts are many, so they are counted by numbers alone. Meanings that differ only in their good are alike.
with alike as (
    select meaning, min(meaning) over (partition by source, country, name, measure) as heading from meanings
),

by_location as (
    select period, location, heading, count(*) as times, count(stored) + count(text) as filled
    from facts join alike using (meaning) join stamps using (stamp)
    group by all
),

by_meaning as (
    select period, meaning, count(*) as times, count(stored) + count(text) as filled
    from facts join stamps using (stamp)
    group by all
),

written as (
    select
        'country' as kind, l.source, period, coalesce(l.country, m.country) as code, coalesce(l.name, m.name) as name,
        measure, times, filled
    from by_location join locations as l using (location) join meanings as m on heading = meaning
    union all
    select 'good', source, period, good, regexp_replace(good_name, '^\d{7} ?: ?', ''), measure, times, filled
    from by_meaning join meanings using (meaning)
)

select *, upper(code) as key, role(measure) as role from written where code is not null;
