-- A row is one of Eurostat's or the OECD's observations of a country, as a number in whole units.
create macro is_division(good) as length(good) = 5;

create table programme_values as
-- A spreadsheet may have saved the file again, with its own separators.
with notation as (
    select
        source,
        bool_or(is_number(text, ',', '\.') and not is_number(text, '\.', ',')) as decimal_comma,
        bool_or(is_number(text, '\.', ',') and not is_number(text, ',', '\.')) as decimal_point
    from programme_cells
    where not is_stored and source in (select source from programme_cells where contains(text, ','))
    group by source
),

parsed as (
    select *, case
        when is_stored or decimal_comma is null then try_cast(text as double)
        when decimal_comma and not decimal_point and is_number(text, ',', '\.')
            then replace(regexp_replace(text, '[. ''’]', '', 'g'), ',', '.')::double
        when decimal_point and not decimal_comma and is_number(text, '\.', ',')
            then regexp_replace(text, '[, ''’]', '', 'g')::double
        when regexp_full_match(text, '-?\d+') then text::double
    end as written
    from programme_cells left join notation using (source)
)

select
    source, "row", data_set, year, country, name, good, kind, basis, written, written * scale as value, provisional,
    case
        when year is null then {'kind': 'year', 'text': time}
        when isfinite(written) then null
        when is_number(text, '\.', ',') or is_number(text, ',', '\.') then {'kind': 'notation', 'text': text}
        else {'kind': 'text', 'text': text}
    end as fault
from parsed
join programme_measures using (data_set, measure)
join programme_categories using (category)
join programme_places using (geo)
join programme_times using (time)
join programme_flags using (flag)
where not is_group and case when isfinite(written) then true else not is_missing(tidied(text)) end;
