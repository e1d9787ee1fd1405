-- The raw tables, which hold cells as the files gave them, and the macros that clean a cell.

-- A row is a table that was read, with the positions of the columns that say what its rows are about.
create table sources (
    source integer, place varchar, layout varchar, unit varchar, delimiter varchar,
    year_at integer, country_at integer, name_at integer, good_at integer, good_name_at integer,
    measure_at integer
);

-- A row is a column of values, with whatever its header says of them.
create table value_columns (
    source integer, position integer, header varchar, measure varchar, year varchar, country varchar,
    name varchar, good varchar, good_name varchar, scale double
);

-- A row is one value. A cell that its file stored as a number has `stored`; any other has `text`.
create table facts (
    source integer, "row" integer, position integer, year integer, bad_year varchar,
    country varchar, name varchar, good varchar, good_name varchar,
    label varchar, measure varchar, scale double, stored double, text varchar
);

-- A row is a good that must be left out of every year, so that pooled years have the same goods.
create table banned (good varchar, reason varchar);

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
