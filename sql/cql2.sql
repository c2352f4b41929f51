\pset format unaligned
\pset tuples_only on

-- The rows by every route, typed and as jsonb, if they are those of a condition written by hand
CREATE FUNCTION cq(filter text, by_hand text, options jsonb DEFAULT '{}', source text DEFAULT 'parts') RETURNS text
RETURN (SELECT checked(typed || coalesce(E'\njsonb: ' || nullif(untyped, typed), ''), by_hand, source)
	FROM on_rows(source, filter, options, 'cql2') typed, on_docs(rtrim(source, 's') || '_docs', filter, options, 'cql2') untyped);

-- The same for a filter and for its negation, which tells false from unknown
CREATE FUNCTION cq_both(filter text, by_hand text, source text DEFAULT 'parts', options jsonb DEFAULT '{}') RETURNS text
RETURN cq(filter, by_hand, options, source) || ' ' || cq(format('NOT (%s)', filter), format('NOT (%s)', by_hand), options, source);

-- Where CQL2 is spelled as SQL is, it means the same
SELECT cq_both(filter, filter) FROM unnest(ARRAY['qty=20', 'qty <> 20', '20 < qty', 'qty >= mass', 'qty <> mass', 'TRUE', 'false', '1 < 2',
	'qty IS NULL', 'qty is not null', 'ok = TRUE', 'ok <> true', 'ok > FALSE', 'TRUE >= ok', 'ok >= ok', 'ok < ok', 'TRUE > FALSE', $$state > 'scrap'$$, $$'new' = state$$,
	'qty BETWEEN 5 AND 21', 'qty NOT BETWEEN 21 AND 5', $$state BETWEEN 'new' AND 'scrap'$$,
	'qty IN (5, 21)', 'qty NOT IN (5, mass, 10 * 2)', '0 IN (qty, big)', $$name LIKE '%zinc%'$$, $$name NOT LIKE '_ex%'$$, $$name LIKE '%\%%\_%'$$,
	$$name LIKE '%\\%'$$, $$'hex' LIKE 'h_x'$$, 'qty > 5 AND id = 1', 'qty > 5 OR id = 6', 'NOT qty > 5 AND id < 5 OR ok = TRUE', 'NOT NOT qty = 5',
	'(qty > 5) IS NULL', '(qty > 5 OR id = 6) IS NOT NULL', 'qty > 5 IS NULL', 'qty + mass IS NULL', '1 IS NULL',
	'qty - 10 - 5 = 5', 'qty + 2 * 3 = 11', '(qty + 2) * 3 = 21', '-qty + 25 = 5', 'qty-1=4', '-qty ^ 2 = 25', '2 * qty ^ 2 = 50', '2 ^ -1 * qty = 10',
	'-qty % 3 = -2', 'mass < .5', 'qty = +2.E1', 'big = 9007199254740993']) filter;
SELECT cq_both(filter, by_hand) FROM (VALUES
	('qty / 2 = 10.5', 'qty = 21'), ('qty DIV 2 = 10', 'qty / 2 = 10'), ('mass div 2 = 6', 'div(mass, 2) = 6'), ('100 / qty > 5', '100.0 / nullif(qty, 0) > 5'),
	('qty IN ()', 'qty <> qty'), ('spec.size.mm > 10', $$(spec #> '{size,mm}')::int > 10$$), ('"qty" = 5', 'qty = 5'),
	($$due = DATE('2024-03-10')$$, $$due = '2024-03-10'$$), ($$made <= DATE('2024-03-10')$$, $$made < '2024-03-11Z'$$),
	($$made > TIMESTAMP('2024-03-11T00:59:59.4+01:00')$$, $$made > '2024-03-10 23:59:59.4Z'$$), ($$made > '2024-03-11T00:00:00Z'$$, $$made > '2024-03-11Z'$$),
	($$due BETWEEN DATE('2024-03-01') AND DATE('2024-03-11')$$, $$due BETWEEN '2024-03-01' AND '2024-03-11'$$)) cases (filter, by_hand);

-- Unlike SQL's, BETWEEN is unknown if an end is null, whatever the other end says
SELECT filter, filterql_match('{"qty": 5, "low": 7}'::jsonb, filter, dialect => 'cql2') FROM unnest(ARRAY['qty NOT BETWEEN gone AND 2', 'qty NOT BETWEEN low AND gone',
	'qty NOT BETWEEN 1 / 0 AND 2', '(qty BETWEEN gone AND 2) IS NULL', 'qty NOT BETWEEN low AND 9']) filter;
SELECT cq_both(filter, format('CASE WHEN qty + mass IS NOT NULL THEN %s END', filter))
FROM unnest(ARRAY['qty BETWEEN mass AND 21', '20 BETWEEN mass AND qty', 'qty BETWEEN 99 AND mass']) filter;

-- A backslash escapes a quote, itself and seven control characters
SELECT filter, array(SELECT to_json(value) FROM unnest(ARRAY['a''b', 'a\b', E'a\b', E'a\n\t', 'a\%', 'a%', 'a\', 'a\x']) value
	WHERE filterql_match(jsonb_build_object('a', value), filter, '{}', 'cql2'))
FROM unnest(ARRAY[$$a = 'a''b'$$, $$a = 'a\'b'$$, $$a = 'a\\b'$$, $$a = 'a\b'$$, $$a = 'a\n\t'$$, $$a = 'a\%'$$, $$a = 'a\\'$$, $$a = 'a\x'$$,
	$$a LIKE 'a\%'$$, $$a LIKE 'a\\%'$$, $$a LIKE CASEI('A\\B') AND a = 'a\\b'$$, $$a LIKE 'a\n_'$$]) filter;

-- Names
SELECT filter, filterql_match('{"eo:cloud": 1, "date": 2, "not:x": 3, "and": 4, "größe": 5, "a b": 6, "point": 7, "notes": 8, "in": {"x": 9}}', filter, '{}', 'cql2')
FROM unnest(ARRAY['eo:cloud=1', 'date=2', 'not:x=3', '"and"=4', 'größe=5', '"a b"=6', 'point=7', 'notes=8', 'in.x=9', 'DATE=2']) filter;

-- CASEI and ACCENTI
CREATE TABLE towns AS SELECT * FROM (VALUES (1, 'Köln', 'KOLN'), (2, 'koln', 'koln'), (3, 'Århus', 'Aarhus'), (4, 'が', 'か'), (5, NULL, 'x')) t (id, name, plain);
CREATE TABLE town_docs AS SELECT id, to_jsonb(towns) AS doc FROM towns;
SELECT cq(filter, by_hand, source => 'towns') FROM (VALUES
	($$CASEI(name) = CASEI('KÖLN')$$, 'id = 1'), ($$casei(name) = 'Köln'$$, 'false'), ($$name = CASEI('KOLN')$$, 'id = 2'),
	($$CASEI(name) <> CASEI('KÖLN')$$, 'id IN (2, 3, 4)'), ($$ACCENTI(name) = ACCENTI('Arhüs')$$, 'id = 3'),
	($$ACCENTI(CASEI(name)) = CASEI(plain)$$, 'id IN (1, 2)'), ($$CASEI(ACCENTI(name)) IN (CASEI('KOLN'), 'arhus')$$, 'id <= 3'),
	($$CASEI(name) LIKE CASEI('K_L%')$$, 'id <= 2'), ($$ACCENTI(CASEI(name)) NOT LIKE ACCENTI(CASEI('KÖ%'))$$, 'id IN (3, 4)'),
	($$name LIKE CASEI('KO%')$$, 'id = 2'), ($$'köln' LIKE CASEI('KÖ%')$$, 'true'), ($$ACCENTI(name) = 'か'$$, 'false'),
	('CASEI(name) IS NULL', 'id = 5')) cases (filter, by_hand);
SELECT cq($$name LIKE 'K%'$$, 'id <= 2', '{"case_sensitive": false}', 'towns');
SELECT on_rows('towns', E'name LIKE ACCENTI(''k\\\u0301'')', '{}', 'cql2');

-- Arrays are sets.  An empty one is known, and a null in one equals nothing.
CREATE TABLE bags (id int, x text[], y text[], one text);
INSERT INTO bags VALUES (1, '{a,b}', '{b,a,a}', 'a'), (2, '{a}', '{a,c}', 'c'), (3, '{}', '{}', 'a'), (4, NULL, '{a}', 'a'), (5, '{c,b}', NULL, 'b'),
	(6, '{a,NULL}', '{a}', 'a'), (7, '{}', NULL, 'a'), (8, '{A}', '{}', 'a');
CREATE TABLE bag_docs AS SELECT id, to_jsonb(bags) AS doc FROM bags;
SELECT f.name, cq_both(format('%s(%s, %s)', f.name, a.cql, b.cql), format(f.by_hand, a.sql, b.sql), 'bags')
FROM (VALUES ('A_EQUALS', '%1$s @> %2$s AND %1$s <@ %2$s'), ('A_CONTAINS', '%s @> %s'), ('A_CONTAINEDBY', '%s <@ %s'), ('A_OVERLAPS', '%s && %s')) f (name, by_hand),
	(VALUES (1, 'x', 'x'), (2, $$('b','a')$$, $$'{b,a}'::text[]$$)) a (n, cql, sql),
	(VALUES (1, 'y', 'y'), (2, '()', $$'{}'$$), (3, $$('a')$$, $$'{a}'$$), (4, $$(one, CASEI('B'), 'a')$$, $$ARRAY[one, 'b', 'a']$$)) b (n, cql, sql)
ORDER BY f.name, a.n, b.n;
SELECT cq_both(filter, by_hand) FROM (VALUES ('A_CONTAINS(sizes, (qty + 3, 10))', 'sizes @> ARRAY[qty + 3, 10]'), ('A_OVERLAPS((qty), sizes)', 'ARRAY[qty] && sizes'),
	('A_CONTAINEDBY(sizes, (qty * 2, 8))', 'sizes <@ ARRAY[qty * 2, 8]'), ('A_OVERLAPS(tags, (CASEI(code), ''wire''))', $$tags && ARRAY[lower(code), 'wire']$$)) cases (filter, by_hand);
SELECT on_rows('parts', filter, '{}', 'cql2') FROM unnest(ARRAY['A_CONTAINS((nothing), ())', 'A_OVERLAPS((), (nothing))', 'NOT A_OVERLAPS((), (qty))', 'qty > TRUE']) filter;
SELECT cq_both('A_CONTAINS(sizes, ((1 + 1) * 4, 10))', $$sizes @> '{8,10}'$$), cq($$A_EQUALS(('a', 1, TRUE), (TRUE, 'a', 1.0))$$, 'true');
SELECT filter, array(SELECT doc FROM unnest('{"[[1,2],3]", "[1,2]", "[[2,1]]", "[[[1,2]]]", "[[1,2]]", "[]", null}'::jsonb[]) doc
	WHERE filterql_match(jsonb_build_object('a', doc), filter, '{}', 'cql2'))
FROM unnest(ARRAY['A_CONTAINS(a, ((1,2)))', 'NOT A_OVERLAPS(a, ((1,2)))', 'A_EQUALS(a, (3, (1,2)))', 'A_CONTAINEDBY(a, ((1,2),(2,1)))']) filter;
SELECT filterql_match('{"a": [{"type": "Point", "coordinates": [1, 2]}], "b": ["2024-01-31"]}',
	$$A_EQUALS(a, (POINT(1 2))) AND A_CONTAINS(b, (DATE('2024-01-31'))) AND NOT A_OVERLAPS(a, (POINT(2 1)))$$, '{}', 'cql2');

-- An item that is a field or a call gives what its value gives, however the array is stored
CREATE TABLE nests AS SELECT id::int, jsonb_build_object('q', 9, 'r', 3, 'a', a) AS doc FROM jsonb_array_elements('[{"m": [2, 3]}, {"m": [2, 9]},
	[{"m": 2}, {"m": 3}], [{"m": 2}, {"m": [9]}], {"m": [[2, 3]]}, {"m": [[2], [9]]}, {"m": 3}, {"m": 9}, {"m": [2, null]}, {"m": []}, {"m": null}]') WITH ORDINALITY t (a, id);
SELECT filter, rows, rows = on_docs('nests', spelled, '{}', 'cql2') AS as_with_literals FROM (VALUES
	('A_CONTAINEDBY(a.m, (2, q))', 'A_CONTAINEDBY(a.m, (2, 9))'), ('A_CONTAINEDBY(a.m, (2, 8 + 1))', 'A_CONTAINEDBY(a.m, (2, 9))'),
	('A_CONTAINS(a.m, (r))', 'A_CONTAINS(a.m, (3))'), ('A_OVERLAPS(a.m, (r * 3))', 'A_OVERLAPS(a.m, (9))'), ('A_EQUALS(a.m, (2, q))', 'A_EQUALS(a.m, (2, 9))')) pairs (a, b),
	unnest(ARRAY['', 'NOT ']) negation, concat(negation, a) filter, concat(negation, b) spelled, on_docs('nests', filter, '{}', 'cql2') rows;
SELECT doc, filterql_match(jsonb_build_object('a', doc), 'A_CONTAINEDBY(a, ((1,2), 3))', '{}', 'cql2') = wanted AS is_right
FROM (VALUES ('[[1, 2], 3]'::jsonb, true), ('[[3]]', true), ('[[3, 4]]', false), ('[3, null]', false), ('[[2, 1]]', false)) cases (doc, wanted);

-- Without a target, their fields are taken for arrays, and their items are not
CREATE TABLE tallies AS SELECT * FROM (VALUES (1, '{1,2}'::int[], '{2,3}'::int[], 1), (2, '{}', '{}', 1), (3, '{1,2}', '{2,1}', 3), (4, NULL, '{1}', 1)) t (id, a, b, n);
SELECT filter, checked(outcome('tallies', filterql_to_sql(filter, '{}', 'cql2')), by_hand, 'tallies') FROM (VALUES
	('A_OVERLAPS(a, b)', 'a && b'), ('NOT A_EQUALS(a, b)', 'NOT (a @> b AND a <@ b)'), ('A_CONTAINS(a, b)', 'a @> b'), ('A_CONTAINEDBY(a, ())', $$a <@ '{}'$$),
	('NOT A_OVERLAPS(a, (1))', $$NOT a && '{1}'$$), ('A_CONTAINEDBY(a, (1, 2))', $$a <@ '{1,2}'$$), ('A_CONTAINS(a, (n + 1))', 'a @> ARRAY[n + 1]'),
	('A_CONTAINS(a, (n))', 'a @> ARRAY[n]')) cases (filter, by_hand);

-- They are about the whole array, also under "same_element"
SELECT cq($$A_CONTAINS(x, ('a')) AND A_OVERLAPS(x, ('b'))$$, 'id = 1', '{"fields": {"x": {"same_element": true}}}', 'bags');

-- Each temporal function against its definition: every interval of four days with ends that may be null or infinite
CREATE TABLE spans AS SELECT row_number() OVER (ORDER BY a, b) AS id, a, b, a::timestamp AT TIME ZONE 'UTC' AS at
FROM unnest('{-infinity,2024-01-01,2024-01-02,2024-01-03,2024-01-04,NULL}'::date[]) a, unnest('{2024-01-01,2024-01-02,2024-01-03,2024-01-04,infinity,NULL}'::date[]) b
WHERE a <= b IS NOT FALSE;
CREATE TABLE span_docs AS SELECT id, to_jsonb(spans) AS doc FROM spans;
CREATE TABLE temporal_definitions (name, by_hand) AS VALUES
	('BEFORE', '%2$s < %3$s'), ('AFTER', '%1$s > %4$s'), ('EQUALS', '%1$s = %3$s AND %2$s = %4$s'), ('DISJOINT', '%2$s < %3$s OR %1$s > %4$s'),
	('INTERSECTS', '%1$s <= %4$s AND %2$s >= %3$s'), ('MEETS', '%2$s = %3$s'), ('OVERLAPS', '%1$s < %3$s AND %3$s < %2$s AND %2$s < %4$s'),
	('STARTS', '%1$s = %3$s AND %2$s < %4$s'), ('DURING', '%1$s > %3$s AND %2$s < %4$s'), ('FINISHES', '%1$s > %3$s AND %2$s = %4$s');
INSERT INTO temporal_definitions SELECT mirror, format(by_hand, '%3$s', '%4$s', '%1$s', '%2$s') FROM temporal_definitions
JOIN (VALUES ('MEETS', 'METBY'), ('OVERLAPS', 'OVERLAPPEDBY'), ('STARTS', 'STARTEDBY'), ('DURING', 'CONTAINS'), ('FINISHES', 'FINISHEDBY')) m (name, mirror) USING (name);
WITH operands (cql, first, last) AS (VALUES ('INTERVAL(a, b)', 'a', 'b'), ('b', 'b', 'b'), ($$INTERVAL(a, '..')$$, 'a', $$'infinity'::date$$),
	($$DATE('2024-01-02')$$, $$'2024-01-02'::date$$, $$'2024-01-02'::date$$), ($$INTERVAL('2024-01-02', '2024-01-03')$$, $$'2024-01-02'::date$$, $$'2024-01-03'::date$$),
	($$INTERVAL('..', '2024-01-03')$$, $$'-infinity'::date$$, $$'2024-01-03'::date$$), ($$INTERVAL('..', '..')$$, $$'-infinity'::date$$, $$'infinity'::date$$))
SELECT name, count(*) FILTER (WHERE result ~ '^{[\d,]*} {[\d,]*}$') AS agree, count(DISTINCT result) AS outcomes,
	min(filter || ': ' || result) FILTER (WHERE result !~ '^{[\d,]*} {[\d,]*}$')
FROM temporal_definitions, operands x, operands y, format('T_%s(%s, %s)', name, x.cql, y.cql) filter,
	cq_both(filter, format(by_hand, x.first, x.last, y.first, y.last), 'spans', '{"fields": {"a": {"type": "date"}, "b": {"type": "date"}}}') result
GROUP BY name ORDER BY name;

-- A date is its whole day, in "timezone"
SELECT cq(filter, by_hand, '{"timezone": "Europe/Amsterdam"}') FROM (VALUES
	($$T_EQUALS(made, DATE('2024-03-10'))$$, 'id IN (1, 4)'), ($$T_INTERSECTS(made, INTERVAL('2024-03-10', '2024-03-11'))$$, 'id <= 4'),
	($$T_AFTER(made, INTERVAL('..', '2024-03-10'))$$, 'id IN (2, 3, 7)'), ($$T_DURING(made, INTERVAL('2024-03-10T00:00:00Z', '2024-03-11T00:00:00Z'))$$, 'id = 2'),
	($$T_DISJOINT(due, INTERVAL('2024-01-01T00:00:00Z', '..'))$$, 'id = 5'), ('T_BEFORE(made, due)', 'id = 3'), ('T_INTERSECTS(due, made)', 'id IN (1, 2, 5, 7)'),
	($$INTERVAL(made, due) IS NULL$$, 'id = 6'), ($$DATE('2024-03-10') IN (TIMESTAMP('2024-03-10T10:00:00Z'))$$, 'true'),
	($$T_EQUALS(DATE('2024-03-10'), TIMESTAMP('2024-03-10T10:00:00Z')) AND T_EQUALS(TIMESTAMP('2024-03-10T10:00:00Z'), DATE('2024-03-10'))$$, 'true'),
	($$T_INTERSECTS(TIMESTAMP('2024-03-10T10:00:00Z'), INTERVAL(made, '2024-03-10'))$$, 'id IN (1, 4, 5)')) cases (filter, by_hand);

-- An end that a function does not read is checked all the same, and only dates and timestamps are in time
SELECT f(filter, '{"fields": ["made", "due", "qty", "mass", "name"]}', 'cql2') FROM unnest(ARRAY[$$T_AFTER(INTERVAL(made, code), DATE('2024-01-01'))$$,
	$$T_AFTER(INTERVAL(made, qty), DATE('2024-03-11'))$$, 'T_AFTER(qty, mass)', $$T_AFTER(name, DATE('2024-01-01'))$$, $$T_EQUALS(name, DATE('2024-01-01'))$$]) filter;

-- The allow-list
SELECT filter, on_rows('parts', filter, '{"fields": {"name": {"operators": ["eq"]}, "tags": {"operators": ["eq"]}, "qty": {"operators": ["gt"]}, "made": {"operators": ["ge", "le"]}}}', 'cql2')
FROM unnest(ARRAY[$$CASEI(name) <> 'x'$$, $$name LIKE 'H%'$$, $$name LIKE CASEI('H%')$$, 'name IS NULL', 'qty + 1 > 5', 'qty BETWEEN 1 AND 2', $$NOT A_OVERLAPS(tags, ('zinc'))$$,
	$$A_CONTAINEDBY(tags, ('zinc'))$$, $$A_CONTAINS(tags, ('zinc'))$$, $$A_CONTAINEDBY(tags, (code))$$, $$T_INTERSECTS(INTERVAL(made, made), INTERVAL('2025-01-01', '..'))$$, 'code IS NULL']) filter;

-- Spatial relations, with the literal on either side, of two fields, and of two literals
CREATE TABLE lots AS SELECT id, place::jsonb, yard::jsonb FROM (VALUES (1, '[5, 52]', '"POLYGON((4 51,6 51,6 53,4 53,4 51))"'), (2, '[6, 53]', '"POLYGON((4 51,6 51,6 53,4 53,4 51))"'),
	(3, '"LINESTRING(3 52,5 52)"', '[3, 52]'), (4, NULL, '[0, 0]'), (5, '[-179, 10]', NULL), (6, '[185, 10]', NULL)) p (id, place, yard);
CREATE TABLE lot_docs AS SELECT id, to_jsonb(lots) AS doc FROM lots;
SELECT cq(filter, by_hand, source => 'lots') FROM (VALUES
	('S_WITHIN(place, BBOX(4,51,6,53))', 'id = 1'), ('S_CONTAINS(BBOX(4,51,-100,6,53,100), place)', 'id = 1'), ('S_TOUCHES(place, BBOX(4,51,6,53))', 'id = 2'),
	('NOT S_INTERSECTS(place, BBOX(4,51,6,53))', 'id > 4'), ('S_DISJOINT(BBOX(4,51,6,53), place)', 'id > 4'), ('S_CROSSES(place, linestring z (4 50 1, 4 54 1))', 'id = 3'),
	('S_EQUALS(place, MULTIPOINT(5 52))', 'id = 1'), ('S_OVERLAPS(place, LINESTRING(4 52,9 52))', 'id = 3'), ('S_WITHIN(place, yard)', 'id = 1'),
	('NOT S_TOUCHES(yard, place)', 'id = 1'), ('S_INTERSECTS(place, BBOX(170,0,-170,20))', 'id = 5'), ('S_INTERSECTS(place, POLYGON((170 0,190 0,190 20,170 20,170 0)))', 'id = 6'),
	('S_INTERSECTS(place, GEOMETRYCOLLECTION(POINT(6 53), POINT(3 52)))', 'id IN (2, 3)'), ('place IS NULL', 'id = 4'),
	('S_CROSSES(LINESTRING(0 0,2 2), LINESTRING(0 2,2 0))', 'true'), ('NOT S_WITHIN(POINT(0 0), BBOX(0,0,1,1))', 'true')) cases (filter, by_hand);

-- DD-ECO's "within" takes no longitude beyond 180
SELECT on_rows('lots', 'place:wkt:POLYGON((170 0,190 0,190 20,170 0))'), try($$SELECT filterql_within(point(1, 1), 'POLYGON((170 0,190 0,190 20,170 0))')$$);
