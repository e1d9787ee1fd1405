-- A row is one value of the tidy table that the sales add up to, in the form of `figures.sql`.
-- It has the measures that the sales have. Which of them are used is decided later, as for any other table.
create table figures as
-- An amount that came alone counts towards the other amount too, at the cell's price. With no price, spending and a
-- quantity of different rows would pass for a unit value, so only the spending stays.
with completed as (
    select
        *,
        coalesce(bought_alone * price, 0) as more_spent,
        case when price is not null or coalesce(spent_alone, 0) = 0 then coalesce(spent_alone / price, 0) end
            as more_bought
    from totals
),

-- Prices that a table leaves empty stay empty, as they do without adding up.
prices as (
    select
        period, country, good, coalesce(price_label, 'price') as label,
        case when not netted_out and (has_price or price_label is null) then price end as value
    from totals join tables_of_sales on source = first_source
    where exists (from tables_of_sales where price_label is not null)
    union all
    select distinct period, country, good, label, value from beside_sales where role = 'price'
),

amounts as (
    select period, country, good, label, case when not netted_out then value end as value
    from completed, unnest([
        {'label': 'expenditure', 'value': expenditure + more_spent},
        {'label': 'quantity', 'value': quantity + more_bought},
        {'label': 'expenditure_per_capita', 'value': expenditure_pc + more_spent / heads},
        {'label': 'quantity_per_capita', 'value': quantity_pc + more_bought / heads}
    ]) as measures (one), lateral (select one.label, one.value)
    where label in (select label from meant semi join tables_of_sales using (source))
    union all
    select period, country, good, label, fsum(value) from beside_sales where role = 'amount' group by all
),

-- In a month or a quarter that is made of weeks, a factor turns their sum into that of as many mean weeks.
tidy as (
    from prices
    union all
    select period, country, good, label, value * coalesce(factor, 1)
    from amounts left join (
        select unnest($periods::integer[]) as period, unnest($countries::integer[]) as country,
            unnest($factors::double[]) as factor
    ) using (period, country)
    union all
    select period, country, null, label, value from mean_figures
    union all
    select period, country, good, label, value from valued where if_read('parity', role = 'parity')
    union all
    select period, country, good, label, value from valued where if_read('deflator', role = 'deflator')
)

select
    period, country, good, label::label_name as label, measure::measure_name as measure, value,
    coalesce(value <= 0, false) as odd
from tidy join measures using (label);
