-- A row is an ordered pair of countries, with its edge in the graph or its bounds on the cost of living.
--
-- Most figures of a pair follow from its two countries' data. Those are looked up by number, in one row of lists for all
-- samples, and not joined: DuckDB cannot tell how many the pairs are, and might hold them all in memory for a join.
create view internal.lookup as
with listed as (
    select sample, unnest(countries) as country, generate_subscripts(countries, 1) as position from internal.axes
),

memberships as (
    select sample, country, list(tastes) filter (member) as hubs from hub group by sample, country
),

transitive as (
    select sample, position, list(method order by method) as methods, list(level order by method) as levels
    from (
        select sample, method, unnest(levels) as level, generate_subscripts(levels, 1) as position from internal.levels
    )
    group by sample, position
)

select
    list(list_dot_product(prices, quantities) order by sample, position) as spending,
    list(prices order by sample, position) as prices,
    list(quantities order by sample, position) as quantities,
    list([ln(price) for price in prices] order by sample, position) as logs,
    list([prices[g] * quantities[g] for g in range(1, len(prices) + 1)] order by sample, position) as spent,
    list(hubs order by sample, position) as hubs,
    list(methods order by sample, position) as methods,
    list(levels order by sample, position) as levels
from internal.baskets
join listed using (sample, country)
join memberships using (sample, country)
join transitive using (sample, position);

-- `i` and `j` are the base's and the partner's numbers in `internal.lookup`.
create view internal.pairs as
with strips as (
    select *, (sum(len(partners)) over (order by sample, start))::bigint - len(partners) - start as earlier
    from internal.strips
)
select
    sample, tastes, base, unnest(partners) as partner, unnest(lower) as lower_bound, unnest(upper) as upper_bound,
    earlier + position + 1 as i, earlier + start + generate_subscripts(partners, 1) as j
from internal.bounds join strips using (sample, start);

create view internal.classical as
select
    sample, tastes, base, partner, lower_bound, upper_bound,
    list_contains(hubs[i], tastes) and list_contains(hubs[j], tastes) as in_hub,
    prices[i] as base_prices, prices[j] as partner_prices,
    list_dot_product(prices[i], quantities[j]) / spending[i] as weight,
    spending[j] / list_dot_product(prices[i], quantities[j]) as paasche,
    list_dot_product(prices[j], quantities[i]) / spending[i] as laspeyres
from internal.pairs, internal.lookup;

create macro internal.classical_lower(tastes, base, partner, paasche) as
    case tastes when 'general' then list_min([partner[g] / base[g] for g in range(1, len(base) + 1)]) else paasche end;

create view edges as
select sample, base, partner, weight from internal.classical where tastes = (select min(tastes) from consistency);

create view bounds as
select
    sample, tastes, base, partner, lower_bound, upper_bound,
    internal.classical_lower(tastes, base_prices, partner_prices, paasche) as classical_lower,
    laspeyres as classical_upper
from internal.classical;

-- At the partner's living standard: the reverse comparison, upside down.
create view paasche_bounds as
select
    b.sample, b.tastes, b.partner as base, b.base as partner,
    1 / b.upper_bound as lower_bound, 1 / b.lower_bound as upper_bound,
    1 / b.classical_upper as classical_lower, 1 / b.classical_lower as classical_upper
from bounds as b;

create view gss as
select sample, tastes, base, partner, sqrt(lower_bound * upper_bound) as value from internal.pairs;

create view improvements as
with hub_pairs as (
    select
        sample, tastes, base, partner, lower_bound, upper_bound,
        internal.classical_lower(tastes, base_prices, partner_prices, paasche) as classical_lower,
        laspeyres as classical_upper, classical_upper - classical_lower as width
    from internal.classical
    where in_hub and base <> partner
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
        sample, tastes, better, unnest(partners) as worse, above,
        start + generate_subscripts(partners, 1)::integer - 1 as position
    from internal.revealed join internal.strips using (sample)
)
select sample, tastes, better, worse from pairs where get_bit(above, position) = 1;
