-- A row is a sale or a return at over 3 times, or under a third of, the median price of its cell's 3 or more sales.
create table suspect_sales as
with in_wide_cells as materialized (
    select source, "row", period, country, good, kind, price
    from sales semi join (from totals where highest > 3 * lowest) using (period, country, good)
    where kind in ('sale', 'return')
),

medians as (
    select period, country, good, median(price) as median
    from in_wide_cells
    where kind = 'sale'
    group by period, country, good
    having count(*) >= 3
)

select source, "row", period, country, good, price, median
from in_wide_cells join medians using (period, country, good)
where price > 3 * median or 3 * price < median;
