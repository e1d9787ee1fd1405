-- A row is one sale or purchase. A return has a negative quantity.
create view sales as
with cells as (
    select
        source, "row", stamp, period, country, good, bool_or(label = 'ppp') as is_ppp,
        min(value) filter (measure = 'price') as price,
        min(value) filter (measure in ('expenditure', 'expenditure_per_capita')) as paid,
        min(value) filter (measure in ('quantity', 'quantity_per_capita')) as bought,
        bool_or(measure in ('expenditure_per_capita', 'quantity_per_capita')) as per_head
    from valued
    where role in ('price', 'amount') and value is not null
    group by source, "row", stamp, period, country, good
)
select
    source, "row", period, country, good, is_ppp, per_head, price,
    abs(paid - price * bought) > 0.01 * abs(paid) as disagrees,
    coalesce(paid, price * bought) as spending, coalesce(bought, paid / nullif(price, 0)) as quantity
from cells;

-- A row is a place, a good and a period, with the sums of its sales. Their ratio is the unit value.
create view unit_values as
with sums as (
    select
        period, country, good, per_head, bool_or(is_ppp) as is_ppp, count(*) filter (disagrees) as disagreeing,
        fsum(spending) filter (quantity is not null) as valued, fsum(quantity) filter (spending is not null) as bought,
        fsum(spending) filter (quantity is null) as other_spending,
        fsum(quantity) filter (spending is null) as other_quantity,
        sum(abs(spending)) as gross_spending, sum(abs(quantity)) as gross_quantity,
        min({'source': source, 'row': "row"}) filter (price < 0 or quantity < 0 and spending > 0) as wrong_sign
    from sales
    group by period, country, good, per_head
),

priced as (
    select
        *, valued <= 1e-9 * gross_spending or bought <= 1e-9 * gross_quantity as netted_out,
        case when not netted_out then valued / bought end as price
    from sums
)

select
    period, country, good, per_head, is_ppp, disagreeing, wrong_sign, price, coalesce(netted_out, false) as netted_out,
    case when valued is null and other_spending is null and other_quantity > 0 then other_quantity end as quantity,
    case when netted_out is not true then
        coalesce(valued + coalesce(price * other_quantity, 0) + coalesce(other_spending, 0), other_spending)
    end as spending
from priced;

create table totals as from unit_values;

-- A place's population or rate is its mean over the dates on which it is given.
create table other_figures as
with dated as (
    select period, country, label, measure, avg(value) as value
    from valued
    where if_read('population', of_country) or if_read('exchange_rate', of_country)
    group by period, country, label, measure, stamp
)
select period, country, null::integer as good, label, measure, avg(value) as value from dated group by all
union all
select period, country, good, label, measure, value from valued where if_read('parity', role = 'parity')
union all
select period, country, good, label, measure, value from valued where if_read('deflator', role = 'deflator');

create or replace view figures as
with added as (
    select period, country, good, if(is_ppp, 'ppp', 'price') as label, 'price' as measure, price as value from totals
    union all
    select period, country, good, if(per_head, 'expenditure_per_capita', 'expenditure') as label, label, spending
    from totals
    union all
    select period, country, good, if(per_head, 'quantity_per_capita', 'quantity') as label, label, quantity
    from totals
    where quantity is not null
    union all
    from other_figures
)
select * replace (label::label_name as label, measure::measure_name as measure), false as odd from added;

set variable measures = list_concat(getvariable('measures'), ['price', 'expenditure', 'expenditure_per_capita']);
