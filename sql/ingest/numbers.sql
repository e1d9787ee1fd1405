-- A row is one value of the year in hand, as a number. Values with no year apply to every year.
create or replace table numbers as
with parsed as (
    select
        source, "row", position, bad_year, upper(country) as country, upper(good) as good, label, measure, text,
        scale * coalesce(stored, case
            when not decimal_comma and regexp_full_match(text, '-?\d+(\.\d+)?') then text::double
            when decimal_comma and is_number(text, ',', '\.')
                then replace(regexp_replace(text, '[. ''’]', '', 'g'), ',', '.')::double
            when not decimal_comma and is_number(text, '\.', ',')
                then regexp_replace(text, '[, ''’]', '', 'g')::double
            when regexp_full_match(text, '(?i)[+-]?(inf|infinity|∞)') then 'inf'::double
        end) as value,
        scale
    from facts join notation using (source)
    where year = getvariable('year') or year is null or getvariable('year') is null
)
from parsed;

-- A row is a cell that cannot be used, whatever goods are chosen.
create or replace view faults as
with judged as (
    select *, case
        when bad_year is not null then 'year'
        when country is null then 'country'
        when good is null and measure not in ('population', 'exchange_rate') then 'good'
        when text is not null and value is null then 'text'
        when not isfinite(value) then 'infinite'
        when value <= 0 and measure in ('population', 'exchange_rate', 'parity', 'deflator') then 'positive'
    end as fault
    from numbers
)
from judged where fault is not null;

-- A row is a cell that was given two different values, with the places of the lowest and the highest.
create or replace view conflicts as
with contested as (
    select country, good, measure
    from numbers
    group by all
    having max(value) - min(value) > 1e-9 * greatest(abs(max(value)), abs(min(value)))
),

placed as (
    select *, {'source': source, 'row': "row", 'value': value / scale, 'label': label} as given from numbers
)

select
    n.country, n.good, n.measure,
    first(given order by value, source, "row") as lowest, first(given order by value desc, source, "row") as highest
from placed as n join contested as c
    on n.country = c.country and n.good is not distinct from c.good and n.measure = c.measure
where value is not null
group by all;
