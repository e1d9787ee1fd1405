-- A row is a year and a country that a chunk of rows is the first to write so. Each spelling is cleaned once.
insert into locations
select
    location, source,
    try_cast(regexp_extract(
        code(raw_year), '(?i)^(?:YR)?(\d{1,4})(?: ?\[ ?YR\d{4} ?\]|-01-01.*|-12-31.*)?$', 1) as integer) as year,
    case when year is null and dated then coalesce(code(raw_year), '') end as bad_year,
    iso_code(code(raw_country)) as country, tidied(raw_name) as name
from new_locations, sources
where source = $source
