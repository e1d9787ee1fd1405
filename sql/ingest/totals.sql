-- A row is a place, a good and a period, with the sum of each measure that its rows state.
-- A row that lacks one of those measures adds what its others imply.
create or replace macro total_of(name, stated, implied, kind) as if_read(
    name,
    case when count(stated) filter (kind <> 'unusable') > 0
        then fsum(coalesce(stated, implied)) filter (kind <> 'unusable')
    end
);

create or replace table totals as
with marked as (
    select
        *, kind in ('sale', 'return') as traded, {'source': source, 'row': "row"} as origin,
        coalesce(expenditure_pc, quantity_pc) is not null as is_per_head
    from sales
),

sums as (
    select
        period, country, good, min(heads) as heads, count(*) as rows_added,
        min(source) as first_source, max(source) as last_source, bool_or(listed > 0) as has_price,
        total_of('expenditure', expenditure, spent, kind) as expenditure,
        total_of('quantity', quantity, bought, kind) as quantity,
        total_of('expenditure_per_capita', expenditure_pc, spent / heads, kind) as expenditure_pc,
        total_of('quantity_per_capita', quantity_pc, bought / heads, kind) as quantity_pc,
        fsum(price * bought) filter (traded) as worth, fsum(bought) filter (traded) as sold,
        sum(abs(spent)) filter (traded) as gross_worth, sum(abs(bought)) filter (traded) as gross_sold,
        avg(price) filter (kind = 'price') as shelf_price,
        fsum(spent) filter (kind = 'amount' and bought is null) as spent_alone,
        fsum(bought) filter (kind = 'amount' and spent is null) as bought_alone,
        min(price) filter (traded) as lowest, max(price) filter (traded) as highest,
        count(*) filter (traded and abs(spent - price * bought) > 0.01 * abs(spent)) as disagreeing,
        count(*) filter (kind = 'unusable') as unusable, min(origin) filter (kind = 'unusable') as first_unusable,
        min(origin) filter (kind = 'misfit') as first_misfit,
        bool_or(is_per_head) and bool_or(traded and not is_per_head) as has_both_bases
    from marked
    group by period, country, good
)

-- The price is the unit value of the sales less the returns. If there are none, it is the price that was listed.
select
    *,
    coalesce(
        least(worth, worth + coalesce(spent_alone, 0)) <= 1e-9 * gross_worth
            or least(sold, sold + coalesce(bought_alone, 0)) <= 1e-9 * gross_sold,
        bought_alone < 0,
        false
    ) as netted_out,
    coalesce(worth / sold, shelf_price) as price
from sums;
