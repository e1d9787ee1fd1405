-- A row of `added` is a value that a publisher's own views have made tidy. It joins the raw tables as it is.
create or replace temporary table added_locations as
select (select coalesce(max(location), 0) from locations) + row_number() over () as location, *
from (select distinct source, country, name from added);

insert into locations by name from added_locations;

create or replace temporary table added_meanings as
select nextval('meaning_numbers') as meaning, *
from (select distinct source, good, good_name, measure as label from added);

insert into meanings by name
select *, 0 as position, good is null as of_country, true as has_good from added_meanings join measures using (label);

insert into facts
select "row", a.stamp, location, meaning, value, null
from added as a
join added_locations as l on a.source = l.source
    and a.country is not distinct from l.country and a.name is not distinct from l.name
join added_meanings as m on a.source = m.source and a.measure = m.label
    and a.good is not distinct from m.good and a.good_name is not distinct from m.good_name;

drop table added;
