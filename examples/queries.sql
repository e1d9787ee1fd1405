-- Questions to put to results.duckdb, with `wbc sql DIR "QUERY"` or any DuckDB client.

-- The indices, from the fewest violations
select sample, method, error_rate, error_magnitude
from appraisal
where tastes = 'general' and style = 'laspeyres' and bases = 'all'
order by sample, error_rate;

-- Who is outside the hub, and why
select sample, name, countries, money_pump
from cycles join countries using (sample, country)
where tastes = 'general';

-- The GEKS parities that cannot be a cost of living, with their corrections
select sample, country, parity, lower_bound, upper_bound, corrected
from parities
where tastes = 'general' and method = 'geks' and corrected <> parity;

-- The taste-corrected GEKS index for every pair
select sample, base, partner, coalesce(v.corrected, i.value) as value
from indices as i
left join (from violations where tastes = 'general') as v using (sample, method, base, partner)
where method = 'geks';

-- Each country's rank by real spending per head, by GEKS and by the GSS
pivot (
    select sample, country, method, rank() over (partition by sample, method order by real_expenditure desc) as place
    from parities
    where tastes = 'general' and method in ('geks', 'gss')
)
on method using first(place)
order by sample, geks;
