-- The one row lists the measures from which the kept countries' figures came.
with kept as (
    from economies where country in (select country from basket)
)
select
    (select list(distinct price_from order by price_from) from basket) as prices,
    (select list(distinct spending_from order by spending_from) from basket) as spending,
    (select list_sort(list_distinct(list(population_from))) from kept) as population,
    (select list_sort(list_distinct(list(rate_from))) from kept) as rates
