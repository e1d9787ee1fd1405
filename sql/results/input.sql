-- A row is a sample's place in the order of time, a price or a quantity per head, or something that was left out.
create view internal.sample_order as
select sample, min(number) as position from internal.periods group by sample;

create view prices as
select sample, country, unnest(goods) as good, unnest(prices) as price, unnest(filled) as filled
from internal.baskets join internal.axes using (sample);

create view quantities as
select sample, country, unnest(goods) as good, unnest(quantities) as quantity
from internal.baskets join internal.axes using (sample);

create view exclusions as select sample, kind, code, reason from internal.left_out;

-- A row says how much of a sample rests on estimated prices.
create view internal.estimates as
select
    sample, sum(list_sum(b.filled::integer[]))::bigint as estimated, estimated / sum(len(b.filled)) as share,
    avg(c.filled) as weight
from internal.baskets as b join countries as c using (sample, country)
group by sample;

-- A row says how much of one country's spending does. A good that was not on sale takes none of it, so the weight is at
-- least what such goods take in the sample.
create view internal.own_estimates as
with spent as (
    select
        sample, country,
        list_sum([prices[g] * quantities[g] for g in range(1, len(prices) + 1) if filled[g]]) as on_estimates
    from internal.baskets
    where list_contains(filled, true)
)
select sample, country, greatest(filled, coalesce(on_estimates / expenditure, 0)) as weight
from countries left join spent using (sample, country);
