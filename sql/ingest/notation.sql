-- A row is a source, with the first cell that shows a decimal point, a decimal comma, or could be either.
create table notation as
with read_both_ways as (
    select source, "row", text, is_number(text, '\.', ',') as by_point, is_number(text, ',', '\.') as by_comma
    from facts
    where contains(text, '.') or contains(text, ',')
),

evidence as (
    select
        source,
        arg_min({'row': "row", 'text': text}, "row") filter (by_point and not by_comma) as point,
        arg_min({'row': "row", 'text': text}, "row") filter (by_comma and not by_point) as comma,
        arg_min({'row': "row", 'text': text}, "row") filter (by_point and by_comma) as either,
        bool_or(by_point and by_comma and contains(text, ',')) as either_has_comma
    from read_both_ways
    group by source
)

-- 1.234 is a fraction in a file whose cells are separated by commas, and in a workbook's text.
select
    source, place, point, comma, comma is not null as decimal_comma,
    case
        when point is null and comma is null and (either_has_comma or delimiter not in (',', '')) then either
    end as ambiguous
from sources left join evidence using (source);

-- A row is a country's or a good's code in capitals, with its usual spelling and its name.
create table spellings as
with seen as (
    select 'country' as kind, country as code, name, count(*) as times from facts where measure <> 'parity' group by all
    union all
    select 'good', good, regexp_replace(good_name, '^\d{7} ?: ?', ''), count(*) from facts group by all
)
select
    kind, upper(code) as key,
    first(case when kind = 'country' and length(code) <= 3 then upper(code) else code end order by times desc, code)
        as code,
    first(name order by times desc, name) filter (name is not null) as name
from seen
where code is not null
group by all;
