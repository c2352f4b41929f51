\pset format unaligned
\pset tuples_only on

CREATE TABLE carts (id int PRIMARY KEY, most int, codes text[], items jsonb);
INSERT INTO carts VALUES
	(1, 4, '{x,y}', '[{"sku": "x", "qty": 1, "lots": [1, 2]}, {"sku": "y", "qty": 5, "lots": [5]}]'),
	(2, 9, '{xy}', '[{"sku": "x", "qty": 9, "lots": []}]'),
	(3, NULL, '{NULL,z}', '[{"qty": 2, "lots": [1, 3]}]'),
	(4, 0, '{}', '[]'),
	(5, 1, NULL, NULL);
CREATE TABLE cart_docs AS SELECT id, to_jsonb(carts) AS doc FROM carts;
CREATE TABLE cart_items AS SELECT row_number() OVER () AS id, c.id AS cart, i.*
FROM carts c, jsonb_to_recordset(items) AS i(sku text, qty int, lots int[]);

CREATE FUNCTION cart_options(relation jsonb DEFAULT '{}') RETURNS jsonb RETURN jsonb_build_object('fields',
	'{"id": {}, "most": {}, "codes": {}}'::jsonb || jsonb_build_object('items', '{"relation": "cart_items", "on": {"id": "cart"}}' || relation));
CREATE FUNCTION related(node jsonb, options jsonb DEFAULT cart_options()) RETURNS text
RETURN try(format('SELECT array(SELECT id FROM filterql_query(NULL::carts, %L, %L))::text', v2(node), options));

-- The outcome where the items are in a jsonb column, in a document and in a table
CREATE FUNCTION carts_give(node jsonb, ids int[]) RETURNS text
RETURN (SELECT string_agg(DISTINCT checked(ours, format('id = ANY (%L)', ids), 'carts'), E'\n')
	FROM unnest(ARRAY[on_rows('carts', v2(node)), on_docs('cart_docs', v2(node)), related(node)]) ours);

-- Two tests may be met by different elements, but not in a scope
SELECT carts_give(node('and', test(fld('items.sku'), 'eq', '"x"'), test(fld('items.qty'), 'gt', '2')), '{1,2}');
SELECT carts_give(scope('items', node('and', test(fld('sku'), 'eq', '"x"'), test(fld('qty'), 'gt', '2'))), '{2}');
SELECT carts_give(scope('codes', node('and', test(fld(''), 'contains', '"x"'), test(fld(''), 'contains', '"y"'))), '{2}');

-- Any at all, all, and a null element
SELECT carts_give(scope('items', '{"and": []}'), '{1,2,3}');
SELECT carts_give(node('not', scope('items', node('not', test(fld('qty'), 'gt', '1')))), '{2,3,4,5}');
SELECT carts_give(scope('items', test(fld('sku'), 'null')), '{3}');
SELECT carts_give(scope('codes', test(fld(''), 'null')), '{3}');
SELECT carts_give(scope('codes', node('sql_not', test(fld(''), 'eq', '["z", "xy"]'))), '{1}');

-- Nested scopes, and fields of the outer ones
SELECT carts_give(scope('items', test(fld('qty'), 'gt', fld('most', 1))), '{1}');
SELECT carts_give(scope('items', test(fn('multiply', fld('qty'), '2'), 'gt', fld('most', 1))), '{1,2}');
SELECT carts_give(scope('items', scope('lots', test(fld(''), 'gt', fld('qty', 1)))), '{1,3}');
SELECT carts_give(scope('items', scope('lots', test(fld(''), 'gt', fld('most', 2)))), '{1}');
SELECT carts_give(scope('items', scope('codes', test(fld(''), 'eq', fld('sku', 1)), 1)), '{1}');
SELECT carts_give(scope('items', scope('items', test(fld('qty'), 'gt', fld('qty', 1)), 1)), '{1}');
SELECT carts_give(scope('items', test(fn('count', fld('lots')), 'eq', '0')), '{2}');
SELECT carts_give(test(fn('count', fld('items')), 'gt', '1'), '{1}');
SELECT carts_give(test(fn('length', fld('items.sku')), 'eq', '1'), '{1,2}');

-- A row that has no related rows has none, but a null has no count
SELECT related(test(fn('count', fld('items')), 'eq', '0')), on_rows('carts', v2(test(fn('count', fld('items')), 'eq', '0')));

-- A relation's "where" holds in a scope and in a count
SELECT related(scope('items', test(fld('qty'), 'lt', '3')), cart_options('{"where": "sku:x"}')),
	related(test(fn('count', fld('items')), 'eq', '1'), cart_options('{"where": "sku:x"}'));

-- In jsonb, only an array has elements
SELECT filterql_match(doc, v2(scope('a', '{"and": []}'))) FROM unnest('{"{\"a\": {\"b\": 1}}","{\"a\": 1}","{\"a\": [[]]}"}'::jsonb[]) doc;
SELECT on_rows('carts', v2(scope('most', test(fld(''), 'eq', '1'))));
SELECT on_rows('carts', v2(scope('codes', test(fld('x'), 'eq', '1'))));
SELECT on_rows('carts', v2(scope('codes', test(fld('most', 2), 'eq', '1'))));

SELECT filterql_to_sql(v2(n), cart_options(), target => 'carts', alias => 'c') FROM (VALUES
	(scope('codes', test(fld(''), 'eq', '"x"'))), (scope('codes', test(fn('length', fld('')), 'gt', fld('most', 1)))),
	(scope('items', node('and', test(fld('sku'), 'eq', '"x"'), test(fld('qty'), 'gt', fld('most', 1))))),
	(test(fn('count', fld('items')), 'gt', '1'))) v(n);

-- Without a target, a collection is a SQL array unless its elements have fields
SELECT outcome('carts', format('filterql_to_sql(%L)', v2(n)), true)
FROM (VALUES (scope('codes', test(fld(''), 'starts_with', '"z"'))), (scope('items', test(fld('qty'), 'eq', '9')))) v(n);

-- A scope is allowed if a field under it is, and then only that field
CREATE FUNCTION with_fields(node jsonb, fields jsonb) RETURNS text
RETURN (SELECT string_agg(DISTINCT regexp_replace(ours, ' at position \d+', ''), E'\n') FROM jsonb_build_object('fields', fields) options,
	unnest(ARRAY[on_rows('carts', v2(node), options), on_docs('cart_docs', v2(node), options)]) ours);
SELECT with_fields(scope('items', test(fld('qty'), 'eq', '9')), '["items.qty"]');
SELECT with_fields(scope('items', test(fld('sku'), 'eq', '"x"')), '["items.qty"]');
SELECT with_fields(scope('items', test(fld('sku'), 'eq', '"x"')), '["items"]');
SELECT with_fields(scope('items', test(fld(''), 'eq', '{"json": {}}')), '["items.qty"]');
SELECT with_fields(scope('items', test(fld('qty'), 'gt', fld('most', 1))), '["items.qty"]');
SELECT with_fields(scope('codes', '{"and": []}'), '["items.qty"]');
SELECT with_fields(test(fn('count', fld('items')), 'eq', '1'), '["items.qty"]');
SELECT with_fields(scope('codes', test(fld(''), 'starts_with', '"x"')), '{"codes": {"operators": ["eq"]}}');
SELECT with_fields(scope('codes', '{"and": []}'), '{"codes": {"operators": []}}');
SELECT related(scope('items', test(fld('sku'), 'eq', '"x"')), cart_options('{"fields": ["qty"]}'));

-- A column means in a scope on jsonb what it means outside
BEGIN;
CREATE EXTENSION IF NOT EXISTS citext;
CREATE TYPE stamped AS (at timestamptz);
CREATE TABLE kinds AS SELECT 1 AS id, 'ab'::char(5) AS padded, '{ab}'::char(5)[] AS paddeds, 10::money AS price, 'Ab'::citext AS loose,
	'{Ab}'::citext[] AS looses, 'ab' AS name, interval '1 day' AS span, ARRAY[ROW(now())::stamped] AS stamps, '{"a": [5], "s": "x"}'::jsonb AS doc;
SELECT label, on_rows('kinds', v2(n), options), on_rows('kinds', v2(scope('doc.a', replace(n::text, '"up": 0', '"up": 1')::jsonb)), options) FROM (VALUES
	('padding is ignored', test(fld('padded', 0), 'eq', '"ab"'), '{}'::jsonb),
	('in an array too', test(fn('length', fld('paddeds', 0)), 'eq', '2'), '{}'),
	('and beside jsonb', test(fn('concat', fld('padded', 0), fld('doc.s', 0)), 'eq', '"abx"'), '{}'),
	('money is a number', test(fn('floor', fld('price', 0)), 'eq', '10'), '{}'),
	('against jsonb too', test(fld('doc.a', 0), 'lt', fld('price', 0)), '{}'),
	('citext ignores case', test(fld('loose', 0), 'eq', '"ab"'), '{}'),
	('against a column too', test(fld('loose', 0), 'eq', fld('name', 0)), '{}'),
	('and its elements do', scope('looses', test(fld(''), 'eq', '"ab"'), 0), '{}'),
	('but not by the option', test(fld('loose', 0), 'eq', '"ab"'), '{"case_sensitive": true}'),
	('nor after a call', test(fn('trim', fld('loose', 0)), 'eq', '"ab"'), '{}'),
	('an interval has no length', test(fn('length', fld('span', 0)), 'exists'), '{}')) v(label, n, options);

-- The jsonb of these rows depends on the session's zone
SELECT on_rows('kinds', v2(n)) FROM (VALUES (scope('stamps', test(fld(''), 'eq', '{"json": {}}'))), (test(fld('stamps.at'), 'eq', '{"json": []}'))) v(n);

-- Such a problem hides no other
SELECT code, field FROM filterql_validate(v2(node('and', scope('doc.a', test(fld('span', 1), 'eq', '"1 day"')),
	test(fld('id'), 'eq', '"x"'))), target => 'kinds');
ROLLBACK;

-- Scopes count as levels, and few may turn back to an outer collection
CREATE FUNCTION nested_scope(name text, depth int, up int DEFAULT NULL) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	child jsonb := test(fld(''), 'eq', '1');
BEGIN
	FOR i IN REVERSE depth..2 LOOP
		child := scope(name, child, up * (i - 1));
	END LOOP;
	RETURN scope('a', child);
END $$;
SELECT try(format('SELECT filterql_match(%L::jsonb, %L)', '{"a":' || repeat('[', depth) || 1 || repeat(']', depth) || '}',
	v2(nested_scope('', depth)))) FROM generate_series(64, 65) depth;
SELECT try(format('SELECT filterql_match(%L::jsonb, %L)', '{"a": [1]}', v2(nested_scope('a', depth, 1)))) FROM generate_series(3, 4) depth;
