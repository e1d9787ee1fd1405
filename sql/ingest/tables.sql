-- The raw tables, which hold cells as the files gave them, and the macros that clean a cell.

-- A row is a table that was read. `dated` says that it has a column of years.
create table sources (source integer, place varchar, unit varchar, delimiter varchar, dated boolean);

-- A row is a column of values, with whatever its header says of them.
create table value_columns (
    source integer, position integer, header varchar, measure varchar, year varchar, country varchar,
    name varchar, good varchar, good_name varchar, scale double
);

-- A row is a year and a country, as some of a table's rows write them.
create table locations (
    location integer, source integer, year integer, bad_year varchar, country varchar, name varchar
);

-- A row says what a column's values are, on the rows of one series. Populations and rates have no good.
create sequence meaning_numbers;
create table meanings (
    meaning integer default nextval('meaning_numbers'), source integer, series integer, position integer,
    year integer, country varchar, name varchar, good varchar, good_name varchar,
    label varchar, measure varchar, scale double, of_country boolean, has_good boolean
);

-- A row is one value. A cell that is plainly a number has `stored`; any other has `text`, unless it is missing.
create table facts ("row" integer, year integer, location integer, meaning integer, stored double, text varchar);

-- A row is a country or a good that its publisher's layout leaves out, in one year or in all.
create table set_aside (year integer, kind varchar, code varchar, reason varchar);

-- A row is a code, in capitals, that one file writes for what another calls `target`.
create table aliases (kind varchar, key varchar, target varchar);

-- A row is a good that must be left out of every year, so that pooled years have the same goods.
create table banned (key varchar, reason varchar);

-- Without the mark of a stored number, invisible characters and stray spaces.
create macro tidied(cell) as
    case when regexp_full_match(cell, '[!-~]+( [!-~]+)*') then cell else
        nullif(trim(regexp_replace(
            regexp_replace(nfc_normalize(cell), '[\x01\x{feff}\x{200b}]', '', 'g'), '[\s\pZ]+', ' ', 'g')), '')
    end;

-- A code, which a spreadsheet may have turned into a number.
create macro code(cell) as regexp_replace(tidied(cell), '^([1-9]\d*|0)\.0+$', '\1');

create macro is_missing(text) as
    text is null
    or lower(text) in ('..', '...', '…', '.', ':', 'na', 'n/a', 'n.a.', '#n/a', 'nan', 'null', 'none', '\n');

-- Whether text is a number, given its decimal and its thousands separator. Groups of two are India's.
create macro is_number(text, point, comma) as regexp_full_match(
    text,
    '[+-]?((\d+|[1-9]\d{0,2}((' || comma || '\d{2,3})*' || comma || '\d{3}|([ ''’]\d{3})+))(' || point || '\d*)?|'
    || point || '\d+)([eE][+-]?\d+)?'
);

-- The first few of a list, in words.
create macro some_of(items) as
    array_to_string(items[:3], ', ') || case when len(items) > 3 then ' and ' || len(items) - 3 || ' more' else '' end;

create macro known(value) as (value is not null)::integer;

-- A value, if it is positive and finite.
create macro valid(value) as case when value > 0 and isfinite(value) then value end;

create macro is_extreme(price, spending) as
    price not between 1e-100 and 1e100 or spending <> 0 and spending not between 1e-100 and 1e100;
