-- A row is one value of a chunk of rows, with what its row and its column's header say it is.
-- Keys repeat from row to row, so each spelling is cleaned once and joined back.
insert into facts
with lines as materialized (
    select
        "row", cells,
        coalesce(cells[year_at], '') as raw_year, coalesce(cells[country_at], '') as raw_country,
        coalesce(cells[name_at], '') as raw_name, coalesce(cells[good_at], '') as raw_good,
        coalesce(cells[good_name_at], '') as raw_good_name, coalesce(cells[measure_at], '') as raw_measure
    from chunk, sources
    where source = $source
),

places as (
    select
        raw_year, raw_country, raw_name, iso_code(code(raw_country)) as country, tidied(raw_name) as name,
        try_cast(regexp_extract(
            code(raw_year), '(?i)^(?:YR)?(\d{1,4})(?: ?\[ ?YR\d{4} ?\]|-01-01.*|-12-31.*)?$', 1) as integer) as year,
        case when year is null and year_at is not null then coalesce(code(raw_year), '') end as bad_year
    from (select distinct raw_year, raw_country, raw_name from lines), sources
    where source = $source
),

-- A series may be written `1101000:FOOD`, or `1,101,000` by a spreadsheet.
series as (
    select
        raw_good, raw_good_name, raw_measure, code(raw_good) as written,
        case
            when regexp_matches(written, '^\d{7} ?:') then written[:7]
            when regexp_full_match(written, '[19]([,. ]\d{3}){2}') then regexp_replace(written, '\D', '', 'g')
            else written
        end as good,
        coalesce(tidied(raw_good_name), nullif(regexp_extract(written, '^\d{7} ?:.*'), '')) as good_name,
        upper(tidied(raw_measure)) as label
    from (select distinct raw_good, raw_good_name, raw_measure from lines)
),

-- What a column's values are, on the rows of each series.
meanings as (
    select
        raw_good, raw_good_name, raw_measure, c.position, c.year::integer as year, iso_code(c.country) as country,
        c.name, coalesce(s.good, c.good) as good, coalesce(s.good_name, c.good_name) as good_name,
        m.label, m.measure, c.scale * m.scale as scale, m.measure in ('population', 'exchange_rate') as of_country
    from series as s, value_columns as c, measures as m
    where source = $source and upper(m.label) = case upper(coalesce(s.good, c.good))
        when 'SP.POP.TOTL.ICP' then 'POP'
        when 'SP.EXCHG.RATE.ICP' then 'EXR'
        when 'SP.POP.TOTL.ICP.ZS' then 'ZS'
        else coalesce(s.label, upper(c.measure))
    end
),

unpivoted as not materialized (
    select
        "row", position, coalesce(p.year, m.year) as year, bad_year, coalesce(p.country, m.country) as country,
        coalesce(p.name, m.name) as name, good, good_name, label, measure, scale, of_country, cells[position] as cell
    from lines
    join places as p using (raw_year, raw_country, raw_name)
    join meanings as m using (raw_good, raw_good_name, raw_measure)
),

-- A population or a rate that is repeated on each of a country's rows is kept once.
once as (
    select * exclude (of_country), good is not null as keyed from unpivoted where not of_country
    union all by name
    select min("row") as "row", position, year, bad_year, country, name, label, measure, scale, cell,
        bool_or(good is not null or is_missing(tidied(cell))) as keyed
    from unpivoted
    where of_country
    group by all
),

valued as (
    select
        *, starts_with(cell, chr(1)) as is_stored,
        case when not is_stored then regexp_full_match(cell, '-?\d+(\.\d+)?') end as is_plain,
        case
            when is_plain then cell
            when not is_stored and not is_missing(tidied(cell)) then replace(tidied(cell), '−', '-')
        end as text,
        case when is_stored then nullif(cell[2:]::double, 'nan') end as stored
    from once
)

-- A row that lacks a key and holds no figure is a title or a footer.
select
    $source, "row", position, year, bad_year, country, name, good, good_name, label, measure, scale, stored, text
from valued
where case
    when stored is not null or is_plain or country is not null and bad_year is null and keyed then true
    else regexp_full_match(text, '[-+\d.,eE ]*\d') or country is not null and regexp_matches(text, '(?i)\d|^[+-]?inf')
end
