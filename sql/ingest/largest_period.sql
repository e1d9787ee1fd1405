-- The one row holds the most countries, and the most goods, that a table has in one period.
with sizes as (
    select count(distinct upper(coalesce(l.country, m.country))) as countries, count(distinct upper(good)) as goods
    from facts as f join locations as l using (location) join meanings as m using (meaning)
    where l.source = ?
    group by f.stamp
)
select coalesce(max(countries), 0), coalesce(max(goods), 0) from sizes
