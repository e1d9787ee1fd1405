create or replace macro differs(other, used) as abs(other - used) > 0.01 * used and used >= 0;

-- A row is a country and a good in a period, with a price in the country's currency and spending per head.
-- Countries that are set aside are here too, since deflators may be theirs.
create table every_observation as
with joined as (
    select
        period, country, good, aside is null as wanted, population, rate, needs_population, price_label,
        expenditure_label, quantity, expenditure_pc, quantity_pc, cd, pp, cd_pc, pp_pc,
        case when not in_dollars then stated_price end as stated_price,
        case when not in_dollars then expenditure end as expenditure,
        least(expenditure, quantity, expenditure_pc, quantity_pc, cd, pp, cd_pc, pp_pc) as least_amount,
        coalesce(pp, pp_pc * population) as real_total, in_dollars,
        case when needs_population then population else 1 end as heads,
        case when unpriced then valid(
            coalesce(expenditure, expenditure_pc * heads) / coalesce(quantity, quantity_pc * heads)
        ) end as unit_value
    from given join economies using (period, country)
),

priced as (
    select
        *,
        coalesce(
            valid(stated_price), valid(expenditure / real_total), valid(cd / real_total * rate),
            valid(cd_pc / coalesce(pp_pc, pp / population) * rate), unit_value
        ) as price,
        case
            when stated_price > 0 then price_label::varchar
            when unit_value > 0 then 'expenditure / quantity'
            when valid(expenditure / real_total) > 0
                then expenditure_label || if(pp is null, ' / PCAP.PP', ' / PP.CD')
            when valid(cd / real_total * rate) > 0
                then 'CD' || if(pp is null, ' / PCAP.PP', ' / PP.CD') || if(in_dollars, '', ' * rate')
            else 'PCAP.CD / PCAP.PP' || if(in_dollars, '', ' * rate')
        end as price_from
    from joined
),

-- Every way to spending that the measures allow.
ways as (
    select
        *, quantity_pc * price as by_quantity_pc, cd_pc * rate as by_cd_pc, pp_pc * price as by_pp_pc,
        quantity * price / heads as by_quantity, expenditure / heads as by_expenditure,
        cd * rate / heads as by_cd, pp * price / heads as by_pp
    from priced
),

-- A stated amount per head comes first, then a total, then the ICP's amounts per head, which are rounded.
-- With no populations, any amount per head comes before a total.
preferred as (
    select
        *,
        coalesce(
            by_quantity_pc, expenditure_pc, case when not needs_population then coalesce(by_cd_pc, by_pp_pc) end
        ) as per_head,
        coalesce(by_quantity, by_expenditure, by_cd, by_pp) as total
    from ways
),

spent as (
    select
        *, coalesce(per_head, total, by_cd_pc, by_pp_pc) as spending,
        per_head is null and total is not null as from_total
    from preferred
)

select
    period, country, good, wanted, price, price_from, spending, from_total,
    coalesce(quantity_pc * heads, quantity, expenditure / price, pp, pp_pc * heads) as volume,
    coalesce(expenditure_pc, by_expenditure, by_cd, by_cd_pc) as paid,
    case
        when by_quantity_pc is not null then 'quantity_per_capita'::label_name
        when expenditure_pc is not null then 'expenditure_per_capita'::label_name
        when not from_total then if(by_cd_pc is null, 'PCAP.PP'::label_name, 'PCAP.CD'::label_name)
        when by_quantity is not null then 'quantity'::label_name
        when by_expenditure is not null then expenditure_label
        else if(by_cd is null, 'PP.CD'::label_name, 'CD'::label_name)
    end as spending_from,
    least_amount, price is not null and spending is not null as complete,
    -- With no populations, a total cannot be held against an amount per head, but their ratio is the people.
    case when not needs_population then valid(total / per_head) end as implied_heads,
    case
        when differs(expenditure_pc, spending) then 'expenditure_per_capita'::label_name
        when (needs_population or from_total) and differs(by_quantity, spending) then 'quantity'::label_name
        when (needs_population or from_total) and differs(by_expenditure, spending) then expenditure_label
        when (needs_population or from_total) and differs(by_cd, spending) then 'CD'::label_name
        when (needs_population or from_total) and differs(by_pp, spending) then 'PP.CD'::label_name
        when differs(by_cd_pc, spending) then 'PCAP.CD'::label_name
        when differs(by_pp_pc, spending) then 'PCAP.PP'::label_name
    end as disagrees_with
from spent;

drop table pivoted;

create or replace view observations as from every_observation where wanted;
