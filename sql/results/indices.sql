-- A row is one index's value for an ordered pair of countries, or such a value that breaks its bounds.
create macro internal.excess(figure, low, high) as greatest(figure / high, low / figure) - 1;
create macro internal.violates(figure, low, high) as internal.excess(figure, low, high) > 1e-9::double;
create macro internal.corrected(figure, low, high) as
    case when internal.violates(figure, low, high) then (low + high) / 2 else figure end;
create macro internal.nearest(figure, low, high) as
    case when not internal.violates(figure, low, high) then figure when figure > high then high else low end;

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
    internal.excess(value, lower_bound, upper_bound) as excess,
    internal.corrected(value, lower_bound, upper_bound) as corrected,
    internal.nearest(value, lower_bound, upper_bound) as nearest
from pairs
where internal.violates(value, lower_bound, upper_bound);

create view parities as
select
    sample, tastes, method, country, parity, lower_bound, upper_bound,
    internal.corrected(parity, lower_bound, upper_bound) as corrected, real_expenditure,
    internal.nearest(parity, lower_bound, upper_bound) as nearest
from internal.parities;
