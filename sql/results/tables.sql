-- The tables that a run fills. A row of each is described in `comments.toml`.
create table run (
    format_version integer, package_version varchar, id varchar, simulated boolean, options varchar,
    input_checksums struct(file varchar, sha256 varchar)[], started timestamp,
    read_seconds double, analysis_seconds double, resumed_samples integer,
    lps bigint, lp_fallbacks bigint, lp_pivots bigint
);
create table notices (notice varchar);
create table samples (
    sample varchar, base varchar, countries integer, goods integer, goods_set varchar, spending_kept double,
    derivation varchar, currency varchar
);
create table countries (
    sample varchar, country varchar, name varchar, year integer, population double, exchange_rate double,
    expenditure double, coverage double, place varchar, period varchar, filled double
);
create table goods (sample varchar, good varchar, name varchar);
create table suspects (
    sample varchar, kind varchar, country varchar, good varchar, value double, expected double, "rows" bigint
);
create table consistency (
    sample varchar, tastes varchar, consistent boolean, efficiency double, hub_size integer,
    hub_size_limit integer, output_share double, population_share double, seed varchar, hub_timed_out boolean,
    joint_timed_out boolean, error_floor double
);
create table hub (sample varchar, tastes varchar, country varchar, member boolean);
create table cycles (
    sample varchar, tastes varchar, country varchar, countries varchar[], weights double[], money_pump double
);
create table outsiders (
    sample varchar, tastes varchar, country varchar, lower_bound double, upper_bound double,
    joint_upper_bound double, parity double
);
create table world (
    sample varchar, tastes varchar, method varchar, year integer, output double, gini double,
    output_low double, output_high double, period varchar
);
create table lorenz (
    sample varchar, tastes varchar, method varchar, year integer, country varchar, population_share double,
    expenditure_share double, period varchar
);
create table base_sensitivity (
    sample varchar, tastes varchar, base varchar, year integer, output_gap double, gini double, period varchar
);
create table living_standards (
    sample varchar, tastes varchar, country varchar, lower_bound double, upper_bound double, middle double,
    best_rank integer, worst_rank integer
);
create table reversals (sample varchar, tastes varchar, method varchar, pairs bigint, reversed bigint);
create table world_living_standard (
    sample varchar, tastes varchar, year integer, output_low double, output double, output_high double, gini double,
    period varchar
);
create table substitution_bounds (
    sample varchar, elasticity double, country varchar, lower_bound double, upper_bound double
);
create table substitution_world (
    sample varchar, elasticity double, year integer, output_low double, output_high double, period varchar
);
create table substitution_needed (sample varchar, country varchar, elasticity double);

-- What the input and the options meant, so that no sentence has to work it out from a code.
create schema internal;
create table internal.descriptions (sample varchar, places varchar);
create table internal.periods (sample varchar, period varchar, year integer, length varchar, number bigint);
create table internal.named (sample varchar, country varchar, "option" varchar);
create table internal.inferred (sentence varchar);
create table internal.left_out (
    sample varchar, kind varchar, code varchar, reason varchar, item varchar, name varchar, period varchar,
    cause varchar
);

-- What the views are made from. Of the figures for pairs only the bounds are stored, since the rest follow from two
-- baskets. They are kept as a list for each base and strip of partners, which is many times quicker to write than a row
-- for each pair.
create table internal.axes (
    sample varchar, countries varchar[], goods varchar[], lps bigint, lp_fallbacks bigint, lp_pivots bigint
);
create table internal.baskets (sample varchar, country varchar, prices double[], quantities double[], filled boolean[]);
create table internal.levels (sample varchar, method varchar, levels double[]);
create table internal.strips (sample varchar, start integer, partners varchar[]);
create table internal.bounds (
    sample varchar, tastes varchar, base varchar, position integer, start integer, lower double[],
    upper double[]
);
create table internal.rises (sample varchar, tastes varchar, base varchar, rise double);
create table internal.improvements (
    sample varchar, tastes varchar, side varchar, bin integer, pairs bigint, removed double
);
create table internal.tallies (
    sample varchar, tastes varchar, method varchar, in_hub boolean, pairs bigint, above bigint, below bigint,
    excess double
);
create table internal.parities (
    sample varchar, tastes varchar, method varchar, country varchar, parity double, lower_bound double,
    upper_bound double, real_expenditure double
);
create table internal.period_tallies (
    sample varchar, tastes varchar, method varchar, period varchar, pairs bigint, above bigint, below bigint,
    excess double
);
create table internal.greedy_limits (sample varchar, tastes varchar, most integer);
create table internal.revealed (sample varchar, tastes varchar, better varchar, above bit);
