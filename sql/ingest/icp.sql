-- What is known beforehand about the International Comparison Program's codes.

-- A row is a measure, under its World Bank code or its tidy name. CN, CD and PP.CD are in billions.
create table measures (label varchar, measure varchar, scale double);
insert into measures values
    ('PPPGlob', 'price', 1), ('ppp', 'price', 1),
    ('CN', 'expenditure', 1e9), ('CD', 'dollars', 1e9), ('PP.CD', 'real_dollars', 1e9),
    ('PCAP.CD', 'dollars_per_capita', 1), ('PCAP.PP', 'real_dollars_per_capita', 1),
    ('EXR', 'exchange_rate', 1), ('POP', 'population', 1);
insert into measures
select name, name, 1
from unnest([
    'price', 'expenditure', 'quantity', 'expenditure_per_capita', 'quantity_per_capita',
    'population', 'exchange_rate', 'implied_population', 'implied_exchange_rate',
    'aggregate', 'aggregate_per_capita', 'official_ppp', 'parity', 'deflator'
]) as names (name);

-- What a measure is needed for.
create macro role(measure) as case
    when measure in ('price', 'parity', 'deflator') then measure
    when measure in ('aggregate', 'aggregate_per_capita', 'official_ppp') then 'aggregate'
    when measure in ('population', 'implied_population') then 'population'
    when measure in ('exchange_rate', 'implied_exchange_rate') then 'exchange_rate'
    else 'amount'
end;

-- Which of the three figures of a purchase a measure is, if any.
create macro side(measure) as case
    when measure = 'price' then 'price'
    when measure in ('expenditure', 'expenditure_per_capita') then 'money'
    when measure in ('quantity', 'quantity_per_capita') then 'volume'
end;

create macro is_money(label) as label::varchar in ('price', 'expenditure', 'expenditure_per_capita');

create macro is_icp(good) as regexp_full_match(good, '(1[0-6]|9[0-2])\d{5}');

-- The classification's own form: a main aggregate, a category, and up to three finer levels, with zeros after the last.
create macro is_classified(good) as regexp_full_match(
    good, '1[0-6]00000|1[1-6](0[1-9]|1[0-3])(000|[1-9]00|[1-9]{2}0|[1-9]{3})|9[0-2]\d0000'
);

-- A row is a good of one of the two public partitions of actual individual consumption.
create table partitions as
with shared as (
    select unnest([
        '1102000', '1103000', '9060000', '1105000', '9080000', '1107000', '1108000', '9110000', '9120000',
        '1111000', '9140000'
    ]) as good
)
select 'icp-12' as goods_set, good from shared
union all select 'icp-12', '1101000'
union all select 'icp-21', good from shared
union all select 'icp-21', code::varchar from range(1101110, 1101201, 10) as food (code);

-- A row is a range of the hierarchy's codes that a series outside the hierarchy adds up.
create table sums (key varchar, low integer, high integer);
insert into sums values
    ('9020000', 1100000, 1399999), ('9100000', 1100000, 1299999), ('9250000', 1100000, 1599999),
    ('9270000', 1300000, 1499999), ('9280000', 1100000, 1499999),
    ('9260000', 1100000, 1104099), ('9260000', 1104300, 1299999),
    ('9060000', 1104000, 1104999), ('9060000', 1201000, 1201999), ('9060000', 1301000, 1301999),
    ('9130000', 1104100, 1104299), ('9130000', 1201000, 1201999), ('9130000', 1301000, 1301999),
    ('9080000', 1106000, 1106999), ('9080000', 1202000, 1202999), ('9080000', 1302000, 1302999),
    ('9110000', 1109000, 1109999), ('9110000', 1203000, 1203999), ('9110000', 1303000, 1303999),
    ('9120000', 1110000, 1110999), ('9120000', 1204000, 1204999), ('9120000', 1304000, 1304999),
    ('9140000', 1112000, 1112999), ('9140000', 1205000, 1205999), ('9140000', 1305000, 1305999);
