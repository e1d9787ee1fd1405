-- A row says what a column's values are, on the rows of a series that a chunk is the first to have.
insert into meanings by name
-- A series may be written `1101000:FOOD`, or `1,101,000` by a spreadsheet.
with cleaned as (
    select
        series, written,
        case
            when is_icp(written[:7]) and regexp_matches(written, '^\d{7} ?:') then written[:7]
            when regexp_full_match(written, '\d([,. ]\d{3}){2}') and is_icp(regexp_replace(written, '\D', '', 'g'))
                then regexp_replace(written, '\D', '', 'g')
            else written
        end as good,
        coalesce(tidied(raw_good_name), nullif(regexp_extract(written, '^\d{7} ?:.*'), '')) as good_name,
        upper(tidied(raw_measure)) as label, label_in(raw_unit) as good_unit
    from (select *, item(raw_good, raw_group) as written from new_series)
),

headed as (
    select
        source, series, position, stamp, country, name, scale, good_unit,
        coalesce(s.good, c.good) as good, coalesce(s.good_name, c.good_name) as good_name,
        case upper(coalesce(s.good, c.good))
            when 'SP.POP.TOTL.ICP' then 'POP'
            when 'SP.POP.TOTL' then 'POP'
            when 'SP.EXCHG.RATE.ICP' then 'EXR'
            when 'PA.NUS.FCRF' then 'EXR'
            when 'SP.POP.TOTL.ICP.ZS' then 'ZS'
            else coalesce(s.label, upper(c.measure))
        end as label
    from cleaned as s, value_columns as c
    where source = $source
)

select
    source, series, position, stamp, country, name, m.label, measure, h.scale * m.scale as scale,
    measure in ('population', 'exchange_rate') as of_country, h.good is not null as has_good, good_unit,
    case when not of_country then h.good end as good, case when not of_country then h.good_name end as good_name
from headed as h join measures as m on upper(m.label) = h.label
