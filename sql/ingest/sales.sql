-- A row of the last view, `sales`, is a row of the user's tables, with its kind, price, quantity and spending.

-- A row is a table of sales. It has two of price, money and volume, or shares its one with a table that has.
-- Any other table gives a measure of its own, which is joined to the sales as it would be to a tidy table.
create table tables_of_sales as
with sides as (
    select source, side(measure) as side, min(label) as label from meant where side(measure) is not null group by all
),

whole as (
    from sides qualify count(*) over (partition by source) > 1
)

select source, min(label) filter (side = 'price') as price_label from sides semi join whole using (side) group by all;

-- A row is a price or an amount of one of those other tables.
create table beside_sales as
select source, "row", period, country, good, label, role, value
from valued anti join tables_of_sales using (source)
where source in (select source from meant anti join tables_of_sales using (source) where side(measure) is not null)
    and role in ('price', 'amount');

-- A row is a place's population or rate in a period: its mean over the dates on which it is given.
create table mean_figures as
with dated as (
    select period, country, label, measure, avg(value) as value
    from valued
    where if_read('population', of_country) or if_read('exchange_rate', of_country)
    group by period, country, label, measure, stamp
)
select period, country, label, measure, avg(value) as value from dated group by all;

-- A row is a place in a period, with the people by whom an amount a head becomes a total.
create view heads as
select period, country, min(value) as heads from mean_figures where measure = 'population' group by all;

-- A row is a row of a table of sales, with each measure that it states.
create table stated_sales as
select
    source, "row", period, country, good,
    value_of('price', measure, value) as listed,
    value_of('expenditure', measure, value) as expenditure,
    value_of('quantity', measure, value) as quantity,
    value_of('expenditure_per_capita', measure, value) as expenditure_pc,
    value_of('quantity_per_capita', measure, value) as quantity_pc
from valued semi join tables_of_sales using (source)
where role in ('price', 'amount')
group by source, "row", stamp, period, country, good;

-- A `price` is one at which nothing was sold. An `amount` is spending with no quantity, a quantity with no price, or
-- nothing at all. The signs of a `misfit` contradict each other. An `unusable` row has a price or spending of zero.
create type kind_of_row as enum ('sale', 'return', 'price', 'amount', 'misfit', 'unusable');

create view sales as
with present as (
    select
        source, "row", period, country, good, if_read('price', listed) as listed,
        if_read('expenditure', expenditure) as expenditure, if_read('quantity', quantity) as quantity,
        if_read('expenditure_per_capita', expenditure_pc) as expenditure_pc,
        if_read('quantity_per_capita', quantity_pc) as quantity_pc, coalesce(heads, 1) as heads
    from stated_sales left join heads using (period, country)
),

-- A zero in the place of a price is no price, and beside spending it is no quantity.
totalled as (
    select
        *, nullif(listed, 0) as asked, coalesce(expenditure_pc * heads, expenditure) as money,
        coalesce(quantity_pc * heads, quantity) as written_volume,
        case when written_volume <> 0 or coalesce(money, 0) = 0 then written_volume end as volume
    from present
),

completed as (
    select
        *, coalesce(volume, money / asked) as bought, coalesce(money, listed * volume) as spent,
        coalesce(asked, money / nullif(volume, 0)) as price
    from totalled
),

sorted as (
    select *, case
        when price < 0 or sign(bought) * sign(spent) < 0 then 'misfit'::kind_of_row
        when bought > 0 and spent > 0 then 'sale'::kind_of_row
        when bought < 0 and spent < 0 then 'return'::kind_of_row
        when price > 0 and coalesce(bought, 0) = 0 then 'price'::kind_of_row
        when listed = 0 and coalesce(spent, 0) = 0 or bought <> 0 and spent = 0 then 'unusable'::kind_of_row
        else 'amount'::kind_of_row
    end as kind
    from completed
)

select
    source, "row", period, country, good, kind, heads, listed, price, bought, spent, expenditure, expenditure_pc,
    case when volume is not null then quantity end as quantity,
    case when volume is not null then quantity_pc end as quantity_pc
from sorted;
