-- What format 2 adds to format 1. A row of each is described in `comments.toml`.
alter table consistency add column error_floor double;
alter table countries add column coverage double;

create table living_standards (
    sample varchar, tastes varchar, country varchar, lower_bound double, upper_bound double, middle double,
    best_rank integer, worst_rank integer
);
create table reversals (sample varchar, tastes varchar, method varchar, pairs bigint, reversed bigint);
create table world_living_standard (
    sample varchar, tastes varchar, year integer, output_low double, output double, output_high double, gini double
);
create table internal.greedy_limits (sample varchar, tastes varchar, most integer);
create table internal.revealed (sample varchar, tastes varchar, better varchar, above bit);
create table internal.year_tallies (
    sample varchar, tastes varchar, method varchar, year integer, pairs bigint, above bigint, below bigint,
    excess double
);

create view revealed as
with pairs as (
    select
        sample, tastes, better, unnest(countries) as worse, above,
        generate_subscripts(countries, 1)::integer - 1 as place
    from internal.revealed join internal.axes using (sample)
)
select sample, tastes, better, worse from pairs where get_bit(above, place) = 1;

-- A sample of one year has no other pairs than those within it, so only a pool has tallies by year.
create view appraisal_by_year as
with single_years as (
    select sample, min(year) as year from countries group by sample having count(distinct year) <= 1
),

tallies as (
    select sample, tastes, method, year, pairs, above, below, excess from internal.year_tallies
    union all
    select sample, tastes, method, year, sum(pairs)::bigint, sum(above)::bigint, sum(below)::bigint, sum(excess)
    from internal.tallies join single_years using (sample)
    group by sample, tastes, method, year
)

select
    sample, tastes, method, year, pairs, above, below,
    (above + below) / pairs as error_rate,
    excess / nullif(above + below, 0) as error_magnitude
from tallies
where pairs > 0
order by sample, tastes, method, year;

-- A row is one year's headline figures under one kind of tastes.
create view internal.headlines as
with years as (
    select sample, tastes, year, count(*) as countries, count(*) filter (member) as hub_size
    from countries join hub using (sample, country)
    group by sample, tastes, year
),

totals as (
    select
        sample, tastes, year,
        max(output) filter (method = 'gss') as output, max(output) filter (method = 'geks') as geks_output,
        max(gini) filter (method = 'gss') as gini, max(gini) filter (method = 'geks') as geks_gini
    from world
    group by sample, tastes, year
)

select
    y.sample, y.tastes, y.year, y.countries, y.hub_size, a.error_rate,
    t.output, t.geks_output, t.output / t.geks_output - 1 as output_gap, t.gini, t.geks_gini
from years as y
join appraisal_by_year as a
    on a.sample = y.sample and a.tastes = y.tastes and a.year is not distinct from y.year and a.method = 'geks'
left join totals as t on t.sample = y.sample and t.tastes = y.tastes and t.year is not distinct from y.year;
