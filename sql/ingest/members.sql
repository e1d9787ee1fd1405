-- A row puts an item into a group, on the rows of a series that a chunk is the first to have.
insert into members
select $source, item(raw_good, raw_group), code(raw_group), code(raw_good) is null
from new_series
where code(raw_group) is not null
