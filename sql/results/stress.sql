-- The tables that `wbc stress` adds. A row of each is described in `comments.toml`.
create or replace table stress (draws integer, noise double, seed bigint, timed_out integer);
create or replace table stress_hub (sample varchar, country varchar, member boolean, chance double);
create or replace table stress_parities (
    sample varchar, method varchar, country varchar, value double, low double, median double, high double
);
create or replace table stress_findings (
    sample varchar, statistic varchar, method varchar, year integer, value double, low double, median double,
    high double, period varchar
);
create or replace table stress_ranking (
    sample varchar, method varchar, rank integer, same_rank double, ahead_of_next double, whole_ranking double
);
create or replace table influence (
    sample varchar, country varchar, rank integer, outsiders_change integer, error_rate_change double,
    output_gap_change double, gini_change double, ranking_holds boolean
);
create or replace table stress_power (
    sample varchar, rival varchar, draws integer, outsiders integer, low double, median double, high double,
    as_good double
);
create or replace table stress_efficiency (
    sample varchar, efficiency double, hub_size integer, method varchar, error_rate double, error_magnitude double,
    output_gap double, gini double
);
