-- A row is a country and a good, with a price in the country's currency and spending per head.
create or replace table observations as
with joined as (
    select
        country, good, population, rate, needs_population, price_label, expenditure_label,
        quantity, expenditure_pc, quantity_pc, cd, pp, cd_pc, pp_pc,
        case when not in_dollars then stated_price end as stated_price,
        case when not in_dollars then expenditure end as expenditure,
        least(expenditure, quantity, expenditure_pc, quantity_pc, cd, pp, cd_pc, pp_pc) as least_amount,
        coalesce(pp, pp_pc * population) as real_total,
        case when in_dollars then '' else ' * rate' end as converted
    from given join economies using (country)
    where not aggregate
),

priced as (
    select *, coalesce(
        route(stated_price, price_label),
        route(expenditure / real_total, expenditure_label || case when pp is null then ' / PCAP.PP' else ' / PP.CD' end),
        route(cd / real_total * rate, 'CD' || case when pp is null then ' / PCAP.PP' else ' / PP.CD' end || converted),
        route(cd_pc / coalesce(pp_pc, pp / population) * rate, 'PCAP.CD / PCAP.PP' || converted)
    ) as priced
    from joined
),

-- Every way to spending that the measures allow, in order of preference.
amounts as (
    select
        *, priced.value as price, case when needs_population then population else 1 end as heads,
        list_filter([
            {'value': quantity_pc * price, 'route': 'quantity_per_capita', 'total': false},
            {'value': expenditure_pc, 'route': 'expenditure_per_capita', 'total': false},
            {'value': case when not needs_population then cd_pc * rate end, 'route': 'PCAP.CD', 'total': false},
            {'value': case when not needs_population then pp_pc * price end, 'route': 'PCAP.PP', 'total': false},
            {'value': quantity * price / heads, 'route': 'quantity', 'total': true},
            {'value': expenditure / heads, 'route': expenditure_label, 'total': true},
            {'value': cd * rate / heads, 'route': 'CD', 'total': true},
            {'value': pp * price / heads, 'route': 'PP.CD', 'total': true},
            {'value': cd_pc * rate, 'route': 'PCAP.CD', 'total': false},
            {'value': pp_pc * price, 'route': 'PCAP.PP', 'total': false}
        ], lambda way: way.value is not null) as ways
    from priced
)

select
    country, good, price, priced.route as price_from, stated_price,
    ways[1].value as spending, ways[1].route as spending_from, ways[1].total as from_total,
    least_amount is not null as has_amount, coalesce(least_amount < 0, false) as negative,
    price is not null and spending is not null as complete,
    case when needs_population then list_filter(ways, lambda way: abs(way.value / spending - 1) > 0.01
        and spending > 0)[1].route end as disagrees_with
from amounts;
