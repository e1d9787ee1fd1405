-- A row is one value of the periods in hand. Input that has no periods at all is the period -1.
drop table if exists every_observation;
create or replace table numbers as from figures where period in (select unnest($periods::integer[]));

-- A row is a country and a good in a period, with each measure that the input states for them.
create table pivoted as
select
    period, country, good, count(value) as values_given,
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
group by period, country, good;

-- The same rows, in which the planner sees which measures are absent.
create or replace view given as
with present as (
    select
        period, country, good, values_given, price_label,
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

-- A row is a country or a good that its publisher's layout leaves out of a period in hand.
create or replace table publishers_exclusions as
select held.period, s.kind, id, min(reason) as reason
from set_aside as s
join numbered as n on n.kind = s.kind and key = upper(code)
join unnest($periods::integer[]) as held (period) on coalesce(s.period, held.period) = held.period
group by all;
