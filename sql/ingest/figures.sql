-- A row is one of the values that samples are made from. Only those that are `odd` can be at fault.
-- Where sales are added up, `add_up.sql` makes `figures` instead.
create view figures as
select
    period, country, good, label, measure, value,
    country is null or good is null and not of_country
        or coalesce(value <= 0 or not isfinite(value), text is not null) as odd
from valued;
