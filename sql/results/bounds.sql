-- A row is an ordered pair of countries, with its edge in the graph or its bounds on the cost of living.
create view edges as
select sample, base, unnest(countries) as partner, unnest(weights) as weight
from internal.edges join internal.axes using (sample);

create view bounds as
select
    sample, tastes, base, unnest(countries) as partner,
    unnest(lower) as lower_bound, unnest(upper) as upper_bound,
    unnest(classical_lower) as classical_lower, unnest(classical_upper) as classical_upper
from internal.bounds join internal.axes using (sample);

-- At the partner's living standard: the reverse comparison, upside down.
create view paasche_bounds as
select
    b.sample, b.tastes, b.partner as base, b.base as partner,
    1 / b.upper_bound as lower_bound, 1 / b.lower_bound as upper_bound,
    1 / b.classical_upper as classical_lower, 1 / b.classical_lower as classical_upper
from bounds as b;

create view gss as
select sample, tastes, base, partner, sqrt(lower_bound * upper_bound) as value from bounds;

create view improvements as
with hub_pairs as (
    select b.*, b.classical_upper - b.classical_lower as width
    from bounds as b
    join hub as i on i.sample = b.sample and i.tastes = b.tastes and i.country = b.base and i.member
    join hub as j on j.sample = b.sample and j.tastes = b.tastes and j.country = b.partner and j.member
    where b.base <> b.partner
)
select
    sample, tastes, base, partner,
    1 - (upper_bound - lower_bound) / width as total,
    (lower_bound - classical_lower) / width as from_lower,
    (classical_upper - upper_bound) / width as from_upper
from hub_pairs
where width > 1e-9 * classical_upper;

create view revealed as
with pairs as (
    select
        sample, tastes, better, unnest(countries) as worse, above,
        generate_subscripts(countries, 1)::integer - 1 as position
    from internal.revealed join internal.axes using (sample)
)
select sample, tastes, better, worse from pairs where get_bit(above, position) = 1;
