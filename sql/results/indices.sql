-- A row is one index's value for an ordered pair of countries, or such a value that breaks its bounds.
create view internal.index_rows as
with bases as (
    select sample, method, unnest(countries) as base, unnest(levels) as unit, levels
    from internal.levels join internal.axes using (sample)
)
select sample, method, base, levels as numerators, unit from bases where unit is not null
union all
select sample, method, base, "values", 1 from internal.bilateral;

create view indices as
with pairs as (
    select sample, method, base, unnest(countries) as partner, unnest(numerators) / unit as value
    from internal.index_rows join internal.axes using (sample)
)
select * from pairs where value is not null;

create view violations as
with pairs as (
    select
        sample, tastes, method, base, unnest(countries) as partner, unnest(numerators) / unit as value,
        unnest(lower) as lower_bound, unnest(upper) as upper_bound
    from internal.index_rows join internal.bounds using (sample, base) join internal.axes using (sample)
)
select
    sample, tastes, method, base, partner, value,
    case when value > upper_bound then 'above' else 'below' end as side,
    greatest(value / upper_bound, lower_bound / value) - 1 as excess,
    (lower_bound + upper_bound) / 2 as corrected
from pairs
where greatest(value / upper_bound, lower_bound / value) > 1 + 1e-9::double;

create view parities as
select
    sample, tastes, method, country, parity, lower_bound, upper_bound,
    case
        when greatest(parity / upper_bound, lower_bound / parity) > 1 + 1e-9::double
        then (lower_bound + upper_bound) / 2
        else parity
    end as corrected,
    real_expenditure
from internal.parities;
