\pset format unaligned
\pset tuples_only on

-- The cases whose result is not the one that they state
CREATE FUNCTION differs(label text, result text, wanted text) RETURNS SETOF text
BEGIN ATOMIC
	SELECT format('%s: %s, not %s', label, coalesce(result, 'NULL'), coalesce(wanted, 'NULL')) WHERE result IS DISTINCT FROM wanted;
END;
\set square 'POLYGON((0 0,9 0,9 9,0 9,0 0))'

-- ROW(geometry) stands for the geometry, and its type may differ from call to call
CREATE DOMAIN spot AS point;
SELECT differs(r::text, filterql_within(r, :'square') || ' ' || filterql_within(r, :'square', true), wanted)
FROM (VALUES (ROW(point(1, 1)), 'true false'), (ROW(box '(1,1),(10,2)'), 'false true'), (ROW(point(1, 1)::spot), 'true false'),
	(ROW(jsonb '[10, 1]'), 'false true'), (ROW(polygon '((1,1),(2,1),(2,2))'), 'true false'), (ROW(jsonb '5'), 'false false'),
	(ROW(NULL::point), NULL), (ROW(NULL::int), NULL), (ROW(point(10, 1)), 'false true')) v(r, wanted);
SELECT try(format('SELECT filterql_within(%s, %L)', argument, :'square'))
FROM unnest(ARRAY['ROW()', 'ROW(point(1, 1), 2)', 'ROW(1)', 'ROW(ROW(point(1, 1)))', '(SELECT p FROM parts p LIMIT 1)']) argument;

-- Where some jsonb lies, by every route: "inside", "outside" or "neither"
CREATE TABLE stored (id int, g jsonb, doc jsonb);
CREATE FUNCTION lies(value jsonb, area text DEFAULT :'square') RETURNS text LANGUAGE plpgsql AS $$
DECLARE
	test jsonb := jsonb_build_object('field', 'g', 'op', 'within', 'values', jsonb_build_array(jsonb_build_object('area', area)));
	filter text;
	found text[];
BEGIN
	DELETE FROM stored;
	INSERT INTO stored VALUES (1, value, jsonb_build_object('g', value));
	FOREACH test IN ARRAY ARRAY[test, test || '{"holds": "none_pass"}'] LOOP
		filter := jsonb_build_object('filterql', 1, 'where', test);
		found := found || ARRAY[on_rows('stored', filter), on_docs('stored', filter), outcome('stored', filterql_to_sql(filter))];
	END LOOP;
	RETURN CASE array_to_string(found, '') WHEN '{1}{1}{1}{}{}{}' THEN 'inside' WHEN '{}{}{}{1}{1}{1}' THEN 'outside'
		WHEN '{}{}{}{}{}{}' THEN 'neither' ELSE found::text END;
END $$;
SELECT lies('[1, 1]'), lies('[10, 1]'), lies('"nowhere"');

-- A list is inside if one geometry in it is, and outside if it has some and none is
SELECT differs(g, lies(g::jsonb), wanted) FROM (VALUES
	('[[10, 1], [1, 1]]', 'inside'), ('[[10, 1], "POINT(11 1)", null, "x"]', 'outside'), ('[]', 'neither'), ('[null, [], "x"]', 'neither'),
	('[[[10, 1], []], [[], ["POINT(1 1)"]], [11, 1]]', 'inside'), ('["(10,1)", "x", "(1,1)"]', 'inside'), ('["(10,1)", null]', 'outside'),
	('[[10, 1], "(1,1)"]', 'outside'), ('["(1,1)", "POLYGON((0 0,1 0,1 1))"]', 'neither')) v(g, wanted);
SELECT differs(g::text, filterql_within(g, :'square') || ' ' || filterql_within(g, :'square', true), wanted) FROM (VALUES
	('{"(10,1)",NULL,"(1,1)"}'::point[], 'true false'), ('{"(10,1)",NULL}', 'false true'), ('{}', 'false false'),
	('{"(NaN,1)"}', 'false false')) v(g, wanted);
SELECT differs('deep list', filterql_within(g, :'square') || ' ' || filterql_box(g), 'true (1,2),(1,2)')
FROM CAST(repeat('[', 5000) || '1,2' || repeat(']', 5000) AS jsonb) g;

-- The text of core's types
SELECT differs(g::text, lies(g), wanted) FROM (VALUES
	(to_jsonb(point(1, 1e-7)), 'inside'), (to_jsonb(point(1, -1e-7)), 'outside'), (to_jsonb(point('NaN', 1)), 'neither'),
	(to_jsonb(box '(1,1),(9,9)'), 'inside'), (to_jsonb(box '(1,1),(10,1)'), 'outside'), (to_jsonb(box '(1,1),(1,1)'), 'inside'),
	(to_jsonb(polygon '((1,1))'), 'inside'), (to_jsonb(polygon '((1,1),(10,1))'), 'outside'),
	(to_jsonb(polygon '((1,1),(2,1),(2,2))'), 'inside'), (to_jsonb(polygon '((1,1),(2,1),(2,Infinity))'), 'neither'),
	('"(1,1"', 'neither'), ('"(1,1)x"', 'neither'), ('"(1,1),(2,2),(3,3)"', 'neither'), ('"((1,1)"', 'neither'), ('"()"', 'neither'),
	('"(((1,1)))"', 'neither'), ('"(0x1,1)"', 'neither'), ('"(1e999,1)"', 'neither')) v(g, wanted);
SELECT differs('a box is no line', lies(to_jsonb(box '(1,1),(4,4)'), 'LINESTRING(0 0,5 5)'), 'outside');

-- WKB in hexadecimal: both byte orders, ISO's and PostGIS's dimensions, and what is broken
\set one 000000000000F03F
SELECT differs(left(g, 60), lies(to_jsonb(g)), wanted) FROM (VALUES
	('0101000000' || :'one' || :'one', 'inside'), (lower('0101000020E6100000' || :'one' || '0000000000002440'), 'outside'),
	('00000000013FF00000000000003FF0000000000000', 'inside'), ('01B90B0000' || repeat(:'one', 4), 'inside'),
	('0101000080' || repeat(:'one', 3), 'inside'), (repeat('010700000001000000', 50000) || '0101000000' || :'one' || :'one', 'inside'),
	('010100002040710000' || :'one' || :'one', 'neither'), ('0101000000' || :'one', 'neither'), ('0101000000' || repeat(:'one', 3), 'neither'),
	('0101000000' || :'one' || :'one' || '0', 'neither'), ('0101000000' || :'one' || '000000000000F07F', 'neither'),
	('0102000000FFFFFFFF' || :'one', 'neither'), ('0107000000FFFFFFFF', 'neither'), ('010700000000000000', 'neither'),
	('010800000002000000' || repeat(:'one', 4), 'neither'), ('0163000000' || :'one' || :'one', 'neither'), ('0', 'neither'), ('01xy', 'neither')) v(g, wanted);

-- A "crs" other than WGS84 makes a stored value no geometry, at any level, and an area an error
SELECT differs(g::text, lies(g), wanted)
FROM (SELECT jsonb_build_object('type', 'name', 'properties', jsonb_build_object('name', name)), 'inside'
	FROM unnest('{EPSG:4326,epsg:4326,urn:ogc:def:crs:EPSG::4326,urn:ogc:def:crs:EPSG:6.6:4326,urn:ogc:def:crs:OGC:1.3:CRS84,CRS:84,
		EPSG4326,EPSG:4979,EPSG:4258,EPSG:4269,
		http://www.opengis.net/def/crs/EPSG/0/4326,http://www.opengis.net/def/crs/OGC/1.3/CRS84}'::text[]) name
	UNION ALL VALUES ('null'::jsonb, 'inside'), ('"EPSG:4326"', 'inside'), ('{"type": "EPSG", "properties": {"code": 4326}}', 'inside'),
		('{"type": "link", "properties": {"href": "http://example.org/ref/epsg/4326/proj4/"}}', 'inside'),
		('{"type": "name", "properties": {"name": "EPSG:28992"}}', 'neither'), ('"EPSG:14326"', 'neither'), ('"EPSG:84"', 'neither'),
		('{"type": "EPSG", "properties": {"code": 3857}}', 'neither'), ('{}', 'neither'), ('""', 'neither')) v(crs, wanted),
	jsonb_build_object('crs', crs) named, CAST('{"type": "Point", "coordinates": [1, 1]}' AS jsonb) point,
	unnest(ARRAY[point || named, '{"type": "LineString", "coordinates": [[1, 1], [2, 2]]}' || named,
		jsonb_build_object('type', 'Feature', 'geometry', point) || named,
		jsonb_build_object('type', 'GeometryCollection', 'geometries', jsonb_build_array(point, point || named))]) g;
SELECT on_rows('sites', 'p:geojson:{"type":"Point","coordinates":[6,53],"crs":{"type":"name","properties":{"name":"' || name || '"}}}')
FROM unnest('{EPSG:4326,EPSG:3857}'::text[]) name;

-- Empty parts of a stored geometry do not count
SELECT differs(g, lies(g::jsonb), wanted) FROM (VALUES
	('{"type": "GeometryCollection", "geometries": [{"type": "Point", "coordinates": []}, {"type": "Point", "coordinates": [1, 1]}]}', 'inside'),
	('{"type": "MultiLineString", "coordinates": [[[1, 1], [10, 1]], []]}', 'outside'), ('{"type": "MultiPoint", "coordinates": [[]]}', 'neither'),
	('{"type": "LineString", "coordinates": [[1, 1], [], [2, 2]]}', 'neither')) v(g, wanted);

-- Nor do those of an area, which may have no other
SELECT differs(area, forms('wkt:' || area), wanted) FROM (VALUES
	('GEOMETRYCOLLECTION EMPTY', '{}'), ('GEOMETRYCOLLECTION(POINT EMPTY,GEOMETRYCOLLECTION(POLYGON EMPTY))', '{}'),
	('GEOMETRYCOLLECTION(POINT EMPTY,LINESTRING(4 51,5 52))', '{1}'),
	('GEOMETRYCOLLECTION(GEOMETRYCOLLECTION(POINT EMPTY,LINESTRING EMPTY),POLYGON((6 53,7 53,7 54,6 53)))', '{4}')) v(area, wanted);

-- Overlapping members cover themselves, their edges, and what lies in several
\set pair 'GEOMETRYCOLLECTION(POLYGON((0 0,10 1,3 7,0 0)),POLYGON((2 -3,9 8,11 -2,2 -3)))'
SELECT differs(g, lies(to_jsonb(g), :'pair'), wanted) FROM (VALUES
	('POLYGON((0 0,10 1,3 7,0 0))', 'inside'), ('POLYGON((2 -3,9 8,11 -2,2 -3))', 'inside'), (:'pair', 'inside'),
	('MULTILINESTRING((0 0,10 1,3 7),(2 -3,9 8))', 'inside'), ('MULTIPOINT(2.5 0.25,3.75 -0.25,8.125 6.625,4.75 5.5)', 'inside'),
	('LINESTRING(0 0,10 1,11 -2,2 -3,9 8)', 'inside'), ('LINESTRING(1 1,9 -1)', 'outside'), ('LINESTRING(1 1,10 0)', 'inside'),
	('POLYGON((0 0,10 1,9 8,5.5 2.5,0 0))', 'inside'), ('POLYGON((0 0,2 -3,9 8,0 0))', 'outside'), ('MULTIPOINT(1 1,2.5 0.2499999)', 'outside')) v(g, wanted);
SELECT differs(g, lies(to_jsonb(g), 'GEOMETRYCOLLECTION(POLYGON((0 0,9 0,4 1,0 0)),POLYGON((9 0,5 9,6 3,9 0)),POLYGON((0 0,3 3,5 9,0 0)))'), wanted)
FROM (VALUES ('LINESTRING(0 0,9 0,5 9,0 0)', 'inside'), ('POLYGON((0 0,9 0,5 9,0 0))', 'outside')) v(g, wanted);
SELECT differs('a gap that one corner closes', lies('"POLYGON((4 2,6 2,6 5,4 5,4 2))"',
	'GEOMETRYCOLLECTION(POLYGON((0 2,8 5,1 7,0 2)),POLYGON((5 2,7 2,7 5,5 5,5 2)),POLYGON((6 0,0 3,2 8,6 0)))'), 'outside');
SELECT differs('random pairs', count(*) FILTER (WHERE filterql_within(to_jsonb(member), format('GEOMETRYCOLLECTION(%s,%s)', a, b)))::text, '400')
FROM generate_series(1, 200) i, format('POLYGON((0 0,10 %s,%s 7,0 0))', sin(i), 3 + cos(i)) a,
	format('POLYGON((2 -3,%s 8,11 -2,2 -3))', 8 + sin(i * 7)) b, unnest(ARRAY[a, b]) member;

-- So does a column that is narrowed by boxes; the last member joins the first two
CREATE TABLE spanning AS SELECT 1 AS id, b, polygon(b) AS g FROM CAST('(1,1),(5,2)' AS box) b;
SELECT differs(name, on_rows('spanning', name || ':wkt:GEOMETRYCOLLECTION(POLYGON((0 0,2 0,2 4,0 4,0 0)),POLYGON((4 0,6 0,6 4,4 4,4 0)),'
	'POLYGON((2 0,4 0,4 4,2 4,2 0)))'), '{1}') FROM unnest('{b,g}'::text[]) name;

-- No coordinate is too large or too small for an index, or for a test
CREATE TABLE far_shapes (id serial, doc jsonb, g polygon);
CREATE INDEX ON far_shapes USING gist (filterql_box(doc->'g'));
INSERT INTO far_shapes (doc, g) SELECT jsonb_build_object('g', ARRAY[x, y]), format('((%s,%s),(%s,1),(1,%s))', x, y, y, x)::polygon
FROM generate_series(1, 20), CAST('{-1.7976931348623157e308,-1e200,0,5e-324,1e-200,2,1e200}' AS float8[]) sizes, unnest(sizes) x, unnest(sizes) y;
SET enable_seqscan = off;
SELECT differs(filter, cardinality(on_rows('far_shapes', filter)::int[])::text, wanted)
FROM (VALUES ('doc.g:inbbox:[0,0,5,5]', '320'), ('doc.g:notinbbox:[0,0,5,5]', '660'), ('doc.g:inbbox:[0,0,1e-250,1e-250]', '80'),
	('g:inbbox:[0,0,5,5]', '320'), ('g:notinbbox:[0,0,5,5]', '660')) v(filter, wanted);
RESET enable_seqscan;

-- Each place where edges meet counts once: 400 lines across 240 others are within the limit, and across 250 not
SELECT left(try(format('SELECT filterql_parse(%L) IS NOT NULL', 'g:wkt:MULTILINESTRING(' ||
	(SELECT string_agg(format('(%1$s -1,%1$s 80)', i / 10.0), ',') FROM generate_series(1, 400) i) || ',' ||
	(SELECT string_agg(format('(-1 %1$s,80 %1$s)', i / 10.0), ',') FROM generate_series(1, n) i) || ')')), 5)
FROM unnest('{240,250}'::int[]) n;
