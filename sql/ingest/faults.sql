-- A row of `placed` is a value of the years in hand, with where it stands. Unwanted countries are not judged.
create or replace view placed as from valued anti join (from country_keys where unwanted) using (country);

-- A row is a cell that cannot be used, whatever goods are chosen.
create or replace view faults as
with judged as (
    select *, case
        when bad_year is not null then 'year'
        when country is null then 'country'
        when good is null and not of_country then 'good'
        when text is not null and value is null then 'text'
        when not isfinite(value) then 'infinite'
        when value <= 0 and role in ('population', 'exchange_rate', 'parity', 'deflator') then 'positive'
    end as fault
    from placed
)
from judged where fault is not null;

-- A row is a cell that was given two different values.
create or replace view conflicts as
with repeats as (
    from numbers where good is null or measure = 'parity' or measure = 'deflator'
    union all
    from numbers semi join (from given where repeated) using (year, country, good)
)
select year, country, good, measure
from repeats anti join (from country_keys where unwanted) using (country)
group by all
having max(value) - min(value) > 1e-9 * greatest(abs(max(value)), abs(min(value)));
