-- A row is a place and a good in a period, under one unit and one currency, with its first row and its log price.
-- A unit is that of a price or a quantity, and a currency that of a price or of spending. A PPP has neither.
with kinds as (
    select
        source, bool_or(label = 'price' or side(measure) = 'volume') as has_units,
        bool_or(label = 'price' or side(measure) = 'money') as has_money
    from meant
    group by source
),

sums as (
    select
        period, country, good, source, min("row") as "row",
        case when has_units then good_unit end as unit,
        case when has_money then coalesce(sign_in(text), currency) end as currency,
        avg(ln(valid(value))) filter (measure = 'price') as log_price,
        sum(value) filter (side(measure) = 'money') / sum(value) filter (side(measure) = 'volume') as unit_value
    from placed join kinds using (source)
    where side(measure) is not null and value is not null and list_contains($periods::integer[], period)
    group by all
)

select
    period, c.code as country, g.code as good, source, "row", unit, currency,
    coalesce(log_price, ln(valid(unit_value))) as log_price
from sums join country_keys as c using (country) join good_keys as g using (good)
where aside is null and ($listed::varchar[] = [] or list_contains($listed::varchar[], g.key))
order by all
