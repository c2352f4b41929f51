\pset format unaligned
\pset tuples_only on

-- The first problem, with its position and hint
CREATE FUNCTION cql2_problem(request text, dialect text DEFAULT 'cql2') RETURNS text
RETURN coalesce((SELECT concat_ws(' | ', code, location, message, hint) FROM filterql_validate(request, '{}', dialect, 'parts') LIMIT 1), 'fine');

-- The text and the JSON of one filter give the same tree, which reads back
CREATE FUNCTION op(name text, VARIADIC args jsonb[]) RETURNS jsonb RETURN jsonb_build_object('op', name, 'args', args);
CREATE FUNCTION prop(name text) RETURNS jsonb RETURN jsonb_build_object('property', name);
SELECT filter, filterql_parse(filter, 'cql2')::text = ALL (ARRAY[filterql_parse(json::text)::text, filterql_parse(filter, 'cql2')::text::filterql::text]) FROM (VALUES
	('a = 1 AND (b <> TRUE AND c < 1.50) OR NOT 2 >= d', op('or', op('and', op('=', prop('a'), '1'), op('<>', prop('b'), 'true'), op('<', prop('c'), '1.50')), op('not', op('>=', '2', prop('d'))))),
	($$a NOT LIKE 'it''s\%\\'$$, op('not', op('like', prop('a'), '"it''s\\%\\\\"'))),
	($$ACCENTI(a) LIKE accenti(CASEI('É%'))$$, op('like', op('accenti', prop('a')), op('accenti', op('casei', '"É%"')))),
	('"eo:a" NOT BETWEEN -1 AND b', op('not', op('between', prop('eo:a'), '-1', prop('b')))),
	('a.b IS NOT NULL', op('not', op('isNull', prop('a.b')))),
	($$a IN ('x', DATE('2024-01-31'), b)$$, op('in', prop('a'), '["x", {"date": "2024-01-31"}, {"property": "b"}]')),
	('-a * 2 + b div 3 % c ^ 2 > d / 4 - 1', op('>', op('+', op('*', op('*', '-1', prop('a')), '2'), op('%', op('div', prop('b'), '3'), op('^', prop('c'), '2'))), op('-', op('/', prop('d'), '4'), '1'))),
	('S_WITHIN(a, BBOX(170,1,0,-170,2,9))', op('s_within', prop('a'), '{"bbox": [170, 1, 0, -170, 2, 9]}')),
	('S_TOUCHES(MULTIPOINT Z (1 2 3, 4.0 5 6), a)', op('s_touches', '{"type": "MultiPoint", "bbox": [1, 2, 4, 5], "coordinates": [[1, 2, 3], [4, 5, 6]]}', prop('a'))),
	('S_EQUALS(a, GEOMETRYCOLLECTION(POLYGON((0 0,1 0,1 1,0 0))))', op('s_equals', prop('a'), '{"type": "GeometryCollection", "geometries": [{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}]}')),
	($$T_METBY(INTERVAL(a, '..'), TIMESTAMP('2024-01-31T10:00:00.5Z'))$$, op('t_metBy', '{"interval": [{"property": "a"}, ".."]}', '{"timestamp": "2024-01-31T10:00:00.5Z"}')),
	($$A_CONTAINEDBY(a, ('x', (1), b))$$, op('a_containedBy', prop('a'), '["x", [1], {"property": "b"}]')),
	('A_OVERLAPS((), a) OR FALSE', op('or', op('a_overlaps', '[]', prop('a')), 'false'))) cases (filter, json);
SELECT filterql_parse(filter, 'cql2') FROM unnest(ARRAY['a = 1 AND b IS NOT NULL', 'a <> 1', $$T_INTERSECTS(a, INTERVAL('2024-01-01', '..'))$$,
	'A_CONTAINEDBY(a, (1))', '?bbox=1,2,1,2&datetime=2024-01-01/2024-02-01']) filter;

-- What was expected, and where
SELECT request, cql2_problem(request) FROM unnest(ARRAY['qty =', 'qty 7', '(qty = 7', 'qty = 7)', 'AND qty = 7', $$name = 'é' AND$$, $$name = 'O'Neil'$$, $$name = 'a\'$$, '"name = 1', '"" = 1',
	'1 < qty < 3', '2 ^ 3 ^ qty = 1', 'qty IS 1', 'qty NOT = 1', 'qty BETWEEN 1 OR 2', 'qty IN 1', 'qty IN (1,)', 'qty = 1x', 'qty = 1.2.3', 'qty = 1e999999',
	'CASEI(name, 1) = 1', 'S_WITHIN(spec)', 'S_WITHIN(spec, POINT(1))', 'S_WITHIN(spec, POLYGON((0 0,1 1,1 0', 'S_WITHIN(spec, BBOX(1,2,3))', 'S_WITHIN(spec, BBOX(1,2,3,qty))',
	'due = DATE(due)', $$due = DATE('2024-01-31T10:00:00Z')$$, $$made = TIMESTAMP('2024-01-31')$$, $$T_AFTER(due, INTERVAL('soon', '..'))$$, $$T_AFTER(due, INTERVAL('..'))$$,
	'?filter=name%20=%20%27%C3%A9%27%20or', 'qty x' || repeat('é', 40)]) request;

-- What comes from other languages gets CQL2's spelling
SELECT request, cql2_problem(request) FROM unnest(ARRAY['qty == 7', 'qty != 7', 'qty eq 7', 'qty = 1 && ok = TRUE', $$name ILIKE 'a'$$, $$name LIKES 'a'$$, 'name = ‘a’', 'qty = NULL', 'ok',
	'due > 2024-01-31', 'A_CONTAINS(tags, [1])', '?filter=qty+1=2', 'f=json&filter=qty=1']) request;

-- A kind that cannot stand there
SELECT request, cql2_problem(request) FROM unnest(ARRAY['qty + 1', $$qty + 'a' = 1$$, 'CASEI(1) = name', '(qty = 1) = TRUE', 'name LIKE code', 'name LIKE CASEI(code)', 'spec = POINT(1 2)',
	$$due = INTERVAL('..', '..')$$, $$S_WITHIN(spec, 'POINT(1 2)')$$, $$T_AFTER(due, '2024-01-31')$$, 'T_AFTER(due, INTERVAL(1, 2))', $$A_CONTAINS(tags, 'a')$$, 'A_CONTAINS(tags, (NULL))']) request;

-- Values that cannot be, and what CQL2 has and we lack
SELECT request, cql2_problem(request) FROM unnest(ARRAY[$$due = DATE('2024-02-30')$$, $$T_AFTER(due, INTERVAL('2024-02-02', '2024-02-01'))$$,
	$$T_AFTER(due, INTERVAL('2024-02-01T10:00:00Z', '2024-02-01'))$$, 'S_WITHIN(spec, POINT(90 180))', 'S_WITHIN(spec, POINT(181 0))', 'S_WITHIN(spec, BBOX(0,0,181,1))',
	'S_WITHIN(spec, POLYGON((0 0,1 1,1 0,0 1,0 0)))', $$qty = 'many'$$, 'avg(qty) > 1', 'S_INTERSECT(spec, spec)', 'A_CONTAINS(tags, (qty = 1))',
	$$A_CONTAINS(tags, (INTERVAL('..', '..')))$$, 'A_CONTAINS(tags, ((qty, 1)))', 'A_EQUALS((1), ((1)))']) request;

-- The same in JSON
SELECT request, cql2_problem(request) FROM unnest(ARRAY['{}', '{"op": "="}', '{"args": []}', '{"op": 1, "args": []}', '{"op": "=", "args": {}}', '{"op": "=", "args": [1]}', '{"op": "and", "args": []}',
	'{"op": "!=", "args": [1, 2]}', '{"op": "is", "args": [1]}', '{"op": "avg", "args": []}', '{"op": "not", "args": [true], "note": 1}', '{"op": "not", "args": [true], "date": ""}',
	'{"op": "not", "op": "not", "args": [true]}', '{"op": "not", "args": [true]} x', '{"property": "ok"}', '{"op": "isNull", "args": [{"property": 1}]}',
	'{"op": "=", "args": [{"property": "qty"}, null]}', '{"op": "=", "args": [{"property": "qty"}, [1]]}', '{"op": "in", "args": [{"property": "qty"}, 1]}',
	'{"op": "isNull", "args": [{"interval": [".."]}]}', '{"op": "isNull", "args": [{"bbox": [1, 2, 3, "4"]}]}', '{"op": "isNull", "args": [{"type": "Point"}]}',
	'{"op": "AND", "args": [true]}']) request;

-- Limits
SELECT name, left(f(filter, '{}', 'cql2'), 100) FROM (VALUES
	('list', format('qty IN (%s)', (SELECT string_agg(i::text, ',') FROM generate_series(21, 100020) i))),
	('long list', format('qty IN (%s1)', repeat('1,', 100000))),
	('long JSON list', format('{"op": "in", "args": [1, [%s1]]}', repeat('1,', 100000))),
	('conditions', repeat('qty = 1 OR ', 10000) || 'qty = 1'),
	('brackets', repeat('(', 100000)), ('negations', repeat('NOT ', 100000)), ('signs', repeat('- ', 100000)), ('calls', repeat('CASEI(', 100000)),
	('sums', 'qty' || repeat(' + 1', 100000)), ('arrays', 'A_EQUALS(tags, ' || repeat('(', 100000)), ('collections', repeat('GEOMETRYCOLLECTION(', 100000)),
	('JSON', repeat('{"op": "not", "args": [', 100000)), ('doubling', 'TRUE' || repeat(' IS NULL', 100)),
	('copies', format('(qty IN (%s1))%s', repeat('1,', 90000), repeat(' IS NULL', 100))),
	('two lists', format('A_EQUALS((%1$s1), (%1$s1))', repeat('1,', 5000))),
	('crossings', (SELECT format('S_CROSSES(LINESTRING(%s), LINESTRING(%s))', string_agg(format('%s %s', i / 100.0, i % 2 * 20), ','), string_agg(format('%s %s', i % 2 * 20, i / 100.0), ','))
		FROM generate_series(1, 2000) i))) cases (name, filter);

-- Only the flags' own tests may have them
SELECT on_rows('parts', v2(node), '{"fields": [], "datetime": "made", "geometry": "spec"}') FROM unnest(ARRAY[
	test(fld('datetime'), 'gt', '{"time": "2024-12-01"}', '{"by_option": true}'), test(fld('datetime'), 'gt', '"a"', '{"by_option": true}'),
	test(fld('geometry'), 'eq', '1', '{"by_option": true}'), test(fld('name'), 'null', NULL, '{"by_option": true}'),
	scope('tags', test(fld('datetime'), 'gt', '{"time": "2024-12-01"}', '{"by_option": true}')),
	test(fld('name'), 'eq', '"a"', '{"as_set": true, "split": true}'), test(fld('name'), 'sql_like', fn('trim', '"a"')), test(fld('name'), 'sql_like', fn('lower', fld('code')))]) node;
SELECT f(v2(node)) FROM unnest(ARRAY[test(fld('ok'), 'gt', '"false"', '{"ordered_booleans": true}'), test(fld('ok'), 'eq', 'true', '{"ordered_booleans": true}'),
	node('sql_not', test('{"area": "POINT(1 1)"}', 's_within', fld('spec'), '{"as_set": true}'))]) node;
