-- A row is one value as a number, in each period to which it applies, with where it stands.
create view valued as
with written as (
    select
        period, coalesce(l.country, m.country) as country, good, label, measure, role, of_country, scale,
        source, position, stamp, "row", text, stored, decimal_comma, good_unit, currency,
        case when has_signs and is_money(label) then without_sign(text) else text end as figure
    from facts join applies using (stamp) join located as l using (location) join meant as m using (meaning)
)
select
    * exclude (stored, decimal_comma, figure),
    scale * case
        when text is null then stored
        when decimal_comma and is_number(figure, ',', '\.')
            then replace(regexp_replace(figure, '[. ''’]', '', 'g'), ',', '.')::double
        when not decimal_comma and is_number(figure, '\.', ',')
            then regexp_replace(figure, '[, ''’]', '', 'g')::double
        when regexp_full_match(text, '(?i)[+-]?(inf|infinity|∞)') then 'inf'::double
    end as value
from written;

-- Unwanted countries are not judged.
create view placed as from valued anti join (from country_keys where unwanted) using (country);

-- A row is a cell that cannot be used, whatever goods are chosen.
create view faults as
with judged as (
    select *, case
        when country is null then 'country'
        when good is null and not of_country then 'good'
        when text is not null and value is null then 'text'
        when not isfinite(value) then 'infinite'
        when value <= 0 and role in ('population', 'exchange_rate', 'parity', 'deflator') then 'positive'
    end as fault
    from placed
)
from judged where fault is not null;
