\pset format unaligned
\pset tuples_only on
SET TimeZone = 'UTC';

-- Text
SELECT parts_give(test(fn('lower', fld('state')), 'eq', '"new"'), $$lower(state) = 'new'$$);
SELECT parts_give(test(fn('lower', fld('state')), 'eq', '"New"'), 'false');
SELECT parts_give(test(fn('upper', fld('name')), 'contains', '"BOLT"'), $$upper(name) LIKE '%BOLT%'$$);
SELECT parts_give(test(fn('length', fld('name')), 'gt', '11'), 'length(name) > 11');
SELECT parts_give(test(fn('length', fld('name')), 'eq', '0'), $$name = ''$$);
SELECT parts_give(test(fn('substring', fld('name'), '4', '4'), 'eq', '["bolt", "zinc"]'), $$substr(name, 5, 4) IN ('bolt', 'zinc')$$);
SELECT parts_give(test(fn('substring', fld('name'), '1e30'), 'eq', '""'), 'name IS NOT NULL');
SELECT parts_give(test(fn('substring', fld('name'), fld('qty')), 'eq', '"olt M8"'), 'id = 1');
SELECT parts_give(test(fn('substring', fld('name'), fld('mass')), 'null'), 'mass IS DISTINCT FROM 0');
SELECT parts_give(test(fn('index', fld('name'), '"NUT"'), 'eq', '5'), $$strpos(name, 'NUT') = 6$$);
SELECT parts_give(test(fn('index', fld('name'), fld('code')), 'ge', '0'), 'strpos(name, code) > 0');
SELECT parts_give(test(fn('concat', fld('code'), fld('state')), 'eq', '["hexnew", "x"]'), $$code || state IN ('hexnew', 'x')$$);
SELECT parts_give(test(fn('trim', fn('substring', fld('name'), '3', '6')), 'eq', '"bolt"'), 'id = 1');
SELECT parts_give(test(fn('lower', fld('name')), 'starts_with', fld('code')), 'starts_with(lower(name), code)');
SELECT parts_give(test('"a hex b"', 'contains', fld('code')), $$strpos('a hex b', code) > 0$$);

CREATE TABLE accents AS SELECT id, word, jsonb_build_object('word', word) AS doc
FROM unnest(ARRAY['Chișinău', U&'Chis\0326ina\0306u', 'Chisinau', 'København', NULL]) WITH ORDINALITY AS u(word, id);
SELECT route, checked(routes('accents', route, v2(test(fn('unaccent', fld('word')), 'eq', fn('unaccent', '"Chișinau"'))), '{}', 'auto'),
	'id <= 3', 'accents') FROM unnest('{t,doc}'::text[]) route;
SELECT filterql_unaccent('København, Žilina');

-- SQL's patterns
SELECT parts_give(test(fld('name'), 'sql_like', '"H_x%8"'), $$name LIKE 'H_x%8'$$);
SELECT parts_give(test(fld('name'), 'sql_like', '"w%"', '{"case": "insensitive"}'), $$name ILIKE 'w%'$$);
SELECT parts_give(test(fld('code'), 'sql_like', '"_"'), 'length(code) = 1');
SELECT parts_give(test(fld('code'), 'sql_like', '"\\_"'), $$code = '_'$$);
SELECT parts_give(test(fld('name'), 'sql_like', '"%\\\\%"'), 'id = 4');
SELECT parts_give(test(fld('name'), 'sql_like', '"10\\%%"', '{"holds": "none_pass"}'), 'id NOT IN (3, 6)');
SELECT f(v2(test(fld('name'), 'sql_like', '"a\\"')));

-- Dates, in the option's zone
SELECT parts_give(test(fn('year', fld('made')), 'eq', '2024'), 'extract(year FROM made) = 2024');
SELECT parts_give(test(fn('year', fld('made')), 'gt', '2024'), 'false', '{"timezone": "America/Los_Angeles"}');
SELECT parts_give(test(fn('year', fld('due')), 'lt', '2024.5'), 'extract(year FROM due) <= 2024');
SELECT parts_give(test(fn('quarter', fld('due')), 'eq', '[2, 4]'), 'extract(quarter FROM due) IN (2, 4)');
SELECT parts_give(test(fn('month', fld('made')), 'eq', fn('month', fld('due'))), 'extract(month FROM made) = extract(month FROM due)');
SELECT parts_give(test(fn('day', fld('made')), 'eq', '10'), 'id IN (1, 4)', '{"timezone": "Europe/Berlin"}');
SELECT parts_give(test(fn('weekday', fld('due')), 'eq', '7'), 'extract(isodow FROM due) = 7');
SELECT parts_give(test(fn('hour', fld('made')), 'eq', '23'), 'extract(hour FROM made) = 23');
SELECT parts_give(test(fn('minute', fld('made')), 'eq', '30'), 'id = 4');
SELECT parts_give(test(fn('second', fld('made')), 'eq', '59'), 'id = 2');
SELECT parts_give(test(fn('date', fld('made')), 'eq', '"2024-03-10"'), $$made::date = '2024-03-10'$$);
SELECT parts_give(test(fn('date', fld('made')), 'lt', fld('due')), 'made::date < due');
SELECT parts_give(test(fn('time', fld('made')), 'ge', '"12:00"'), $$made::time >= '12:00'$$);

-- Arithmetic is exact, and has no value where SQL has an error
SELECT parts_give(test(fn('add', fld('big'), '1'), 'eq', '9007199254740994'), 'big = 9007199254740993');
SELECT parts_give(test(fn('subtract', fld('qty'), fld('mass')), 'lt', '0'), 'qty < mass');
SELECT parts_give(test(fn('multiply', fld('big'), fld('big')), 'gt', '1e31'), 'big > 1e15');
SELECT parts_give(test(fn('multiply', fld('ratio'), '10'), 'eq', '1'), 'id = 1');
SELECT parts_give(test(fn('divide', fld('qty'), '2'), 'eq', '[2.5, 10]'), 'qty IN (5, 20)');
SELECT parts_give(test(fn('divide', '1', fld('qty')), 'null'), 'coalesce(qty, 0) = 0');
SELECT parts_give(test(fn('quotient', fld('mass'), '-3'), 'eq', '[1, -4]'), 'div(mass, -3) IN (1, -4)');
SELECT parts_give(test(fn('remainder', fld('qty'), '2'), 'eq', '1'), 'qty % 2 = 1');
SELECT parts_give(test(fn('power', fld('mass'), '0.5'), 'exists'), 'mass >= 0');
SELECT parts_give(test(fn('power', '10', fld('qty')), 'exists'), 'qty < 1000');
SELECT parts_give(test(fn('power', '0.1', fld('qty')), 'eq', '[1e-20, 1e-100]'), 'qty IN (20, 100)');
SELECT parts_give(test(fn('multiply', fld('qty'), fn('power', '10', '-20')), 'gt', '0'), 'qty > 0');
SELECT abs(filterql_compute('power', 2, -60) * 1152921504606846976 - 1) < 1e-15, filterql_compute('power', -10, -999) = -1e-999;
SELECT parts_give(test(fn('round', fld('mass')), 'eq', '[13, 1501]'), 'id IN (2, 4)');
SELECT parts_give(test(fn('floor', fld('mass')), 'eq', '0'), 'floor(mass) = 0');
SELECT parts_give(test(fn('ceiling', fld('mass')), 'eq', fld('qty')), 'ceil(mass) = qty');
SELECT parts_give(test('20', 'lt', fld('qty')), 'qty > 20');
SELECT parts_give(test(fn('add', '1', '1'), 'eq', '2'), 'true');
SELECT parts_give(test(fld('qty'), 'eq', fn('divide', '1', '0')), 'false');

-- A call applies to each element, but "count" to the collection
SELECT parts_give(test(fn('length', fld('tags')), 'eq', '5'), 'EXISTS (SELECT FROM unnest(tags) e WHERE length(e) = 5)');
SELECT parts_give(test(fn('length', fld('tags')), 'eq', '5', '{"holds": "none_pass"}'), 'id IN (4, 7)');
SELECT parts_give(test(fn('count', fld('tags')), 'ge', '2'), 'cardinality(tags) >= 2');
SELECT parts_give(test(fn('count', fld('tags')), 'eq', '0'), 'cardinality(tags) = 0');
SELECT parts_give(test(fn('count', fld('spec.holes')), 'eq', fn('count', fld('sizes'))), 'id = 3');
SELECT parts_give(test(fn('multiply', fld('spec.size.mm'), '2'), 'gt', fld('qty')), $$(spec #>> '{size,mm}')::int * 2 > qty$$);
SELECT f(v2(test(fn('add', fld('sizes'), fld('qty')), 'eq', '13')));

-- SQL's NOT selects no row for which the test is unknown; two of the other NOT make that false
SELECT parts_give(node('sql_not', test(fld('qty'), 'gt', '20')), 'NOT qty > 20');
SELECT parts_give(node('not', test(fld('qty'), 'gt', '20')), '(qty > 20) IS NOT TRUE');
SELECT parts_give(node('sql_not', node('not', node('not', test(fld('qty'), 'gt', '20')))), 'NOT (qty > 20) IS TRUE');
SELECT parts_give(node('sql_not', node('and', test(fld('qty'), 'gt', '20'), test(fld('id'), 'lt', '4'))), 'NOT (qty > 20 AND id < 4)');
SELECT parts_give(node('sql_not', node('or', test(fld('qty'), 'gt', '20'), test(fld('id'), 'lt', '2'))), 'NOT (qty > 20 OR id < 2)');
SELECT parts_give(node('sql_not', test(fn('divide', '1', fld('qty')), 'gt', '0.1')), 'NOT 1.0 / nullif(qty, 0) > 0.1');
SELECT parts_give(node('sql_not', test(fld('id'), 'lt', fld('qty'))), 'NOT id < qty');
SELECT parts_give(node('sql_not', test(fld('qty'), 'null')), 'qty IS NOT NULL');

-- What does not fit is an error on a column; a stored value of another type is no value
SELECT f(v2(test(fn('length', fld('qty')), 'eq', '1')));
SELECT f(v2(test(fn('hour', fld('due')), 'eq', '0')));
SELECT f(v2(test(fn('count', fld('qty')), 'eq', '1')));
SELECT f(v2(test(fn('length', fld('name')), 'eq', '"long"')));
SELECT f(v2(test(fn('length', fld('name')), 'contains', '"1"')));
SELECT f(v2(test(fn('lenght', fld('name')), 'eq', '1')));
SELECT f(v2(test(fn('length', fld('name'), fld('name')), 'eq', '1')));
SELECT f(v2(test(fn('substring', fld('name'), '-1'), 'eq', '""')));
SELECT f(v2(test(fn('add', fld('qty'), '"x"'), 'eq', '1')));
SELECT f(v2(test(fn('count', '"x"'), 'eq', '1')));

-- The allow-list covers every field of a term.  With "operators", a call needs "compute", unless it only folds.
SELECT f(v2(test(fn('concat', fld('name'), fld('code')), 'eq', '"x"')), '{"fields": ["name"]}');
SELECT f(v2(test(fld('name'), 'eq', fn('lower', fld('code')))), '{"fields": ["name"]}');
SELECT f(v2(test(fn('substring', fld('code'), '0', '1'), 'eq', '"h"')), '{"fields": {"code": {"operators": ["eq"]}}}');
SELECT parts_give(test(fn('substring', fld('code'), '0', '1'), 'eq', '"h"'), 'id = 1', '{"fields": {"code": {"operators": ["eq", "compute"]}}}');
SELECT f(v2(test(fn('length', fld('code')), 'gt', '1')), '{"fields": {"code": {"operators": ["eq", "compute"]}}}');
SELECT parts_give(test(fn('unaccent', fn('upper', fld('code'))), 'eq', '"HEX"'), 'id = 1', '{"fields": {"code": {"operators": ["eq"]}}}');
SELECT f(v2(test('"hex"', 'starts_with', fld('code'))), '{"fields": {"code": {"operators": ["eq"]}}}');
SELECT f(v2(test(fld('code'), 'sql_like', '"h__"')), '{"fields": {"code": {"operators": ["eq"]}}}');

-- A call that equals a plain test becomes it, so that an index serves
SELECT filterql_to_sql(v2(n), target => 'parts') FROM (VALUES
	(test(fn('lower', fld('name')), 'eq', '"x"')), (test(fn('year', fld('made')), 'eq', '2024')),
	(test(fn('date', fld('made')), 'gt', '"2024-03-10"')), (test(fn('multiply', '2', '3'), 'lt', fld('qty'))),
	(test(fn('add', fld('qty'), '1'), 'eq', '6'))) v(n);
SELECT filterql_to_sql(v2(test(fn('length', fn('trim', fld('a'))), 'gt', fn('year', fld('b')))));

-- A filter is written in the first version that holds it, and reads back
SELECT written, written::text::filterql::text = written::text FROM (VALUES
	(test(fld('a'), 'eq', '1')), (test(fn('lower', fld('a')), 'eq', fn('concat', fld('b'), '"x"'))),
	(node('sql_not', node('not', node('not', test(fld('a'), 'null'))))),
	(scope('a', test(fld('b'), 'eq', '{"json": {"k": [1.50, null]}}', '{"strict": true}')))) v(n), filterql_parse(v2(n)) written;
SELECT f('{"filterql": 1, "where": {"term": {"call": "length", "args": [{"field": "name"}]}, "op": "eq", "values": [0]}}');

-- Calls count as levels and conditions, and one test holds few copies of values and little text
CREATE FUNCTION nested_call(name text, depth int, is_tree boolean DEFAULT false) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
	term jsonb := fld(CASE name WHEN 'add' THEN 'qty' WHEN 'round' THEN 'qty' ELSE 'code' END);
BEGIN
	FOR i IN 1..depth LOOP
		term := CASE WHEN is_tree THEN fn(name, term, term) ELSE fn(name, term) END;
	END LOOP;
	RETURN term;
END $$;
SELECT parts_give(test(nested_call('round', 64), 'eq', '5'), 'qty = 5');
SELECT f(v2(test(nested_call('round', 65), 'eq', '5')));
SELECT parts_give(test(nested_call('add', 6, true), 'eq', '320'), 'qty = 5');
SELECT f(v2(test(nested_call('add', 7, true), 'eq', '5')));
SELECT f(v2(jsonb_build_object('or', array_fill(test(nested_call('round', 9), 'eq', '5'), '{1001}'))));
SELECT parts_give(test(nested_call('concat', 4, true), 'eq', to_jsonb(repeat('x', 16))), $$code = 'x'$$);
SELECT f(v2(test(nested_call('concat', 5, true), 'eq', '"x"')));

SELECT f(v2(test(fn('concat', fld('code'), to_jsonb(repeat('a', size))), 'contains', '"xa"'))) FROM generate_series(1024, 1025) size;

-- Constants are folded under the column's collation
CREATE TABLE turkish AS SELECT 1 AS id, 'I' COLLATE "tr-x-icu" AS s, '{"a": [1]}'::jsonb AS doc;
SELECT on_rows('turkish', v2(test(fn('lower', fld('s')), 'eq', fn('lower', '"I"')))) = '{1}',
	on_rows('turkish', v2(test(fn('upper', '"ı"'), 'eq', fld('s')))) = '{1}',
	on_rows('turkish', v2(test(fld('s'), 'eq', fn('upper', '"i"')))) = '{}',
	on_rows('turkish', v2(scope('doc.a', test(fn('lower', fld('s', 1)), 'eq', fn('lower', '"I"'))))) = '{1}';

-- An empty list does not excuse an operator that does not fit
SELECT try($$SELECT filterql_match(r, 'p:all:[]') FROM (SELECT point(1, 2) AS p) r$$);
