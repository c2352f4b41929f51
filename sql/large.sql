\pset format unaligned
\pset tuples_only on

-- Past 64 conditions that copy a value, a call takes over; every route still gives the rows of the short filter
CREATE FUNCTION padded(filter text, kind text) RETURNS text
RETURN jsonb_build_object('filterql', 1, 'where', jsonb_build_object(kind, jsonb_build_array(filterql_parse(filter)::jsonb -> 'where') || (
	SELECT jsonb_agg(CASE kind WHEN 'or' THEN test ELSE jsonb_build_object('not', test) END)
	FROM generate_series(1, 70) i, jsonb_build_object('field', 'code', 'op', 'contains', 'values', ARRAY['z' || i]) test)))::text;

SELECT short, short = on_rows('parts', padded(filter, 'or')), short = on_rows('parts', padded(filter, 'and'))
FROM unnest(ARRAY['state:new', 'qty{null:true}', 'name{empty:true}', 'filter[tags][exists]=no', 'tags:all:["STEEL","zinc"]',
	'filter[made]=2024-03-10', 'filter[qty][neq_or_null]=5..20', 'spec.size.mm:gt:8;qty:gt:1', 'name{iregex:"^w"}',
	kix('tags', 'NE', '"steel"'), kix('name', 'CONTAINS', '"$code"'), kix('made', 'LT', '"-1d"', '{"Type": "DATETIME"}'),
	tape('tags', 'multi_category', 'equal', '["steel"]'), 'filter[searchText]=wire']) filter, on_rows('parts', filter) short;

-- The first conditions of an AND stay plain, for indexes
SELECT condition ~ '^\(id = 1 AND .* AND public.filterql_match_row\(ROW\(code\)' FROM filterql_to_sql(padded('id:1', 'and'), target => 'parts') condition;

-- So does an OR of equalities, which is a list
SELECT filterql_to_sql('state[' || string_agg(format('{eq:"S%s"}', i), ',') || ']', target => 'parts') =
	'lower(state) IN (' || string_agg(format('''s%s''', i), ', ') || ')' FROM generate_series(1, 100) i;

-- Values in a btree are short, so 512 tests on them stay plain, also through a view
CREATE TABLE words AS SELECT 1 AS id, 'a' AS plain, 'a' AS indexed;
CREATE INDEX ON words (lower(indexed) text_pattern_ops);
CREATE VIEW shown AS SELECT w.*, w.plain || 'b' AS computed FROM words w JOIN parts USING (id);
SELECT string_agg(format('%s %s', field, count), ', ' ORDER BY field) FROM unnest('{words,shown}'::regclass[]) target, unnest('{plain,indexed}'::text[]) field,
	LATERAL (SELECT max(count) FROM unnest('{64,65,512,513}'::int[]) count
		WHERE filterql_to_sql(field || '[' || repeat('{start:"z"},', count) || ']', target => target) !~ 'filterql_match_row') m(count)
GROUP BY target;

-- Each use of a view's expression counts as a copy
SELECT count, filterql_to_sql('computed[' || repeat('{gt:"z"},', count) || ']', '{"case_sensitive": true}', target => 'shown') ~ 'filterql_match_row'
FROM unnest('{64,65}'::int[]) count;

-- But not one that takes no memory, or is only passed on; and a btree serves no substring
CREATE VIEW passed AS WITH c AS (SELECT id + 1 AS n, plain, length(plain) AS size, indexed FROM words) SELECT * FROM c;
SELECT field, filterql_to_sql(field || '[' || repeat(test || ',', 65) || ']', '{"case_sensitive": true}', target => 'passed') ~ 'filterql_match_row'
FROM (VALUES ('n', '{gt:1}'), ('plain', '{gt:"z"}'), ('indexed', '{start:"z"}'), ('indexed', '{contain:"z"}'), ('size', '{gt:1}')) c(field, test);
DROP VIEW shown, passed;
DROP TABLE words;

-- Call sites share a large filter, but not if their columns differ
SELECT 'code[' || repeat('{contain:"#"},', 70) || '{lt:"A"},{gt:"y"}]' AS filter \gset
SELECT 1 FROM (VALUES ('a' COLLATE "C"), ('b')) t(code) WHERE filterql_match(t, :'filter', '{"case_sensitive": true}')
UNION ALL SELECT 2 FROM (VALUES ('a' COLLATE "en-x-icu"), ('b')) t(code) WHERE filterql_match(t, :'filter', '{"case_sensitive": true}')
UNION ALL SELECT 3 FROM (VALUES ('z' COLLATE "C"), ('b')) t(code) WHERE filterql_match(t, :'filter', '{"case_sensitive": true}');

-- Binding can make a filter deeper, longer and larger than one call may take
CREATE FUNCTION nested(depth int) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	test jsonb := '{"field": "name", "op": "contains", "values": ["nut"], "holds": "some_fail_or_null", "case": "insensitive"}';
	node jsonb := test;
BEGIN
	FOR i IN 1..depth LOOP
		node := jsonb_build_object(CASE i % 2 WHEN 0 THEN 'or' ELSE 'and' END, jsonb_build_array(test, test, node));
	END LOOP;
	RETURN jsonb_build_object('filterql', 1, 'where', node);
END $$;
SELECT on_rows('parts', nested(64)::text) = '{1,3,4,5,6,7}';
SELECT outcome('parts', format('filterql_to_sql(%L, target => ''parts'')', '{"OR": [' ||
	repeat('{"Field": "name", "Operator": "NE", "Value": "wing nut"}, {"Field": "code", "Operator": "CONTAINS", "Value": "z"},', 4000) ||
	'{"Field": "id", "Operator": "EQ", "Value": 0}]}'), true) = '{1,3,4,5,6,7}';
SELECT count(*) = 1 FROM parts t WHERE filterql_match(t, 'filter[searchQuery]=' ||
	repeat('allText like ' || repeat('x', 40000) || ' or ', 70) || 'allText like nut');

-- More patterns than the server keeps compiled
SELECT on_rows('parts', filter) = '{2,7}', regexp_count(filterql_to_sql(filter, target => 'parts'), 'filterql_regex') = 25
FROM (SELECT 'name[' || string_agg(format('{iregex:"z%s"},', i), '') || '{iregex:"^w"}]' FROM generate_series(1, 40) i) f(filter);

-- A long name is not folded for each of its steps and each column or allowed field
SELECT format('CREATE TABLE accented (%s)', string_agg(format('"é%s" int', i), ', ')) FROM generate_series(1, 1000) i
\set ECHO none
\gexec
\set ECHO all
SET statement_timeout = '1min';
SELECT try(format('SELECT filterql_to_sql(%L, %L, target => ''accented'')', v2(test(fld(repeat(repeat('É', 25000) || '.', 60) || '0'), 'eq', '1', more)), options))
	LIKE '42703: field "ÉÉÉ%'
FROM (VALUES ('{}'), (jsonb_build_object('fields', ARRAY(SELECT 'é' || i FROM generate_series(1, 1000) i)))) o (options),
	unnest(ARRAY['{}', '{"stepwise": true}']::jsonb[]) more;
RESET statement_timeout;
DROP TABLE accented;

DROP FUNCTION padded, nested;
