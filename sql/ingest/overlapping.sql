-- A row is two chosen goods that share spending in the ICP's hierarchy, where zeros mark a code's level.
with numbered as (
    select period, key, try_cast(key as integer) as low from chosen where icp and present
),

ranges as (
    select period, key, low, low - 1 + list_max(
        list_filter([1, 10, 100, 1000, 100000, 1000000], lambda span: low % span = 0)) as high
    from numbered
    where low < 9000000
    union all
    select period, key, sums.low, high from sums join numbered using (key)
)

select a.period, a.key as wider, b.key as narrower
from ranges as a join ranges as b on a.period = b.period and a.key <> b.key and a.low <= b.high and b.low <= a.high
order by a.high - a.low desc, wider, narrower
