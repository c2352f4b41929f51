\pset format unaligned
\pset tuples_only on

-- Each of these against the square from (0 0) to (4 4)
CREATE TABLE drawings AS SELECT id, name, jsonb_build_object('g', g, 'square', 'POLYGON((0 0,4 0,4 4,0 4,0 0))') AS doc FROM (VALUES
	(1, 'inner point', 'POINT(1 1)'), (2, 'corner', 'POINT(4 4)'), (3, 'far point', 'POINT(9 9)'),
	(4, 'edge', 'LINESTRING(0 0,4 0)'), (5, 'line through', 'LINESTRING(2 2,6 2)'),
	(6, 'same square', 'POLYGON((4 4,0 4,0 0,2 0,4 0,4 4))'), (7, 'shifted square', 'POLYGON((2 2,6 2,6 6,2 6,2 2))'),
	(8, 'large square', 'POLYGON((-1 -1,5 -1,5 5,-1 5,-1 -1))'),
	(9, 'two halves', 'GEOMETRYCOLLECTION(POLYGON((0 0,3 0,3 4,0 4,0 0)),POINT EMPTY,POLYGON((1 0,4 0,4 4,1 4,1 0)))'),
	(10, 'empty', 'POINT EMPTY'), (11, 'no geometry', 'x'), (12, 'no value', NULL)) v(id, name, g);
CREATE TABLE relation_answers (op text, ids int[]);
INSERT INTO relation_answers VALUES ('s_intersects', '{1,2,4,5,6,7,8,9}'), ('s_disjoint', '{3}'), ('s_equals', '{6,9}'), ('s_touches', '{2,4}'),
	('s_crosses', '{5}'), ('s_within', '{1,6,9}'), ('s_contains', '{6,8,9}'), ('s_overlaps', '{7}');
CREATE FUNCTION square() RETURNS jsonb RETURN '{"area": "POLYGON((0 0,4 0,4 4,0 4,0 0))"}'::jsonb;

-- Against a literal and a field; turned round; and negated, which takes only geometries
SELECT op, on_docs('drawings', v2(test(fld('g'), op, square()))) = ids::text,
	on_docs('drawings', v2(test(fld('g'), op, fld('square')))) = ids::text,
	on_docs('drawings', v2(test(square(), CASE op WHEN 's_within' THEN 's_contains' WHEN 's_contains' THEN 's_within' ELSE op END, fld('g')))) = ids::text,
	on_docs('drawings', v2(node('sql_not', test(fld('g'), op, square())))) = array(SELECT id FROM drawings WHERE id < 10 AND id <> ALL (ids))::text
FROM relation_answers;

-- A line without a length is its point
SELECT filterql_match(jsonb_build_object('g', 'GEOMETRYCOLLECTION(LINESTRING(1 1,1 1),POINT(0 0))'), v2(test(fld('g'), 's_within', square()))),
	filterql_match(jsonb_build_object('g', 'GEOMETRYCOLLECTION(LINESTRING(1 1,1 1),POINT(9 9))'), v2(test(fld('g'), 's_intersects', square())));

-- The union of these lines is empty to GEOS.  All of the collection is on the square's edge, and so not within it.
SELECT NOT filterql_match(jsonb_build_object('g', specks), v2(test(fld('g'), 's_within', square()))),
	NOT filterql_match(jsonb_build_object('g', square() -> 'area'), v2(test(fld('g'), 's_contains', jsonb_build_object('area', specks))))
FROM CAST('GEOMETRYCOLLECTION(LINESTRING(3e-300 0,0 0),LINESTRING(0 0,2e-300 0),POINT(4 4))' AS text) specks;

-- Core's types, and a point in two fields
CREATE TABLE plots (id int, p point, b box, y polygon, lon float8, lat float8);
INSERT INTO plots (id, p, b) VALUES (1, '(1,1)', '(1,1),(2,2)'), (2, '(4,4)', '(4,0),(5,1)'), (3, '(9,9)', '(8,8),(9,9)'), (4, NULL, '(-1,-1),(5,5)');
UPDATE plots SET y = polygon(b), lon = p[0], lat = p[1];
SELECT op, string_agg(DISTINCT on_rows('plots', v2(test(fld(name), op, square())), options), ' ') FILTER (WHERE name IN ('p', 'at')) AS points,
	string_agg(DISTINCT on_rows('plots', v2(test(fld(name), op, square())), options), ' ') FILTER (WHERE name IN ('b', 'y')) AS boxes
FROM relation_answers, unnest('{p,at,b,y}'::text[]) name, CAST('{"fields": {"p": {}, "b": {}, "y": {}, "at": {"x": "lon", "y": "lat"}}}' AS jsonb) options
GROUP BY op ORDER BY op;
SELECT on_rows('plots', v2(test(fld('p'), 's_intersects', fld('y'))));

-- They need the permit "within"
SELECT on_rows('plots', v2(test(fld('p'), 's_touches', square())), jsonb_build_object('fields', jsonb_build_object('p', jsonb_build_object('operators', permits))))
FROM unnest('{"[\"within\"]","[\"exists\"]"}'::jsonb[]) permits;
SELECT on_rows('plots', v2(test(fld('lon'), 's_touches', square())));
SELECT on_rows('plots', v2(test(fld('p'), 's_touches', '1')));
