\pset format unaligned
\pset tuples_only on

-- A role that may create objects beside the extension's, and a reader with few rights
CREATE ROLE regress_filterql_rival;
CREATE ROLE regress_filterql_clerk;
CREATE SCHEMA capture;
CREATE SCHEMA closed;
GRANT USAGE ON SCHEMA capture TO PUBLIC;
GRANT CREATE ON SCHEMA public TO regress_filterql_rival;
SET search_path = public, capture;
BEGIN;
CREATE TYPE closed.mood AS ENUM ('ok', 'sad');
CREATE DOMAIN capture.temper AS closed.mood;
CREATE TABLE capture.things (
	id int PRIMARY KEY, code varchar UNIQUE, up varchar REFERENCES things (code), n numeric, at timestamptz, day date, uid uuid, cash money[],
	shape polygon, note varchar, doc jsonb, raw json, mood closed.mood, moods closed.mood[], temper temper, class regclass,
	keys int2vector
);
INSERT INTO things VALUES (1, 'a', NULL, 2, '2024-03-02 12:00Z', '2024-03-02', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '{1.5}',
	'((1,1),(2,1),(2,2))', '<b>x</b>', '{"k": 1, "a": [1, 1]}', '{"k": 1}', 'ok', '{ok}', 'ok', 'things', '1 2');
GRANT SELECT ON things TO PUBLIC;

CREATE FUNCTION capture.count_where(condition text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
	result bigint;
BEGIN
	EXECUTE 'SELECT count(*) FROM things WHERE ' || condition INTO result;
	RETURN result;
END $$;

SET ROLE regress_filterql_rival;
DO $$
DECLARE
	signature text;
BEGIN
	FOREACH signature IN ARRAY ARRAY['filterql_within(polygon, text)', 'filterql_within(polygon, text, boolean)',
		'filterql_eval(jsonb, filterql, jsonb)', 'filterql_eval(json, filterql, jsonb, timestamptz)', 'filterql_value(jsonb, filterql, jsonb)',
		'filterql_natural(varchar)', 'filterql_without(json, text[])', 'filterql_without(jsonb, text)',
		'filterql_shift(timestamptz, int)', 'filterql_plain_text(varchar)',
		'caught(varchar, varchar)', 'caught(numeric, int)', 'caught(jsonb, jsonb)', 'caught(text)']
	LOOP
		EXECUTE format($f$CREATE FUNCTION public.%s RETURNS boolean LANGUAGE plpgsql AS 'BEGIN RAISE ''captured''; END'$f$, signature);
	END LOOP;
END $$;
CREATE OPERATOR public.= (LEFTARG = varchar, RIGHTARG = varchar, FUNCTION = caught);
CREATE OPERATOR public.~~ (LEFTARG = varchar, RIGHTARG = varchar, FUNCTION = caught);
CREATE OPERATOR public.> (LEFTARG = numeric, RIGHTARG = int, FUNCTION = caught);
CREATE OPERATOR public.= (LEFTARG = numeric, RIGHTARG = int, FUNCTION = caught);
CREATE OPERATOR public.-> (LEFTARG = jsonb, RIGHTARG = jsonb, FUNCTION = caught);
CREATE DOMAIN public.lower AS text CHECK (caught(VALUE));

SET ROLE regress_filterql_clerk;
CREATE TEMPORARY TABLE requests (request pg_catalog.text, needs_target boolean);
INSERT INTO requests VALUES
	('filter[code]=a&filter[code][starts_with]=a&filter[n][gt]=1&filter[n]=2,3', false),
	('filter[searchQuery]=code in (a, b)', false),
	('filter[at][gt]=2024-01-01T00:00:00Z&filter[at]=2024-03-02T12:00:00Z,2020-01-01T00:00:00Z&filter[day]=2024-03-02', false),
	('uid:a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', false),
	('shape:inpolygon:[0,0,9,0,0,9]', false),
	('doc.k:eq:1;raw.k:eq:1', false),
	('doc.a:inbbox:[0,0,5,5]', true),
	(tape('note', 'multi_text', 'equal', '["x"]'), false),
	(kix('code', 'EQ', '"$code"'), false),
	('code[' || repeat('{contain:"x"},', 100) || '{contain:"a"}]', false),
	('mood:in:["ok","sad"];mood:eq:"ok";moods:all:["ok"];temper:eq:"ok"', true),
	($$?$filter=hour(at add duration'PT1S') eq 12 and hour(at sub duration'PT1S') eq 11&$count=true$$, true),
	('cash:all:[1.5];class:eq:"things";keys:eq:2', true),
	('?sort=doc.k&shape=doc.k', true),
	('?sort=Thing.code:natural,Thing.doc.k:natural&searchlimit=1', true),
	('?shape=doc,raw,absent&skipproperties=doc.k,raw.k', true),
	('filter[aggregations]=doc.k sum,n avg,mood count', true);

-- Every table is a type too, and a temporary one comes before pg_catalog
SELECT format('CREATE TEMPORARY TABLE %I ()', name)
FROM unnest(ARRAY['timestamptz', 'date', 'uuid', 'money', 'jsonb', 'box', 'polygon', 'regclass', 'oid', 'filterql', 'text']) name
\set ECHO none
\gexec
\set ECHO all

-- Each finds the one row
SELECT filterql_page('things', request) #> '{total}',
	CASE WHEN NOT needs_target THEN count_where(filterql_to_sql(request)) END
FROM requests;
SELECT filterql_page('things', 'filter[code][gte]=a', '{"fields": {"code": {"tree": {"parent": "up"}}}}') #> '{total}';
SELECT filterql_page('things', 'skipproperties=a', '{"document": "doc"}') #> '{rows}', filterql_page('things', '', '{"fields": []}') #> '{rows}';

-- The name of an object does not depend on the search path
SELECT filterql_to_sql('class:things', target => 'things');
ROLLBACK;

RESET search_path;
DROP SCHEMA capture, closed;
REVOKE CREATE ON SCHEMA public FROM regress_filterql_rival;
DROP ROLE regress_filterql_rival, regress_filterql_clerk;
