-- A row is an index's record on the pairs within one period. A sample of one period has no other pairs, so only a
-- pool has tallies by period.
create view appraisal_by_year as
with single_periods as (
    select sample, min(period) as period from internal.periods group by sample having count(*) = 1
),

tallies as (
    select sample, tastes, method, period, pairs, above, below, excess from internal.period_tallies
    union all
    select sample, tastes, method, period, sum(pairs)::bigint, sum(above)::bigint, sum(below)::bigint, sum(excess)
    from internal.tallies join single_periods using (sample)
    group by sample, tastes, method, period
)

select
    t.sample, tastes, method, year, pairs, above, below,
    (above + below) / pairs as error_rate,
    excess / nullif(above + below, 0) as error_magnitude,
    t.period
from tallies as t
join internal.periods as p on p.sample = t.sample and p.period is not distinct from t.period
join internal.sample_order as o on o.sample = t.sample
where pairs > 0
order by position, tastes, method, number;

-- A row is one period's headline figures under one kind of tastes.
create view internal.headlines as
with sizes as (
    select sample, tastes, period, count(*) as countries, count(*) filter (member) as hub_size
    from countries join hub using (sample, country)
    group by sample, tastes, period
),

totals as (
    select
        sample, tastes, period,
        max(output) filter (method = 'gss') as output, max(output) filter (method = 'geks') as geks_output,
        max(gini) filter (method = 'gss') as gini, max(gini) filter (method = 'geks') as geks_gini
    from world
    group by sample, tastes, period
)

select
    s.sample, s.tastes, p.year, s.period, p.number, s.countries, s.hub_size, a.error_rate,
    t.output, t.geks_output, t.output / t.geks_output - 1 as output_gap, t.gini, t.geks_gini
from sizes as s
join internal.periods as p on p.sample = s.sample and p.period is not distinct from s.period
join appraisal_by_year as a
    on a.sample = s.sample and a.tastes = s.tastes and a.period is not distinct from s.period and a.method = 'geks'
left join totals as t on t.sample = s.sample and t.tastes = s.tastes and t.period is not distinct from s.period
order by p.number, s.tastes;
