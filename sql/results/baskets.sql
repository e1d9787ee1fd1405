-- A row is one country's price, or its quantity per head, of one good.
create view prices as
select sample, country, unnest(goods) as good, unnest(prices) as price
from internal.baskets join internal.axes using (sample);

create view quantities as
select sample, country, unnest(goods) as good, unnest(quantities) as quantity
from internal.baskets join internal.axes using (sample);
