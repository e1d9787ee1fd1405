-- A row is a country that a chunk of rows is the first to write so. Each spelling is cleaned once.
insert into locations
select location, $source, code(raw_country), tidied(raw_name), label_in(raw_currency) from new_locations
