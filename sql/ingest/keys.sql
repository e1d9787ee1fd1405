-- A row is a country's or a good's code in capitals, with its number, its usual spelling and its name.
-- Goods that could be asked for and that the input lacks have a number too.
create table spellings as
with seen as (
    select
        kind, coalesce(target, key) as key, code, name, target is not null as aliased,
        kind = 'country' and role in ('parity', 'deflator') as beside_data, sum(times) as times
    from mentions left join aliases using (kind, key)
    group by all
    union all select distinct kind, upper(code), code, null, false, false, 0 from set_aside
    union all select 'good', good, null, null, true, true, 0 from partitions
    union all select 'good', upper(unnest($listed::varchar[])), null, null, true, true, 0
)
select
    kind, key, (row_number() over (order by kind, key))::integer as id,
    first(
        case when kind = 'country' and length(code) <= 3 then upper(code) else code end
        order by aliased, beside_data, times desc, code
    ) as code,
    first(name order by aliased, times desc, name) filter (name is not null) as name
from seen
group by kind, key;

-- A row is a code as some file writes it, in capitals, with the number of what it stands for.
create view numbered as
select kind, key, id from spellings anti join aliases using (kind, key)
union all
select a.kind, a.key, id from aliases as a join spellings as s on a.kind = s.kind and target = s.key;

-- A row is a good. Its code is the ICP's only in a publisher's table, or in a column that as a whole has their form.
create table good_keys as
with columns_of_icp as (
    select list(distinct key) as keys
    from mentions join sources using (source)
    where kind = 'good' and role in ('price', 'amount')
    group by source, own
    having not own or count(distinct key) filter (is_classified(key)) > 0.75 * count(distinct key)
)
select
    id as good, key, code, name,
    is_icp(key) and (code is null or key in (select unnest(keys) from columns_of_icp)) as icp
from spellings
where kind = 'good';

-- A row is a country, with the reason why it is no part of any sample, if it is not.
create table country_keys as
select id as country, key, code, name, false as unwanted, null::varchar as aside from spellings where kind = 'country';

-- A row is a location, and a row of the next a meaning, with the numbers of its country and good.
create table located as
select location, id as country, currency
from locations left join numbered on kind = 'country' and key = upper(country);

create type label_name as enum (select label from measures order by label);
create type measure_name as enum (select distinct measure from measures order by measure);
create table meant as
select
    meaning, source, position, c.id as country, g.id as good, label::label_name as label,
    measure::measure_name as measure, role(measure) as role, scale, of_country, decimal_comma, has_signs, good_unit
from meanings
join notation using (source)
left join numbered as c on c.kind = 'country' and c.key = upper(country)
left join numbered as g on g.kind = 'good' and g.key = upper(good);

-- A row is a country or a good, and a table that has cells for it in some role.
create table roles as
select kind, id, source, role, bool_or(filled > 0) as filled
from mentions join numbered using (kind, key) group by all;

-- A measure that no file has is a constant null, so that it costs nothing in the views.
create type measure_read as enum (select measure from meanings union select 'none');
create macro if_read(name, figure) as case when list_contains(enum_range(null::measure_read), name) then figure end;
create macro value_of(name, measure, value) as if_read(name, min(case when measure = name then value end));
