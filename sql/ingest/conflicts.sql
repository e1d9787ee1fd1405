-- A row is a cell that was given two different values.
create or replace view conflicts as
with repeats as (
    from numbers where good is null or measure = 'parity' or measure = 'deflator'
    union all
    from numbers semi join (from given where repeated) using (period, country, good)
)
select period, country, good, measure
from repeats anti join (from country_keys where unwanted) using (country)
group by all
having max(value) - min(value) > 1e-9 * greatest(abs(max(value)), abs(min(value)));
