-- The memory of the last years is free for these.
drop table if exists numbers;
drop table if exists every_observation;

-- A row is one value of the years in hand, as a number. Values with no year apply to every year.
-- Input that has no years at all is the year -1.
create or replace view valued as
with in_hand as (
    select unnest(getvariable('years')::integer[]) as year
),

dated as (
    select * from facts
    where year between list_min(getvariable('years')) and list_max(getvariable('years')) and year in (from in_hand)
    union all
    select facts.* replace (in_hand.year as year) from facts, in_hand
    where facts.year is null or getvariable('years') = [-1]
)

select
    year, coalesce(l.country, m.country) as country, good, label, measure, role, of_country, scale,
    source, position, location, "row", text, bad_year,
    scale * case
        when text is null then stored
        when decimal_comma and is_number(text, ',', '\.')
            then replace(regexp_replace(text, '[. ''’]', '', 'g'), ',', '.')::double
        when not decimal_comma and is_number(text, '\.', ',') then regexp_replace(text, '[, ''’]', '', 'g')::double
        when regexp_full_match(text, '(?i)[+-]?(inf|infinity|∞)') then 'inf'::double
    end as value
from dated join located as l using (location) join meant as m using (meaning);

-- The same values, without their places. Only those that are `odd` can be at fault.
create table numbers as
select
    year, country, good, label, measure, value,
    bad_year is not null or country is null or good is null and not of_country
        or coalesce(value <= 0 or not isfinite(value), text is not null) as odd
from valued;

-- A row is a country and a good in a year, with each measure that the input states for them.
create table pivoted as
select
    year, country, good, count(value) as values_given,
    min(case when measure = 'price' and value is not null then label end) as price_label,
    if_read('expenditure', bool_or(label = 'CN' and value is not null)) as is_cn,
    value_of('price', measure, value) as stated_price,
    value_of('expenditure', measure, value) as expenditure,
    value_of('quantity', measure, value) as quantity,
    value_of('expenditure_per_capita', measure, value) as expenditure_pc,
    value_of('quantity_per_capita', measure, value) as quantity_pc,
    value_of('dollars', measure, value) as cd,
    value_of('real_dollars', measure, value) as pp,
    value_of('dollars_per_capita', measure, value) as cd_pc,
    value_of('real_dollars_per_capita', measure, value) as pp_pc
from numbers
where good is not null and measure <> 'parity' and measure <> 'deflator'
group by year, country, good;

-- The same rows, in which the planner sees which measures are absent.
create or replace view given as
with present as (
    select
        year, country, good, values_given, price_label,
        if(is_cn, 'CN'::label_name, 'expenditure'::label_name) as expenditure_label,
        if_read('price', stated_price) as stated_price,
        if_read('expenditure', expenditure) as expenditure,
        if_read('quantity', quantity) as quantity,
        if_read('expenditure_per_capita', expenditure_pc) as expenditure_pc,
        if_read('quantity_per_capita', quantity_pc) as quantity_pc,
        if_read('dollars', cd) as cd,
        if_read('real_dollars', pp) as pp,
        if_read('dollars_per_capita', cd_pc) as cd_pc,
        if_read('real_dollars_per_capita', pp_pc) as pp_pc
    from pivoted
)
select
    *,
    values_given > known(stated_price) + known(expenditure) + known(quantity) + known(expenditure_pc)
        + known(quantity_pc) + known(cd) + known(pp) + known(cd_pc) + known(pp_pc) as repeated
from present;

-- A row is a country or a good that its publisher's layout leaves out of a year in hand.
create or replace table publishers_exclusions as
select years.year, s.kind, id, min(reason) as reason
from set_aside as s
join numbered as n on n.kind = s.kind and key = upper(code)
join unnest(getvariable('years')::integer[]) as years (year) on coalesce(s.year, years.year) = years.year
group by all;
