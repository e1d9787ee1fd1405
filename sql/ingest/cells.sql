-- A row is one value of a chunk of rows, with what its row and its column's header say it is.
insert into facts
with described as not materialized (
    select
        "row", coalesce(c.stamp, m.stamp) as stamp, location, meaning, position, label, of_country, has_good,
        country is not null as has_country, stored, cell
    from cells as c join (from meanings where source = $source) as m using (series, position)
),

-- A population or a rate that is repeated on each of a country's rows is kept once.
once as (
    select "row", stamp, location, meaning, has_country, stored, cell, has_good as keyed
    from described
    where not of_country
    union all
    select
        min("row"), stamp, location, min(meaning), has_country, stored, cell,
        bool_or(has_good) or stored is null and is_missing(tidied(cell))
    from described
    where of_country
    group by stamp, location, position, label, has_country, stored, cell
),

valued as (
    select
        "row", stamp, location, meaning, stored, has_country or country is not null as placed,
        keyed and readable as keyed,
        case when cell is not null and not is_missing(tidied(cell)) then replace(tidied(cell), '−', '-') end as text
    from once join locations using (location) join stamps using (stamp)
)

-- A row that lacks a key and holds no figure is a title or a footer.
select "row", stamp, location, meaning, stored, text
from valued
where case
    when stored is not null or placed and keyed then true
    else regexp_full_match(text, '[-+\d.,eE ]*\d') or placed and regexp_matches(text, '(?i)\d|^[+-]?inf')
end
