\pset format unaligned
\pset tuples_only on

BEGIN;
CREATE EXTENSION IF NOT EXISTS citext;
CREATE COLLATION loose (provider = icu, locale = 'und-u-ks-level1', deterministic = false);
CREATE COLLATION unaccented (provider = icu, locale = 'und-u-kc-ks-level1', deterministic = false);
CREATE DOMAIN address AS citext;
CREATE TABLE people (
	id int PRIMARY KEY, email citext, old address COLLATE "C", others citext[],
	name text COLLATE loose, names text[] COLLATE loose, town varchar COLLATE unaccented
);
INSERT INTO people VALUES
	(1, 'Pat@example.org', 'ÖL', '{Pat@example.org}', 'Renée', '{Renée}', 'Málaga'),
	(2, 'kim@example.org', 'x', '{}', 'renee', '{renee,x}', 'malaga'),
	(3, NULL, NULL, NULL, 'Zoe', NULL, NULL);
CREATE INDEX by_email ON people (email);
CREATE INDEX by_others ON people USING gin (others);
CREATE INDEX by_name ON people (name);
SET LOCAL enable_seqscan = off;
SET LOCAL jit = off;

-- Every route gives the rows of a condition by hand, and both the call and the SQL use the index, if one is named
CREATE FUNCTION as_by_hand(filter text, by_hand text, index text DEFAULT '', options jsonb DEFAULT '{}') RETURNS text
LANGUAGE plpgsql AS $$
DECLARE
	condition text;
	plan json;
BEGIN
	FOREACH condition IN ARRAY ARRAY[format('filterql_match(t, %L, %L)', filter, options), filterql_to_sql(filter, options, target => 'people')] LOOP
		EXECUTE 'EXPLAIN (FORMAT JSON) SELECT FROM people t WHERE ' || condition INTO plan;
		IF index <> '' AND plan::text !~ (index || '.*Index Cond": "[^"]*[=<>&]') THEN
			RETURN 'NO INDEX for ' || condition;
		END IF;
	END LOOP;
	RETURN (SELECT CASE ours WHEN theirs THEN ours ELSE format('DIFFER: %s, by hand %s', ours, theirs) END
		FROM on_rows('people', filter, options) ours, outcome('people', by_hand) theirs);
END $$;

-- citext ignores case in every dialect
SELECT as_by_hand('filter[email]=pat@example.org', $$email = 'pat@example.org'$$, 'by_email');
SELECT as_by_hand('filter[email][neq]=pat@example.org', $$email <> 'pat@example.org'$$);
SELECT as_by_hand('filter[searchQuery]=email in (PAT@example.org, x)', $$email IN ('PAT@example.org', 'x')$$, 'by_email');
SELECT as_by_hand('filter[email][contains]=AT@&filter[email][starts_with]=pAT', $$email LIKE 'pAT@%'$$);
SELECT as_by_hand('filter[others]=pat@example.org', $$others && '{pat@example.org}'$$, 'by_others');
SELECT as_by_hand('filter[old]=öl', $$old = 'öl'$$);
SELECT try('SELECT count(*) FROM people WHERE ' || filterql_to_sql('filter[email]=pat@example.org')) = '1';
SELECT filterql_page('people', 'cursor_start=P', '{"key": "email"}') -> 'total' = '1';

-- unless the application or the operator says otherwise
SELECT as_by_hand('email:pat@example.org', 'false', 'by_email', '{"case_sensitive": true}');
SELECT as_by_hand('email:Pat@example.org', 'id = 1', 'by_email', '{"fields": {"email": {"case_sensitive": true}}}');
SELECT filterql_match(r, 'v{lt:"B"}', '{"case_sensitive": true}') FROM (SELECT 'a'::citext COLLATE "en-x-icu" AS v) r;
SELECT as_by_hand('email{regex:"^pat"}', 'false');

-- A nondeterministic collation decides equality and order
SELECT as_by_hand('filter[name]=renee', $$name = 'renee'$$, 'by_name');
SELECT as_by_hand('name:renee', $$name = 'renee'$$, 'by_name');
SELECT as_by_hand('filter[name]=renee', $$name = 'renee'$$, 'by_name', '{"case_sensitive": false}');
SELECT as_by_hand('name{nin:["RENEE","x"]}', $$name NOT IN ('RENEE', 'x')$$);
SELECT as_by_hand('name{gt:"RENEE"}', $$name > 'RENEE'$$, 'by_name');
SELECT as_by_hand('names:all:["RENEE"]', $$names @> '{RENEE}'$$);
SELECT as_by_hand(kix('names', 'EQ', '"$name"'), $$name = ANY (names)$$);
SELECT as_by_hand('filter[name]=renee', 'id = 2', 'by_name', '{"case_sensitive": true}');

-- One that heeds case leaves that to the dialect, and patterns go by the database's collation
SELECT as_by_hand('filter[town]=Malaga', $$town = 'Malaga'$$);
SELECT as_by_hand('town:MALAGA', 'id IN (1, 2)');
SELECT as_by_hand('name{start:"RENE"}', 'id = 2');

-- "char" and name are text too, but are not stored as it is
CREATE TABLE terse AS SELECT id, k::"char" AS k, ARRAY[k::"char"] AS ks, k::name AS n, k::name COLLATE loose AS l
FROM (VALUES (1, 'r'), (2, 'v'), (3, 'R')) v(id, k);
SELECT field, array_agg(on_rows('terse', field || test, '{"case_sensitive": true}')) = '{"{1}","{2,3}","{1,2}"}',
	array_agg(on_rows('terse', field || test)) = '{"{1,3}","{2}","{1,2,3}"}'
FROM unnest('{k,ks,n,l}'::text[]) field, unnest(ARRAY['{eq:"r"}', '{neq:"r"}', '{in:["r","v"]}']) test GROUP BY 1 ORDER BY 1;

-- A cursor follows the key's own order
SELECT filterql_page('terse', 'cursor_start=r', '{"key": "k"}') -> 'total' = '2',
	filterql_page('people', 'cursor_start=Malaga', '{"key": "town"}') -> 'total' = '1';

-- The server finds no operator in a temporary schema, so one there changes nothing
CREATE ROLE regress_filterql_clerk;
GRANT SELECT ON people TO regress_filterql_clerk;
SET LOCAL ROLE regress_filterql_clerk;
CREATE OPERATOR pg_temp.= (LEFTARG = int, RIGHTARG = int, FUNCTION = int4eq);
SELECT outcome('people', filterql_to_sql('filter[email]=pat@example.org')) = '{1}';

-- A role needs no right to citext's schema
RESET ROLE;
CREATE SCHEMA closed;
ALTER EXTENSION citext SET SCHEMA closed;
SET LOCAL ROLE regress_filterql_clerk;
SELECT on_rows('people', filter) = '{1}', on_rows('people', filter, '{"case_sensitive": true}') = '{}'
FROM unnest(ARRAY['filter[email]=pat@example.org', 'email{in:["pat@example.org","x"]}', 'filter[others]=pat@example.org']) filter;
ROLLBACK;
