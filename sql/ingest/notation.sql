-- A row is a source, with the first cell that shows a decimal point, a decimal comma, or could be either.
create table notation as
with read_both_ways as (
    select source, "row", text, is_number(text, '\.', ',') as by_point, is_number(text, ',', '\.') as by_comma
    from facts join meanings using (meaning)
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
