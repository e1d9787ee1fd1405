-- The views and tables from which the grids of the periods in hand are taken.

-- A row is a country in a period, with the published aggregate of which the chosen goods are the parts, a head.
create or replace view grid_countries as
with aggregates as (
    select period, country, spending as whole, case when goods_set <> 'all' then price end as official
    from observations join wholes using (period, good)
    union all
    select period, country, published, official
    from economies semi join (from choice where goods_set = 'all') using (period)
)
select
    period, country as id, code, coalesce(name, code) as name, e.aside, population, population_from,
    population_stated, implied_population, rate, rate_from, rate_stated, implied_rate, whole, a.official
from economies as e
join country_keys using (country)
left join (select period, country, min(whole) as whole, min(official) as official from aggregates group by all) as a
    using (period, country)
order by period, id;

-- A row is a good that a period has, with the reason why it is none of the chosen, if it is not.
create or replace view grid_goods as
select
    period, good as id, code, coalesce(name, code) as name, c.good is not null as chosen, w.good is not null as is_whole,
    good in (select id from roles semi join (from sources where own) using (source) where role = 'amount') as own
from (select period, good from candidates where goods_set = 'all' union select period, good from chosen)
join good_keys using (good)
left join chosen as c using (period, good)
left join wholes as w using (period, good)
order by period, id;

-- A row is a country in a period, and the measures from which some of its prices and spending came.
create or replace table routes as
select
    period, country, case when price is not null then price_from end as price_from,
    case when spending is not null then spending_from end as spending_from, from_total, disagrees_with,
    count(*) as cells, min(good) as good,
    min(implied_heads) as fewest_heads, max(implied_heads) as most_heads
from observations semi join (from chosen where not negative) using (period, good)
where complete or $grouped
group by all;

-- A row is a period in hand, with what its countries and goods have in common.
create or replace table periods_in_hand as
with of_countries as (
    select period, bool_or(in_dollars) as in_dollars, bool_or(needs_population) as has_populations
    from economies
    group by period
),

of_goods as (
    select
        period, count(*) as goods, count(*) filter (usable) as usable, count(code) as in_input,
        bool_or(priced) and bool_or(spent) as both_measures
    from chosen join good_keys using (good)
    group by period
)

select
    period, icp, goods_set, goods, of_countries.* exclude (period),
    coalesce(case
        when $grouped then both_measures
        when goods_set in ('all', 'basic-headings') then usable > 0
        when goods_set = 'listed' and $gaps <> 'countries' then usable > 0 and in_input = goods
        else usable = goods
    end, false) as has_goods
from choice left join of_countries using (period) left join of_goods using (period)
order by period;
