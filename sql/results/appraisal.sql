-- A row is one index's record against the bounds for one group of bases, or one of the paper's contrasts.
create view appraisal as
with grouped as (
    select
        sample, tastes, method, bases, sum(pairs)::bigint as pairs, sum(above)::bigint as above,
        sum(below)::bigint as below, sum(excess) as excess
    from internal.tallies, (values ('all'), ('hub'), ('outside')) as groups (bases)
    where bases = 'all' or in_hub = (bases = 'hub')
    group by sample, tastes, method, bases
),

-- Every index passes the country reversal test. So a value is above its Paasche-style bounds exactly when the
-- reverse value is below its Laspeyres-style bounds, and by as much.
styled as (
    select 'laspeyres' as style, sample, tastes, method, bases, pairs, above, below, excess from grouped
    union all
    select 'paasche', sample, tastes, method, bases, pairs, below, above, excess from grouped
)

select
    sample, tastes, style, method, bases, pairs, above, below,
    (above + below) / nullif(pairs, 0) as error_rate,
    excess / nullif(above + below, 0) as error_magnitude
from styled join internal.sample_order using (sample)
order by position, tastes, style, method, bases;

create view contrasts as
with overall as (
    select * from appraisal where style = 'laspeyres' and bases = 'all'
),

definitions (contrast, method, less) as (
    values
        ('1a', 'geary_khamis', 'geks'), ('1b', 'geary_khamis', 'ccd'), ('2', 'geks', null),
        ('3a', 'geks', 'fisher'), ('3b', 'ccd', 'tornqvist')
)

select
    a.sample, a.tastes, d.contrast,
    a.error_rate - case when d.less is null then 0 else b.error_rate end as error_rate,
    a.error_magnitude - case when d.less is null then 0 else b.error_magnitude end as error_magnitude
from definitions as d
join overall as a on a.method = d.method
left join overall as b on b.sample = a.sample and b.tastes = a.tastes and b.method = d.less
join internal.sample_order as o on o.sample = a.sample
order by o.position, a.tastes, d.contrast;
