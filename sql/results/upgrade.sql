-- What format 3 stores, read from the codes, reasons and notices of rows that were copied from format 1 or 2.
update countries
set place = if(sample = 'pooled', regexp_replace(country, ':\d+$', ''), country), period = year, filled = 0;

update world set period = year;
update lorenz set period = year;
update base_sensitivity set period = year;
update world_living_standard set period = year;

update internal.baskets set filled = list_resize([]::boolean[], len(prices), false);

insert into internal.periods
select distinct sample, period, year, case when year >= 1000 then 'year' when year < 1000 then 'period' end, year
from countries;

update internal.left_out
set
    item = if(sample = 'pooled', regexp_replace(code, ':\d+$', ''), code),
    period = if(sample = 'pooled', regexp_extract(code, '\d+$'), nullif(sample, 'all')),
    cause = case
        when reason like 'an aggregate%' then 'aggregate'
        when reason like '%--%' then 'request'
        when reason = 'no data for these goods' then 'empty'
        else 'data'
    end;

-- Only what was kept in some other year has a name.
update internal.left_out as l
set name = coalesce(
    (select max(name) from countries where l.kind = 'country' and place = l.item),
    (select max(name) from goods where l.kind = 'good' and good = l.item),
    item
);

-- The notice may be about some years only. They are those in which every exchange rate was set to 1.
update samples
set currency = (
    select min(if(unit = 'EUR', 'euros', if(unit = 'USD', 'US dollars', unit)))
    from (select regexp_extract(notice, 'everything is in (US dollars|[A-Z]{3})\b', 1) as unit from notices)
    where unit <> ''
    having count(distinct unit) = 1
)
where sample in (select sample from countries group by sample having bool_and(exchange_rate is not distinct from 1));
