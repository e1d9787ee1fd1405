-- A row is one index's value for an ordered pair of countries, or such a value that breaks its bounds.
create macro internal.excess(figure, low, high) as greatest(figure / high, low / figure) - 1;
create macro internal.violates(figure, low, high) as internal.excess(figure, low, high) > 1e-9::double;
create macro internal.corrected(figure, low, high) as
    case when internal.violates(figure, low, high) then (low + high) / 2 else figure end;
create macro internal.nearest(figure, low, high) as
    case when not internal.violates(figure, low, high) then figure when figure > high then high else low end;

create view internal.index_values as
select
    sample, tastes, unnest(methods[i]) as method, base, partner, unnest(levels[j]) / unnest(levels[i]) as value,
    lower_bound, upper_bound
from internal.pairs, internal.lookup
union all
select sample, tastes, 'fisher', base, partner, sqrt(laspeyres * paasche), lower_bound, upper_bound
from internal.classical
union all
select
    sample, tastes, 'tornqvist', base, partner,
    exp((
        (list_dot_product(spent[i], logs[j]) - list_dot_product(spent[i], logs[i])) / spending[i]
        + (list_dot_product(spent[j], logs[j]) - list_dot_product(spent[j], logs[i])) / spending[j]
    ) / 2),
    lower_bound, upper_bound
from internal.pairs, internal.lookup;

create view indices as
select sample, method, base, partner, value
from internal.index_values
where tastes = (select min(tastes) from consistency) and value is not null;

create view violations as
select
    sample, tastes, method, base, partner, value,
    case when value > upper_bound then 'above' else 'below' end as side,
    internal.excess(value, lower_bound, upper_bound) as excess,
    internal.corrected(value, lower_bound, upper_bound) as corrected,
    internal.nearest(value, lower_bound, upper_bound) as nearest
from internal.index_values
where internal.violates(value, lower_bound, upper_bound);

create view parities as
select
    sample, tastes, method, country, parity, lower_bound, upper_bound,
    internal.corrected(parity, lower_bound, upper_bound) as corrected, real_expenditure,
    internal.nearest(parity, lower_bound, upper_bound) as nearest
from internal.parities;
