-- A row is a currency's sign, and a measure of a source that has it in some cells.
create table signs as
select distinct source, label, sign_in(text) as sign
from facts join meanings using (meaning)
where text is not null and is_money(label) and regexp_matches(text, '[^-+.,\d]') and sign is not null;

-- A row is a source, with the first cell that shows a decimal point, a decimal comma, or could be either.
create table notation as
with figures as (
    select
        source, "row", text,
        case when source in (select source from signs) then without_sign(text) else text end as figure
    from facts join meanings using (meaning)
    where contains(text, '.') or contains(text, ',')
),

read_both_ways as (
    select source, "row", text, is_number(figure, '\.', ',') as by_point, is_number(figure, ',', '\.') as by_comma
    from figures
    where contains(figure, '.') or contains(figure, ',')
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
    source, place, point, comma, comma is not null as decimal_comma, source in (select source from signs) as has_signs,
    case
        when point is null and comma is null and (either_has_comma or delimiter not in (',', '')) then either
    end as ambiguous
from sources left join evidence using (source);
