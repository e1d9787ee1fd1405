-- The raw tables, which hold cells as the files gave them, and the macros that clean a cell.

-- A row is a table that was read. `own` says that it is the user's, and not in a publisher's layout.
create table sources (source integer, place varchar, unit varchar, delimiter varchar, own boolean);

-- A row is a column of values, with whatever its header says of them.
create table value_columns (
    source integer, position integer, header varchar, measure varchar, stamp integer, country varchar,
    name varchar, good varchar, good_name varchar, scale double
);

-- A row is a period as one table writes it. Stamp 0 stands for none. Once every table is read, `period` is the
-- number of the data's period that it names, and `applies` has each of those in which its values count.
create table stamps (stamp integer, readable boolean, period integer);
insert into stamps values (0, true, null);
create table applies (stamp integer, period integer);

-- A row is a country, as some of a table's rows write it.
create table locations (location integer, source integer, country varchar, name varchar, currency varchar);

-- A row says what a column's values are, on the rows of one series. Populations and rates have no good.
create sequence meaning_numbers;
create table meanings (
    meaning integer default nextval('meaning_numbers'), source integer, series integer, position integer,
    stamp integer, country varchar, name varchar, good varchar, good_name varchar,
    label varchar, measure varchar, scale double, of_country boolean, has_good boolean, good_unit varchar
);

-- A row is one value. A cell that is plainly a number has `stored`; any other has `text`, unless it is missing.
create table facts ("row" integer, stamp integer, location integer, meaning integer, stored double, text varchar);

-- A row is a country or a good that its publisher's layout leaves out, in one period or in all.
create table set_aside (period integer, kind varchar, code varchar, reason varchar);

-- A row says that a table puts an item into a group. A group's own spending is that of an item which `is_total`.
create table members (source integer, good varchar, "group" varchar, is_total boolean);

-- A row is a code, in capitals, that one file writes for what another calls `target`.
create table aliases (kind varchar, key varchar, target varchar);

-- Without the mark of a stored number, invisible characters and stray spaces.
create macro tidied(cell) as
    case when regexp_full_match(cell, '[!-~]+( [!-~]+)*') then cell else
        nullif(trim(regexp_replace(
            regexp_replace(nfc_normalize(cell), '[\x01\x{feff}\x{200b}]', '', 'g'), '[\s\pZ]+', ' ', 'g')), '')
    end;

-- A code, which a spreadsheet may have turned into a number.
create macro code(cell) as regexp_replace(tidied(cell), '^([1-9]\d*|0)\.0+$', '\1');

-- A row that has a group and no item is about the whole group.
create macro item(good, "group") as coalesce(code(good), 'the group ' || code("group"));

create macro is_missing(text) as
    text is null
    or lower(text) in ('..', '...', '…', '.', ':', 'na', 'n/a', 'n.a.', '#n/a', 'nan', 'null', 'none', '\n');

create macro label_in(cell) as case when not is_missing(tidied(cell)) then tidied(cell) end;

-- The sign or the code of a currency before or after a number, as in `1,98 €` or `-$5`. A cent's sign is none.
create macro sign_pattern() as
    '([A-Z]{0,2}\$|[€£¥₹₩₪₺₽₴₦₫₱฿]|zł|Kč|Ft|kr\.?|kn|lei|лв\.?|'
    || 'EUR|USD|GBP|CHF|JPY|CNY|INR|PLN|CZK|HUF|SEK|DKK|NOK|ISK|HRK|RON|BGN|CAD|AUD)';
create macro sign_in(text) as nullif(
    regexp_extract(text, '^[-+]? ?' || sign_pattern() || ' ?[-+.,\d]', 1)
        || regexp_extract(text, '\d ?' || sign_pattern() || '$', 1),
    ''
);
create macro without_sign(text) as
    regexp_replace(text, '^([-+]?) ?' || sign_pattern() || ' ?| ?' || sign_pattern() || '$', '\1');

-- Whether text is a number, given its decimal and its thousands separator. Groups of two are India's.
create macro is_number(text, point, comma) as regexp_full_match(
    text,
    '[+-]?((\d+|[1-9]\d{0,2}((' || comma || '\d{2,3})*' || comma || '\d{3}|([ ''’]\d{3})+))(' || point || '\d*)?|'
    || point || '\d+)([eE][+-]?\d+)?'
);

create macro known(value) as (value is not null)::integer;

-- A value, if it is positive and finite.
create macro valid(value) as case when value > 0 and isfinite(value) then value end;
